"""An element's data in the form in which circuits are compared with it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Complex, Real
from ..circuits.circuit import dynamic_alpha
from ..circuits.models import Model, Values, volume_per_farad, volume_per_henry
from ..constants import half_space_damping
from ..extraction import Polarizability, dress, electric_reaction


@dataclass(frozen=True, eq=False)
class Waves:
    """What each dipole of an `element` scatters, which is where the noise is white:

    magnetic = (S21 − S11 − 1)/2 = −j g_m α_m          electric = (S21 + S11 − 1)/2 = −j g_e α_e
    """

    element: Polarizability

    @cached_property
    def magnetic(self) -> Complex:
        """The data's magnetic wave."""
        return -1j * self.guide_damping * self.element.alpha_m

    @cached_property
    def electric(self) -> Complex:
        """The data's electric wave."""
        return -1j * self._electric_damping[0] * self.element.alpha_e

    def magnetic_of(self, model: Model, values: Values) -> Complex:
        """Return a circuit's magnetic wave."""
        guide, damping = self.element.guide, self.guide_damping + values["F"] * self.half_space
        return -1j * self.guide_damping * dynamic_alpha(model.network(values, guide), guide, self.s, damping)

    def electric_of(self, model: Model, values: Values) -> Complex:
        """Return a circuit's electric wave."""
        guide, (into_guide, whole) = self.element.guide, self._electric_damping
        return -1j * into_guide * dress(model.shunt(values, guide) * volume_per_farad(guide), whole)

    @cached_property
    def apparent_f(self) -> float:
        """The F that would explain all the loss, from Im(1/α_m) = g_m + F s weighted by |α_m|⁴."""
        alpha = self.element.alpha_m
        strength = np.abs(alpha) ** 2
        lost, radiated = -alpha.imag - self.guide_damping.real * strength, self.half_space * strength
        return max(float(lost @ radiated / (radiated @ radiated)), 0.0)

    def rough_shunt(self) -> float:
        """Return the shunt capacitance that is the mean of the static α_e, weighted as the noise deserves."""
        (into_guide, whole), alpha = self._electric_damping, self.element.alpha_e
        undamped = into_guide * (1 - 1j * whole * alpha)
        mean = np.vdot(undamped, into_guide * alpha).real / np.vdot(undamped, undamped).real
        return float(mean) / volume_per_farad(self.element.guide)

    def plane_error(self, wave: Complex) -> Complex:
        """Return how `wave` changes when both planes move by one standard error, which turns S by 2βσ."""
        element = self.element
        return 2j * element.guide.beta(element.f) * element.planes.sigma * (wave + 0.5)

    @property
    def horizon(self) -> float:
        """The frequency at which a pole or a zero is as good as absent, and beyond which it is not followed."""
        return 100 * float(self.element.f[-1])

    @cached_property
    def typical(self) -> dict[str, float]:
        """A size for each SI unit that suits this element, at whatever frequency it works."""
        omega, volume = 2 * math.pi * float(self.element.f.mean()), float(np.abs(self.element.alpha_m).mean())
        ohms = omega * volume / volume_per_henry(self.element.guide)
        return {"H": ohms / omega, "F": 1 / (omega * ohms), "Ω": ohms, "S": 1 / ohms, "s": 1 / omega}

    @cached_property
    def s(self) -> Complex:
        """jω."""
        return 2j * np.pi * self.element.f

    @cached_property
    def guide_damping(self) -> Complex:
        """g_m."""
        return self.element.guide.magnetic_damping(self.element.f)

    @cached_property
    def half_space(self) -> Real:
        """k³/3π."""
        return half_space_damping(self.element.f)

    @cached_property
    def _electric_damping(self) -> tuple[Complex, Complex]:
        guide, f = self.element.guide, self.element.f
        return guide.electric_damping(f), electric_reaction(guide, f)
