"""What can sit across an element's gap. Each load turns its states into an admittance, and nothing more is asked of it.

A packaged diode is its junction, in series with R_s and L_s, with C_pkg across the whole:

    Y = jωC_pkg + 1/(R_s + jωL_s + 1/Y_junction)
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real, frequencies, positive
from ..findings import MetapolError
from ..units import format_quantity, parse_quantity

MAX_CAPACITANCE = 1e-6
"""Farads. Anything larger is a value in pF that has lost its unit."""


def _plausible(name: str, capacitance: float) -> None:
    if capacitance > MAX_CAPACITANCE:
        raise MetapolError(f"{name} = {capacitance:g} F is no diode's capacitance. Check its unit.", field=name)


class Load(ABC):
    """A two-terminal load with states."""

    @property
    @abstractmethod
    def state_unit(self) -> str:
        """The SI unit of a state: "F", "V", or "" for numbered states."""

    @property
    def fixed_states(self) -> Real | None:
        """The only states that the load has, or None if it tunes continuously."""
        return None

    @property
    def span(self) -> tuple[float, float] | None:
        """The states to search when no range is given, or None if the load has fixed ones."""
        return None

    @property
    def band(self) -> tuple[float, float]:
        """The frequencies (Hz) between which the load is known."""
        return 0.0, np.inf

    def admittance(self, states: ArrayLike, f: ArrayLike) -> Complex:
        """Return the admittance in siemens as [state, f]."""
        return self._admittance(self.checked(states)[:, None], 2 * np.pi * frequencies(f))

    def checked(self, states: ArrayLike) -> Real:
        """Return `states` as an array, refusing any that the load does not have."""
        array = np.atleast_1d(np.asarray(states, dtype=float))
        if array.ndim != 1 or array.size == 0 or not np.isfinite(array).all():
            raise MetapolError("The states must be a flat, non-empty list of finite numbers.", field="states")
        if self.fixed_states is not None and not np.isin(array, self.fixed_states).all():
            known = ", ".join(map(self.label, self.fixed_states[:12]))
            raise MetapolError(f"This load has only fixed states. Choose from {known}.", field="states")
        return array

    def label(self, state: float) -> str:
        """Write a state for people, such as "0.02 pF"."""
        return format_quantity(state, "pF" if self.state_unit == "F" else self.state_unit, 5)

    def parse(self, text: str) -> float:
        """Read a state as people write it: with its unit, or by the label of a fixed one."""
        fixed = () if self.fixed_states is None else self.fixed_states
        named = [state for state in fixed if self.label(state).lower() == text.strip().lower()]
        return float(self.checked(named[:1] or parse_quantity(text, self.state_unit, require_unit=True))[0])

    @abstractmethod
    def varied(self, factor: Callable[[], float]) -> "Load":
        """Return a copy with each component value multiplied by a fresh `factor()`."""

    @abstractmethod
    def _admittance(self, states: Real, omega: Real) -> Complex:
        """Return the admittance for a column of valid states and a row of angular frequencies."""


@dataclass(frozen=True)
class Capacitor(Load):
    """An ideal capacitor whose state is its marked value (F); it really has `scale` times that. Zero is no load."""

    scale: float = 1.0
    state_unit = "F"
    span = (0.0, 1e-10)

    def __post_init__(self) -> None:
        positive("scale", self.scale)

    def checked(self, states: ArrayLike) -> Real:
        array = super().checked(states)
        if array.min() < 0 or array.max() > MAX_CAPACITANCE:
            raise MetapolError("A capacitor is negative or above 1 µF. Check its sign and unit.", field="states")
        return array

    def varied(self, factor: Callable[[], float]) -> Self:
        return replace(self, scale=self.scale * factor())

    def _admittance(self, states: Real, omega: Real) -> Complex:
        return states * (1j * self.scale * omega)


@dataclass(frozen=True)
class Package:
    """A diode's parasitics: `Rs` (Ω) and `Ls` (H) in series with the junction, and `Cpkg` (F) across all three."""

    Rs: float = 0.0
    Ls: float = 0.0
    Cpkg: float = 0.0

    def __post_init__(self) -> None:
        for part in fields(self):
            positive(part.name, getattr(self, part.name), zero=True)
        _plausible("Cpkg", self.Cpkg)

    def around(self, junction: Complex, omega: Real) -> Complex:
        """Return the admittance of the package with a junction of that admittance inside."""
        return 1j * omega * self.Cpkg + junction / (1 + junction * (self.Rs + 1j * omega * self.Ls))

    def varied(self, factor: Callable[[], float]) -> "Package":
        """Return a copy with each value multiplied by a fresh `factor()`."""
        return Package(self.Rs * factor(), self.Ls * factor(), self.Cpkg * factor())


