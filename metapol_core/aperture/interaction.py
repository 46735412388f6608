"""The matrix G that turns all moments into the fields at all elements.

Moments and fields are arrays [kind, element], in the units of `green`.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complex, Real
from ..constants import half_space_damping, wavenumber
from .antenna import Aperture
from .green import GuideModes, half_space

MIRROR = np.array([1, -1])
"""The signs of a magnetic and an electric dipole's images in a short. Reciprocity reads Gᵀ = MIRROR G MIRROR."""


class Interaction(ABC):
    """G for one aperture at one frequency. It does not depend on the elements' states."""

    def __init__(self, aperture: Aperture, f: float, kinds: int) -> None:
        self.aperture, self.f, self.kinds = aperture, f, kinds
        self.k = float(wavenumber(f))
        layout = aperture.layout
        self.offsets = layout.offsets(aperture.guide)
        self.wall = None if layout.short is None else aperture.z.max() + layout.short
        closest = min(layout.gaps.min(initial=1e3), 2 * (layout.short or 1e3))
        self._modes = GuideModes(aperture.guide, f, kinds, layout.length, closest)
        self._own = self._change_of_damping()

    def fields(self, moments: Complex) -> Complex:
        """Return G × `moments`."""
        fields = self._inside(moments) + self._own * moments
        return fields + self._outside(moments) if self.aperture.coupling.half_space else fields

    def radiation(self, moments: Complex) -> float:
        """Return mᴴ W m, with W = −Im G_out and W_ii = F s: the far field's power, but for a constant."""
        shares = np.array([self.aperture.element.radiation_factor, 1])[: self.kinds]
        own = half_space_damping(self.f) * shares @ np.sum(np.abs(moments) ** 2, axis=1)
        return float(own - np.vdot(moments, self._outside(moments)).imag)

    def block(self, members: slice, kinds: int) -> NDArray[np.complex128]:
        """Return G among the elements of one guide, or of all, as a new matrix for the first `kinds` of dipole."""
        size = members.stop - members.start
        block = np.zeros((kinds, size, kinds, size), complex)
        for target, source in np.ndindex(kinds, kinds):
            self._fill(block[target, :, source], members, target, source)
        matrix = block.reshape(kinds * size, kinds * size)
        matrix[np.diag_indices_from(matrix)] += self._own[:kinds, members].ravel()
        return matrix

    @abstractmethod
    def _inside(self, moments: Complex) -> Complex:
        """Return the fields that arrive through the guides."""

    @abstractmethod
    def _outside(self, moments: Complex) -> Complex:
        """Return the fields that arrive through the air."""

    @abstractmethod
    def _fill(self, block: NDArray[np.complex128], members: slice, target: int, source: int) -> None:
        """Add the coupling from one kind of dipole to another, for the elements of one guide or of all, to `block`."""

    def _air_kernel(self, dx: Real, dz: Real) -> Complex:
        return half_space(self.k, dx, dz, self.kinds, self.aperture.element.radiation_factor)

    def _guide_kernel(self, target: Real, source: Real, z_target: Real, z_source: Real) -> Complex:
        kernel = self._modes.fundamental(target, source, z_target, z_source)
        if not self.aperture.coupling.guided:
            kernel[:] = 0
        if self.aperture.coupling.evanescent:
            dz = z_target - z_source
            near = np.abs(dz) < self._modes.reach
            pairs = (np.broadcast_to(values, near.shape)[near] for values in (target, source, dz))
            kernel[:, near] = kernel[:, near] + self._modes.higher(*pairs)
        return kernel

    def _change_of_damping(self) -> Complex:
        """α holds the damping into TE10 at the offset of its extraction; G_ii = −jΔg moves that to the offset here."""
        guide = self.aperture.guide
        damping = [guide.magnetic_damping(self.f), guide.permittivity * guide.electric_damping(self.f)]
        return -1j * np.outer(damping[: self.kinds], self.aperture.relative_coupling - 1)
