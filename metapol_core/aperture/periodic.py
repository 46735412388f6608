"""G for a regular layout, where it depends only on how many guides and pitches lie between two elements.

Products are then convolutions, done by FFT in O(N log N) time and O(N) memory. With alternating offsets, even and odd
elements form two lattices, each with the other's places left empty. A channel is one kind of dipole on one lattice.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from ..arrays import Complex
from .antenna import Aperture
from .interaction import MIRROR, Interaction


class Periodic(Interaction):
    """Kernels as [component, target lattice, source lattice, guides apart, pitches apart]."""

    def __init__(self, aperture: Aperture, f: float, kinds: int) -> None:
        super().__init__(aperture, f, kinds)
        layout = aperture.layout
        self._guides, self._count = layout.guides, layout.size // layout.guides
        offsets = self.offsets[: 2 if np.ptp(self.offsets) else 1]
        self._lattices = offsets.size
        self._occupied = np.arange(self._count) % offsets.size == np.arange(offsets.size)[:, None, None]

        dx = np.arange(1 - self._guides, self._guides)[:, None] * layout.spacing
        dz = np.arange(1 - self._count, self._count) * (layout.pitch or 0.0)
        target, source, dz = np.broadcast_arrays(offsets[:, None, None, None], offsets[:, None, None], dz)
        air = self._air_kernel(dx + (target - source), dz)
        direct = self._guide_kernel(target, source, dz, np.zeros(1))
        self._air, self._direct = _Convolution(air), _Convolution(direct)
        self._along = direct[..., 0, :] + aperture.coupling.half_space * air[..., self._guides - 1, :]
        # The images form a second row beyond the short, in reverse order.
        self._image = None
        if self.wall is not None:
            self._image = _Convolution(self._guide_kernel(target, source, dz, 2 * self.wall - aperture.z[-1:]))

    def _inside(self, moments: Complex) -> Complex:
        channels = self._spread(moments)
        fields = self._direct(channels)
        if self._image:
            fields = fields + self._image(MIRROR[: self.kinds, None, None, None] * channels[..., ::-1])
        return self._gather(fields)

    def _outside(self, moments: Complex) -> Complex:
        return self._gather(self._air(self._spread(moments)))

    def _fill(self, block: NDArray[np.complex128], members: slice, target: int, source: int) -> None:
        step = self._lattices
        for to, origin in np.ndindex(step, step):
            pairs = slice(to, None, step), slice(origin, None, step)
            block[pairs] += sliding_window_view(self._along[target + source, to, origin], self._count)[:, ::-1][pairs]
            if self._image:
                image = MIRROR[source] * self._image.kernel[target + source, to, origin, 0]
                block[pairs] += sliding_window_view(image, self._count)[pairs]

    def _spread(self, moments: Complex) -> Complex:
        return moments.reshape(self.kinds, 1, self._guides, self._count) * self._occupied

    def _gather(self, channels: Complex) -> Complex:
        return np.sum(channels * self._occupied, axis=1).reshape(self.kinds, -1)


class _Convolution:
    """Applies a kernel to channels [kind, lattice, guide, element]. A kernel of one row acts within each guide."""

    def __init__(self, kernel: Complex) -> None:
        self.kernel = kernel
        self._axes = (-2, -1) if kernel.shape[-2] > 1 else (-1,)
        self._padded = [fft.next_fast_len(kernel.shape[axis]) for axis in self._axes]
        self._spectrum = fft.fftn(kernel, self._padded, self._axes)

    def __call__(self, channels: Complex) -> Complex:
        sources = fft.fftn(channels, self._padded, self._axes)
        fields = np.zeros_like(sources)
        for kind, lattice in np.ndindex(sources.shape[:2]):
            fields += self._spectrum[kind : kind + len(sources), :, lattice] * sources[kind, lattice]
        guides, count = channels.shape[-2:]
        top = self.kernel.shape[-2] // 2
        fields = fft.ifftn(fields, axes=self._axes, overwrite_x=True)
        return fields[..., top : top + guides, count - 1 : 2 * count - 1]
