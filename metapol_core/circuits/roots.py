"""The numbers that follow from a network's poles and zeros, for one set of values or a whole batch at once."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Real
from ..extraction import magnetic_reaction
from ..guides import Guide
from .models import Model, Values, volume_per_farad, volume_per_henry
from .network import Term
from .polynomials import Polynomial, coefficients, lowest_oscillation


@dataclass(frozen=True, eq=False)
class Roots:
    """A `model` in its `guide`, with `values` that are numbers or `[batch, 1]` arrays. NaN stands for "none"."""

    model: Model
    guide: Guide
    values: Values

    @property
    def alpha_m0(self) -> Real:
        """ab L/2μ0, where L is the lossless network's inductance at zero frequency."""
        if not any(np.count_nonzero(self.values[name]) for name in self.model.ohmic):
            top, bottom = map(coefficients, self._ratio)
            return top[..., 1] / bottom[..., 0] / (2 * math.pi * self.guide.cutoff) * volume_per_henry(self.guide)
        return replace(self, values={**self.values, **dict.fromkeys(self.model.ohmic, 0.0)}).alpha_m0

    @property
    def alpha_e0(self) -> Real:
        """ab C_e/2ε."""
        return np.atleast_1d(self.model.shunt(self.values, self.guide))[..., 0] * volume_per_farad(self.guide)

    @cached_property
    def f0(self) -> Real:
        """|s|/2π at the lowest oscillating pole."""
        return np.abs(lowest_oscillation(coefficients(self._ratio[1]))) * self.guide.cutoff

    @property
    def f1(self) -> Real:
        """|s|/2π at the lowest oscillating zero."""
        return np.abs(lowest_oscillation(coefficients(self._ratio[0]))) * self.guide.cutoff

    @property
    def loaded_q(self) -> Real:
        """|s|/(2|Re s|) at the lowest pole, with the guide and the half-space across the element as they are at f0."""
        propagates = self.f0 > self.guide.cutoff
        f0 = np.where(propagates, self.f0, self.guide.cutoff)[..., None]
        damping = magnetic_reaction(self.guide, f0, self.values["F"]).real
        top, bottom = self._ratio
        conductance = damping * volume_per_henry(self.guide) / (2 * math.pi * f0)
        pole = lowest_oscillation(coefficients(bottom + top * conductance))
        return np.abs(pole) / np.where(propagates & (pole.real < 0), -2 * pole.real, np.nan)

    @property
    def derived(self) -> dict[str, Real]:
        """The quantities of `DERIVED`, by name."""
        return {"alpha_m0": self.alpha_m0, "f0": self.f0, "f1": self.f1, "Q": self.loaded_q, "alpha_e0": self.alpha_e0}

    @cached_property
    def _ratio(self) -> tuple[Term, Term]:
        """The impedance in the variable s/ω_cutoff, which keeps the coefficients near one."""
        s = Polynomial(np.array([0.0, 2 * math.pi * self.guide.cutoff]))
        return self.model.network(self.values, self.guide).ratio(s)


def known(value: Real | float) -> float | None:
    """Return a number, or None for NaN."""
    return None if math.isnan(value) else float(value)
