"""Bounded Levenberg-Marquardt for a few real unknowns and complex data.

A circuit evaluates all its finite differences in one broadcast call, and starts close to its answer. The set-up
and bookkeeping of scipy's bounded `least_squares` would then cost several times the work itself.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complex, Real

Predictor: TypeAlias = Callable[[Real], Complex]
"""Maps trial vectors `x[trial, unknown]` to their predictions `[trial, point]`."""


@dataclass(frozen=True, eq=False)
class Box:
    """The unknowns' limits, and a size that is typical of each even where its value is zero."""

    low: Real
    high: Real
    typical: Real

    def sizes(self, x: Real) -> Real:
        """Return what finite differences at `x` are measured against."""
        return np.where(self.low > 0, x, np.maximum(np.abs(x), self.typical))

    def step(self, x: Real, moving: NDArray[np.bool_], change: Real) -> Real:
        """Change the `moving` unknowns, within the limits. One that must stay positive changes tenfold at most."""
        positive, moved = self.low > 0, x.copy()
        moved[moving] += change
        moved = np.clip(moved, np.where(positive, x / 10, -np.inf), np.where(positive, x * 10, np.inf))
        return np.clip(moved, self.low, self.high)


def minimise(predict: Predictor, data: Complex, x: Real, box: Box, iterations: int) -> Real:
    """Return the unknowns that minimise Σ|data − prediction|², searching from `x`."""
    restraint, rounding = 1e-9, 1e-26 * power(data)
    for _ in range(iterations if x.size else 0):
        steps = 1e-8 * box.sizes(x)
        predictions = predict(np.vstack([x, x + np.diag(steps)]))
        residual, slopes = as_real(data - predictions[0]), as_real(predictions[1:] - predictions[0])
        cost, pull, normal = residual @ residual, slopes @ residual, slopes @ slopes.T
        norms = np.sqrt(np.diag(normal))
        moving = (norms > 0) & ~((x <= box.low) & (pull < 0)) & ~((x >= box.high) & (pull > 0))
        if not (moving.any() and np.isfinite(normal).all() and rounding < cost < np.inf):
            break
        norms = norms[moving]
        pull, normal = pull[moving] / norms, normal[np.ix_(moving, moving)] / np.outer(norms, norms)
        negligible = 1e-3 * cost / residual.size  # a step of 0.03 standard errors gains this much
        units = steps[moving] / norms
        while True:
            inverse = np.linalg.inv(normal + restraint * np.eye(pull.size))
            if pull @ inverse @ pull < negligible:
                return x
            moved = box.step(x, moving, inverse @ pull * units)
            left = as_real(data - predict(moved[None])[0])
            if cost <= left @ left < np.inf:  # in a curved valley, a second step on the same slopes regains the floor
                moved = box.step(moved, moving, inverse @ (slopes[moving] @ left / norms) * units)
                left = as_real(data - predict(moved[None])[0])
            if left @ left < cost:
                break
            restraint = max(10 * restraint, 1e-7)
        x, restraint = moved, max(restraint / 10, 1e-13)
    return x


def central_slopes(predict: Predictor, x: Real, box: Box) -> Real:
    """Return ∂prediction/∂x as `[unknown, 2 × point]`, accurate enough to tell a flat direction from a shallow one."""
    steps = np.diag(1e-6 * box.sizes(x))
    return as_real(predict(x + steps) - predict(x - steps)) / (2 * steps.sum(axis=1, keepdims=True))


def as_real(values: Complex) -> Real:
    """Interleave the real and imaginary parts along the last axis."""
    return np.ascontiguousarray(values, dtype=complex).view(float)


def power(values: Complex) -> float:
    """Return Σ|values|²."""
    return float(np.vdot(values, values).real)
