"""A sphere's polarizabilities from the four-port of a two-mode guide, against Mie theory."""

import numpy as np

from ..arrays import Complex
from ..examples import example_path
from ..formats import read
from ..tensors import Tensor, TwoModeGuide, extract_tensor
from .comparison import Comparison, Curve, Evidence, Overlay, Series, Topic, compare
from .references import FREQUENCY, GHZ, columns
from .tolerances import EXACT, SOLVER_SIZE

_GUIDE = TwoModeGuide(0.165, 0.15)
_MIE, _DIPOLES, _OCTUPOLES = "guide_sphere_alpha.csv", "guide_sphere_lmax1.s4p", "guide_sphere_lmax3.s4p"
_AXES = {"α_e": ("ex", "ey"), "α_m": ("mx", "my")}
_CM3 = 1e-6


def run() -> Evidence:
    """Extract from treams' four-ports, with and without removing the walls' images."""
    table = columns(_MIE)
    mie = {f"α_{kind}": table[f"alpha_{kind}_re"] + 1j * table[f"alpha_{kind}_im"] for kind in "em"}
    dipoles, octupoles = (extract_tensor(read(example_path(name)), _GUIDE).in_guide for name in (_DIPOLES, _OCTUPOLES))
    images = "The particle also feels its images in the walls. Use the free-space tensor."
    exact, realistic, in_guide, overlays = [], [], [], []
    for symbol, reference in mie.items():
        ideal, free = (_diagonal(_GUIDE.to_free_space(tensor), symbol) for tensor in (dipoles, octupoles))
        raw, errors, peak = _diagonal(octupoles, symbol), np.abs(free / reference - 1), np.abs(reference).max()
        exact.append(Comparison(f"Largest error in {symbol}", np.abs(ideal / reference - 1).max(), EXACT))
        realistic += [
            compare(f"Peak |{symbol}|, x or y", peak, np.abs(free).max(), "cm³", SOLVER_SIZE),
            Comparison(f"Largest error in {symbol}", errors.max(), SOLVER_SIZE),
        ]
        in_guide.append(compare(f"Peak |{symbol}|, x or y", peak, np.abs(raw).max(), "cm³", SOLVER_SIZE, images))
        routes = {"Mie": reference, "free-space": free[0], "in-guide": raw[0]}
        curves = [Curve(name, octupoles.f / GHZ, np.abs(x) / _CM3, x is reference) for name, x in routes.items()]
        overlays.append(Overlay(f"The sphere's {symbol} along x", FREQUENCY, f"|{symbol}| (cm³)", curves))
    source = f"Mie's dipole terms, by treams ({_MIE})"
    series = [
        Series("Free-space tensor from a four-port of dipoles alone (lmax = 1)", source, exact),
        Series("Free-space tensor from a four-port with octupoles (lmax = 3)", source, realistic),
        Series("In-guide tensor, which the paper takes for the free-space one", source, in_guide, "shortcut"),
    ]
    return Evidence(series, overlays, (_MIE, _DIPOLES, _OCTUPOLES))


def _diagonal(tensor: Tensor, symbol: str) -> Complex:
    """Return the entries along x and y as [axis, f]."""
    return np.array([tensor.entry(axis, axis) for axis in _AXES[symbol]])


TOPIC = Topic(
    "two-mode",
    "Two-mode",
    "A resonant sphere's tensor, extracted from the four-port that treams computes, against Mie theory.",
    run,
)
