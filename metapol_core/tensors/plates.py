"""An element in one of two parallel plates, from E_z on a ring round it (Pulido-Mancera et al., eqs. 29-36).

The plates are h apart with vacuum between them. With H_n the Hankel function of the second kind,

    scattered:  E_z = Σ A_n H_|n|(kr) exp(jnθ)          incident:  E_z = Σ B_n J_|n|(kr) exp(jnθ)
    dipoles:    E_z = (k²/4h) [−j (p_z/ε0) H_0(kr) + η (m_y cos θ − m_x sin θ) H_1(kr)]

so the orders −1, 0 and 1 of A give the moments, and those of B the field [E_z, ηH_x, ηH_y] that induced them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import hankel2, jv

from ..arrays import Complex, Real, positive
from ..constants import half_space_damping, wavenumber
from ..findings import Finding, MetapolError
from ..units import format_quantity
from . import ring_checks
from .harmonics import Harmonics
from .rings import Ring
from .solving import solve_known
from .tensor import UNKNOWN, Tensor

COMPONENTS = ("ez", "mx", "my")

_MOMENTS = np.array([[0, 1j, 0], [1j, 0, -1j], [1, 0, 1]])  # [p_z/ε0, ηm_x, ηm_y] k²/4h from A_−1, A_0, A_1
_FIELDS = np.array([[0, 1, 0], [0.5, 0, -0.5], [-0.5j, 0, -0.5j]])  # [E_z, ηH_x, ηH_y] from B_−1, B_0, B_1

_ASSUMPTIONS = (
    (np.ones((3, 3), dtype=bool), None),
    (
        np.array([[1, 0, 0], [0, 1, 1], [0, 1, 1]], dtype=bool),
        Finding(
            "few-sources",
            "Electric-magnetic coupling takes three well separated source directions. With fewer it is unknown, and "
            "the other entries assume that there is none.",
            level="note",
        ),
    ),
    (
        np.eye(3, dtype=bool),
        Finding(
            "few-sources",
            "There are too few source directions for the off-diagonal entries, and the diagonal ones assume that those "
            "are zero. Unless the element is symmetric about x or y, add a source at right angles.",
        ),
    ),
)
"""Which entries may be non-zero, from the weakest assumption to the strongest, and what to say if it is needed."""

_MAP_POINTS = 121


@dataclass(frozen=True, eq=False)
class FieldMaps:
    """The scattered E_z (V/m) of the `data[x, y]` and of their `dipole`s alone; NaN inside the ring."""

    x: Real
    y: Real
    data: Complex
    dipole: Complex


@dataclass(frozen=True, eq=False)
class RingTensor:
    """What a `ring` tells about its element.

    `tensor` is in the order ez mx my. `moments[frequency, source, 3]` is [p_z/ε0, ηm_x, ηm_y] in V·m², and
    `spectrum[frequency, source, order]` holds A_n in V/m for each n of `orders`.
    """

    ring: Ring
    tensor: Tensor
    moments: Complex
    orders: NDArray[np.int64]
    spectrum: Complex
    findings: tuple[Finding, ...]

    @property
    def shares(self) -> Real:
        """Each order's share of the power scattered between the plates, |A_n|²/Σ|A|²; NaN if there is none."""
        return _shares(self.spectrum)

    @property
    def higher_share(self) -> Real:
        """The share beyond the dipoles, |n| ≥ 2, as [frequency, source]."""
        return self.shares[..., np.abs(self.orders) > 1].sum(axis=-1)

    def field(self, index: int, source: int, x: ArrayLike, y: ArrayLike, *, dipole: bool = True) -> Complex:
        """Return the dipoles' E_z at (x, y), or that of every order, for frequency `index` and one source.

        The series holds on the ring and outside it; inside, the result is NaN.
        """
        r, theta = np.hypot(x, y), np.arctan2(y, x)
        kr = wavenumber(self.ring.f[index]) * np.maximum(r, self.ring.radius)
        keep = np.abs(self.orders) <= (1 if dipole else self.orders[-1])
        radii, where = np.unique(kr, return_inverse=True)
        radial = hankel2(np.abs(self.orders[keep]), radii[:, None])[where.reshape(r.shape)]
        values = radial * np.exp(1j * np.multiply.outer(theta, self.orders[keep])) @ self.spectrum[index, source, keep]
        return np.where(r >= self.ring.radius * (1 - 1e-9), values, UNKNOWN)

    def maps(self, index: int, source: int) -> FieldMaps:
        """Map the field on the data's grid or, if they are only a ring, continued outwards from it to four radii."""
        grid = self.ring.grid
        x: Real
        y: Real
        if grid is None:
            x = y = np.linspace(-4, 4, _MAP_POINTS) * self.ring.radius
            data = self.field(index, source, x[:, None], y, dipole=False)
        else:
            rows, columns = (slice(None, None, 1 + axis.size // (2 * _MAP_POINTS)) for axis in (grid.x, grid.y))
            x, y = grid.x[rows], grid.y[columns]
            data = (grid.total[index, source] - grid.incident[index, source])[rows, columns]
        dipole = self.field(index, source, x[:, None], y)
        return FieldMaps(x, y, np.where(np.isnan(dipole), UNKNOWN, data), dipole)


def extract_ring(ring: Ring, height: float) -> RingTensor:
    """Extract the moments and the 3 × 3 tensor of an element between plates `height` (m) apart.

    Three source directions determine all nine entries. Two give α_e and the magnetic 2 × 2 block if there is no
    electric-magnetic coupling; one, oblique to the axes, gives the diagonal if that is all there is.
    """
    k = _checked_wavenumber(ring, height)[:, None, None]
    kr, harmonics = k * ring.radius, Harmonics.at(ring.angles)
    spectrum = ring.scattered @ harmonics.analysis.T / hankel2(np.abs(harmonics.orders), kr)
    moments = 4 * height / k**2 * spectrum[..., harmonics.dipolar] @ _MOMENTS.T

    clear = _clear_of_zeros(kr[:, 0])
    if not clear.any():
        raise MetapolError(_bessel_message(ring, clear), field="radius")
    fields = (ring.incident @ harmonics.analysis[harmonics.dipolar].T)[clear] / jv([1, 0, 1], kr[clear]) @ _FIELDS.T
    size = np.linalg.norm(fields, axis=-1, keepdims=True)
    if size.min() <= 1e-9 * np.abs(ring.total).max():
        raise MetapolError("An incident field is zero at the element. Export E_z of a run without the element.")
    induced, fields = moments[clear] / size, fields / size
    alpha = np.full((ring.f.size, 3, 3), UNKNOWN)
    alpha[clear], assumed = _solve(induced.swapaxes(1, 2), fields.swapaxes(1, 2))

    guided = k**2 / (8 * height) * np.diag([2, 1, 1])
    tensor = Tensor(ring.f, alpha, COMPONENTS, "plates", guided + half_space_damping(ring.f)[:, None, None] * np.eye(3))
    doubts = (
        None if clear.all() else Finding("bessel-zero", _bessel_message(ring, clear)),
        assumed,
        ring_checks.misfit(alpha[clear], induced, fields),
        ring_checks.aliased(harmonics, float(kr.max())),
        ring_checks.too_near(ring, height),
        ring_checks.not_dipolar(_shares(spectrum)[..., ~harmonics.dipolar].sum(axis=-1), ring.f),
        ring_checks.odd_wave(fields) or ring_checks.active(induced, fields, guided[clear]),
    )
    return RingTensor(ring, tensor, moments, harmonics.orders, spectrum, tuple(filter(None, doubts)))


def _checked_wavenumber(ring: Ring, height: float) -> Real:
    k = wavenumber(ring.f)
    if k.max() * positive("height", height) >= np.pi:
        raise MetapolError(
            f"Plates {format_quantity(height, 'mm')} apart carry a second mode at "
            f"{format_quantity(ring.f.max(), 'GHz')}. Check the height, or stay below half a wavelength.",
            field="height",
        )
    if k.min() * height < 1e-7:
        raise MetapolError("The plates all but touch. Check the units of the height and frequency.", field="height")
    if k.min() * ring.radius < 0.01 or k.max() * ring.radius > 100:
        raise MetapolError(
            "The ring is out of all proportion to the wavelength. Check the units of the radius and the frequency.",
            field="radius",
        )
    return k


def _clear_of_zeros(kr: Real) -> NDArray[np.bool_]:
    """Mark the frequencies at which neither J0 nor J1 magnifies the data's errors over thirtyfold."""
    envelope = np.minimum(np.abs(hankel2([0, 1], kr)), 1)
    return np.all(np.abs(jv([0, 1], kr)) > 0.03 * envelope, axis=1)


def _bessel_message(ring: Ring, clear: NDArray[np.bool_]) -> str:
    f = ring.f[~clear]
    kr = float(wavenumber(f[0])) * ring.radius
    others = f" and {f.size - 1} more" if f.size > 1 else ""
    return (
        f"At {format_quantity(f[0], 'GHz')}{others} the ring lies at a zero of the Bessel function "
        f"J{np.argmin(np.abs(jv([0, 1], kr)))} (kr = {kr:.3g}), which hides the incident field, so α is unknown there. "
        f"Choose another radius, such as {format_quantity(2.2 / float(wavenumber(ring.f.max())), 'mm', 2)}."
    )


def _solve(moments: Complex, fields: Complex) -> tuple[Complex, Finding | None]:
    """Fill α[frequency, moment, field] from the weakest assumption that determines each entry."""
    alpha, needed = np.full((len(moments), 3, 3), UNKNOWN), None
    for allowed, finding in _ASSUMPTIONS:
        unexplained = moments - np.nan_to_num(alpha) @ fields
        for row in range(3):
            wanted = allowed[row] & np.isnan(alpha[:, row])
            found = solve_known(unexplained[:, [row]], fields * wanted[:, :, None], scale=fields)[:, 0]
            alpha[:, row] = np.where(wanted, found, alpha[:, row])
            needed = finding if np.isfinite(found).any() else needed
    if np.isnan(alpha.diagonal(axis1=1, axis2=2)).any():
        message = (
            "There are too few source directions: none drives one of the magnetic moments, so its entries are unknown, "
            "and the rest assume no electric-magnetic coupling. Add a source at right angles."
        )
        needed = Finding("few-sources", message)
    return alpha, needed


def _shares(spectrum: Complex) -> Real:
    power = np.abs(spectrum) ** 2
    total = power.sum(axis=-1, keepdims=True)
    return np.divide(power, total, out=np.full_like(power, np.nan), where=total > 0)
