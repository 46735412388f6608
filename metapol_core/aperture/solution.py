"""The self-consistent solution at one frequency: moments, S-parameters, powers and the far field."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..constants import half_space_damping
from ..extraction import PowerBudget
from .antenna import Aperture
from .farfield import FarField, polarisations
from .interaction import MIRROR
from .layout import Indices
from .system import MAX_DENSE, Method, NotConverged, System, interaction_for


@dataclass(frozen=True, eq=False)
class Solution:
    """An `aperture` at the frequency `f`.

    `magnetic` is each element's m_x/H_x0 and `electric` its p_y/(ε E_y0), in m³, for the incident field on the centre
    line. `active_s11` and `active_s21` hold each guide's outgoing waves over its incoming one while all are fed, with
    the planes at the first and last element. `iterations` is zero for a direct solution.
    """

    aperture: Aperture
    f: float
    magnetic: Complex
    electric: Complex
    active_s11: Complex
    active_s21: Complex
    power: PowerBudget
    far_field: FarField
    iterations: int

    @property
    def s11(self) -> complex:
        """The reflection; with several guides, the mean of their active reflections."""
        return complex(self.active_s11.mean())

    @property
    def s21(self) -> complex:
        """The transmission, likewise. It is zero behind a short."""
        return complex(self.active_s21.mean())

    def realised_gain(self, u: ArrayLike, v: ArrayLike = 0.0) -> Real:
        """Return 4πU/P_incident towards the direction cosines `u` along the guides and `v` across them."""
        return self.far_field.towards(u, v)

    def directivity(self, u: ArrayLike, v: ArrayLike = 0.0) -> Real:
        """Return 4πU/P_radiated, which is 3 for one magnetic dipole on the ground plane."""
        return self.realised_gain(u, v) * self.directivity_per_gain

    @property
    def directivity_per_gain(self) -> float:
        """The reciprocal of the radiated share of the power."""
        return 1 / max(float(self.power.radiated), 1e-300)


def solve(aperture: Aperture, f: float, method: Method = "auto") -> Solution:
    """Solve m_i/α_i − Σ_j (G_in + G_out)_ij m_j = h_i at `f` (Hz), for the magnetic and the electric dipoles.

    `method` is "dense", "iterative" or, by size, "auto".
    """
    model = Model(aperture, f, method)
    system = model.system(aperture.indices)
    try:
        moments = system.solve(model.incident)
    except NotConverged:
        if method == "auto" and system.alpha.size <= MAX_DENSE:
            return solve(aperture, f, "dense")
        raise
    return model.solution(moments, system.iterations)


class Model:
    """All that stays the same at one frequency while the elements' states change."""

    def __init__(self, aperture: Aperture, f: float, method: Method = "auto") -> None:
        states, guide = aperture.at(f), aperture.guide
        self.aperture, self.f, self.method = aperture, float(f), method
        self.kinds = 2 if aperture.coupling.electric and states.alpha_e.any() else 1
        self.alpha: Complex = np.array([states.alpha_m[:, 0], states.alpha_e[:, 0] / guide.permittivity])[: self.kinds]
        self.interaction = interaction_for(aperture, self.f, self.kinds, method)
        self.k, self.beta = self.interaction.k, complex(guide.beta(f))
        self._mode = np.array([[-self.beta / self.k], [guide.permittivity]])[: self.kinds]
        self._shape = np.cos(np.pi * self.interaction.offsets / guide.a)
        self._power_scale = 2 * self.k**2 / (self.beta.real * guide.a * guide.b * aperture.layout.guides)

    @cached_property
    def incident(self) -> Complex:
        """The fields at the elements in the empty guides."""
        return self._standing_wave * self.aperture.feeds[self.aperture.layout.rows]

    @cached_property
    def far_scale(self) -> Real:
        """What turns each kind of moment into a source of `FarField`."""
        shares = np.array([[self.aperture.element.radiation_factor], [1]])[: self.kinds]
        return np.sqrt(3 * half_space_damping(self.f) * self._power_scale * shares)

    def system(self, states: Indices) -> System:
        """Return the equations with the elements in `states`."""
        return System(self.interaction, self.alpha[:, states], self.method)

    def receivers(self, u: float, v: float) -> Complex:
        """Return c[polarisation, kind, element], such that the realised gain is Σ_polarisation |Σ c m|²."""
        delay = np.exp(1j * self.k * (u * self.aperture.z + v * self.aperture.x))
        return polarisations(np.array(u), np.array(v))[:, : self.kinds, None] * self.far_scale * delay

    def solution(self, moments: Complex, iterations: int) -> Solution:
        """Read the results off the `moments`. By reciprocity, a dipole excites a wave as that wave would drive it."""
        aperture = self.aperture
        wall, end = self.interaction.wall, aperture.z.max()
        s11 = -self._emitted(MIRROR[: self.kinds, None] * self._standing_wave, moments)
        if wall is None:
            s21 = np.exp(-1j * self.beta * end) + self._emitted(self._wave(end - aperture.z), moments)
        else:
            s11, s21 = s11 - np.exp(-2j * self.beta * wall), np.zeros_like(s11)
        radiated = self._power_scale * self.interaction.radiation(moments)
        shares = np.array([np.mean(np.abs(s11) ** 2), np.mean(np.abs(s21) ** 2), radiated])
        power = PowerBudget(*np.append(shares, 1 - shares.sum()))
        magnetic = moments[0] / self._mode[0]
        electric = moments[1] if self.kinds == 2 else np.zeros_like(magnetic)
        far_field = FarField(self.k, aperture.x, aperture.z, self.far_scale * moments)
        return Solution(aperture, self.f, magnetic, electric, s11, s21, power, far_field, iterations)

    @cached_property
    def _standing_wave(self) -> Complex:
        z, wall = self.aperture.z, self.interaction.wall
        if wall is None:
            return self._wave(z)
        return self._wave(z) + MIRROR[: self.kinds, None] * self._wave(2 * wall - z)

    def _wave(self, travelled: Real) -> Complex:
        return self._mode * self._shape * np.exp(-1j * self.beta * travelled)

    def _emitted(self, wave: Complex, moments: Complex) -> Complex:
        guide, starts = self.aperture.guide, [members.start for members in self.aperture.layout.members]
        overlap = np.add.reduceat(np.sum(wave * moments, axis=0), starts)
        return self.k**2 / (1j * self.beta * guide.a * guide.b) * overlap / self.aperture.feeds
