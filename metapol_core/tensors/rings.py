"""E_z between parallel plates, sampled on a ring round an element or on a grid that holds such a ring.

The element is at the origin. Angles are in degrees, from +x towards +y.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real, frequencies, positive
from ..constants import C0
from ..findings import MetapolError
from ..units import format_quantity
from .grids import STENCIL, interpolate, rising

_RING_SAMPLES = 120  # taken from a grid


@dataclass(frozen=True, eq=False)
class Ring:
    """The `total[frequency, source, angle]` and `incident` E_z (V/m) on a circle of `radius` (m).

    `sources` holds each source's azimuth. It only labels the results: the directions come from the incident field.
    `grid` is what the ring was interpolated from, if anything.
    """

    f: Real
    sources: Real
    radius: float
    angles: Real
    total: Complex
    incident: Complex
    grid: "PlateGrid | None" = None

    def __post_init__(self) -> None:
        positive("radius", self.radius)
        object.__setattr__(self, "angles", np.atleast_1d(np.asarray(self.angles, dtype=float)))
        _check_fields(self, self.angles.shape)
        if self.angles.ndim != 1 or not np.isfinite(self.total + self.incident + self.angles).all():
            raise MetapolError("The ring holds values that are not finite numbers. Leave those angles out.")

    @property
    def scattered(self) -> Complex:
        """The element's own field."""
        return self.total - self.incident


@dataclass(frozen=True, eq=False)
class PlateGrid:
    """The `total[frequency, source, x, y]` and `incident` E_z (V/m) on a grid `x` by `y` (m)."""

    f: Real
    sources: Real
    x: Real
    y: Real
    total: Complex
    incident: Complex

    def __post_init__(self) -> None:
        for name in ("x", "y"):
            object.__setattr__(self, name, rising(name, getattr(self, name), STENCIL))
        _check_fields(self, (self.x.size, self.y.size))

    def ring(self, radius: float) -> Ring:
        """Interpolate the fields onto a circle of `radius` (m) round the origin."""
        room = min(-self.x[0], self.x[-1], -self.y[0], self.y[-1])
        if positive("radius", radius) > room * (1 + 1e-9):
            advice = f"Keep the radius within {format_quantity(room, 'mm')}" if room > 0 else "Centre the grid on it"
            raise MetapolError(f"The ring round the element leaves the grid. {advice}.", field="radius")
        step = max(np.diff(axis)[(axis[1:] > -radius) & (axis[:-1] < radius)].max() for axis in (self.x, self.y))
        needed = min(radius / 4, C0 / self.f.max() / 8)
        if step > needed * (1 + 1e-9):
            raise MetapolError(
                f"The grid's step of {format_quantity(step, 'mm')} gives too few samples for this ring. Keep it within "
                f"a quarter of the radius and an eighth of a wavelength, here {format_quantity(needed, 'mm')}.",
                field="radius",
            )
        angles = np.arange(_RING_SAMPLES) * 360 / _RING_SAMPLES
        at = radius * np.exp(1j * np.radians(angles))
        total, incident = (interpolate(self.x, self.y, e, at.real, at.imag) for e in (self.total, self.incident))
        return Ring(self.f, self.sources, radius, angles, total, incident, self)


def _check_fields(samples: Ring | PlateGrid, points: tuple[int, ...]) -> None:
    object.__setattr__(samples, "f", frequencies(samples.f))
    object.__setattr__(samples, "sources", np.atleast_1d(np.asarray(samples.sources, dtype=float)))
    shape = (samples.f.size, samples.sources.size, *points)
    for name in ("total", "incident"):
        values = np.asarray(getattr(samples, name), dtype=complex)
        if values.shape != shape or values.size == 0:
            raise MetapolError(
                f"{name} has shape {values.shape}. Give it by frequency, source and sample, here {shape}.", field=name
            )
        object.__setattr__(samples, name, values)