@dataclass(frozen=True)
class JunctionLaw:
    """C(V) = Cj0/(1 + V/Vj)^M, for a reverse bias V ≥ 0.

    >>> float(JunctionLaw(Cj0=1.0e-12, Vj=1.0, M=0.5).capacitance(3.0))
    5e-13
    """

    Cj0: float
    Vj: float = 0.7
    M: float = 0.5

    def __post_init__(self) -> None:
        _plausible("Cj0", positive("Cj0", self.Cj0))
        positive("Vj", self.Vj)
        positive("M", self.M)

    def capacitance(self, bias: ArrayLike) -> Real:
        """Return the junction's capacitance in farads."""
        volts = np.asarray(bias, dtype=float)
        if volts.min() < 0:
            raise MetapolError("A bias is negative. Give the reverse bias as 0 V or more.", field="states")
        return self.Cj0 * (1 + volts / self.Vj) ** -self.M

    def scaled(self, factor: float) -> Self:
        """Return the law with every capacitance multiplied by `factor`."""
        return replace(self, Cj0=self.Cj0 * factor)


@dataclass(frozen=True, eq=False)
class CVTable:
    """A junction's capacitances `values` (F) at the biases `bias` (V), joined by monotone cubics in log C."""

    bias: Real
    values: Real

    def __post_init__(self) -> None:
        bias, values = np.asarray(self.bias, dtype=float), np.asarray(self.values, dtype=float)
        if bias.ndim != 1 or bias.shape != values.shape or bias.size < 2 or not np.isfinite([bias, values]).all():
            raise MetapolError("A C-V table needs two or more rows, each with a bias and a capacitance.", field="table")
        if np.unique(bias).size < bias.size:
            raise MetapolError("The C-V table repeats a bias. Keep one row for each.", field="table")
        if values.min() <= 0 or values.max() > MAX_CAPACITANCE:
            raise MetapolError(
                "The C-V table has a capacitance that is not between 0 and 1 µF. Check its unit.", field="table"
            )
        order = np.argsort(bias)
        object.__setattr__(self, "bias", bias[order])
        object.__setattr__(self, "values", values[order])

    def capacitance(self, bias: ArrayLike) -> Real:
        """Return the junction's capacitance in farads. The table is never extrapolated."""
        from scipy.interpolate import PchipInterpolator

        volts = np.asarray(bias, dtype=float)
        if volts.min() < self.bias[0] or volts.max() > self.bias[-1]:
            raise MetapolError(
                f"A bias lies outside the C-V table. Keep to {self.bias[0]:g} V to {self.bias[-1]:g} V.", field="states"
            )
        return np.exp(PchipInterpolator(self.bias, np.log(self.values))(volts))

    def scaled(self, factor: float) -> Self:
        """Return the table with every capacitance multiplied by `factor`."""
        return replace(self, values=self.values * factor)


@dataclass(frozen=True)
class Varactor(Load):
    """A `junction` in its `package`. The state is the reverse bias in volts."""

    junction: JunctionLaw | CVTable
    package: Package = Package()
    state_unit = "V"

    @property
    def span(self) -> tuple[float, float]:
        if isinstance(self.junction, CVTable):
            return float(self.junction.bias[0]), float(self.junction.bias[-1])
        return 0.0, 20.0

    def varied(self, factor: Callable[[], float]) -> "Varactor":
        return Varactor(self.junction.scaled(factor()), self.package.varied(factor))

    def _admittance(self, states: Real, omega: Real) -> Complex:
        return self.package.around(self.junction.capacitance(states) * (1j * omega), omega)


@dataclass(frozen=True)
class PinDiode(Load):
    """A junction that is `Coff` (F) in state 0 and `Ron` (Ω) in state 1, in its `package`."""

    Ron: float
    Coff: float
    package: Package = Package()
    state_unit = ""

    def __post_init__(self) -> None:
        positive("Ron", self.Ron)
        _plausible("Coff", positive("Coff", self.Coff))

    @property
    def fixed_states(self) -> Real:
        return np.array([0.0, 1.0])

    def label(self, state: float) -> str:
        return "on" if state else "off"

    def varied(self, factor: Callable[[], float]) -> "PinDiode":
        return PinDiode(self.Ron * factor(), self.Coff * factor(), self.package.varied(factor))

    def _admittance(self, states: Real, omega: Real) -> Complex:
        return self.package.around(np.where(states == 1, 1 / self.Ron, 1j * omega * self.Coff), omega)
