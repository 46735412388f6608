"""The lattice, which lies in the plane z = 0, and the plane wave that meets it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..constants import C0, wavenumber
from ..findings import MetapolError
from ..lattice import interaction_matrix

MAX_THETA_DEG = 89.5
"""The most oblique incidence. The field of a sheet grows as 1/cos θ, and the rounding error as its square."""


@dataclass(frozen=True)
class Incidence:
    """A plane wave's direction in degrees: `theta_deg` from the normal, in the plane at `phi_deg` from x towards y."""

    theta_deg: float = 0.0
    phi_deg: float = 90.0

    def __post_init__(self) -> None:
        if not abs(self.phi_deg) <= 360:
            raise MetapolError(f"φ cannot be {self.phi_deg:g}°. Choose −360° to 360°.", field="phi")
        if not self.theta_deg >= 0:
            raise MetapolError(
                f"θ cannot be {self.theta_deg:g}°. Give 0° or more, and add 180° to φ to come from the other side.",
                field="theta",
            )
        if self.theta_deg > MAX_THETA_DEG:
            raise MetapolError(
                f"θ = {self.theta_deg:g}° is too close to grazing incidence, or past it: at 90° no power reaches the "
                f"film and R and T are undefined. Choose at most {MAX_THETA_DEG}°.",
                field="theta",
            )

    def __str__(self) -> str:
        return f"θ = {self.theta_deg:g}°, φ = {self.phi_deg:g}°"

    @property
    def cos(self) -> float:
        """cos θ."""
        return float(np.cos(np.radians(self.theta_deg)))

    @property
    def sin(self) -> float:
        """sin θ."""
        return float(np.sin(np.radians(self.theta_deg)))

    @cached_property
    def axes(self) -> Real:
        """The rows s = (sin φ, −cos φ, 0), t = (cos φ, sin φ, 0) and ẑ: across, along and normal. At 90°, x y z."""
        phi = np.radians(self.phi_deg)
        cos, sin = np.round([np.cos(phi), np.sin(phi)], 15)  # so that principal planes have no cross-polarisation
        return np.array([[sin, -cos, 0], [cos, sin, 0], [0, 0, 1]])

    @property
    def waves(self) -> Real:
        """U [6, 4]: the fields [E; k̂ × E] of the unit waves s and p towards +z, then s and p towards −z.

        k̂± = sin θ t ± cos θ ẑ and p± = cos θ t ∓ sin θ ẑ, so both p waves have the same tangential E.
        """
        s, t, z = self.axes
        up, down = self.cos * t - self.sin * z, self.cos * t + self.sin * z
        return np.reshape([[s, up], [up, -s], [s, -down], [down, s]], (4, 6)).T

    def kt(self, f: ArrayLike) -> Real:
        """Return the wave vector along the film, k sin θ t, as [f, 2] in rad/m."""
        return np.multiply.outer(wavenumber(f), self.sin * self.axes[1, :2])


@dataclass(frozen=True)
class Lattice:
    """A rectangular lattice in vacuum with periods `a` along x and `b` along y, in metres."""

    a: float
    b: float

    def __post_init__(self) -> None:
        if not (1e-10 <= self.a <= 1e4 and 1e-10 <= self.b <= 1e4):
            raise MetapolError(
                f"The periods cannot be {self.a:g} m and {self.b:g} m. Give lengths from 0.1 nm to 10 km.",
                field="period",
            )

    @property
    def area(self) -> float:
        """The cell's area A in m²."""
        return self.a * self.b

    def grating_onset(self, incidence: Incidence) -> float:
        """Return the frequency in Hz at which the first grating lobe appears.

        That is the least k with |k sin θ t + G| = k. It is always met first by an order G along x or y.
        """
        along = incidence.sin * np.abs(incidence.axes[1, :2])
        wavelengths = np.array([self.a, self.b]) * (along + np.hypot(along, incidence.cos))
        return float(C0 / wavelengths.max())

    def interaction(self, f: ArrayLike, incidence: Incidence) -> Complex:
        """Return C [f, 6, 6] in 1/m³ for moments phased by the wave."""
        return interaction_matrix(f, self.a, self.b, incidence.kt(f))

    def static_interaction(self) -> Real:
        """Return C [6, 6] as k → 0. For a square lattice, a³C = 0.359436 diag(1, 1, −2, 1, 1, −2)."""
        return self.interaction(1e-9 * C0 / max(self.a, self.b), Incidence()).real
