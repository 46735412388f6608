"""Fields sampled on rectangular grids."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..findings import MetapolError

STENCIL = 6
"""How many samples along each axis go into one interpolated value."""


def rising(name: str, values: ArrayLike, fewest: int) -> Real:
    """Return a grid's axis, refusing one that is short or out of order."""
    axis = np.atleast_1d(np.asarray(values, dtype=float))
    if axis.ndim != 1 or not np.isfinite(axis).all() or np.any(np.diff(axis) <= 0):
        raise MetapolError(f"{name} is not a flat list of finite, rising values. Sort it, each value once.", field=name)
    if axis.size < fewest:
        raise MetapolError(f"There are too few samples along {name}: {axis.size}. Export {fewest} or more.", field=name)
    return axis


def interpolate(x: Real, y: Real, values: Complex, at_x: Real, at_y: Real) -> Complex:
    """Interpolate `values[..., x, y]` at the points (`at_x`, `at_y`) with local Lagrange polynomials.

    A spline would spread the field's singularity at the element, or a NaN there, over the whole grid.
    """
    (rows, row_weights), (columns, column_weights) = _stencils(x, at_x), _stencils(y, at_y)
    patches = values[..., rows[:, :, None], columns[:, None, :]]
    return np.einsum("...pij,pi,pj->...p", patches, row_weights, column_weights)


def _stencils(axis: Real, at: Real) -> tuple[np.ndarray, Real]:
    """Return the nearest samples' indices, and their weights Π (at − x_m)/(x_j − x_m), both as [point, sample]."""
    first = np.clip(np.searchsorted(axis, at) - STENCIL // 2, 0, axis.size - STENCIL)
    index = first[:, None] + np.arange(STENCIL)
    nodes, same = axis[index], np.eye(STENCIL, dtype=bool)
    factors = (at[:, None] - nodes)[:, None, :] / (nodes[:, :, None] - nodes[:, None, :] + same)
    return index, np.where(same, 1, factors).prod(axis=2)
