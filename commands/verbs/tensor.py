"""Extract the 16 transverse polarizabilities of a particle in a two-mode guide from a four-port."""

from argparse import ArgumentParser, Namespace

import numpy as np

from metapol_core import MetapolError
from metapol_core.formats.tensor_tables import guide_tensors_csv
from metapol_core.runs import as_run
from metapol_core.tensors import GuideTensors, TwoModeGuide, extract_tensor, split_coupling
from metapol_core.tensors.checks import COUPLINGS, LAWS
from metapol_core.tensors.ports import STANDARD_ORDER
from metapol_core.units import format_quantity

from ..options import quantity
from ..output import Output, save, table
from ..reading import add_files, dataset_from
from ..tensor_text import add_csv, matrix, volume


def configure(parser: ArgumentParser) -> None:
    """Add the file, the guide and its ports."""
    length = quantity("m")
    add_files(parser)
    group = parser.add_argument_group("guide")
    group.add_argument("--a", type=length, required=True, help="inner size along x, such as 16.5mm")
    group.add_argument("--b", type=length, required=True, help="inner size along y, such as 15mm")
    group.add_argument(
        "--media", nargs=2, type=quantity(""), default=(1, 1), metavar=("EPS1", "EPS2"), help="ε_r of side 1 and side 2"
    )
    group.add_argument(
        "--planes", nargs=2, type=length, default=(0, 0), metavar=("D1", "D2"), help="from each side to the particle"
    )
    group.add_argument(
        "--order",
        nargs=4,
        type=int,
        default=STANDARD_ORDER,
        metavar="N",
        help="the ports of TE10 and TE01 on side 1, then on side 2 (default 1 2 3 4); a minus reverses that mode",
    )
    parser.add_argument("--band", nargs=2, type=quantity("Hz"), metavar=("F1", "F2"), help="use only this band")
    parser.add_argument("--run", dest="number", type=int, metavar="N", help="which run of a sweep, counted from 1")
    add_csv(parser)


def run(args: Namespace) -> Output:
    """Extract the tensor in the guide and, if the guide is empty, in free space."""
    dataset = dataset_from(args)
    count = len(dataset.runs)
    if not 1 <= (args.number if args.number is not None else int(count == 1)) <= count:
        raise MetapolError(f"The data hold {count} run{'s' * (count != 1)}. Choose with --run, from 1 to {count}.")
    data = as_run(dataset.runs[(args.number or 1) - 1], ports=4)
    guide = TwoModeGuide(args.a, args.b, *args.media)
    result = extract_tensor(data.within(*args.band) if args.band else data, guide, args.planes, order=args.order)
    if args.output:
        save(args.output, guide_tensors_csv(result))
    values = {
        "f": result.in_guide.f,
        "alpha_guide": result.in_guide.alpha,
        "alpha_free": result.free_space.alpha if result.free_space else None,
        "checks": vars(result.checks),
        "coupling": vars(split_coupling(result.free_space or result.in_guide)),
    }
    return Output(values, _text(result), [*dataset.findings, *result.findings])


def _text(result: GuideTensors) -> str:
    tensor, f = result.free_space or result.in_guide, result.in_guide.f
    peak = int(np.argmax(np.linalg.norm(tensor.alpha, axis=(1, 2))))
    band = f"{format_quantity(f[0], 'GHz')} to {format_quantity(f[-1], 'GHz')}"
    parts = [f"{f.size} frequencies, {band}; shown where α is largest", matrix("In-guide α", result.in_guide, peak)]
    if result.free_space:
        parts.append(matrix("Free-space α", result.free_space, peak))
    strengths, largest = split_coupling(tensor).strengths, np.abs(tensor.alpha[peak]).max()
    coupling = [[COUPLINGS[name], volume(values[peak], largest)] for name, values in strengths.items()]
    checks = [[LAWS[name], f"{values.max():.1e}"] for name, values in vars(result.checks).items()]
    parts.append(table(coupling, [f"Coupling ({tensor.host})", "mm³"]))
    parts.append(table(checks, ["Check", "largest departure/‖α‖"]))
    return "\n\n".join(parts)
