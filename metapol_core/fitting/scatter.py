"""Telling noise from misfit in a residual."""

import math
from dataclasses import dataclass

from ..arrays import Complex
from .solver import power


@dataclass(frozen=True)
class Scatter:
    """A residual's `total` power Σ|r|², the `systematic` part of it, and how many points move together (`memory`).

    White noise has no systematic part and a memory of one.
    """

    total: float
    systematic: float
    memory: float
    points: int

    @property
    def suspect(self) -> float:
        """The part that may be misfit: all of it, where the points are too few to tell."""
        return self.total if self.points < 32 else self.systematic


def scatter(residual: Complex) -> Scatter:
    """Measure a residual by summing it in ever longer blocks.

    Over blocks of any length, white noise keeps Σ|block sum|² equal to Σ|r|², whereas a smooth misfit multiplies it
    by the length. The largest significant ratio is the factor by which the usual variances are too small.
    """
    total, memory, sums, points = power(residual), 1.0, residual, residual.size
    noise = power(residual[2:] + residual[:-2] - 2 * residual[1:-1]) / 6 * points / (points - 2)
    smooth = total > noise * (1 + 8 / math.sqrt(points))
    while sums.size >= 4 and total > 0:
        sums = sums[:-1:2] + sums[1::2]
        ratio = power(sums) / total
        if smooth or ratio > 1 + 5 / math.sqrt(sums.size):
            memory = max(memory, ratio)
    if memory == 1:
        return Scatter(total, 0.0, 1.0, points)
    return Scatter(total, max(total - noise, total * memory / points), memory, points)
