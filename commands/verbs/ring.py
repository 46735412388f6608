"""Extract the tensor of an element between parallel plates from Ez on a ring round it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from metapol_core.formats.rings import read_ring
from metapol_core.formats.tensor_tables import ring_csv
from metapol_core.tensors import RingTensor, extract_ring
from metapol_core.units import format_quantity

from ..options import quantity
from ..output import Output, save, some_rows, table
from ..tensor_text import add_csv, matrix, volume


def configure(parser: ArgumentParser) -> None:
    """Add the file, the plates and the ring."""
    parser.add_argument("files", nargs=1, type=Path, metavar="FILE", help="total and incident Ez on a ring or a grid")
    parser.add_argument("--height", type=quantity("m"), required=True, metavar="H", help="between the plates")
    parser.add_argument("--radius", type=quantity("m"), required=True, metavar="R", help="of the ring, such as 8mm")
    parser.add_argument("--frequency", type=quantity("Hz"), metavar="F", help="for a file that states none")
    add_csv(parser)


def run(args: Namespace) -> Output:
    """Resolve the ring into cylindrical modes, and those into moments and a tensor."""
    result = extract_ring(read_ring(args.files[0], args.radius, args.frequency), args.height)
    if args.output:
        save(args.output, ring_csv(result))
    values = {
        "f": result.tensor.f,
        "alpha": result.tensor.alpha,
        "source_deg": result.ring.sources,
        "moments": result.moments,
        "orders": result.orders,
        "spectrum": result.spectrum,
        "higher_share": result.higher_share,
    }
    return Output(values, _text(result), result.findings)


def _text(result: RingTensor) -> str:
    tensor, higher = result.tensor, result.higher_share.max(axis=1)
    rows = [
        [
            format_quantity(tensor.f[at], "GHz", 6),
            *map(volume, tensor.alpha[at].diagonal()),
            format_quantity(round(higher[at], 5), "%", 2),
        ]
        for at in some_rows(tensor.f.size)
    ]
    sweep = table(rows, ["f", " α_ez,ez (mm³)", " α_mx,mx (mm³)", " α_my,my (mm³)", "higher multipoles"])
    peak = int(np.argmax(np.linalg.norm(np.nan_to_num(tensor.alpha), axis=(1, 2))))
    return f"{sweep}\n\n{matrix('α between the plates', tensor, peak)}"
