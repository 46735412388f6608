"""The dipole polarizabilities of a magneto-dielectric sphere in vacuum.

Time runs as exp(+jωt), so a lossy material has Im ε < 0. Put w = ε for α_e and w = μ for α_m. The inside of the sphere
enters only through

    Λ = y ψ′(y)/ψ(y),    y = x √(εμ),    x = kr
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
    """Return Mie's dipole terms, which include radiation damping: α_e = −j (6π/k³) a₁ and α_m = −j (6π/k³) b₁."""
    x = _size_parameter(f, radius, eps, mu)
    alpha_e, alpha_m = -6j * np.pi * (radius / x) ** 3 * _coefficients(1, x, eps, mu)
    return SpherePolarizabilities(alpha_e, alpha_m)


def quasistatic_polarizabilities(
    f: ArrayLike, radius: float, eps: complex, mu: complex = 1.0
) -> SpherePolarizabilities:
    """Return the static α = 4πr³ (Fw − 1)/(Fw + 2) of Dimitriadis et al., eq. 33, without radiation damping.

    F = 2/Λ is Lewin's factor. The field outside the sphere is taken as static, which moves the resonances: prefer
    `sphere_polarizabilities`.
    """
    lewin = 2 / _log_derivative(1, _size_parameter(f, radius, eps, mu), eps, mu)
    alpha_e, alpha_m = (4 * np.pi * radius**3 * (lewin * w - 1) / (lewin * w + 2) for w in (eps, mu))
    return SpherePolarizabilities(alpha_e, alpha_m)


def quadrupole_strength(f: ArrayLike, radius: float, eps: complex, mu: complex = 1.0) -> Real:
    """Return |a₂| + |b₂|, the first Mie coefficients that a dipole model leaves out. Each is 1 at a lossless peak."""
    x = _size_parameter(f, radius, eps, mu)
    return np.abs(_coefficients(2, x, eps, mu)).sum(axis=0)


def _coefficients(order: int, x: Real, eps: complex, mu: complex) -> Complex:
    """Return Mie's electric and magnetic coefficients of one order l, as [2, f].

    c = [w x ψ′(x) − Λ ψ(x)] / [w x ξ′(x) − Λ ξ(x)],    ψ(z) = z j_l(z),    ξ(z) = z (j_l(z) − j y_l(z))
    """
    w, inside = np.array([[eps], [mu]]), _log_derivative(order, x, eps, mu)
    regular, singular = (
        w * x * bessel(order - 1, x) - (w * order + inside) * bessel(order, x)
        for bessel in (spherical_jn, spherical_yn)
    )
    return regular / (regular - 1j * singular)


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


def _log_derivative(order: int, x: Real, eps: complex, mu: complex) -> Complex:
    """Return Λ = y j_{l−1}(y)/j_l(y) − l, from scaled Bessel functions, which do not overflow in a good conductor."""
    y = x * np.sqrt(complex(eps * mu))
    y = np.where(np.abs(y) < 1e-9, 1e-9, y)  # Λ = l + 1 − O(y²)
    return y * jve(order - 0.5, y) / jve(order + 0.5, y) - order
