"""The fields that one element's dipoles make at another, above the ground plane and inside the guide.

An element carries the moments (η m_x, p_y/ε) and feels the fields (η H_x, ε_r E_y). In these units both regions obey

    G_mm = (ε_r k² + ∂²/∂x²) g        G_me = G_em = −jk ε_r ∂g/∂z        G_ee = ε_r (ε_r k² + ∂²/∂y²) g

for their own scalar g. A kernel stacks G_mm, G_me and G_ee on its first axis, so `kernel[a + b]` is the field of kind
a from a dipole of kind b (0 magnetic, 1 electric). With `kinds` = 1 it holds G_mm alone.
"""

from functools import cached_property

import numpy as np
from scipy.special import j1

from ..arrays import Complex, Real
from ..constants import wavenumber
from ..guides import Guide
from .layout import Indices

DECAY = 24.0
"""A mode is left out once it has decayed by this many nepers."""
_CHUNK = 2**18


def half_space(k: float, dx: Real, dz: Real, kinds: int, radiation_factor: float) -> Complex:
    """Return the kernel of g = exp(−jkR)/2πR, and zero at R = 0: an element's own field is already in its α.

    An element that radiates F times the power of a plain aperture shows the air √F times its magnetic moment.
    """
    distance = np.sqrt(dx * dx + dz * dz)
    inverse = np.divide(1, distance, out=np.zeros_like(distance), where=distance > 0)
    scalar = phasor(-k * distance) * (inverse / (2 * np.pi))
    slope = inverse * (inverse + 1j * k) * scalar  # −(dg/dR)/R
    across = (dx * inverse) ** 2
    kernel = np.empty((2 * kinds - 1, *distance.shape), complex)
    kernel[0] = radiation_factor * k**2 * (1 - across) * scalar + radiation_factor * (3 * across - 1) * slope
    if kinds == 2:
        kernel[1] = 1j * k * np.sqrt(radiation_factor) * dz * slope
        kernel[2] = k**2 * scalar - slope
    return kernel


def phasor(phase: Real) -> Complex:
    """Return exp(j phase), faster than the complex exponential does."""
    result = np.empty(np.shape(phase), complex)
    np.cos(phase, out=result.real)
    np.sin(phase, out=result.imag)
    return result


class GuideModes:
    """The kernel of g = Σ (ε_n/ab) sin(mπx/a) sin(mπx′/a) exp(−γ|Δz|)/γ, with γ² = (mπ/a)² + (nπ/b)² − ε_r k².

    ε_0 = 1 and ε_n = 2. Positions are offsets from the centre line, and pairs with Δz = 0 get zero. An element of
    `length` l couples to mode m by φ_m/φ_1 of what a point does: φ_m = 2 J1(t)/t, t = mπl/2a.
    """

    def __init__(self, guide: Guide, f: float, kinds: int, length: float, closest: float) -> None:
        self.guide, self.kinds, self.length, self.closest = guide, kinds, length, closest
        self.k, self.beta = float(wavenumber(f)), complex(guide.beta(f))

    def fundamental(self, target: Real, source: Real, z_target: Real, z_source: Real) -> Complex:
        """Return the part that TE10 carries. A column of targets and a row of sources cost one exponential each."""
        across, dz = np.pi / self.guide.a, z_target - z_source
        arriving = np.cos(across * target) * phasor(-self.beta.real * z_target)
        wave = arriving * (np.cos(across * source) * phasor(self.beta.real * z_source))
        wave.imag *= np.sign(dz)
        wave[dz == 0] = 0
        if self.beta.imag:
            wave *= np.exp(self.beta.imag * np.abs(dz))
        weights = self._weights(np.array(across), np.array(0.0), np.array(1j * self.beta))
        return _odd_in_z(np.multiply.outer(weights, wave), dz)

    def higher(self, target: Real, source: Real, dz: Real) -> Complex:
        """Return the part that all other modes carry, for flat arrays of pairs.

        The pairs are taken an octave of distance at a time, each with only the modes that reach so far.
        """
        order, gamma, weights = self._spectrum
        kernel = np.zeros((len(weights), dz.size), complex)
        distance, near = np.abs(dz), self.closest * 0.99
        while near <= distance.max(initial=0) and (count := np.count_nonzero(gamma.real * near < DECAY)):
            octave = np.flatnonzero((distance >= near) & (distance < 2 * near))
            for pairs in np.array_split(octave, 1 + octave.size * count // _CHUNK):
                orders = np.arange(1, order[:count].max() + 1)
                shapes = self._shapes(orders, target[pairs]) * self._shapes(orders, source[pairs])
                waves = shapes[order[:count] - 1] * np.exp(-np.outer(gamma[:count], distance[pairs]))
                kernel[:, pairs] = weights[:, :count] @ waves
            near *= 2
        return _odd_in_z(kernel, dz)

    @property
    def reach(self) -> float:
        """The distance (m) beyond which only TE10 is left."""
        gamma = self._spectrum[1]
        return DECAY / max(gamma[0].real, 1e-30) if gamma.size else 0.0

    @cached_property
    def _spectrum(self) -> tuple[Indices, Complex, Complex]:
        """m, γ and the weights of the higher modes that span the `closest` distance, the slowest to decay first."""
        a, b, square = self.guide.a, self.guide.b, self.guide.permittivity * self.k**2
        highest = np.sqrt((DECAY / self.closest) ** 2 + square.real) / np.pi
        m, n = (grid.ravel()[1:] for grid in np.mgrid[1 : int(highest * a) + 2, : int(highest * b) + 1])
        gamma = np.sqrt((m * np.pi / a) ** 2 + (n * np.pi / b) ** 2 - square)
        gamma = np.where(gamma == 0, 1e-6 * self.k, gamma.real + 1j * np.abs(gamma.imag))
        keep = np.argsort(gamma.real)[: np.count_nonzero(gamma.real * self.closest < DECAY)]
        m, n, gamma = m[keep], n[keep], gamma[keep]
        weights = self._weights(m * np.pi / a, n * np.pi / b, gamma) * (self._form(m) / self._form(np.array(1))) ** 2
        return m, gamma if gamma.imag.any() else gamma.real, weights

    def _weights(self, across: Real, up: Real, gamma: Complex) -> Complex:
        eps, k = self.guide.permittivity, self.k
        parts = [eps * k**2 - across**2, 1j * k * eps * gamma, eps * (eps * k**2 - up**2)][: 2 * self.kinds - 1]
        return np.array(parts) * np.where(up > 0, 2, 1) / (self.guide.a * self.guide.b * gamma)

    def _shapes(self, orders: Indices, offset: Real) -> Real:
        return np.sin(np.outer(orders, np.pi * (offset / self.guide.a + 0.5)))

    def _form(self, order: Real) -> Real:
        t = order * np.pi * self.length / (2 * self.guide.a)
        return 2 * j1(t) / t if self.length else np.ones(order.shape)


def _odd_in_z(kernel: Complex, dz: Real) -> Complex:
    kernel[1:2] *= np.sign(dz)
    return kernel
