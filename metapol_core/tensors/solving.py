"""Linear solves that leave unknown what the data do not determine, where a plain least-squares fit would put zero."""

import numpy as np

from ..arrays import Complex
from .tensor import UNKNOWN

_FAINT = 0.02
"""A combination of unknowns that is driven this much more weakly than the strongest counts as not driven at all."""

_LEAK = 0.01
"""How much of such a combination may mix into an unknown that is still reported."""


def solve_known(response: Complex, drive: Complex, scale: Complex | None = None) -> Complex:
    """Solve `response[f, m, trial]` = X `drive[f, n, trial]` for X[f, m, n] by least squares.

    Column j of X is determined only if some mix of the trials drives j alone; otherwise it is NaN. Faintness is judged
    against the strongest drive, or against that of `scale` where `drive` is only a part of it.
    """
    left, strengths, right = np.linalg.svd(drive, full_matrices=False)
    strongest = (strengths if scale is None else np.linalg.svd(scale, compute_uv=False))[:, :1]
    driven = strengths > _FAINT * strongest
    weights = np.divide(1, strengths, out=np.zeros_like(strengths), where=driven)
    solution = (response @ right.conj().swapaxes(1, 2)) * weights[:, None, :] @ left.conj().swapaxes(1, 2)
    reached = (np.abs(left) ** 2 * driven[:, None, :]).sum(axis=2)
    return np.where(reached[:, None, :] > 1 - _LEAK**2, solution, UNKNOWN)


def solve_tensor(moments: Complex, fields: Complex) -> Complex:
    """Return α from `moments[f, component, trial]` and the `fields` that induced them, weighting the trials alike."""
    size = np.linalg.norm(fields, axis=1, keepdims=True)
    return solve_known(moments / size, fields / size)
