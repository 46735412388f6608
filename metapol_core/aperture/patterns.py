"""Directions, and the pattern as cuts and as a map."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Real
from ..findings import MetapolError
from .solution import Solution

Plane = Literal["along", "across"]

FLOOR_DB = -200.0
"""What an exact null is reported as."""


@dataclass(frozen=True)
class Direction:
    """`theta_deg` from the wall's normal, positive towards port 2, in the plane turned `phi_deg` from +z towards +x.

    >>> round(Direction(30).u, 6), round(Direction(30, 90).v, 6)
    (0.5, 0.5)
    """

    theta_deg: float
    phi_deg: float = 0.0

    def __post_init__(self) -> None:
        if not abs(self.theta_deg) <= 90:
            raise MetapolError(f"θ cannot be {self.theta_deg:g}°. Give −90° to 90° from the normal.", field="theta")
        if not abs(self.phi_deg) <= 360:
            raise MetapolError(f"φ cannot be {self.phi_deg:g}°. Give −360° to 360°.", field="phi")

    def __str__(self) -> str:
        theta, phi = (round(angle, 1) + 0.0 for angle in (self.theta_deg, self.phi_deg))
        return f"θ = {theta:.1f}°" + (f", φ = {phi:.1f}°" if theta and phi else "")

    @classmethod
    def from_cosines(cls, u: float, v: float) -> "Direction":
        """Return the direction with φ within ±90°, so that θ has the sign of u."""
        sign = -1 if u < 0 else 1
        theta, phi = sign * math.asin(min(math.hypot(u, v), 1)), math.atan2(sign * v, abs(u))
        return cls(math.degrees(theta), math.degrees(phi) + 0.0)

    @property
    def u(self) -> float:
        """The direction cosine along the guides."""
        return math.sin(math.radians(self.theta_deg)) * math.cos(math.radians(self.phi_deg))

    @property
    def v(self) -> float:
        """The direction cosine across the guides."""
        return math.sin(math.radians(self.theta_deg)) * math.sin(math.radians(self.phi_deg))

    def angle_in(self, plane: Plane) -> float:
        """Return the angle in degrees at which this direction lies in its cut along or across the guides."""
        return math.degrees(math.asin(self.u if plane == "along" else self.v))

    def degrees_from(self, other: "Direction") -> float:
        """Return the angle between two directions."""
        ends = [(end.u, end.v, math.cos(math.radians(end.theta_deg))) for end in (self, other)]
        return math.degrees(2 * math.asin(min(math.dist(*ends) / 2, 1)))


NORMAL = Direction(0.0)


@dataclass(frozen=True, eq=False)
class Cut:
    """The pattern at the angles `theta_deg` of one plane, whose direction cosines are `u` and `v`."""

    theta_deg: Real
    u: Real
    v: Real
    directivity_dbi: Real
    realised_gain_dbi: Real


@dataclass(frozen=True, eq=False)
class PatternMap:
    """The pattern as [v, u]. It is NaN outside visible space."""

    u: Real
    v: Real
    directivity_dbi: Real
    realised_gain_dbi: Real


def pattern_cut(
    solution: Solution, plane: Plane = "along", through: Direction = NORMAL, theta_deg: ArrayLike | None = None
) -> Cut:
    """Return the pattern in the plane that holds `through` and the axis "along" (z) or "across" (x) the guides.

    θ is ±90° on that axis. By default it runs in steps of 0.5°, halved until they resolve every lobe.
    """
    if plane not in ("along", "across"):
        raise MetapolError(f"There is no plane “{plane}”. Choose along or across.", field="plane")
    if theta_deg is None:
        steps = max(1.0, 8 * math.pi * extent(solution, plane) / 360)
        theta_deg = np.linspace(-90, 90, 360 * 2 ** min(math.ceil(math.log2(steps)), 6) + 1)
    theta = np.atleast_1d(np.asarray(theta_deg, dtype=float))
    sideways = through.v if plane == "along" else through.u
    tilt = math.atan2(sideways, math.cos(math.radians(through.theta_deg)))
    on_axis, off_axis = np.sin(np.radians(theta)), np.cos(np.radians(theta)) * math.sin(tilt)
    u, v = (on_axis, off_axis) if plane == "along" else (off_axis, on_axis)
    gain = solution.realised_gain(u, v)
    return Cut(theta, u, v, decibels(gain * solution.directivity_per_gain), decibels(gain))


def pattern_map(solution: Solution, most: int = 401) -> PatternMap:
    """Return the pattern over all of visible space, with 201 to `most` points a side as the aperture's size asks."""
    u, v = (cosines(extent(solution, plane), 201, most) for plane in ("along", "across"))
    gain = solution.far_field.grid(u, v)
    return PatternMap(u, v, decibels(gain * solution.directivity_per_gain), decibels(gain))


def extent(solution: Solution, plane: str) -> float:
    """Return the aperture's size along or across the guides, in wavelengths."""
    field = solution.far_field
    return float(np.ptp(field.z if plane == "along" else field.x)) * field.k / (2 * math.pi)


def cosines(wavelengths: float, least: int, most: int = 20_001) -> Real:
    """Return an odd number of direction cosines, four to each sidelobe of an aperture of that size."""
    return np.linspace(-1, 1, min(max(least, 2 * math.ceil(4 * wavelengths) + 1), most))


def decibels(power: ArrayLike) -> Real:
    """Return 10 log10 of a power ratio, no lower than `FLOOR_DB`."""
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))
