"""Standard errors of anything that depends on a fit's free parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..arrays import Real
from ..circuits.models import Values
from ..circuits.roots import known
from .solver import as_real, central_slopes
from .trials import Trial

Quantities: TypeAlias = Mapping[str, float | None]

_SHALLOW = 1e-3  # below this, a direction's strength needs better differences than the solver's
_FLAT = 1e-7  # below this, the data do not see the direction at all


@dataclass(frozen=True)
class Estimates:
    """Quantities by name, None where there is none, and the `sigma` of those that the fit moves."""

    values: dict[str, float | None]
    sigma: dict[str, float]


def estimate(trial: Trial, quantities: Callable[[Values], Values]) -> Estimates:
    """Evaluate `quantities` of a batch of parameter values at the solution, and propagate its covariance to them:

        cov = m Σ|r|²/(2N − p) (JᵀJ)⁻¹ + δ δᵀ,      δ = J⁺ ∂data/∂d σ_d

    m is the residual's memory, one for white noise, and δ is what one standard error of the planes does to the
    parameters. An error is infinite if the quantity changes along a direction in which the model does not.
    """
    count, steps = trial.x.size, 1e-6 * trial.problem.box.sizes(trial.x)
    found = quantities(trial.problem.batch(trial.x + np.eye(count + 1, count, -1) * steps))
    table = np.empty((len(found), count + 1))
    for row, value in zip(table, found.values(), strict=True):
        row[:] = value[:, 0] if getattr(value, "ndim", 0) == 2 else value
    changes = table[:, 1:] - table[:, :1]
    changes[~(np.abs(changes) > 1e-13 * np.abs(table[:, :1]))] = 0  # rounding, or a quantity that does not exist
    errors = propagate(trial, changes / steps).tolist() if count else [0.0] * len(found)
    sigma = {name: error for name, error, change in zip(found, errors, changes, strict=True) if change.any()}
    return Estimates(dict(zip(found, map(known, table[:, 0].tolist()), strict=True)), sigma)


def propagate(trial: Trial, gradients: Real) -> Real:
    """Return the standard error for each row of `gradients[quantity, parameter]`."""
    problem, slopes = trial.problem, trial.point.slopes
    normal = slopes @ slopes.T
    norms = np.sqrt(normal.diagonal())
    norms = np.where(norms > 0, norms, 1e-20 / problem.box.sizes(trial.x))  # a parameter with no effect at all
    squares, directions = np.linalg.eigh(normal / (norms * norms[:, None]))
    if squares[0] < _SHALLOW**2:
        slopes = central_slopes(problem.predict, trial.x, problem.box)
        _, strengths, rows = np.linalg.svd(slopes.T / norms, full_matrices=False)
        squares, directions = strengths**2, rows.T
    seen = squares > _FLAT**2
    along = (gradients / norms) @ directions
    variance = trial.scatter.memory * trial.scatter.total / (2 * trial.residual.size - trial.x.size)
    spread = along[:, seen] ** 2 @ (variance / squares[seen])
    if problem.waves.element.planes.sigma:
        shift = (slopes @ as_real(trial.plane_error) / norms) @ directions
        spread += (along[:, seen] @ (shift[seen] / squares[seen])) ** 2
    unseen = along**2 @ ~seen > 1e-8 * (along**2).sum(axis=1)
    return np.where(unseen, np.inf, np.sqrt(spread))
