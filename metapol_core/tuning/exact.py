"""Tuning with no circuit assumed: the bilinear law, fitted at each frequency to three or more runs.

Both scattered waves share the denominator 1 + r Y, since r belongs to the structure. For a given r they are straight
lines in x = Y/(1 + r Y), so the least-squares fit is a regression on x inside a Gauss-Newton search for one number, r.
Arrays here are [run, channel, f].
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real, positive
from ..findings import Finding, MetapolError, Remedy
from .library import Library
from .loads import Load
from .series import Series
from .smoothing import smooth
from .tuner import IDEAL, Bilinear, Tuner, passivity_findings, where_largest

MIN_LOADS = 3
NOISE_FLOOR = 1e-6
"""Separate solver runs agree no better than this, however smooth each is."""
DOUBTFUL_ERROR = 0.02
"""A predicted S whose standard error exceeds this earns a warning."""

MANY_LOADS = 20
"""Beyond so many, the fit itself averages the noise away, and one load more or less hardly changes it."""

_WORTH_SMOOTHING = 1e-5
_STEPS = 12
_TINY = 1e-280


@dataclass(frozen=True, eq=False)
class _Regression:
    """Straight lines in x = Y/(1 + r Y) through the runs."""

    r: Complex
    x: Complex

    @classmethod
    def on(cls, admittance: Complex, r: Complex) -> "_Regression":
        return cls(r, (admittance / (1 + r * admittance))[:, None])

    @property
    def centred(self) -> Complex:
        return self.x - self.x.mean(axis=0)

    def slope(self, values: Complex) -> Complex:
        return _inner(self.centred, values) / _norm(self.centred)

    def intercept(self, values: Complex) -> Complex:
        return values.mean(axis=0) - self.slope(values) * self.x.mean(axis=0)

    def residual(self, values: Complex) -> Complex:
        return values - values.mean(axis=0) - self.slope(values) * self.centred

    def cost(self, waves: Complex) -> Real:
        return _norm(self.residual(waves)).sum(axis=0)

    def step(self, waves: Complex, estimate: Complex) -> Complex:
        """Return the δ that best solves waves = a + b x − δ x `estimate`; the next r is r + δ."""
        direction = self.residual(self.x * estimate)
        return -_inner(direction, self.residual(waves)).sum(axis=0) / _norm(direction).sum(axis=0)


@dataclass(frozen=True, eq=False)
class ExactTuner(Tuner):
    """The bilinear law through a `series` of runs, fitted to their `waves`, whose S has the RMS error `noise`."""

    method = "exact"

    series: Series
    waves: Complex
    noise: float

    def leave_one_out(self) -> Real:
        """Return each run's RMS error in S when the law is fitted without its load; NaN with fewer than four loads.

        Of more than `MANY_LOADS` loads, those that lie so many apart in the series are left out together.
        """
        errors, groups = np.full(len(self.waves), np.nan), self.series.groups
        if len(groups) == MIN_LOADS:
            return errors
        folds = [np.concatenate(groups[first::MANY_LOADS]) for first in range(min(len(groups), MANY_LOADS))]
        # Each frequency is a fit of its own, so a long series is judged fairly on a sample of them.
        sample = np.s_[..., :: 1 + len(folds) * self.waves.size // 2_000_000]
        admittance, waves, raw = self.series.admittance[sample], self.waves[sample], self.series.waves[sample]
        for fold in folds:
            kept = np.delete(waves, fold, axis=0)
            lines = _search(np.delete(admittance, fold, axis=0), kept)
            predicted = lines.intercept(kept) + lines.slope(kept) * _Regression.on(admittance[fold], lines.r).x
            errors[fold] = np.sqrt((np.abs(predicted - raw[fold]) ** 2).sum(axis=1).mean(axis=-1))
        return errors

    def standard_error(self, states: Real, load: Load = IDEAL) -> Real:
        """Return the error that the runs' noise leaves in the predicted S, to first order, as [state, f].

        It is the leverage of a regression on 1 and x, plus that of x², which is how the waves move with r.
        """
        x = self.law.through(load.admittance(states, self.f))
        lines = _Regression.on(self.series.admittance, self.law.r)
        squares = lines.x**2
        straight = 1 / len(lines.x) + np.abs(x - lines.x.mean(axis=0)) ** 2 / _norm(lines.centred)
        bend = x**2 - lines.intercept(squares) - lines.slope(squares) * x
        return self.noise * np.sqrt(straight + np.abs(bend) ** 2 / (2 * _norm(lines.residual(squares))))

    def beyond_band(self, load: Load) -> None:
        """Return None: the law is known only at the runs' frequencies."""

    def varied(self, factor: Callable[[], float]) -> "ExactTuner":
        """Return the tuner itself: it has no circuit values."""
        return self

    def _doubts(self, library: Library, load: Load) -> tuple[Finding, ...]:
        cause = "Check the runs' loads, or add a run near this load."
        findings = passivity_findings(library, load, 1e-3 + 5 * self.noise, cause)
        error = self.standard_error(library.states, load)
        if error.max() > DOUBTFUL_ERROR:
            message = (
                f"The runs' loads lie too close together, or too far from this one, for their noise of "
                f"{self.noise:.0e}: {where_largest(error, library, load)} it grows to about {error.max():.1g} in S. "
                "Add a run near that load."
            )
            findings.append(Finding("loads-too-close", message))
        return tuple(findings)


