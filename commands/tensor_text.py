"""Polarizabilities as the `tensor`, `field` and `ring` commands print and save them."""

from argparse import ArgumentParser
from pathlib import Path

import numpy as np

from metapol_core.tensors import Tensor
from metapol_core.units import format_quantity, size

from .output import table


def add_csv(parser: ArgumentParser) -> None:
    """Add `-o OUT.csv`."""
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="write every frequency as CSV")


def volume(alpha: complex, largest: float = 0.0) -> str:
    """Write a polarizability in mm³, to four digits of itself or of the `largest` beside it."""
    if np.isnan(alpha):
        return " unknown"
    scaled, reach = alpha / size("mm³"), max(abs(alpha), largest) / size("mm³")
    decimals = int(np.clip(3 - np.floor(np.log10(reach or 1)), 0, 12))
    real, imaginary = (round(part, decimals) + 0.0 for part in (scaled.real, scaled.imag))
    return f"{real: .{decimals}f}" + (f"{imaginary:+.{decimals}f}j" if np.iscomplexobj(alpha) else "")


def matrix(title: str, tensor: Tensor, at: int) -> str:
    """Write a tensor at one frequency, a row for each moment."""
    alpha = tensor.alpha[at]
    largest = float(np.abs(np.nan_to_num(alpha)).max())
    rows = [[name, *(volume(x, largest) for x in row)] for name, row in zip(tensor.components, alpha, strict=True)]
    heading = f"{title} at {format_quantity(tensor.f[at], 'GHz', 6)} (mm³; rows are moments, columns fields)"
    return f"{heading}\n{table(rows, ['', *(f' {name}' for name in tensor.components)])}"
