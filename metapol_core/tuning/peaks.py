"""Where an element resonates in each state, how sharply, and how much it radiates there.

The resonance is where Re(1/α_m) falls through zero, which is the pole of the element's impedance. The loaded Q is

    Q = f0 |d Re(1/α_m)/df| / (2 Im(1/α_m)),

which for a Lorentzian is f0 over the width at half power.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Real
from ..findings import Finding
from ..units import format_quantity
from .library import Library
from .loads import Load
from .series import LoadedRun
from .tuner import IDEAL, Tuner


@dataclass(frozen=True, eq=False)
class Resonances:
    """For each of `states`: the resonance `f0` (Hz), its loaded `Q`, and the share of the power radiated there.

    All three are NaN for a state whose resonance lies where the method cannot see.
    """

    states: Real
    f0: Real
    Q: Real
    p_rad: Real


def resonances(tuner: Tuner, states: ArrayLike, load: Load = IDEAL) -> Resonances:
    """Find each state's resonance: within the runs' band or, by circuit, beyond it."""
    found = resonances_in(tuner.predict(states, load))
    missing = np.isnan(found.f0)
    wider = tuner.beyond_band(load) if missing.any() else None
    if wider:
        outside = resonances_in(wider.predict(found.states[missing], load))
        found.f0[missing], found.Q[missing], found.p_rad[missing] = outside.f0, outside.Q, outside.p_rad
    return found


def resonances_of(runs: Sequence[LoadedRun], radiation_factor: float) -> Resonances:
    """Find the resonances that runs on one frequency grid show themselves."""
    first = runs[0].element
    alpha_m, alpha_e = np.array([[run.element.alpha_m, run.element.alpha_e] for run in runs]).swapaxes(0, 1)
    states = np.array([run.state for run in runs])
    return resonances_in(Library(first.guide, first.f, states, "", alpha_m, alpha_e, radiation_factor))


def resonance_findings(found: Resonances, tuner: Tuner, load: Load) -> tuple[Finding, ...]:
    """Name the states whose resonance is unknown, and those whose resonance only the circuit can see."""
    band = f"{format_quantity(tuner.f[0], 'GHz')} to {format_quantity(tuner.f[-1], 'GHz')}"
    unseen = "the circuit method can look beyond it" if tuner.method == "exact" else "nor is one in sight beyond it"
    cases = {
        "no-resonance": (np.isnan(found.f0), f"there is no resonance in the band of {band}; {unseen}"),
        "resonance-extrapolated": (
            (found.f0 < tuner.f[0]) | (found.f0 > tuner.f[-1]),
            f"the resonance lies outside {band}, so it rests on the circuit alone",
        ),
    }
    findings = []
    for code, (affected, text) in cases.items():
        if affected.any():
            others = f" and {affected.sum() - 1} more of the states" if affected.sum() > 1 else ""
            findings.append(
                Finding(code, f"For {load.label(found.states[affected][0])}{others}, {text}.", level="note")
            )
    return tuple(findings)


def resonances_in(library: Library) -> Resonances:
    """Find each state's strongest resonance among the library's own frequencies."""
    f0, q, p_rad = np.full((3, library.states.size), np.nan)
    alpha = library.alpha_m
    size = np.abs(alpha)
    falling = (alpha.real[:, :-1] > 0) & (alpha.real[:, 1:] <= 0)
    strength = np.where(falling, np.minimum(size[:, :-1], size[:, 1:]), 0)
    # Noise also crosses zero where α is small, as at an antiresonance, but never near the top of the response.
    rows = np.flatnonzero(strength.max(axis=1, initial=0) > 0.1 * np.quantile(size, 0.98, axis=1))
    if rows.size:
        left = strength[rows].argmax(axis=1)
        before, after = 1 / alpha[rows, left], 1 / alpha[rows, left + 1]
        share = before.real / (before.real - after.real)
        f0[rows] = library.f[left] + share * np.diff(library.f)[left]
        damping = (before + share * (after - before)).imag
        passive = damping > 0
        rows, left, damping = rows[passive], left[passive], damping[passive]
        q[rows] = -_slope(library, rows, left, f0[rows]) / (2 * damping)
        p_rad[rows] = _radiated(library, f0[rows], 1 / damping)
    return Resonances(library.states, f0, q, p_rad)


def _slope(library: Library, rows: np.ndarray, left: np.ndarray, f0: Real) -> Real:
    """Return f0 d Re(1/α)/df from a parabola through the top of each line, which noise disturbs far less than a step.

    The weights are |α|⁴, since noise in S is noise ∝ 1/|α|² in 1/α.
    """
    alpha, index = library.alpha_m[rows], np.arange(library.f.size)
    size = np.abs(alpha) / np.abs(alpha[np.arange(rows.size), left])[:, None]
    weak = size < 0.7
    first = np.where(weak & (index < left[:, None] - 1), index, -1).max(axis=1, initial=-1)
    last = np.where(weak & (index > left[:, None] + 2), index, index.size).min(axis=1, initial=index.size)
    inside = (index > first[:, None]) & (index < last[:, None])
    row, point = np.nonzero(inside)
    detuning, weight = library.f[point] / f0[row] - 1, size[inside] ** 4
    moments = np.array([np.bincount(row, weight * detuning**power, rows.size) for power in range(5)])
    values = weight * (1 / alpha[inside]).real
    right = np.array([np.bincount(row, values * detuning**power, rows.size) for power in range(3)])
    normal = np.moveaxis(moments[np.add.outer(np.arange(3), np.arange(3))], -1, 0)
    return np.linalg.solve(normal, right.T[:, :, None])[:, 1, 0]


def _radiated(library: Library, f0: Real, size: Real) -> Real:
    """Return the power that a magnetic dipole of that `size` radiates at `f0`: the peak, even between two points."""
    if not f0.size:
        return f0
    return Library(library.guide, f0, np.zeros(1), "", -1j * size, np.zeros(()), library.radiation_factor).p_rad[0]
