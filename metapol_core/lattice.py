"""The field that a rectangular lattice of dipoles makes at one of its own sites (Dimitriadis et al., eq. 23).

The moments μ = [p, m/c] vary as exp(−j kt·R), and the other sites add C μ to the field [ε0 E, H/c]:

    C = [[G, X], [−X, G]],    X = −jk [v]×,    G = (k² + ∇∇) g,    v = ∇g,    g = Σ exp(−j kt·R) exp(−jkr)/4πr

That sum barely converges. Ewald's method splits it, at a wavenumber E, into a sum over the Floquet orders and a sum
over the nearest sites, and both fall off as Gaussians.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfc, erfi

from .arrays import Complex, Real, frequencies, positive
from .constants import wavenumber
from .findings import MetapolError

_REACH = 6.5  # terms are kept until their Gaussian has fallen to exp(−6.5²), below rounding
_MAX_TERMS = 40_000
_MAX_WORK = 100_000_000  # points × terms in one call: some seconds
_BLOCK = 32_768  # points × terms summed at once: small enough to stay in the processor's cache


def interaction_matrix(f: ArrayLike, a: float, b: float, kt: ArrayLike, *, splitting: float = 1.0) -> Complex:
    """Return C in 1/m³ as [..., 6, 6], in the order ex ey ez mx my mz, for periods `a` along x and `b` along y.

    The frequencies `f` (Hz) broadcast against the Bloch vectors `kt[..., 2]` (rad/m). Any number of Floquet orders
    may propagate, but none may graze the lattice, where C diverges. `splitting` scales Ewald's parameter from its
    usual value, max(√(π/ab), k/4); the result does not depend on it.

    >>> round(float(interaction_matrix(1.0, 1.0, 1.0, (0, 0))[0, 0].real), 6)
    0.359436
    """
    a, b = positive("a", a), positive("b", b)
    if not 0.5 <= splitting <= 4:
        raise MetapolError("This splitting would cost Ewald's sums their accuracy. Choose 0.5 to 4.", field="splitting")
    k, bloch = _points(f, kt)
    shape = k.shape
    steps = 2 * np.pi / np.array([a, b])
    k, bloch = k.ravel(), bloch.reshape(-1, 2)
    bloch = bloch - steps * np.round(bloch / steps)  # C is periodic in kt, and a short kt needs the fewest orders

    split = splitting * max(np.sqrt(np.pi / a / b), k.max() / 4)
    orders = _grid(steps, np.hypot(2 * _REACH * split, k.max()) + np.hypot(*bloch.T).max())
    sites = _grid(np.array([a, b]), np.hypot(_REACH, k.max() / (2 * split)) / split)
    sites = sites[len(sites) // 2 + 1 :]  # one of each pair ±R, and not the origin

    terms = max(len(orders), len(sites))
    if k.size * terms > _MAX_WORK:
        raise MetapolError(
            f"The lattice sums for this cell take too long at {k.size:,} points. Use at most {_MAX_WORK // terms:,}.",
            field="f",
        )

    sums = np.empty((6, k.size), dtype=complex)
    step = max(1, _BLOCK // terms)
    by_frequency = np.argsort(k, kind="stable")  # points of one frequency share the costly part of the site sum
    for start in range(0, k.size, step):
        block = by_frequency[start : start + step]
        sums[:, block] = _order_sum(k[block], bloch[block], orders, split) / (a * b)
        sums[:, block] += _site_sum(k[block], bloch[block], sites, split)
    sums[:3] += _self_term(k, split)
    return _assemble(k, sums).reshape(*shape, 6, 6)


def _points(f: ArrayLike, kt: ArrayLike) -> tuple[Real, Real]:
    """Return k and kt, checked and broadcast to one shape."""
    k = wavenumber(frequencies(np.ravel(f))).reshape(np.shape(f))
    bloch = np.asarray(kt, dtype=float)
    if bloch.shape[-1:] != (2,) or bloch.size == 0 or not np.isfinite(bloch).all():
        raise MetapolError("kt is not a finite vector in the plane. Give it as [..., 2], in rad/m.", field="kt")
    try:
        shape = np.broadcast_shapes(k.shape, bloch.shape[:-1])
    except ValueError:
        raise MetapolError("f and kt do not broadcast. Give one kt, or one for each frequency.", field="kt") from None
    return np.broadcast_to(k, shape), np.broadcast_to(bloch, (*shape, 2))


def _grid(steps: Real, radius: float) -> Real:
    """Return the points [n, 2] of a rectangular grid within `radius`, ordered so that the origin is in the middle."""
    counts = np.floor(radius / steps)
    if not np.prod(2 * np.minimum(counts, _MAX_TERMS) + 1) <= _MAX_TERMS:
        raise MetapolError(
            "The cell is too many wavelengths across, or too slender, for the lattice sums. Check the units of its "
            "sides and of the frequencies."
        )
    x, y = (step * np.arange(-count, count + 1) for step, count in zip(steps, counts, strict=True))
    points = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
    return points[np.hypot(*points.T) <= radius]


def _order_sum(k: Real, kt: Real, orders: Real, split: float) -> Complex:
    """Return the orders' share of (G_xx, G_yy, G_zz, G_xy, v_x, v_y), times the cell's area.

    q = kt + order,    γ = √(q² − k²), or +j√(k² − q²) if the order propagates,    s = erfc(γ/2E)/2γ
    G = Σ s (k² I − q qᵀ) + ẑẑᵀ Σ [γ² s − E exp(−γ²/4E²)/√π],    v = −j Σ s q
    """
    qx, qy = kt[:, :1] + orders[:, 0], kt[:, 1:] + orders[:, 1]
    gamma_squared = qx**2 + qy**2 - k[:, None] ** 2
    gamma = np.sqrt(np.abs(gamma_squared))
    if np.any(gamma.min(axis=1) < 1e-7 * k):
        raise MetapolError(
            "A frequency falls exactly on a cutoff or on the onset of a grating lobe, where the lattice sum diverges. "
            "Leave that frequency out.",
            field="f",
        )
    real = erfc(gamma / (2 * split)) / (2 * gamma)
    rows, columns = np.nonzero(gamma_squared < 0)
    kz = gamma[rows, columns]
    real[rows, columns] = -erfi(kz / (2 * split)) / (2 * kz)
    imaginary = np.zeros_like(real)
    imaginary[rows, columns] = -1 / (2 * kz)

    # Six sums over the orders alone, as one matrix product, give every sum over q = kt + order.
    (gx, gy), (kx, ky) = orders.T, kt.T
    powers = np.array([np.ones_like(gx), gx, gy, gx**2, gy**2, gx * gy])
    s, s_gx, s_gy, s_gxx, s_gyy, s_gxy = powers @ real.T + 1j * (powers @ imaginary.T)
    sx, sy = s_gx + kx * s, s_gy + ky * s
    xx, yy, xy = s_gxx + kx * (s_gx + sx), s_gyy + ky * (s_gy + sy), s_gxy + kx * s_gy + ky * sx
    gaussian = split / np.sqrt(np.pi) * np.exp(gamma_squared / (-4 * split**2)).sum(axis=1)
    zz = xx + yy - gaussian  # k² + γ² = q²
    return np.array([k**2 * s - xx, k**2 * s - yy, zz, -xy, -1j * sx, -1j * sy])


def _site_sum(k: Real, kt: Real, sites: Real, split: float) -> Complex:
    """Return the sites' share of (G_xx, G_yy, G_zz, G_xy, v_x, v_y), with ±R taken together.

    G = Σ exp(−j kt·R) [(k² g + g′/r) I + (g″ − g′/r) R̂R̂ᵀ],    v = −Σ exp(−j kt·R) g′ R̂
    """
    r = np.hypot(*sites.T)
    x, y = sites.T / r
    distinct_k, row = np.unique(k, return_inverse=True)
    distinct_r, column = np.unique(r, return_inverse=True)
    isotropic, radial, slope = _screened_green(distinct_k[:, None], distinct_r, split)[:, :, column][:, row]
    phase = kt @ sites.T
    even, odd = 2 * np.cos(phase), 2 * np.sin(phase) * slope
    diagonal, along = (even * isotropic).sum(axis=1), even * radial
    xx, yy, xy = along @ x**2, along @ y**2, along @ (x * y)
    return np.array([diagonal + xx, diagonal + yy, diagonal, xy, 1j * (odd @ x), 1j * (odd @ y)])


def _screened_green(k: Real, r: Real, split: float) -> Real:
    """Return k² g + g′/r, g″ − g′/r and g′ for g = u/4πr, where u = Re[exp(−jkr) erfc(rE − jk/2E)]."""
    wave = np.exp(-1j * k * r) * erfc(r * split - 0.5j * k / split)
    gaussian = _gaussian(k, r, split)
    u = wave.real
    du = k * wave.imag - gaussian
    ddu = -(k**2) * u + 2 * r * split**2 * gaussian
    g, dg, ddg = np.array([u, du - u / r, ddu - 2 * du / r + 2 * u / r**2]) / (4 * np.pi * r)
    return np.array([k**2 * g + dg / r, ddg - dg / r, dg])


def _self_term(k: Real, split: float) -> Complex:
    """Return what takes the site's own field out of the order sum: [k³ (erfi(k/2E) + j) + (E² − k²) Q(0)]/6π."""
    return (k**3 * (erfi(k / (2 * split)) + 1j) + (split**2 - k**2) * _gaussian(k, 0.0, split)) / (6 * np.pi)


def _gaussian(k: Real, r: Real | float, split: float) -> Real:
    """Return Q(r) = (2E/√π) exp(k²/4E² − r²E²)."""
    return 2 * split / np.sqrt(np.pi) * np.exp((k / (2 * split)) ** 2 - (r * split) ** 2)


def _assemble(k: Real, sums: Complex) -> Complex:
    xx, yy, zz, xy, vx, vy = sums
    c = np.zeros((k.size, 6, 6), dtype=complex)
    for row, column, g in ((0, 0, xx), (1, 1, yy), (2, 2, zz), (0, 1, xy), (1, 0, xy)):
        c[:, row, column] = c[:, row + 3, column + 3] = g
    for row, column, cross in ((0, 2, vy), (1, 2, -vx), (2, 0, -vy), (2, 1, vx)):
        c[:, row, column + 3] = c[:, column + 3, row] = -1j * k * cross  # −X is the transpose of X
    return c
