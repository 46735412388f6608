"""What a circuit's numbers are called, how they are shown, and which values they may take."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from ..findings import MetapolError
from ..units import format_quantity, size


@dataclass(frozen=True)
class Quantity:
    """A number's ASCII `name`, its display `symbol` (`_` starts the subscript) and `unit`, and one line of `help`."""

    name: str
    symbol: str
    unit: str
    help: str


@dataclass(frozen=True)
class Parameter(Quantity):
    """One value of a model. `default` and the slider's `span` are SI and suit the X band.

    A `required` parameter must be given: its `default` is only where a slider starts.
    """

    default: float
    span: tuple[float, float]
    group: Literal["circuit", "load", "loss"] = "circuit"
    sign: Literal["positive", "not negative", "any"] = "not negative"
    required: bool = False

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The lowest and highest value taken: wide enough for any guide, narrow enough to catch a missing unit."""
        highest = 1e7 * self.span[1]
        return {"positive": 1e-12 * self.span[1], "not negative": 0.0, "any": -highest}[self.sign], highest

    def checked(self, value: float) -> float:
        """Return `value` as a float, or refuse it."""
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise MetapolError(f"{self.name} is not a finite number. Give it a value.", field=self.name)
        low, high = self.limits
        if low <= number <= high:
            return number
        if number <= 0 and self.sign != "any":
            remedy = "Give a value above zero" if self.sign == "positive" else "Give zero or more"
        else:
            remedy = "No element has such a value: check its unit"
        raise MetapolError(f"{self.name} cannot be {format_quantity(number, self.unit)}. {remedy}.", field=self.name)

    def starting_at(self, default: float, *, required: bool = False) -> "Parameter":
        """Return this parameter with another default, given in its display unit."""
        return replace(self, default=default * size(self.unit), required=required)


def _parameter(
    symbol: str,
    unit: str,
    default: float,
    span: tuple[float, float],
    text: str,
    group: Literal["circuit", "load", "loss"] = "circuit",
    sign: Literal["positive", "not negative", "any"] = "not negative",
) -> Parameter:
    """Define a parameter from numbers in its display unit. Those of the "circuit" group are required."""
    name = symbol.replace("α_", "alpha_").replace("τ", "tau").replace("²", "2")
    name = name if name.startswith("alpha") else name.replace("_", "")
    default, low, high = (float(f"{number * size(unit):.12g}") for number in (default, *span))
    return Parameter(name, symbol, unit, text, default, (low, high), group, sign, required=group == "circuit")


L = _parameter("L", "pH", 383.7, (20, 1500), "Inductance of the slot: it sets α_m0.", sign="positive")
C = _parameter("C", "pF", 0.15, (0, 1.5), "Capacitance across the gap: it sets the resonance.")
LE = _parameter("L_e", "pH", 667.3, (20, 1500), "Inductance of the outer path: it sets α_m0 and Q.", sign="positive")
LI = _parameter("L_i", "pH", 382.3, (0, 1500), "Inductance of the inner path: with C_i it sets the zero f₁.")
CI = _parameter("C_i", "pF", 0.2, (0, 1.5), "Capacitance of the inner gap (of both in series, if there are two).")
L2 = _parameter("L_2", "pH", 82, (5, 500), "Inductance of the slot, seen from the resonator.", sign="positive")
N = _parameter("n", "", 0.42, (0.1, 2), "Turns ratio: about the slot's length over the patch's width.", sign="positive")
LENGTH = _parameter("l", "mm", 14.41, (5, 25), "Electrical length of the patch, along the guide.", sign="positive")
WIDTH = _parameter("w", "mm", 13, (2, 25), "Width of the patch.", sign="positive")
HEIGHT = _parameter("d", "mm", 0.4, (0.05, 3), "Air gap under the patch.", sign="positive")
ALPHA_M0 = _parameter("α_m0", "mm³", 27, (1, 100), "Magnetic polarizability at zero frequency.", sign="positive")
F0 = _parameter("f_0", "GHz", 10.7, (5, 25), "Resonance: the lowest pole of the impedance.", sign="positive")
F1 = _parameter("f_1", "GHz", 18, (5, 50), "The lowest zero of the impedance, where α_m vanishes.", sign="positive")
SEMI_X = _parameter("l_x", "mm", 2, (0.1, 6), "Semi-axis of the iris across the guide.", sign="positive")
SEMI_Z = _parameter("l_z", "mm", 2, (0.1, 6), "Semi-axis of the iris along the guide.", sign="positive")

CP = _parameter("C_p", "pF", 0, (0, 0.5), "The lumped tuning capacitor; zero for a bare element.", "load")
LP = _parameter("L_p", "pH", 0, (0, 1000), "Inductance in series with the load, found from a shorted run.", "load")
N2 = _parameter("n²", "", 4, (0.5, 12), "How many times larger the load looks to the guide.", "load", "positive")

R = _parameter("R", "Ω", 0, (0, 5), "Metal loss, in series with the inductance.", "loss")
RE = _parameter("R_e", "Ω", 0, (0, 5), "Metal loss, in series with L_e.", "loss")
RI = _parameter("R_i", "Ω", 0, (0, 5), "Metal loss, in series with L_i.", "loss")
G = _parameter("G", "mS", 0, (0, 5), "Dielectric loss across the gap: about ωC tan δ.", "loss")
TAU0 = _parameter("τ_0", "ps", 0, (0, 5), "Damping of the pole.", "loss")
TAU1 = _parameter("τ_1", "ps", 0, (-5, 5), "Damping of the zero.", "loss", "any")
F = _parameter("F", "", 1, (0, 3), "Radiation into the half-space over a point dipole's: 1 for a small iris.", "loss")
CE = _parameter("C_e", "fF", 0, (-5, 5), "The electric dipole as a shunt capacitance: < 0 for a hole.", "loss", "any")

DERIVED: dict[str, Quantity] = {
    **{found.name: Quantity(found.name, found.symbol, found.unit, found.help) for found in (ALPHA_M0, F0, F1)},
    "Q": Quantity("Q", "Q", "", "Loaded Q: the resonance over its half-power width, radiation included."),
    "alpha_e0": Quantity("alpha_e0", "α_e0", "mm³", "Electric polarizability at zero frequency."),
}
"""The quantities that follow from any circuit's values."""