def fit_exact(series: Series, *, noise: float = 0.0, smoothing: bool = True) -> ExactTuner:
    """Fit the law to every run.

    `noise` is an RMS error in S that the runs are known to have and cannot show, such as that of meshing each anew.
    With `smoothing`, a few runs that show point-to-point noise are smoothed along f first.
    """
    loads = len(series.groups)
    if loads < MIN_LOADS:
        raise MetapolError(
            f"The exact method needs runs with {MIN_LOADS} different loads, and these have {loads}. Add a run, or use "
            "the circuit method.",
            field="method",
        )
    first, raw = series.runs[0].element, series.waves
    _require_an_effect(raw)
    floor = _WORTH_SMOOTHING if smoothing and loads <= MANY_LOADS else np.inf
    curves = [smooth(first.f, curve, floor) for run in raw for curve in run]
    waves = np.reshape([curve.values for curve in curves], raw.shape)
    lines = _search(series.admittance, waves)
    # S is a sum of two waves, so it has √2 times the error of one.
    known = max(np.sqrt(2 * np.mean([curve.noise**2 for curve in curves])), positive("noise", noise, zero=True))
    misfit = np.sqrt(2 * lines.cost(waves).mean() / (2 * len(waves) - 5))
    per_wave = 1 / (1j * np.array([first.guide.magnetic_damping(first.f), first.guide.electric_damping(first.f)]))
    return ExactTuner(
        first.guide,
        first.f,
        Bilinear(lines.intercept(waves) * per_wave, lines.slope(waves) * per_wave, lines.r),
        first.radiation_factor,
        (*_smoothing_findings(raw - waves), *_misfit_findings(misfit, known)),
        series,
        waves,
        float(max(known, misfit, NOISE_FLOOR)),
    )


def _search(admittance: Complex, waves: Complex) -> _Regression:
    """Solve the law multiplied out, which is linear and exact for clean data, then polish on the true residual."""
    sizes = np.abs(admittance)
    start = 1 / np.median(sizes[sizes.all(axis=1)], axis=0) + 0j  # this keeps every x finite and of one order
    lines = _Regression.on(admittance, start)
    lines = _Regression.on(admittance, lines.r + lines.step(waves, waves))
    cost, damping = lines.cost(waves), np.ones(start.size)
    for _ in range(_STEPS):
        step = lines.step(waves, waves - lines.residual(waves))
        trial = _Regression.on(admittance, lines.r + damping * step)
        trial_cost = trial.cost(waves)
        better = trial_cost < cost
        if np.all(np.abs(trial_cost - cost) <= 1e-3 * cost + 1e-28):
            break
        lines = _Regression.on(admittance, np.where(better, trial.r, lines.r))
        cost, damping = np.minimum(cost, trial_cost), np.where(better, 1, damping / 3)
    return lines


def _require_an_effect(waves: Complex) -> None:
    """Refuse runs of which no three differ. A bilinear law that takes one value twice is constant."""
    distinct = [waves[0]]
    for run in waves[1:]:
        if all(np.abs(run - other).max() > 1e-12 for other in distinct):
            distinct.append(run)
        if len(distinct) == MIN_LOADS:
            return
    raise MetapolError(
        "Runs with different loads hold identical S-parameters. Check that no file is given twice, and that the load "
        "changed between the simulations.",
        field="runs",
    )


def _smoothing_findings(removed: Complex) -> tuple[Finding, ...]:
    if not removed.any():
        return ()
    size = np.sqrt(2 * np.mean(np.abs(removed) ** 2))
    message = f"Point-to-point noise of {size:.0e} in S was smoothed out of the runs before the law was fitted."
    return (Finding("smoothed", message, Remedy("Use the runs as they are", "no-smoothing"), "note"),)


def _misfit_findings(misfit: float, noise: float) -> tuple[Finding, ...]:
    if misfit < max(3e-3, 3 * noise):
        return ()
    message = (
        f"The runs miss the bilinear law by {misfit:.2g} RMS in S, more than their noise explains. Check each run's "
        "load, and that nothing else differs between runs: two unlike or separately tuned loads break the law."
    )
    return (Finding("not-bilinear", message),)


def _inner(first: Complex, second: Complex) -> Complex:
    return (first.conj() * second).sum(axis=0)


def _norm(values: Complex) -> Real:
    """Σ|values|² over the runs, kept above zero so that a frequency where the load does nothing divides safely."""
    return (values.real**2 + values.imag**2).sum(axis=0) + _TINY
