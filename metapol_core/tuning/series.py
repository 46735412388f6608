"""Runs of one element under known loads, and how they are brought onto one frequency grid."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..analysis import Analysis
from ..arrays import Complex, Real
from ..extraction import Polarizability
from ..findings import Finding, MetapolError, Remedy
from ..runs import Run
from ..units import format_quantity, lookup, size
from .loads import Capacitor, Load

CAPACITANCE_UNITS = ("fF", "pF", "nF", "F")
MAX_RUNS = 1_000
MAX_SAMPLES = 500_000
"""The most runs × frequencies."""
MIN_POINTS = 5
SHORT_OHMS = 2.0
"""A load of less impedance than this shorts the gap: 8 pF or more at 10 GHz."""


@dataclass(frozen=True, eq=False)
class LoadedRun:
    """An extracted `element` with its `load` in that `state`: by default a capacitor in farads, where 0 is bare."""

    element: Polarizability
    state: float
    load: Load = field(default_factory=Capacitor)
    name: str = ""

    def __post_init__(self) -> None:
        self.load.checked(self.state)
        if self.load.state_unit == "F" and 0 < self.state < 1e-20:
            raise MetapolError(f"A run's capacitor of {self.state:g} F is too small. Check its unit.", field="loads")

    @property
    def label(self) -> str:
        """The load, for people."""
        return "bare" if self.role == "bare" else self.load.label(self.state)

    @property
    def admittance(self) -> Complex:
        """The load's admittance at each of the element's frequencies."""
        return self.load.admittance(self.state, self.element.f)[0]

    @cached_property
    def role(self) -> str:
        """What the run tells the circuit method: it is "bare", "shorted" or "loaded"."""
        siemens = np.median(np.abs(self.admittance))
        return "bare" if siemens == 0 else "shorted" if siemens > 1 / SHORT_OHMS else "loaded"


@dataclass(frozen=True, eq=False)
class Series:
    """Runs that share a guide and a frequency grid, with what was done to get them there."""

    runs: tuple[LoadedRun, ...]
    findings: tuple[Finding, ...] = ()

    @cached_property
    def admittance(self) -> Complex:
        """The loads as [run, f]."""
        return np.array([run.admittance for run in self.runs])

    @cached_property
    def waves(self) -> Complex:
        """The scattered waves of `scattered_waves` as [run, channel, f]."""
        return np.array([scattered_waves(run.element) for run in self.runs])

    @cached_property
    def groups(self) -> list[list[int]]:
        """The runs' indices, with the repeats of one load together."""
        sampled = self.admittance[:, :: 1 + self.admittance.shape[1] // 8]
        groups: dict[int, list[int]] = {}
        for index, load in enumerate(sampled):
            alike = (np.abs(sampled - load) <= 1e-9 * np.abs(load)).all(axis=1)
            groups.setdefault(int(alike.argmax()), []).append(index)
        return list(groups.values())


def scattered_waves(element: Polarizability) -> Complex:
    """Return the magnetic and electric waves j g α as [channel, f]. S11 is their difference, 1 − S21 their sum."""
    return np.array([1 - element.s21 + element.s11, 1 - element.s21 - element.s11]) / 2


def loaded_runs(
    analyses: Sequence[Analysis], loads: Sequence[str] | None, load: Load, unit: str = ""
) -> list[LoadedRun]:
    """Pair each run with its load as written: a capacitor such as "0.02pF", or a state of `load` such as "4V".

    With no `loads`, the capacitance that the files sweep is taken, in `unit` if they state none.
    """
    if loads is None:
        capacitances = swept_capacitances([analysis.run for analysis in analyses], unit)
        return [LoadedRun(x.element, c, name=x.run.name) for x, c in zip(analyses, capacitances, strict=True)]
    if len(loads) != len(analyses):
        raise MetapolError(
            f"There are {len(analyses)} runs and {len(loads)} loads. Give one load for each run, 0 pF if it is bare.",
            field="loads",
        )
    runs = []
    for analysis, written in zip(analyses, loads, strict=True):
        is_capacitor = re.fullmatch(r"\s*(0|.*[\d.]\s*[a-zµμ]?F)\s*", written, re.IGNORECASE)
        kind = Capacitor() if is_capacitor else load
        try:
            runs.append(LoadedRun(analysis.element, kind.parse(written), kind, analysis.run.name))
        except MetapolError as error:
            raise MetapolError(f"The load of {analysis.run.label}: {error}", field="loads") from None
    return runs


def swept_capacitances(runs: Sequence[Run], unit: str = "") -> list[float]:
    """Return each run's load from the one capacitance that the files sweep.

    CST writes a parameter without its unit. If that is the only one swept, `unit` says what it is in; only
    values such as cap = 2e-14 need none, since they can be nothing but farads.
    """
    names = [name for name in runs[0].sweep if all(_is_capacitance(run, name) for run in runs)]
    candidates, plain = _changing(runs, names), unitless_sweep(runs)
    if not candidates and plain:
        in_farads = re.search(r"(?i)^\W?c|cap", plain) and max(run.sweep[plain] for run in runs) < 1e-8
        unit = unit or ("F" if in_farads else "")
        if unit not in CAPACITANCE_UNITS:
            raise MetapolError(
                f"The files sweep “{plain[:30]}” without a unit. If it is the capacitor, give its unit.",
                field="load_unit",
                remedy=Remedy("Read it in picofarads", "load-unit", "pF"),
            )
        return [run.sweep[plain] * size(unit) for run in runs]
    candidates = candidates or names
    if len(candidates) != 1:
        seen = f"sweep several capacitances ({', '.join(candidates)})" if candidates else "sweep no capacitance"
        raise MetapolError(
            f"The runs' loads are unknown, because the files {seen}. Give one load for each run, 0 pF if it is bare.",
            field="loads",
            remedy=Remedy("List them in the order of the runs", "loads", "C..."),
        )
    return [run.sweep[candidates[0]] for run in runs]


def unitless_sweep(runs: Sequence[Run]) -> str:
    """Name the one parameter that differs between the runs, if it states no unit; else return ""."""
    changing = _changing(runs, [name for name in runs[0].sweep if all(name in run.sweep for run in runs)])
    return changing[0] if len(changing) == 1 and not runs[0].sweep_units.get(changing[0]) else ""


def gather(runs: Sequence[LoadedRun]) -> Series:
    """Check that the runs belong together, and bring them onto one grid."""
    if not 1 <= len(runs) <= MAX_RUNS:
        raise MetapolError(f"Tuning takes 1 to {MAX_RUNS:,} runs, not {len(runs)}. Three are enough.", field="runs")
    if any(run.element.guide != runs[0].element.guide for run in runs):
        raise MetapolError("The runs were extracted in different guides. Use runs of one element.", field="runs")
    if sum(run.element.f.size for run in runs) > MAX_SAMPLES:
        raise MetapolError(
            f"The runs hold over {MAX_SAMPLES:,} points. Use fewer runs, or a narrower band.", field="runs"
        )
    series = _on_one_grid(runs)
    return replace(series, findings=(*series.findings, *_repeat_findings(series)))


def _on_one_grid(runs: Sequence[LoadedRun]) -> Series:
    """Keep the band that all runs share, at the points of the coarsest, so that only finer runs are interpolated."""
    grids = [run.element.f for run in runs]
    low, high = max(f[0] for f in grids), min(f[-1] for f in grids)
    grid = min((f[(f >= low * (1 - 1e-9)) & (f <= high * (1 + 1e-9))] for f in grids), key=len)
    if grid.size < MIN_POINTS:
        raise MetapolError(
            f"The runs share {grid.size} frequencies, and tuning needs {MIN_POINTS}. Export every run over one band.",
            field="runs",
        )
    if all(f.size == grid.size and np.allclose(f, grid, rtol=1e-9, atol=0) for f in grids):
        return Series(tuple(runs))
    moved = tuple(replace(run, element=_resampled(run.element, grid)) for run in runs)
    error = max(_resampling_error(run.element, grid) for run in runs)
    band = f"{format_quantity(grid[0], 'GHz')} to {format_quantity(grid[-1], 'GHz')}"
    message = f"The runs have different frequency grids, so all were brought to {grid.size} points from {band}."
    if error > 1e-9:
        message += f" Interpolating may have moved S by {error:.0e}; export every run on one grid to avoid that."
    return Series(moved, (Finding("regridded", message, level="warning" if error > 1e-3 else "note"),))


def _resampled(element: Polarizability, f: Real, degree: int = 3) -> Polarizability:
    from scipy.interpolate import make_interp_spline

    alpha_m, alpha_e = (make_interp_spline(element.f, x, degree)(f) for x in (element.alpha_m, element.alpha_e))
    return replace(element, f=f, alpha_m=alpha_m, alpha_e=alpha_e)


def _resampling_error(element: Polarizability, f: Real) -> float:
    """The difference between a cubic and a quadratic spline, which is of the order of their error."""
    return float(np.abs(_resampled(element, f).s11 - _resampled(element, f, degree=2).s11).max())


def _repeat_findings(series: Series) -> list[Finding]:
    findings, waves = [], series.waves
    for group in series.groups:
        if len(group) > 1:
            spread = np.sqrt(np.mean(np.abs(waves[group] - waves[group[0]]).sum(axis=1) ** 2, axis=-1)).max()
            seen = f"{len(group)} runs have the same load ({series.runs[group[0]].label})"
            if spread > 0.01:
                message = f"{seen}, yet their S differ by {spread:.2g} RMS. Check the loads, or remove the odd run."
                findings.append(Finding("conflicting-runs", message))
            else:
                findings.append(Finding("repeated-load", f"{seen}, so they count as one load.", level="note"))
    return findings


def _is_capacitance(run: Run, name: str) -> bool:
    unit = lookup(run.sweep_units.get(name, ""))
    return name in run.sweep and unit is not None and unit[0] == "F"


def _changing(runs: Sequence[Run], names: Sequence[str]) -> list[str]:
    return [name for name in names if len({run.sweep[name] for run in runs}) > 1]
