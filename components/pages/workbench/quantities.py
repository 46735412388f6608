"""What each of the workbench's plots shows of a polarizability: its curves, in display units."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from metapol_core import Polarizability
from metapol_core.arrays import Complex, Real

from ... import palette
from ...plots import decibels

MM3 = 1e9
"""Cubic millimetres in a cubic metre."""


@dataclass(frozen=True)
class Curve:
    """One line of a plot."""

    name: str
    colour: str
    of: Callable[[Polarizability], Real]


@dataclass(frozen=True)
class Chart:
    """A plot against frequency. Data are drawn with `data_curves` where those differ from a model's."""

    title: str
    unit: str
    curves: tuple[Curve, ...]
    data_curves: tuple[Curve, ...] = ()


def _parts(symbol: str, of: Callable[[Polarizability], Complex], scale: float = 1.0) -> tuple[Curve, Curve]:
    return (
        Curve(f"Re {symbol}", palette.REAL, lambda p: scale * of(p).real),
        Curve(f"Im {symbol}", palette.IMAGINARY, lambda p: scale * of(p).imag),
    )


def _scattering(how: Callable[[Complex], Real]) -> tuple[Curve, Curve]:
    return Curve("S_11", palette.S11, lambda p: how(p.s11)), Curve("S_21", palette.S21, lambda p: how(p.s21))


def degrees(values: Complex) -> Real:
    """The phase, within ±180°."""
    return np.angle(values, deg=True)


def _lag(alpha: Complex) -> Real:
    """The phase, cut at +90°, so that a passive element's 0° to −180° never wraps."""
    return degrees(1j * alpha) - 90


def _inverse(p: Polarizability) -> Complex:
    return 1 / np.where(p.alpha_m == 0, np.nan, p.alpha_m)


_REFLECTED = Curve("Reflected", palette.REFLECTED, lambda p: np.abs(p.s11) ** 2)
_TRANSMITTED = Curve("Transmitted", palette.TRANSMITTED, lambda p: np.abs(p.s21) ** 2)

ALPHA = Chart("Magnetic polarizability", "α_m (mm³)", _parts("α_m", lambda p: p.alpha_m, MM3))
MAGNITUDE = Chart(
    "Magnitude of α_m", "|α_m| (mm³)", (Curve("|α_m|", palette.MAGNITUDE, lambda p: MM3 * np.abs(p.alpha_m)),)
)
PHASE = Chart("Phase of α_m", "∠α_m (°)", (Curve("∠α_m", palette.PHASE, lambda p: _lag(p.alpha_m)),))
S_DB = Chart("S-parameters", "|S| (dB)", _scattering(decibels))
S_PHASE = Chart("S-parameters", "∠S (°)", _scattering(degrees))
# Data tell only what is lost. How much of that is radiated is the model's claim.
POWER = Chart(
    "Power budget",
    "Fraction of power",
    (
        _REFLECTED,
        _TRANSMITTED,
        Curve("Radiated", palette.RADIATED, lambda p: p.power.radiated),
        Curve("Absorbed", palette.ABSORBED, lambda p: p.power.absorbed),
    ),
    (_REFLECTED, _TRANSMITTED, Curve("Lost", palette.RADIATED, lambda p: p.p_lost)),
)

_RE_INVERSE, _IM_INVERSE = _parts("1/α_m", _inverse, 1 / MM3)
INVERSE = Chart("Detuning", "Re 1/α_m (mm⁻³)", (_RE_INVERSE,))
DAMPING = Chart("Damping against theory", "Im 1/α_m (mm⁻³)", (_IM_INVERSE,))
IMPEDANCE = Chart("Series impedance", "Z (Ω)", _parts("Z", lambda p: p.series_impedance))
ELECTRIC = Chart("Electric polarizability", "α_e (mm³)", _parts("α_e", lambda p: p.alpha_e, MM3))
ADMITTANCE = Chart("Shunt admittance", "Y (mS)", _parts("Y", lambda p: p.shunt_admittance, 1e3))
