"""Tensors from plane-wave simulations: the two methods that Bigdeli and Dehmollaian compare with (appendices II, III).

Both find the moments that each wave induces, and then solve [p/ε0, ηm] = α [E, ηH]. The particle is at the origin.
The four waves of `PlaneWave.along_z()` determine the transverse columns of α; add two along x or y for all six.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hyp0f1

from ..arrays import Complex, Real, frequencies, positive
from ..constants import ETA0, wavenumber
from ..findings import MetapolError
from .solving import solve_known, solve_tensor
from .tensor import ALL, Tensor


@dataclass(frozen=True)
class PlaneWave:
    """An incident wave that travels along `direction`, with the electric `field` (V/m) at the origin."""

    direction: tuple[float, float, float]
    field: tuple[complex, complex, complex]

    def __post_init__(self) -> None:
        for name in ("direction", "field"):
            vector = getattr(self, name)
            if np.shape(vector) != (3,) or not 0 < np.linalg.norm(vector) < np.inf:
                raise MetapolError(f"A wave's {name} is not a finite, non-zero vector. Give (x, y, z).", field="waves")
        if abs(self._unit @ self.field) > 1e-3 * np.linalg.norm(self.field):
            raise MetapolError("A wave's field has a part along its direction. Make them perpendicular.", field="waves")

    @classmethod
    def along_z(cls) -> tuple["PlaneWave", ...]:
        """Return the paper's four waves of 1 V/m: towards +z with E along x, then y; then the same towards −z."""
        return tuple(cls((0, 0, sign), field) for sign in (1, -1) for field in ((1, 0, 0), (0, 1, 0)))

    def local_field(self, media: tuple[float, float] = (1.0, 1.0)) -> Complex:
        """Return [E, ηH] at the origin, between `media` of ε_r for z < 0 and z > 0, with the interface's reflection.

        E = 2n/(n + n′) E_incident and ηH = n′ k̂ × E, where n is the index that the wave comes from.
        """
        indices = np.sqrt([positive("media", eps) for eps in media])
        if tuple(media) != (1, 1) and np.hypot(*self._unit[:2]) > 1e-9:
            raise MetapolError(
                "With a dielectric, only waves along ±z are supported. Leave out the rest.", field="waves"
            )
        here, beyond = indices if self._unit[2] > 0 else indices[::-1]
        electric = 2 * here / (here + beyond) * np.array(self.field, dtype=complex)
        return np.concatenate([electric, beyond * np.cross(self._unit, electric)])

    @property
    def _unit(self) -> Real:
        return np.array(self.direction) / np.linalg.norm(self.direction)


def tensor_from_far_field(f: ArrayLike, waves: Sequence[PlaneWave], points: ArrayLike, scattered: ArrayLike) -> Tensor:
    """Return the 6 × 6 α from the `scattered[frequency, wave, point, xyz]` E (V/m) at `points[point, xyz]` (m).

        E = k² exp(−jkr)/(4πr) {[(1 + u + u²) I − (1 + 3u + 3u²) r̂r̂ᵀ] p/ε0 − (1 + u) r̂ × ηm},    u = 1/jkr

    Two points, at z = ±h, give the transverse moments: with u = 0 that is the paper's II.1, whose γ lacks the 1/h.
    Keeping u lets the points be as near as the particle's higher multipoles allow.
    """
    f, points, scattered = _samples(f, waves, points, scattered, "scattered")
    r = np.linalg.norm(points, axis=1)
    if r.min() == 0:
        raise MetapolError("A point lies on the particle. Sample the field well away from the origin.", field="points")
    k, r, unit = wavenumber(f)[:, None, None, None], r[:, None, None], points / r[:, None]
    u = 1 / (1j * k * r)
    from_p = (1 + u + u**2) * np.eye(3) - (1 + 3 * u + 3 * u**2) * unit[:, :, None] * unit[:, None, :]
    from_m = (1 + u) * np.cross(unit[:, None, :], np.eye(3))
    patterns = np.concatenate([from_p, from_m], axis=-1).reshape(f.size, -1, 6)
    amplitudes = scattered / (k**2 * np.exp(-1j * k * r) / (4 * np.pi * r)).swapaxes(1, 2)
    moments = solve_known(amplitudes.reshape(f.size, len(waves), -1), patterns.swapaxes(1, 2))
    return Tensor.free_space(f, solve_tensor(moments.swapaxes(1, 2), _local_fields(f, waves)))


def tensor_from_currents(
    f: ArrayLike,
    waves: Sequence[PlaneWave],
    points: ArrayLike,
    currents: ArrayLike,
    media: tuple[float, float] = (1.0, 1.0),
) -> Tensor:
    """Return the 6 × 6 α from the induced `currents[frequency, wave, point, xyz]` at `points[point, xyz]` (m).

    Each current is an element J dV in A·m, conduction and polarisation together. With x = kr,

        p = (1/jω) Σ [j0(x) J + (k²/2) (3 (r·J) r − r² J) j2(x)/x²],        m = (3/2) Σ r × J j1(x)/x

    are the dipoles that radiate exactly as the currents do. The paper's III.1 is their limit for small x, and is what
    is used on the interface between `media` (ε_r for z < 0 and z > 0), where k has no single value. There α refers to
    the bare interface's field, so α_ee = (p⁺ + p⁻)/2ε0E0; the paper's III.2 gives (1 − Γ²) times that.
    """
    f, points, currents = _samples(f, waves, points, currents, "currents")
    fields, in_vacuum = _local_fields(f, waves, media), tuple(media) == (1, 1)
    k = wavenumber(f)[:, None, None, None]
    retardation, r_squared = k**2 * in_vacuum, (points**2).sum(axis=1, keepdims=True)
    # 0F1 gives j0(x), 3 j1(x)/x and 15 j2(x)/x², each of which is 1 at x = 0.
    w0, w1, w2 = (hyp0f1(order + 1.5, -retardation * r_squared / 4) for order in range(3))
    toroidal = 3 * (points * currents).sum(axis=-1, keepdims=True) * points - r_squared * currents
    electric = ETA0 / (1j * k) * (w0 * currents + retardation / 30 * w2 * toroidal)
    magnetic = ETA0 / 2 * w1 * np.cross(points, currents)
    moments = np.concatenate([electric.sum(axis=2), magnetic.sum(axis=2)], axis=-1)
    alpha = solve_tensor(moments.swapaxes(1, 2), fields)
    return Tensor.free_space(f, alpha) if in_vacuum else Tensor(f, alpha, ALL, "interface", np.full((6, 6), np.nan))


def _local_fields(f: Real, waves: Sequence[PlaneWave], media: tuple[float, float] = (1.0, 1.0)) -> Complex:
    return np.broadcast_to(np.transpose([wave.local_field(media) for wave in waves]), (f.size, 6, len(waves)))


def _samples(
    f: ArrayLike, waves: Sequence[PlaneWave], points: ArrayLike, values: ArrayLike, name: str
) -> tuple[Real, Real, Complex]:
    f, positions, samples = frequencies(f), np.asarray(points, dtype=float), np.asarray(values, dtype=complex)
    if positions.shape[1:] != (3,) or positions.size == 0 or not np.isfinite(positions).all():
        raise MetapolError("The points are not finite positions. Give them as [point, xyz] in metres.", field="points")
    shape = (f.size, len(waves), len(positions), 3)
    if samples.shape != shape or samples.size == 0 or not np.isfinite(samples).all():
        raise MetapolError(
            f"{name} has shape {samples.shape}. Give finite values as [frequency, wave, point, xyz], here {shape}.",
            field=name,
        )
    return f, positions, samples
