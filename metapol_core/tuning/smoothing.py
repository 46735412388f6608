"""Taking the point-to-point noise out of a run before the exact method magnifies it.

The law is fitted at each frequency alone, so it cannot know that a response is smooth. A ratio of two low-order
polynomials in f knows that and assumes no circuit. It replaces a curve only if what it leaves over is white noise.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..arrays import Complex, Real

MIN_POINTS = 60

# Degrees of the numerator and the denominator, simplest first. One complex pole makes one resonance.
_DEGREES = (
    (0, 0),
    (1, 0),
    (2, 0),
    (1, 1),
    (3, 0),
    (2, 1),
    (3, 1),
    (2, 2),
    (4, 1),
    (3, 2),
    (4, 2),
    (6, 2),
    (6, 3),
    (8, 4),
)
_PATIENCE = 4
_MOST_FITTED = 2_000
"""A longer curve is fitted on an even sample of its points, and judged on all of them."""


@dataclass(frozen=True, eq=False)
class Smoothed:
    """A curve's `values`, and the RMS complex `noise` that is left in them."""

    values: Complex
    noise: float


def roughness(values: Complex) -> float:
    """Estimate a curve's RMS complex noise from its fourth differences, which a smooth curve barely has.

    A fourth difference has 70 times the variance of its terms, and the median of |z|² for complex Gaussian z is ln 2
    of its mean. A resonance that a coarse grid makes look rough is still smooth in its reciprocal.
    """
    differences = [np.diff(values, 4)]
    if np.abs(values).min() > 1e-100:
        differences.append(np.diff(1 / values, 4) * values[2:-2] ** 2)
    return float(np.median(np.abs(differences), axis=1).min() / np.sqrt(70 * np.log(2)))


def smooth(f: Real, values: Complex, floor: float) -> Smoothed:
    """Return the rational function that best explains a curve, or the curve itself if it is no rougher than `floor`."""
    noise = roughness(values)
    if noise <= floor or f.size < MIN_POINTS:
        return Smoothed(values, noise)
    position = 2 * (f - f[0]) / (f[-1] - f[0]) - 1
    sample = slice(None, None, math.ceil(f.size / _MOST_FITTED))
    best, best_score, failures = Smoothed(values, noise), np.inf, 0
    for above, below in _DEGREES:
        fitted, unknowns = _rational(position, values, sample, above, below), above + below + 1
        left = _rms(values - fitted)
        score = f.size * np.log(left**2) + unknowns * np.log(2 * f.size)  # Schwarz's criterion
        if score < best_score and _is_white(values - fitted):
            best, best_score, failures = Smoothed(fitted, left * np.sqrt(unknowns / f[sample].size)), score, 0
        elif np.isfinite(best_score) and (failures := failures + 1) == _PATIENCE:
            break
    return best


def _rational(position: Real, curve: Complex, sample: slice, above: int, below: int) -> Complex:
    """Fit N/D of those degrees: by solving N − values D = 0 weighted by the last 1/D, then by Gauss-Newton steps."""
    basis, values = chebvander(position, max(above, below)), curve[sample]
    top, bottom = basis[:, : above + 1], basis[:, 1 : below + 1]
    fitted, denominator = values, np.ones_like(values)
    for step in range(6 if below else 1):
        estimate = values if step < 3 else fitted
        columns = np.hstack([top[sample], -estimate[:, None] * bottom[sample]]) / denominator[:, None]
        solution = np.linalg.lstsq(columns, values - estimate + estimate / denominator, rcond=None)[0]
        of_top, of_bottom = np.split(solution, [above + 1])
        denominator = 1 + bottom[sample] @ of_bottom
        fitted = top[sample] @ of_top / denominator
    return top @ of_top / (1 + bottom @ of_bottom)


def _is_white(residual: Complex) -> bool:
    """Tell noise from a missed feature, which would show as a spike or as neighbours that agree."""
    power = _rms(residual) ** 2
    agreement = np.mean(residual[1:] * residual[:-1].conj()).real
    return bool(agreement <= 2.5 * power / np.sqrt(residual.size) and np.abs(residual).max() ** 2 <= 20 * power)


def _rms(values: Complex) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))
