"""One least-squares fit: a model, a choice of free parameters, and the data."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ..arrays import Complex, Real
from ..circuits.models import Model, Values
from ..units import lookup
from .scatter import Scatter, scatter
from .solver import Box, Point, as_real, minimise, power
from .waves import Waves

_ROUND = 15  # iterations while models compete; one that suits the data needs about three


@dataclass(frozen=True, eq=False)
class Problem:
    """Vary the `free` parameters of `model`, with the others `held`, to match the `channels` of `waves`."""

    waves: Waves
    model: Model
    free: tuple[str, ...]
    held: Values
    channels: tuple[str, ...] = ("magnetic",)

    @cached_property
    def data(self) -> Complex:
        """The channels' waves, end to end."""
        return np.concatenate([getattr(self.waves, channel) for channel in self.channels])

    @cached_property
    def box(self) -> Box:
        """The free parameters' limits."""
        parameters = [self.model.parameter(name) for name in self.free]
        limits = np.array([parameter.limits for parameter in parameters]).reshape(-1, 2)
        kinds = [_si_unit(parameter.unit) for parameter in parameters]
        typical = np.array([self.waves.typical.get(kind, 1.0) for kind in kinds])
        high = np.where(np.array(kinds) == "Hz", self.waves.horizon, limits[:, 1])
        return Box(limits[:, 0], high, typical)

    def values(self, free: Iterable[object]) -> Values:
        """Return every parameter's value, with the capacitance that f0 stands for."""
        values = {**self.held, **dict(zip(self.free, free, strict=True))}
        if self.model.tank and "f0" in values:
            values[self.model.tank.capacitor] = self.model.tank.capacitance(values)
            del values["f0"]
        return values

    def batch(self, x: Real) -> Values:
        """Return `values` as `[trial, 1]` columns, for free values `x[trial, parameter]`."""
        return self.values(x.T[:, :, None])

    def predict(self, x: Real) -> Complex:
        """Return the waves `[trial, point]` for free values `x[trial, parameter]`."""
        values = self.batch(x)
        waves = [getattr(self.waves, f"{name}_of")(self.model, values) for name in self.channels]
        if len(waves) == 1 and waves[0].ndim == 2:
            return np.asarray(waves[0])
        return np.hstack([np.broadcast_to(wave, (len(x), wave.shape[-1])) for wave in waves])

    def solve(self, starts: Iterable[Values]) -> "Trial":
        """Improve the best of `starts`."""
        rows = np.array([[values[name] for name in self.free] for values in starts]).clip(self.box.low, self.box.high)
        trial = self._descend(rows)
        if trial.scatter.suspect > 0.003 * power(self.data) and self.channels == ("magnetic",):
            again = self._descend(np.array([self._drawn_in(x) for x in rows]))
            return again if again.point.cost < trial.point.cost else trial
        return trial

    def _descend(self, rows: Real) -> "Trial":
        costs = [power(residual) for residual in self.data - self.predict(rows)] if len(rows) > 1 else [0]
        best = min(range(len(rows)), key=lambda row: (not costs[row] < np.inf, costs[row]))
        return Trial(self, minimise(self.predict, self.data, rows[best], self.box, _ROUND))

    def _drawn_in(self, x: Real) -> Real:
        """Fit 1/α with weights |α|². It has no peak, so it finds a resonance that starts many linewidths away."""
        return minimise(lambda rows: self.data**2 / self.predict(rows), self.data, x, self.box, iterations=6).x


@dataclass(frozen=True, eq=False)
class Trial:
    """The `point` that solves a `problem`."""

    problem: Problem
    point: Point

    def finished(self, waves: Waves) -> "Trial":
        """Carry this fit through to convergence on `waves`, which may hold more points than it began with."""
        if waves is self.problem.waves and self.point.converged:
            return self
        problem = replace(self.problem, waves=waves)
        return Trial(problem, minimise(problem.predict, problem.data, self.x, problem.box, iterations=200))

    @property
    def x(self) -> Real:
        """The free values."""
        return self.point.x

    @property
    def residual(self) -> Complex:
        """The data less the model."""
        return self.point.residual

    @property
    def settings(self) -> dict[str, float]:
        """The free and held values, with f0 where it stands in for a capacitance."""
        return {**self.problem.held, **dict(zip(self.problem.free, self.x.tolist(), strict=True))}

    @property
    def values(self) -> Values:
        """Every parameter's value."""
        return self.problem.values(self.x.tolist())

    @cached_property
    def plane_error(self) -> Complex:
        """How the data change when both planes move by one standard error."""
        waves = self.problem.waves
        return np.concatenate([waves.plane_error(getattr(waves, name)) for name in self.problem.channels])

    @cached_property
    def scatter(self) -> Scatter:
        """The residual's noise and misfit."""
        return scatter(self.residual)

    @cached_property
    def unexplained(self) -> Scatter:
        """The scatter that is left after allowing the planes three standard errors, which is what judges the model."""
        if not (self.problem.waves.element.planes.sigma and self.x.size and np.isfinite(self.point.slopes).all()):
            return self.scatter
        basis, shift = np.linalg.qr(self.point.slopes.T)[0], as_real(self.plane_error)
        shift = shift - basis @ (shift @ basis)
        amount = np.clip(shift @ as_real(self.residual) / (shift @ shift), -3, 3)
        return scatter(self.residual - amount * shift.view(complex))


@cache
def _si_unit(unit: str) -> str:
    return (lookup(unit) or ("",))[0]
