"""The far field of the dipoles, E ∝ Σ [(r̂ × p ŷ) × r̂ − r̂ × η m x̂] exp(+jk r̂·r).

A direction is given by its cosines: u along the guides (+z) and v across them (+x).
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from ..arrays import Complex, Real
from ..findings import MetapolError
from .green import phasor

_CHUNK = 2**20


def polarisations(u: Real, v: Real) -> Real:
    """Return the field of unit dipoles as [Cartesian component, kind, direction]."""
    up = np.sqrt(np.maximum(1 - u**2 - v**2, 0))
    return np.array([[np.zeros_like(up), -up * v], [-u, 1 - up**2], [up, -up * u]])


class FarField:
    """The pattern of `sources[kind, element]` at (`x`, `z`), scaled so that |E|² is the realised gain.

    Elements that share an x or a z share its exponential, as do directions that share a u or a v.
    """

    def __init__(self, k: float, x: Real, z: Real, sources: Complex) -> None:
        self.k = k
        (self.x, row), (self.z, column) = (np.unique(place, return_inverse=True) for place in (x, z))
        if self.x.size * self.z.size <= 4 * x.size:
            self._grids: Any = np.zeros((len(sources), self.x.size, self.z.size), complex)
            self._grids[:, row, column] = sources
        else:
            self._grids = [csr_array((kind, (row, column))) for kind in sources]

    def towards(self, u: ArrayLike, v: ArrayLike) -> Real:
        """Return the realised gain in each of the directions (`u`, `v`)."""
        along, across = np.broadcast_arrays(np.asarray(u, dtype=float), np.asarray(v, dtype=float))
        if not np.all(along**2 + across**2 <= 1 + 1e-9):
            raise MetapolError("A direction lies outside visible space. Give cosines with u² + v² ≤ 1.", field="u")
        parts = 1 + along.size * (self.x.size + self.z.size) // _CHUNK
        pieces = zip(np.array_split(along.ravel(), parts), np.array_split(across.ravel(), parts), strict=True)
        return np.concatenate([self._points(*piece) for piece in pieces]).reshape(along.shape)

    def grid(self, u: Real, v: Real) -> Real:
        """Return the realised gain as [v, u], with NaN outside visible space."""
        rows = [self._phases(v, self.x) @ grid for grid in self._grids]
        parts = np.array_split(u, 1 + u.size * (self.z.size + v.size) // _CHUNK)
        gain = []
        for part in parts:
            delays = self._phases(part, self.z).T
            gain.append(_intensity([row @ delays for row in rows], part, v[:, None]))
        return np.where(u**2 + v[:, None] ** 2 <= 1 + 1e-9, np.hstack(gain), np.nan)

    def _points(self, u: Real, v: Real) -> Real:
        (some_u, at_u), (some_v, at_v) = np.unique(u, return_inverse=True), np.unique(v, return_inverse=True)
        along, across = self._phases(some_u, self.z)[at_u], self._phases(some_v, self.x)
        return _intensity([np.einsum("dz,dz->d", (across @ grid)[at_v], along) for grid in self._grids], u, v)

    def _phases(self, cosines: Real, places: Real) -> Complex:
        return phasor(self.k * np.outer(cosines, places))


def _intensity(factors: list[Complex], u: Real, v: Real) -> Real:
    """|E|² from the array factors M and P: (1 − v²)|M|² + (u² + v²)|P|² − 2u Re(M P*)."""
    magnetic = factors[0]
    intensity = (1 - v**2) * np.abs(magnetic) ** 2
    if len(factors) == 2:
        electric = factors[1]
        intensity += (u**2 + v**2) * np.abs(electric) ** 2 - 2 * u * (magnetic * electric.conj()).real
    return np.maximum(intensity, 0)
