"""G for any layout, with every pair of elements stored."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complex
from .antenna import Aperture
from .interaction import MIRROR, Interaction
from .layout import Indices

_STRIP = 2**15
"""Pairs computed at a time: few enough to stay in the processor's cache."""


class Pairwise(Interaction):
    """Kernels as [component, target, source]: one for the air, and one for each guide and for its image in a short."""

    def __init__(self, aperture: Aperture, f: float, kinds: int) -> None:
        super().__init__(aperture, f, kinds)
        x, z, offsets, wall = aperture.x, aperture.z, self.offsets, self.wall or 0.0

        def air(i: Indices, j: Indices) -> Complex:
            return self._air_kernel(x[i] - x[j], z[i] - z[j])

        def direct(i: Indices, j: Indices) -> Complex:
            return self._guide_kernel(offsets[i], offsets[j], z[i], z[j])

        def image(i: Indices, j: Indices) -> Complex:
            return self._guide_kernel(offsets[i], offsets[j], z[i], 2 * wall - z[j])

        self._guides = aperture.layout.members
        self._air = self._tabulate(air, slice(0, z.size), odd=True)
        self._direct = [self._tabulate(direct, guide, odd=True) for guide in self._guides]
        self._images = [self._tabulate(image, guide, odd=False) for guide in self._guides if wall]

    def _inside(self, moments: Complex) -> Complex:
        fields = np.empty(moments.shape, complex)
        for row, guide in enumerate(self._guides):
            fields[:, guide] = self._product(self._direct[row], moments[:, guide])
            if self._images:
                fields[:, guide] += self._product(self._images[row], MIRROR[: self.kinds, None] * moments[:, guide])
        return fields

    def _outside(self, moments: Complex) -> Complex:
        return self._product(self._air, moments)

    def _fill(self, block: NDArray[np.complex128], members: slice, target: int, source: int) -> None:
        if self.aperture.coupling.half_space:
            block += self._air[target + source, members, members]
        rows = self.aperture.layout.rows
        for row in range(rows[members.start], rows[members.stop - 1] + 1):
            place = slice(self._guides[row].start - members.start, self._guides[row].stop - members.start)
            block[place, place] += self._direct[row][target + source]
            if self._images:
                block[place, place] += MIRROR[source] * self._images[row][target + source]

    def _product(self, kernel: Complex, moments: Complex) -> Complex:
        fields = np.zeros_like(moments)
        for target, source in np.ndindex(self.kinds, self.kinds):
            fields[target] += kernel[target + source] @ moments[source]
        return fields

    def _tabulate(self, kernel: Callable[[Indices, Indices], Complex], members: slice, *, odd: bool) -> Complex:
        """Evaluate one triangle and mirror it. Swapping two elements changes the sign of an `odd` kernel's G_me."""
        index = np.arange(members.start, members.stop)
        table = np.empty((2 * self.kinds - 1, index.size, index.size), complex)
        height = max(1, _STRIP // index.size)
        for top in range(0, index.size, height):
            bottom = top + height
            strip = kernel(index[top:bottom, None], index[None, top:])
            table[:, top:bottom, top:] = strip
            if odd:
                strip[1:2] *= -1
            table[:, bottom:, top:bottom] = strip[:, :, height:].transpose(0, 2, 1)
        return table
