"""Loads that are known only by a vendor's one-port data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Complex, Real
from ..findings import MetapolError
from ..units import format_quantity
from .loads import Load


@dataclass(frozen=True, eq=False)
class MeasuredPart:
    """A vendor's one-port: its `reflection` against `reference` ohms at the frequencies `f`."""

    f: Real
    reflection: Complex
    reference: float = 50.0
    name: str = ""

    def admittance(self, f: Real) -> Complex:
        """Return Y = (1 − Γ)/(Z_ref (1 + Γ)), with Γ interpolated in magnitude and phase and never extrapolated."""
        if f.min() < self.f[0] * (1 - 1e-9) or f.max() > self.f[-1] * (1 + 1e-9):
            covered, needed = (" to ".join(format_quantity(x, "GHz") for x in g[[0, -1]]) for g in (self.f, f))
            raise MetapolError(
                f"{self.name or 'The load'} covers {covered}, and the element {needed}. Narrow the band, or use a "
                "file that covers it.",
                field="load",
            )
        magnitude = np.interp(f, self.f, np.abs(self.reflection))
        reflection = magnitude * np.exp(1j * np.interp(f, self.f, np.unwrap(np.angle(self.reflection))))
        # The small term keeps a perfect short finite.
        return (1 - reflection) / (self.reference * (1 + reflection + 1e-12))


@dataclass(frozen=True, eq=False)
class MeasuredLoad(Load):
    """One measured part for each state. The states are the `biases` (V) if given, else 0, 1, 2 and so on."""

    parts: tuple[MeasuredPart, ...]
    biases: tuple[float, ...] | None = None
    scale: float = 1.0

    def __post_init__(self) -> None:
        if not self.parts:
            raise MetapolError("The load has no file. Give a one-port Touchstone file for each state.", field="load")
        if self.biases is not None and not len(set(self.biases)) == len(self.biases) == len(self.parts):
            raise MetapolError(f"Give a different bias for each of the {len(self.parts)} load files.", field="biases")

    @property
    def state_unit(self) -> str:
        return "" if self.biases is None else "V"

    @property
    def fixed_states(self) -> Real:
        return np.array(range(len(self.parts)) if self.biases is None else self.biases, dtype=float)

    @property
    def band(self) -> tuple[float, float]:
        return max(part.f[0] for part in self.parts), min(part.f[-1] for part in self.parts)

    def label(self, state: float) -> str:
        named = self._part(state).name if self.biases is None else ""
        return named or super().label(state)

    def varied(self, factor: Callable[[], float]) -> Self:
        return replace(self, scale=self.scale * factor())

    def _admittance(self, states: Real, omega: Real) -> Complex:
        return self.scale * np.array([self._part(state).admittance(omega / (2 * np.pi)) for state in states[:, 0]])

    def _part(self, state: float) -> MeasuredPart:
        return self.parts[self.fixed_states.tolist().index(state)]
