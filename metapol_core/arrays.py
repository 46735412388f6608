"""Array types, and the checks that numbers pass at the door."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .findings import MetapolError

Real: TypeAlias = NDArray[np.floating[Any]]
Complex: TypeAlias = NDArray[np.inexact[Any]]

MAX_POINTS = 100_001
"""The most frequencies in one run or sweep."""


def frequencies(f: ArrayLike) -> Real:
    """Return `f` (Hz) as a one-dimensional array, refusing anything that is not finite and positive."""
    try:
        array = np.atleast_1d(np.asarray(f, dtype=float))
    except (TypeError, ValueError):
        raise MetapolError("The frequencies are not real numbers. Give them in Hz.", field="f") from None
    if array.ndim != 1 or array.size == 0:
        raise MetapolError("The frequencies must be one number or a flat, non-empty list, in Hz.", field="f")
    if not np.all(np.isfinite(array) & (array > 0)):
        raise MetapolError("A frequency is zero, negative or not a number. Give positive values in Hz.", field="f")
    return array


def sweep(start: float, stop: float, points: int) -> Real:
    """Return `points` equally spaced frequencies from `start` to `stop` (Hz)."""
    if not 1 <= points <= MAX_POINTS:
        raise MetapolError(f"A sweep cannot have {points:,} points. Choose 1 to {MAX_POINTS:,}.", field="f")
    if stop < start or (stop == start and points > 1):
        raise MetapolError("The sweep does not end above its start. Put the lower frequency first.", field="f")
    return frequencies(np.linspace(start, stop, points))


def evenly_spread(count: int, most: int) -> list[int]:
    """Return at most so many of `count` indices, evenly spread from the first to the last."""
    return [round(index) for index in np.linspace(0, count - 1, min(count, most))]


def positive(name: str, value: float, *, zero: bool = False) -> float:
    """Return `value` if it is finite and above zero (or zero, where `zero` allows); `name` is the argument's."""
    if not np.isfinite(value) or value < 0 or (value == 0 and not zero):
        wanted = "of zero or more" if zero else "above zero"
        raise MetapolError(f"{name} cannot be {value:g}. Give a finite value {wanted}.", field=name)
    return float(value)
