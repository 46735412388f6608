"""Polynomials in s, so that the code that evaluates a network also finds its poles and zeros."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real

_FARTHEST = 1e3  # a root beyond this is rounding, or too far out to mean anything


@dataclass(frozen=True, eq=False)
class Polynomial:
    """Σ `coefficients[i]` xⁱ. numpy's own class is ten times slower, which a slider would show."""

    coefficients: Real

    __array_ufunc__ = None  # a numpy scalar on the left then defers to the methods below

    def __add__(self, other: "Polynomial | float") -> "Polynomial":
        short, long = sorted((self.coefficients, coefficients(other)), key=len)
        total = long.copy()
        total[: short.size] += short
        return Polynomial(total)

    def __mul__(self, other: "Polynomial | float") -> "Polynomial":
        if isinstance(other, Polynomial):
            return Polynomial(np.convolve(self.coefficients, other.coefficients))
        return Polynomial(self.coefficients * other)

    __radd__ = __add__
    __rmul__ = __mul__


def coefficients(term: Polynomial | float) -> Real:
    """Return the coefficients of a polynomial or a constant, lowest power first."""
    return term.coefficients if isinstance(term, Polynomial) else np.array([term], dtype=float)


def lowest_oscillation(rows: Real) -> Complex:
    """Return the smallest root with Im x > 0 of each polynomial in `rows[..., power]`, or NaN where it has none.

    The roots are found in 1/x, where a vanishing top coefficient is harmless: all rows then share one degree.
    """
    while rows.shape[-1] > 1 and not rows[..., 0].any():
        rows = rows[..., 1:]  # a root at zero
    degree = rows.shape[-1] - 1
    if degree < 2:
        return np.full(rows.shape[:-1], np.nan, dtype=complex)
    companion = np.zeros((*rows.shape[:-1], degree, degree))
    companion[..., 1:, :-1] = np.eye(degree - 1)
    companion[..., 0, :] = -rows[..., 1:] / rows[..., :1]
    inverse = np.linalg.eigvals(companion).astype(complex)
    size = np.abs(inverse)
    size[(inverse.imag > -1e-6 * size) | (size < 1 / _FARTHEST)] = 0
    largest = np.take_along_axis(inverse, size.argmax(axis=-1)[..., None], axis=-1)[..., 0]
    return np.divide(1, largest, out=np.full_like(largest, np.nan), where=size.any(axis=-1))
