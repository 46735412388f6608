"""Standard errors of anything that depends on a fit's free parameters."""

import math
from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from ..arrays import Real
from .solver import as_real
from .trials import Trial

Quantities: TypeAlias = Mapping[str, float | None]

_FLAT = 1e-7  # a direction this much shallower than the steepest is one that the data do not see at all


def standard_errors(trial: Trial, quantities: Callable[[Real], Quantities], best: Quantities) -> dict[str, float]:
    """Return the error of each of `quantities(x)` that the free values move; `best` holds them at the solution.

        cov = m Σ|r|²/(2N − p) (JᵀJ)⁻¹ + δ δᵀ,      δ = J⁺ ∂data/∂d σ_d

    m is the residual's memory, one for white noise, and δ is what one standard error of the planes does to the
    parameters. An error is infinite if the quantity changes along a direction in which the model does not.
    """
    if not trial.x.size:
        return {}
    norms = np.linalg.norm(trial.slopes, axis=1)
    norms[norms == 0] = 1e-20 / trial.problem.box.sizes(trial.x)[norms == 0]
    points, strengths, directions = np.linalg.svd((trial.slopes / norms[:, None]).T, full_matrices=False)
    seen = strengths > _FLAT * strengths[0]
    variance = trial.scatter.memory * trial.scatter.total / (2 * trial.residual.size - trial.x.size)
    plane_shift = as_real(trial.plane_error) @ points[:, seen]

    errors = {}
    for name, gradient in _gradients(trial, quantities, best).items():
        along = directions @ (gradient / norms)
        spread = along[seen] / strengths[seen]
        unseen = np.linalg.norm(along[~seen]) > 1e-4 * np.linalg.norm(along)
        errors[name] = math.inf if unseen else math.sqrt(variance * (spread @ spread) + (spread @ plane_shift) ** 2)
    return errors


def _gradients(trial: Trial, quantities: Callable[[Real], Quantities], best: Quantities) -> dict[str, Real]:
    steps = 1e-6 * trial.problem.box.sizes(trial.x)
    moved = [quantities(trial.x + step) for step in np.diag(steps)]
    gradients = {}
    for name, value in best.items():
        if value is not None:
            changes = np.array([0.0 if (other := found[name]) is None else other - value for found in moved])
            changes[np.abs(changes) < 1e-13 * abs(value)] = 0  # rounding
            if changes.any():
                gradients[name] = changes / steps
    return gradients
