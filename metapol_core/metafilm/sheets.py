"""A film as a sheet of surface susceptibility χ, and the plane waves that it reflects and transmits."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complex, Real, frequencies
from ..constants import wavenumber
from ..extraction import Planes
from ..findings import Finding, MetapolError
from .algebra import largest_gain, magnitude, tensor_stack, with_feedback
from .geometry import Incidence

POLARISATIONS = ("s", "p")


@dataclass(frozen=True, eq=False)
class Response:
    """Specular reflection and transmission as a four-port, `s[f, out, in]`: s and p below the film, s and p above.

    Phases refer to z = 0 and signs to the tangential E, so a metal sheet has R = −I. What a file did not give is NaN.
    """

    f: Real
    s: Complex
    incidence: Incidence
    name: str = ""
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "f", frequencies(self.f))
        object.__setattr__(self, "s", np.asarray(self.s, dtype=complex))
        if self.s.shape != (self.f.size, 4, 4) or np.isinf(self.s).any():
            raise MetapolError(f"s is infinite or has the wrong shape, {self.s.shape}. Give ({self.f.size}, 4, 4).")

    @property
    def r(self) -> Complex:
        """R [f, out, in] in the order s p, for a wave from z < 0."""
        return self.s[:, :2, :2]

    @property
    def t(self) -> Complex:
        """T [f, out, in] in the order s p, for a wave from z < 0."""
        return self.s[:, 2:, :2]

    @property
    def r_back(self) -> Complex:
        """R for a wave from z > 0."""
        return self.s[:, 2:, 2:]

    @property
    def t_back(self) -> Complex:
        """T for a wave from z > 0."""
        return self.s[:, :2, 2:]

    @property
    def p_lost(self) -> Real:
        """1 − Σ|R|² − Σ|T|² as [f, in]: the power absorbed, plus any that leaves in grating lobes.

        Cross-polarisation that a file did not give counts as zero.
        """
        power = np.abs(self.s[:, :, :2]) ** 2
        known = ~np.isnan(np.diagonal(self.r + self.t, axis1=1, axis2=2))
        return np.where(known, 1 - np.nansum(power, axis=1), np.nan)

    def largest_difference(self, other: "Response") -> float | None:
        """Return the largest |ΔR| or |ΔT| at the frequencies that both have, or None if they share none."""
        order = np.argsort(self.f)
        nearest = order[np.searchsorted(self.f[order], other.f * (1 - 1e-9)).clip(max=self.f.size - 1)]
        shared = np.isclose(self.f[nearest], other.f, rtol=1e-9, atol=0)
        differences = np.abs(self.s[nearest] - other.s)[shared]
        return None if np.isnan(differences).all() else float(np.nanmax(differences))

    def deembedded(self, planes: Planes) -> "Response":
        """Move the phase planes to the film from ports `planes.d1` below and `planes.d2` above it."""
        distances = np.repeat([planes.d1, planes.d2], 2)
        advance = np.exp(1j * np.outer(wavenumber(self.f) * self.incidence.cos, distances))
        return replace(self, s=self.s * advance[:, :, None] * advance[:, None, :])


@dataclass(frozen=True, eq=False)
class Sheet:
    """A surface susceptibility `chi[f, 6, 6]` in metres: [P, M/c] = χ [ε0 E, H/c], with the mean of both sides' fields.

    P and M are moments per unit area, and the order is ex ey ez mx my mz.
    """

    f: Real
    chi: Complex
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "f", frequencies(self.f))
        object.__setattr__(self, "chi", tensor_stack("chi", self.chi, self.f.size))

    @property
    def passive(self) -> NDArray[np.bool_]:
        """Whether (χ − χᴴ)/2j ≤ 0 at each frequency. A gain k Im χ below 0.001 is put down to noise in the data."""
        return largest_gain(self.chi) <= 1e-3 / wavenumber(self.f) + 1e-6 * magnitude(self.chi)

    def response(self, incidence: Incidence) -> Response:
        """Return R and T, with cross-polarisation."""
        driven = with_feedback(self.chi, own_field(self.f, incidence))
        return radiated_response(self.f, driven, incidence)


def own_field(f: Real, incidence: Incidence) -> Complex:
    """Return D = −jk U Uᵀ/(4 cos θ) in 1/m: the mean of the fields that a sheet radiates to its two sides (eq. 22)."""
    waves = incidence.waves
    return (-0.25j * wavenumber(f) / incidence.cos)[:, None, None] * (waves @ waves.T)


def radiated_response(f: Real, driven: Complex, incidence: Incidence) -> Response:
    """Return R and T of a sheet whose moments per area are Y = `driven` times the incident field.

    The waves that leave are I − jk Uᵀ Y U/(2 cos θ) times those that arrive.
    """
    waves = incidence.waves
    projection = np.einsum("ia,jb->ijab", waves, waves).reshape(36, 16)  # Uᵀ Y U for all Y in one product
    projected = (driven.reshape(-1, 36) @ projection).reshape(-1, 4, 4)
    leaving = np.eye(4) - (0.5j * wavenumber(f) / incidence.cos)[:, None, None] * projected
    return Response(f, swap_sides(leaving), incidence)


def swap_sides(matrix: Complex) -> Complex:
    """Exchange rows between ports and directions: a wave that arrives from below and goes on leaves above."""
    return matrix[..., [2, 3, 0, 1], :]
