"""One least-squares fit: a model, a choice of free parameters, and the data."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Complex, Real
from ..circuits.circuit import dynamic_alpha
from ..circuits.models import Model, Values, volume_per_farad, volume_per_henry
from ..constants import half_space_damping
from ..extraction import Polarizability, dress, electric_reaction
from ..units import lookup
from .scatter import Scatter, scatter
from .solver import Box, as_real, central_slopes, minimise, power


@dataclass(frozen=True, eq=False)
class Waves:
    """What each dipole of an `element` scatters, which is where the noise is white:

    magnetic = (S21 − S11 − 1)/2 = −j g_m α_m          electric = (S21 + S11 − 1)/2 = −j g_e α_e
    """

    element: Polarizability

    @cached_property
    def magnetic(self) -> Complex:
        """The data's magnetic wave."""
        return -1j * self._guide_damping * self.element.alpha_m

    @cached_property
    def electric(self) -> Complex:
        """The data's electric wave."""
        return -1j * self._electric_damping[0] * self.element.alpha_e

    def magnetic_of(self, model: Model, values: Values) -> Complex:
        """Return a circuit's magnetic wave."""
        guide, damping = self.element.guide, self._guide_damping + values["F"] * self._half_space
        return -1j * self._guide_damping * dynamic_alpha(model.network(values, guide), guide, self._s, damping)

    def electric_of(self, model: Model, values: Values) -> Complex:
        """Return a circuit's electric wave."""
        guide, (into_guide, whole) = self.element.guide, self._electric_damping
        return -1j * into_guide * dress(model.shunt(values, guide) * volume_per_farad(guide), whole)

    def plane_error(self, wave: Complex) -> Complex:
        """Return how `wave` changes when both planes move by one standard error, which turns S by 2βσ."""
        element = self.element
        return 2j * element.guide.beta(element.f) * element.planes.sigma * (wave + 0.5)

    @property
    def horizon(self) -> float:
        """The frequency at which a pole or a zero is as good as absent, and beyond which it is not followed."""
        return 100 * float(self.element.f[-1])

    @cached_property
    def typical(self) -> dict[str, float]:
        """A size for each SI unit that suits this element, at whatever frequency it works."""
        omega, volume = 2 * math.pi * float(self.element.f.mean()), float(np.abs(self.element.alpha_m).mean())
        ohms = omega * volume / volume_per_henry(self.element.guide)
        return {"H": ohms / omega, "F": 1 / (omega * ohms), "Ω": ohms, "S": 1 / ohms, "s": 1 / omega}

    @cached_property
    def _s(self) -> Complex:
        return 2j * np.pi * self.element.f

    @cached_property
    def _guide_damping(self) -> Complex:
        return self.element.guide.magnetic_damping(self.element.f)

    @cached_property
    def _half_space(self) -> Real:
        return half_space_damping(self.element.f)

    @cached_property
    def _electric_damping(self) -> tuple[Complex, Complex]:
        guide, f = self.element.guide, self.element.f
        return guide.electric_damping(f), electric_reaction(guide, f)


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
        kinds = [(lookup(parameter.unit) or ("",))[0] for parameter in parameters]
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

    def predict(self, x: Real) -> Complex:
        """Return the waves `[trial, point]` for free values `x[trial, parameter]`."""
        values, shape = self.values(x.T[:, :, None]), (len(x), self.waves.element.f.size)
        waves = [
            np.broadcast_to(getattr(self.waves, f"{name}_of")(self.model, values), shape) for name in self.channels
        ]
        return waves[0] if len(waves) == 1 else np.hstack(waves)

    def solve(self, starts: Iterable[Values], iterations: int = 15) -> "Trial":
        """Improve the best of `starts`. A model that suits the data needs about three `iterations`."""
        rows = np.array([[values[name] for name in self.free] for values in starts])
        rows = np.clip(rows, self.box.low, self.box.high)
        x, residual = self._best(rows)
        if scatter(residual).systematic > 0.03 * power(self.data) and self.channels == ("magnetic",):
            x, _ = self._best(np.array([x, *map(self._drawn_in, rows)]))
        return Trial(self, minimise(self.predict, self.data, x, self.box, iterations))

    def _best(self, rows: Real) -> tuple[Real, Complex]:
        residuals = self.data - self.predict(rows)
        best = np.nan_to_num([power(residual) for residual in residuals], nan=np.inf).argmin()
        return rows[best], residuals[best]

    def _drawn_in(self, x: Real) -> Real:
        """Fit 1/α with weights |α|². It has no peak, so it finds a resonance that starts many linewidths away."""
        return minimise(lambda rows: self.data**2 / self.predict(rows), self.data, x, self.box, iterations=6)


@dataclass(frozen=True, eq=False)
class Trial:
    """The free values `x` that solve a `problem`."""

    problem: Problem
    x: Real

    def finished(self, waves: Waves) -> "Trial":
        """Carry this fit through to convergence on `waves`, which may hold more points than it began with."""
        problem = self.problem if waves is self.problem.waves else replace(self.problem, waves=waves)
        return Trial(problem, minimise(problem.predict, problem.data, self.x, problem.box, iterations=100))

    @property
    def settings(self) -> dict[str, float]:
        """The free and held values, with f0 where it stands in for a capacitance."""
        return {**self.problem.held, **dict(zip(self.problem.free, self.x.tolist(), strict=True))}

    @property
    def values(self) -> Values:
        """Every parameter's value."""
        return self.problem.values(self.x.tolist())

    @cached_property
    def residual(self) -> Complex:
        """The data less the model."""
        return self.problem.data - self.problem.predict(self.x[None])[0]

    @cached_property
    def slopes(self) -> Real:
        """The Jacobian, as `[parameter, 2 × point]`."""
        return central_slopes(self.problem.predict, self.x, self.problem.box)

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
        if not (self.problem.waves.element.planes.sigma and self.x.size and np.isfinite(self.slopes).all()):
            return self.scatter
        basis, shift = np.linalg.qr(self.slopes.T)[0], as_real(self.plane_error)
        shift = shift - basis @ (shift @ basis)
        amount = np.clip(shift @ as_real(self.residual) / (shift @ shift), -3, 3)
        return scatter(self.residual - amount * shift.view(complex))
