"""Bounded Levenberg-Marquardt for a few real unknowns and complex data.

A circuit evaluates all its finite differences in one broadcast call, and starts close to its answer. The set-up
and bookkeeping of scipy's bounded `least_squares` would then cost several times the work itself.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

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

    def reach(self, x: Real) -> tuple[Real, Real]:
        """Return how far one step from `x` may go. An unknown that must stay positive changes tenfold at most."""
        positive = self.low > 0
        low = np.where(positive, np.maximum(x / 10, self.low), self.low)
        return low, np.where(positive, np.minimum(x * 10, self.high), self.high)


@dataclass(frozen=True, eq=False)
class Point:
    """The unknowns `x`, the `residual` there, and the Jacobian `slopes[unknown, 2 × point]` at or close to it."""

    x: Real
    residual: Complex
    slopes: Real
    converged: bool = False

    @property
    def cost(self) -> float:
        """Σ|residual|², or infinity where the model overflowed."""
        cost = power(self.residual)
        return cost if cost < np.inf else np.inf


def minimise(predict: Predictor, data: Complex, x: Real, box: Box, iterations: int) -> Point:
    """Minimise Σ|data − prediction|², searching from `x` for at most so many `iterations`."""
    restraint = 1e-9
    for _ in range(iterations):
        steps = 1e-8 * box.sizes(x)
        predictions = predict(x + np.eye(x.size + 1, x.size, -1) * steps)
        slopes = as_real(predictions[1:] - predictions[0]) * (1 / steps[:, None])
        point, restraint = _descend(predict, data, Point(x, data - predictions[0], slopes), box, restraint)
        x = point.x
        if point.converged:
            break
    return point


def _descend(predict: Predictor, data: Complex, start: Point, box: Box, restraint: float) -> tuple[Point, float]:
    """Take one step downhill, as restrained as it has to be, and return the restraint for the next."""
    cost, normal = start.cost, start.slopes @ start.slopes.T
    if not (np.isfinite(normal).all() and 1e-26 * power(data) < cost < np.inf):
        return replace(start, converged=True), restraint
    negligible = 1e-2 * cost / (2 * data.size)  # a step of 0.1 standard errors gains this much

    def at(x: Real) -> Point:
        return Point(x, data - predict(x[None])[0], start.slopes)

    while True:
        x, gain = _propose(start, normal, box, restraint)
        if abs(gain) < negligible or restraint > 1e9:
            return replace(start, converged=True), restraint
        point = at(x)
        for _ in range(3):  # in a curved valley, further steps on the same slopes regain the floor
            if not cost <= point.cost < np.inf:
                break
            missed, point = point.cost, at(_propose(point, normal, box, max(restraint, 1e-7))[0])
            if point.cost > missed / 2:
                break
        if point.cost < cost:
            break
        restraint *= 10
    if restraint <= 1e-9 and point.cost > 0.9 * cost and np.all(np.abs(point.x - start.x) <= 0.05 * np.abs(x)):
        x, gain = _propose(point, normal, box, restraint)  # after so short a step, the slopes still hold
        if abs(gain) < 30 * negligible:
            point = point if abs(gain) < negligible else min(point, at(x), key=lambda found: found.cost)
            return replace(point, converged=True), restraint
    return point, max(restraint / 10, 1e-14)


def _propose(point: Point, normal: Real, box: Box, restraint: float) -> tuple[Real, float]:
    """Solve the linearised problem, and return its answer with the gain in cost that it promises.

    An unknown that would leave the box is pinned to its side, and the others are solved for again.
    """
    norms = np.sqrt(normal.diagonal())
    norms = norms + (norms == 0)
    matrix = normal / (norms * norms[:, None]) + restraint * np.eye(norms.size)
    pull = point.slopes @ as_real(point.residual) / norms
    low, high = box.reach(point.x)
    x = point.x + np.linalg.solve(matrix, pull) / norms
    pinned = np.zeros(x.size, dtype=bool)
    while (outside := (x < low) | (x > high)).any():
        pinned |= outside
        x, free = np.where(outside, x.clip(low, high), x), ~pinned
        remaining = pull - matrix[:, pinned] @ ((x - point.x) * norms)[pinned]
        x[free] = point.x[free] + np.linalg.solve(matrix[free][:, free], remaining[free]) / norms[free]
    step = (x - point.x) * norms
    return x, float(step @ (2 * pull - matrix @ step))


def central_slopes(predict: Predictor, x: Real, box: Box) -> Real:
    """Return the Jacobian at `x`, accurately enough to tell a flat direction from a shallow one."""
    steps = np.diag(1e-6 * box.sizes(x))
    return as_real(predict(x + steps) - predict(x - steps)) / (2 * steps.sum(axis=1, keepdims=True))


def as_real(values: Complex) -> Real:
    """Interleave the real and imaginary parts along the last axis."""
    return np.ascontiguousarray(values, dtype=complex).view(float)


def power(values: Complex) -> float:
    """Return Σ|values|²."""
    return float(np.vdot(values, values).real)
