"""Polynomials in s, so that the code that evaluates a network also finds its poles and zeros."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complex, Real

_FARTHEST = 1e3  # a root beyond this is rounding, or too far out to mean anything


class Polynomial:
    """Σ `coefficients[..., i]` xⁱ. Unlike numpy's class it holds a batch, which constants join as `[batch, 1]`."""

    __array_ufunc__ = None  # an array on the left then defers to the methods below

    def __init__(self, coefficients: Real) -> None:
        self.coefficients = coefficients

    def __add__(self, other: "Polynomial | Real | float") -> "Polynomial":
        short, long = _by_degree(self.coefficients, coefficients(other))
        total = long.copy() if long.ndim >= short.ndim else long + 0 * short[..., :1]
        total[..., : short.shape[-1]] += short
        return Polynomial(total)

    def __mul__(self, other: "Polynomial | Real | float") -> "Polynomial":
        if not isinstance(other, Polynomial):
            return Polynomial(self.coefficients * other)
        short, long = _by_degree(self.coefficients, other.coefficients)
        terms = short[..., :, None] * long[..., None, :]
        count, length = terms.shape[-2:]
        product = np.zeros((*terms.shape[:-2], count + length - 1))
        for power in range(count):
            product[..., power : power + length] += terms[..., power, :]
        return Polynomial(product)

    __radd__ = __add__
    __rmul__ = __mul__


def coefficients(term: Polynomial | Real | float) -> Real:
    """Return the coefficients of a polynomial or a constant, lowest power first."""
    return term.coefficients if isinstance(term, Polynomial) else np.array(term, dtype=float, ndmin=1)


def lowest_oscillation(rows: Real) -> Complex:
    """Return the smallest root with Im x > 0 of each polynomial in `rows[..., power]`, or NaN where it has none.

    The roots are found in 1/x, where a vanishing top coefficient is harmless: all rows then share one degree.
    """
    if rows.shape[-1] > 2:  # an inductor without loss puts a root at zero, which is divided out
        at_zero = np.abs(rows[..., :1]) <= 1e-12 * np.abs(rows[..., 1:2])
        if at_zero.all():
            rows = rows[..., 1:]
        elif at_zero.any():
            rows = np.where(at_zero, np.roll(rows, -1, axis=-1), rows)
    degree = rows.shape[-1] - 1
    if degree < 2:
        return np.full(rows.shape[:-1], np.nan, dtype=complex)
    scaled = rows[..., 1:] / -rows[..., :1]
    if degree == 2:
        half = scaled[..., 0] / 2
        largest = half - 1j * np.sqrt(np.maximum(-scaled[..., 1] - half**2, 0))
    else:
        companion = np.zeros((*scaled.shape, degree)) + np.eye(degree, k=-1)
        companion[..., 0, :] = scaled
        inverse = np.linalg.eigvals(companion).astype(complex)
        size = np.abs(inverse) * _oscillates(inverse)
        largest = np.take_along_axis(inverse, size.argmax(axis=-1)[..., None], axis=-1)[..., 0]
    return np.divide(1, largest, out=np.full(largest.shape, np.nan, dtype=complex), where=_oscillates(largest))


def _oscillates(inverse: Complex) -> NDArray[np.bool_]:
    size = np.abs(inverse)
    return (inverse.imag < -1e-6 * size) & (size > 1 / _FARTHEST)


def _by_degree(left: Real, right: Real) -> tuple[Real, Real]:
    return (left, right) if left.shape[-1] <= right.shape[-1] else (right, left)
