"""Raising the realised gain towards a target under the full coupled model, by projected gradient ascent.

With E = cᵀm the field towards the target, reciprocity gives its derivative from one more solution:

    ∂E/∂α_i = ± h_i h̃_i        (+ for a magnetic dipole, − for an electric one)

where h is the local field while the antenna transmits, and h̃ while it receives from the target. Each step moves every
α along the gradient and back onto the nearest reachable state, and is kept only if the gain, solved afresh, has risen.
The states are thus real ones throughout, and are all that is needed to resume.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Complex, Real
from .antenna import Aperture
from .interaction import MIRROR
from .layout import Indices
from .patterns import Direction, decibels
from .solution import Model
from .system import NotConverged

MAX_STEPS = 500

_LEAST_RISE = 10 ** (1e-4 / 10)
"""A step must gain 0.0001 dB."""
_FIRST_STRIDE = 0.3
"""How far each α first tries to move, as a share of the largest |α|."""


@dataclass(frozen=True, eq=False)
class Optimisation:
    """The best `aperture` so far, and its realised gain towards the target at the start and after each step.

    It has `converged` if no further step could be found.
    """

    aperture: Aperture
    gains_dbi: Real
    converged: bool


def optimise(
    aperture: Aperture,
    f: float,
    target: Direction,
    *,
    steps: int = MAX_STEPS,
    stop: Callable[[Optimisation], bool] | None = None,
) -> Optimisation:
    """Refine the states of `aperture` for the highest realised gain towards `target` at `f` (Hz).

    `stop` sees the progress after every step, and ends the run by returning True. To resume, pass the result's
    aperture back in. The maximum found is a local one, so start from a hologram.
    """
    model = Model(aperture, f)
    best = Trial(model, model.receivers(target.u, target.v), aperture.indices)
    result, stride = Optimisation(aperture, decibels([best.gain]), False), _FIRST_STRIDE
    for _ in range(steps):
        found = _step(best, stride)
        if found is None:
            return replace(result, converged=True)
        best, stride = found
        gains = np.append(result.gains_dbi, decibels(best.gain))
        result = Optimisation(replace(aperture, states=best.states), gains, False)
        if stop and stop(result):
            break
    return result


class Trial:
    """One set of `states`, solved for its realised `gain` into the `receivers`."""

    def __init__(self, model: Model, receivers: Complex, states: Indices) -> None:
        self.model, self.receivers, self.states = model, receivers, states
        self._system = model.system(states)
        self._moments = self._system.solve(model.incident)
        self._field = np.tensordot(receivers, self._moments)
        self.gain = float(np.sum(np.abs(self._field) ** 2))

    def gradient(self) -> Complex:
        """Return d[kind, element], such that small changes of α change the gain by Re Σ d δα."""
        model, signs = self.model, MIRROR[: self.model.kinds, None]
        incoming = signs * np.tensordot(self._field.conj(), self.receivers, 1)
        receiving = incoming + model.interaction.fields(self._system.solve(incoming))
        transmitting = model.incident + model.interaction.fields(self._moments)
        return 2 * signs * transmitting * receiving


def _step(best: Trial, stride: float) -> tuple[Trial, float] | None:
    """Return the first proposal that is better than `best`, and the stride to start from next time."""
    for states, next_stride in _proposals(best, stride):
        with suppress(NotConverged):  # a gain that cannot be established is no improvement
            trial = Trial(best.model, best.receivers, states)
            if trial.gain > best.gain * _LEAST_RISE:
                return trial, next_stride
    return None


def _proposals(best: Trial, stride: float) -> Iterator[tuple[Indices, float]]:
    """Yield ever more cautious moves: of all elements by a shrinking stride, then of ever fewer elements."""
    alpha, states, gradient = best.model.alpha, best.states, best.gradient()
    rise = (gradient.T @ alpha).real - np.sum(gradient * alpha[:, states], axis=0).real[:, None]
    distance = np.abs(alpha[0] - alpha[0, states, None]) ** 2
    cost = distance * np.abs(gradient[0, :, None]) / (2 * (np.abs(alpha[0]).max() or 1))

    tried = states
    while stride > 1e-4:
        moved = np.argmax(rise - cost / stride, axis=1)
        if np.any(moved != states) and np.any(moved != tried):
            yield moved, min(2 * stride, 4.0)
        tried, stride = moved, stride / 2

    # Where the states lie far apart, a stride moves all elements or none.
    merit = np.divide(rise, distance, out=np.zeros_like(rise), where=distance > 0)
    ranked = np.argsort(-merit.max(axis=1))
    count = int(np.count_nonzero(merit.max(axis=1) > 0))
    while count:
        moved = states.copy()
        moved[ranked[:count]] = merit[ranked[:count]].argmax(axis=1)
        yield moved, _FIRST_STRIDE
        count //= 2
