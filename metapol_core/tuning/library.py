"""A tunable element in each of its states: what tuning hands to the plots, the exports and the aperture."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Complex, Real, positive
from ..constants import half_space_damping
from ..extraction import Polarizability
from ..findings import Finding, MetapolError
from ..guides import Guide
from ..units import format_quantity


@dataclass(frozen=True, eq=False)
class Library:
    """The polarizabilities `alpha_m[state, f]` and `alpha_e[state, f]` (m³) of one element in its `guide`.

    `states` are capacitances (`state_unit` "F"), reverse biases ("V") or, with no unit, whole numbers: 0 and 1 for a
    PIN diode that is off and on. `findings` holds the doubts about the prediction.
    """

    guide: Guide
    f: Real
    states: Real
    state_unit: str
    alpha_m: Complex
    alpha_e: Complex
    radiation_factor: float = 1.0
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "f", self.guide.propagating(self.f))
        object.__setattr__(self, "states", np.atleast_1d(np.asarray(self.states, dtype=float)))
        positive("radiation_factor", self.radiation_factor, zero=True)
        if self.states.ndim != 1 or self.states.size == 0 or not np.isfinite(self.states).all():
            raise MetapolError("The states must be a flat, non-empty list of finite numbers.", field="states")
        shape = (self.states.size, self.f.size)
        for name in ("alpha_m", "alpha_e"):
            alpha = np.asarray(getattr(self, name), dtype=complex)
            if alpha.shape not in ((), shape[1:], shape) or not np.isfinite(alpha).all():
                raise MetapolError(f"{name} needs a finite value for each of {shape[0]} states × {shape[1]} points.")
            object.__setattr__(self, name, np.broadcast_to(alpha, shape))

    def element(self, index: int) -> Polarizability:
        """Return the element in the state of that index."""
        return Polarizability(self.guide, self.f, self.alpha_m[index], self.alpha_e[index], self.radiation_factor)

    @property
    def s11(self) -> Complex:
        """The reflection as [state, f], with the planes at the element."""
        return self._magnetic_wave - self._electric_wave

    @property
    def s21(self) -> Complex:
        """The transmission as [state, f]."""
        return 1 - self._magnetic_wave - self._electric_wave

    @property
    def p_lost(self) -> Real:
        """1 − |S11|² − |S21|² as [state, f]: the power radiated plus the power absorbed."""
        return 1 - np.abs(self.s11) ** 2 - np.abs(self.s21) ** 2

    @property
    def p_rad(self) -> Real:
        """2 g_m F s |α_m|² + 2 g_e (s/ε_r) |α_e|² as [state, f]: the share of the incident power that is radiated."""
        magnetic = self.guide.magnetic_damping(self.f).real * self.radiation_factor * np.abs(self.alpha_m) ** 2
        electric = self.guide.electric_damping(self.f).real / self.guide.eps_r * np.abs(self.alpha_e) ** 2
        return 2 * half_space_damping(self.f) * (magnetic + electric)

    def at(self, frequency: float) -> "Library":
        """Return every state at one frequency (Hz) inside the band.

        Between two points 1/α_m is interpolated, which runs straight through a resonance however narrow. Only across
        a zero of α_m, where Re α_m turns positive, is it α_m itself.
        """
        require_inside(self.f, frequency)
        below, share = divmod(float(np.interp(frequency, self.f, np.arange(self.f.size))), 1)
        pair, weights = [int(below), min(int(below) + 1, self.f.size - 1)], np.array([[1 - share], [share]])
        ends = self.alpha_m[:, pair]
        alpha_m = ends @ weights
        resonant = (ends != 0).all(axis=1) & ~((ends[:, 0].real < 0) & (ends[:, 1].real > 0))
        alpha_m[resonant] = 1 / ((1 / ends[resonant]) @ weights)
        return replace(self, f=np.array([frequency]), alpha_m=alpha_m, alpha_e=self.alpha_e[:, pair] @ weights)

    @property
    def _magnetic_wave(self) -> Complex:
        return 1j * self.guide.magnetic_damping(self.f) * self.alpha_m

    @property
    def _electric_wave(self) -> Complex:
        return 1j * self.guide.electric_damping(self.f) * self.alpha_e


def is_inside(f: Real, frequency: float) -> bool:
    """Tell whether a frequency lies within the grid `f`, allowing for rounding at both ends."""
    return bool(f[0] * (1 - 1e-9) <= frequency <= f[-1] * (1 + 1e-9))


def require_inside(f: Real, frequency: float) -> None:
    """Refuse a frequency outside the grid `f`."""
    if not is_inside(f, frequency):
        low, high, asked = (format_quantity(x, "GHz") for x in (f[0], f[-1], frequency))
        raise MetapolError(f"{asked} lies outside the data. Choose {low} to {high}.", field="frequency")
