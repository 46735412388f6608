"""An aperture's polarizabilities from the tangential field in it (Pulido-Mancera et al., eq. 8).

    α_m = ∫ E_z dA/(jωμ0 H_x0) = j ∫ E_z dA/(β E_y0)          α_e = −½ ∫ (x E_x + z E_z) dA/E_y0

x runs across the guide, y out through the wall and z along the wave, from the element's centre. E_y0 is the incident
field at the element. The paper omits the −½.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real, positive
from ..extraction import Polarizability
from ..findings import Finding, MetapolError, Remedy
from ..guides import Guide
from ..runs import band_mask
from ..units import format_quantity
from .grids import rising
from .tensor import UNKNOWN


@dataclass(frozen=True, eq=False)
class ApertureField:
    """The tangential field `ex[frequency, x, z]` and `ez` (V/m) in the wall, on a grid `x` by `z` (m); zero on metal.

    `findings` holds what was assumed in reading it.
    """

    f: Real
    x: Real
    z: Real
    ex: Complex
    ez: Complex
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        for name, fewest in (("f", 1), ("x", 4), ("z", 4)):
            object.__setattr__(self, name, rising(name, getattr(self, name), fewest))
        shape = (self.f.size, self.x.size, self.z.size)
        for name in ("ex", "ez"):
            values = np.asarray(getattr(self, name), dtype=complex)
            if values.shape != shape or not np.isfinite(values).all():
                raise MetapolError(f"{name} needs finite values as [frequency, x, z], here {shape}.", field=name)
            object.__setattr__(self, name, values)

    @property
    def magnitude(self) -> Real:
        """|E| as [frequency, x, z]."""
        return np.hypot(np.abs(self.ex), np.abs(self.ez))

    @property
    def areas(self) -> Real:
        """The area in m² that each sample stands for, as [x, z]."""
        return np.outer(np.gradient(self.x), np.gradient(self.z))

    def within(self, low: float, high: float) -> "ApertureField":
        """Return the frequencies from `low` to `high` Hz, both included."""
        keep = band_mask(self.f, low, high)
        return replace(self, f=self.f[keep], ex=self.ex[keep], ez=self.ez[keep])


@dataclass(frozen=True, eq=False)
class Comparison:
    """Another method's `alpha_m` and `alpha_e` at a field's frequencies, and |α_field − α|/|α| for each.

    All are NaN outside that method's band.
    """

    alpha_m: Complex
    alpha_e: Complex
    difference_m: Real
    difference_e: Real


@dataclass(frozen=True, eq=False)
class FieldIntegral:
    """The `element` that an aperture field amounts to, and what puts it in doubt."""

    element: Polarizability
    findings: tuple[Finding, ...]

    def compare(self, other: Polarizability) -> Comparison:
        """Set the result beside `other`, such as that of the S-parameters, which is interpolated linearly."""
        ours = self.element
        spanned = (ours.f >= other.f[0] * (1 - 1e-9)) & (ours.f <= other.f[-1] * (1 + 1e-9))
        if not spanned.any():
            raise MetapolError(
                f"The S-parameters ({format_quantity(other.f[0], 'GHz')} to {format_quantity(other.f[-1], 'GHz')}) "
                "cover none of the field's frequencies. Export both for the same band.",
                field="compare",
            )
        theirs = np.array([np.interp(ours.f, other.f, alpha) for alpha in (other.alpha_m, other.alpha_e)])
        theirs[:, ~spanned] = UNKNOWN
        gap, size = np.abs([ours.alpha_m, ours.alpha_e] - theirs), np.abs(theirs)
        difference = np.divide(gap, size, out=np.full_like(gap, np.nan), where=size > 0)
        return Comparison(theirs[0], theirs[1], difference[0], difference[1])


def incident_field(guide: Guide, f: ArrayLike, power: float, distance: float = 0.0) -> Complex:
    """Return E_y0 = √(4 Z0 P/ab) cos(πx0/a) exp(−jβd) in V/m, for a port `distance` (m) away that feeds `power` (W).

    The power is the time average, and the port's field points along +y.
    """
    f = guide.propagating(f)
    peak = np.sqrt(4 * positive("power", power) / (guide.a * guide.b * (1 / guide.impedance(f)).real))
    return peak * np.sqrt(guide.coupling) * np.exp(-1j * guide.beta(f) * distance)


def integrate_field(
    field: ApertureField, guide: Guide, incident: ArrayLike = 1.0, centre: tuple[float, float] = (0.0, 0.0)
) -> FieldIntegral:
    """Integrate an aperture's field into α_m and α_e.

    `incident` is E_y0 in V/m, one complex value or one for each frequency, and `centre` is the element's (x, z) on
    the grid, in metres. Each sample stands for the cell around it.
    """
    f, drive = guide.propagating(field.f), np.asarray(incident, dtype=complex)
    if drive.shape not in ((), f.shape) or not np.all(np.isfinite(drive) & (np.abs(drive) > 1e-30)):
        raise MetapolError(
            "The incident field is zero or not finite. Give one value in V/m, or one for each frequency.",
            field="incident",
        )
    if np.ptp(field.x) > 10 * guide.a:
        raise MetapolError("The grid is over ten times as wide as the guide. Check the units of both.", field="a")
    if not field.magnitude.any():
        raise MetapolError("The tangential field is zero everywhere. Export it in the plane of the aperture.")
    x, z = field.x[:, None] - centre[0], field.z - centre[1]
    if not (x[0, 0] < 0 < x[-1, 0] and z[0] < 0 < z[-1]):
        raise MetapolError(
            "The element's centre lies outside the grid, and α_e is measured from it. Give its x and z.",
            field="centre",
            remedy=_centre_remedy(_centroid(field)),
        )
    alpha_m = 1j * (field.ez * field.areas).sum(axis=(1, 2)) / (guide.beta(f) * drive)
    alpha_e = -0.5 * ((x * field.ex + z * field.ez) * field.areas).sum(axis=(1, 2)) / drive
    element = Polarizability(guide, f, alpha_m, alpha_e)
    doubts = (_too_strong(element), _off_centre(field, centre), _cut_off(field), _coarse(field))
    return FieldIntegral(element, (*field.findings, *filter(None, doubts), *guide.mode_findings(f)))


def _too_strong(element: Polarizability) -> Finding | None:
    """A passive element has −Im α_m ≥ g_m |α_m|². The margin covers the few percent that integration is off by."""
    alpha, damping = element.alpha_m, element.guide.magnetic_damping(element.f).real
    if np.all(damping * np.abs(alpha) ** 2 + alpha.imag <= 0.1 * np.abs(alpha)):
        return None
    message = (
        "α_m is not that of a passive element, so the incident field's size or phase is probably not the one given. "
        "Give the port's power and its distance from the element, or the incident field there."
    )
    return Finding("not-passive", message)


def _centroid(field: ApertureField) -> Real:
    weights = field.magnitude.sum(axis=0) * field.areas
    return np.array([weights.sum(axis=1) @ field.x, weights.sum(axis=0) @ field.z]) / weights.sum()


def _off_centre(field: ApertureField, centre: tuple[float, float]) -> Finding | None:
    centroid, weights = _centroid(field), field.magnitude.sum(axis=0) * field.areas
    spread = np.average(np.hypot(field.x[:, None] - centroid[0], field.z - centroid[1]), weights=weights)
    shift = float(np.hypot(*(centroid - centre)))
    if shift < 0.2 * spread:
        return None
    message = (
        f"The field is centred {format_quantity(shift, 'mm', 2)} from the element's centre, from which α_e is "
        "measured. Unless the element is lopsided, give the centre's x and z."
    )
    return Finding("off-centre", message, _centre_remedy(centroid))


def _centre_remedy(centroid: Real) -> Remedy:
    return Remedy("Use the field's centre", "centre", " ".join(f"{round(at * 1e3, 4) + 0.0:g}mm" for at in centroid))


def _cut_off(field: ApertureField) -> Finding | None:
    magnitude = field.magnitude.sum(axis=0)
    edges = (magnitude[0], magnitude[-1], magnitude[:, 0], magnitude[:, -1])
    if max(edge.mean() for edge in edges) < 0.5 * magnitude.mean():
        return None
    message = (
        "The field is still strong on the edge of the grid, so part of the aperture may be missing. Export a window "
        "that reaches onto the metal all round."
    )
    return Finding("window", message)


def _coarse(field: ApertureField) -> Finding | None:
    """Sum every second row, and every second column: on a fine enough grid either gives half of the whole."""
    flux = field.ez * field.areas
    total, size = flux.sum(axis=(1, 2)), np.abs(flux).sum(axis=(1, 2))
    change = max(np.abs(2 * half.sum(axis=(1, 2)) - total).sum() for half in (flux[:, ::2], flux[:, :, ::2]))
    if change <= 0.05 * size.sum():
        return None
    message = (
        f"Leaving out every second sample changes α_m by {change / size.sum():.0%}, so the grid does not resolve the "
        "field at the metal's edges. Export a finer grid."
    )
    return Finding("coarse-grid", message)
