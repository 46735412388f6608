"""The dipole polarizabilities of a magneto-dielectric sphere in vacuum.

Time runs as exp(+jωt), so a lossy material has Im ε < 0. Put w = ε for α_e and w = μ for α_m. The inside of the sphere
enters only through Lewin's factor

    F = 2ψ(y)/(y ψ′(y)),    y = kr √(εμ),    ψ(z) = z j1(z)
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import jve, spherical_jn, spherical_yn

from .arrays import Complex, Real, frequencies, positive
from .constants import wavenumber
from .findings import MetapolError

MAX_MATERIAL = 1e12
"""The largest |ε| or |μ|; copper at 1 GHz has |ε| ≈ 1e9."""


@dataclass(frozen=True, eq=False)
class SpherePolarizabilities:
    """`alpha_e` and `alpha_m` in m³, a value for each frequency: p = ε0 α_e E and m = α_m H."""

    alpha_e: Complex
    alpha_m: Complex


def sphere_polarizabilities(f: ArrayLike, radius: float, eps: complex, mu: complex = 1.0) -> SpherePolarizabilities:
    """Return Mie's dipole terms, which include radiation damping.

    α = −j (6π/k³) [wF x ψ′(x) − 2ψ(x)] / [wF x ξ′(x) − 2ξ(x)],    x = kr,    ξ(z) = z (j1(z) − j y1(z))
    """
    x = _size_parameter(f, radius, eps, mu)
    lewin = _lewin_factor(x, eps, mu)
    j0, j1 = spherical_jn([[0], [1]], x)
    y0, y1 = spherical_yn([[0], [1]], x)

    def alpha(w: complex) -> Complex:
        regular = w * lewin * (x * j0 - j1) - 2 * j1
        singular = w * lewin * (x * y0 - y1) - 2 * y1
        return 6 * np.pi * (radius / x) ** 3 * regular / (singular + 1j * regular)

    return SpherePolarizabilities(alpha(eps), alpha(mu))


def quasistatic_polarizabilities(
    f: ArrayLike, radius: float, eps: complex, mu: complex = 1.0
) -> SpherePolarizabilities:
    """Return the static α = 4πr³ (Fw − 1)/(Fw + 2) of Dimitriadis et al., eq. 33, without radiation damping.

    It treats the field outside the sphere as static, which moves the resonances: prefer `sphere_polarizabilities`.
    """
    lewin = _lewin_factor(_size_parameter(f, radius, eps, mu), eps, mu)
    alpha_e, alpha_m = (4 * np.pi * radius**3 * (lewin * w - 1) / (lewin * w + 2) for w in (eps, mu))
    return SpherePolarizabilities(alpha_e, alpha_m)


def _size_parameter(f: ArrayLike, radius: float, eps: complex, mu: complex) -> Real:
    """Check the sphere and return kr."""
    for field, symbol, value in (("eps", "ε", eps), ("mu", "μ", mu)):
        if not np.abs(value) <= MAX_MATERIAL:
            raise MetapolError(f"{symbol} is too large or not a number. Keep it below {MAX_MATERIAL:g}.", field=field)
    x = wavenumber(frequencies(f)) * positive("radius", radius)
    if x.min() < 1e-12 or x.max() > 1e3:
        raise MetapolError(
            "The sphere is out of all proportion to the wavelength. Check the units of its radius and of the "
            "frequencies.",
            field="radius",
        )
    return x


def _lewin_factor(x: Real, eps: complex, mu: complex) -> Complex:
    """Return F = 2 j1/(y j0 − j1), from scaled Bessel functions, which do not overflow in a good conductor."""
    y = x * np.sqrt(complex(eps * mu))
    y = np.where(np.abs(y) < 1e-9, 1e-9, y)  # F = 1 + y²/10 + …
    first = jve(1.5, y)
    return 2 * first / (y * jve(0.5, y) - first)
