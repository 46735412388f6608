"""Backwards from a target to the state that meets it.

An element resonates at f exactly when α_m(f) has a phase of −90°, so both searches look for a phase along the locus.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Real, positive
from ..findings import Finding, MetapolError, Remedy
from ..units import format_quantity
from .library import is_inside
from .loads import Capacitor, Load
from .loci import Locus, Span, locus, phase_degrees, search_states
from .peaks import resonances
from .tuner import IDEAL, Tuner


@dataclass(frozen=True)
class Solution:
    """The `state` that meets a target, and the value `reached` there: a resonance in Hz or a phase in degrees."""

    state: float
    reached: float
    findings: tuple[Finding, ...] = ()


def state_for_resonance(tuner: Tuner, f0: float, span: Span | None = None, load: Load = IDEAL) -> Solution:
    """Return the state within `span` that resonates at `f0` (Hz); refuse with the reachable range if none does.

    Without a `span`, the load's own is searched.
    """
    positive("f0", f0)
    if load.fixed_states is None and (solution := _resonating(tuner, f0, span, load)):
        return solution
    states = search_states(span, load, 100)
    found = resonances(tuner, states, load).f0
    if np.isnan(found).all():
        raise MetapolError(f"No resonance is in sight for {_states_text(states, load)}. Try other states.", field="f0")
    seen = _first_sweep(tuner, states, found, load) if load.fixed_states is None else found[np.isfinite(found)]
    if load.fixed_states is not None and seen.min() * 0.999 <= f0 <= seen.max() * 1.001:
        return _nearest(states, found, f0, "GHz")
    target, low, high = (format_quantity(x, "GHz") for x in (f0, seen.min(), seen.max()))
    reach = f"only {low}" if low == high else f"{low} to {high}"
    beyond = tuner.method == "exact" and not is_inside(tuner.f, f0) and np.isnan(found).any()
    unseen = "" if np.isfinite(found).all() else f", as far as the {tuner.method} method can see"
    raise MetapolError(
        f"A resonance at {target} is out of reach: {_states_text(states, load)} reach {reach}{unseen}. Choose a "
        "target within reach.",
        field="f0",
        remedy=Remedy("Look beyond the runs' band", "method", "circuit") if beyond else None,
    )


def state_for_phase(
    tuner: Tuner, phase: float, frequency: float, span: Span | None = None, load: Load = IDEAL
) -> Solution:
    """Return the state within `span` in which α_m has that `phase` (degrees) at `frequency`; of two, the stronger."""
    if not np.isfinite(phase):
        raise MetapolError("The target phase is not a number. Give it in degrees.", field="phase")
    wanted = (phase + 270) % 360 - 270
    path = locus(tuner, frequency, span, load)
    if load.fixed_states is not None and path.phase.min() - 1 <= wanted <= path.phase.max() + 1:
        return _nearest(path.states, path.phase, wanted, "°")
    state = None if load.fixed_states is not None else _crossing(tuner, path, wanted, load)
    if state is None:
        raise MetapolError(
            f"A phase of {phase:g}° is out of reach at {format_quantity(frequency, 'GHz')}: "
            f"{_states_text(path.states, load)} reach {path.phase.min():.1f}° to {path.phase.max():.1f}°. Choose a "
            "target in that range.",
            field="phase",
        )
    return Solution(state, _phase(tuner, frequency, state, load))


def usual_span(tuner: Tuner, load: Load) -> Span | None:
    """Return a range of states to show when none is asked for, or None for a load with fixed states."""
    return capacitor_span(tuner) if isinstance(load, Capacitor) else load.span


def capacitor_span(tuner: Tuner) -> Span:
    """Return a range of ideal capacitors, in round figures, that sweeps the resonance through the whole band."""
    bottom, top = (_resonating(tuner, f0, None, IDEAL) for f0 in np.quantile(tuner.f, [0.02, 0.98]))
    high = bottom.state if bottom and bottom.state > 0 else 1 / (2 * np.pi * tuner.f[0] * 50)
    low = top.state if top and top.state < high else 0.0
    step = 10 ** np.floor(np.log10(high) - 1)
    return float(f"{np.floor(low / step) * step:.3g}"), float(f"{np.ceil(high / step) * step:.3g}")


def _resonating(tuner: Tuner, f0: float, span: Span | None, load: Load) -> Solution | None:
    seeing = tuner if is_inside(tuner.f, f0) else tuner.beyond_band(load)
    if seeing is None or not is_inside(seeing.f, f0):
        return None
    state = _crossing(seeing, locus(seeing, f0, span, load), -90, load)
    if state is None:
        return None
    reached = float(resonances(tuner, state, load).f0[0])
    return Solution(state, reached) if abs(reached / f0 - 1) < 1e-3 else None  # an antiresonance has −90° as well


def _first_sweep(tuner: Tuner, states: Real, f0: Real, load: Load) -> Real:
    """Return the resonances from where one comes into sight until it leaves, or a higher one takes its place."""
    for _ in range(2):  # close in on both ends
        first, last = _unbroken(f0)
        gaps = [states[max(first - 1, 0) : first + 1], states[last : last + 2]]
        states = np.union1d(states, [np.linspace(gap[0], gap[-1], 30) for gap in gaps])
        f0 = resonances(tuner, states, load).f0
    first, last = _unbroken(f0)
    return f0[first : last + 1]


def _unbroken(f0: Real) -> tuple[int, int]:
    first = int(np.isfinite(f0).argmax())
    continues = np.abs(np.diff(np.log(f0[first:]))) < 0.4
    return first, first + int(np.append(continues, False).argmin())


def _crossing(tuner: Tuner, path: Locus, phase: float, load: Load) -> float | None:
    """Return the state with the largest |α_m| among those of that phase."""
    from scipy.optimize import brentq

    miss = path.phase - phase
    brackets = np.flatnonzero((miss[:-1] * miss[1:] <= 0) & (np.abs(np.diff(miss)) < 180))
    if not brackets.size:
        return None
    low, high = path.states[brackets[np.abs(path.alpha_m[brackets]).argmax()] + np.arange(2)]
    return float(brentq(lambda x: _phase(tuner, path.frequency, x, load) - phase, low, high, xtol=1e-9 * (high - low)))


def _phase(tuner: Tuner, frequency: float, state: float, load: Load) -> float:
    return float(phase_degrees(tuner.predict_at(frequency, state, load).alpha_m)[0, 0])


def _nearest(states: Real, values: Real, target: float, unit: str) -> Solution:
    index = int(np.nanargmin(np.abs(values - target)))
    miss = format_quantity(abs(values[index] - target), unit, 2)
    finding = Finding("nearest-state", f"This load has fixed states, and the nearest misses the target by {miss}.")
    return Solution(float(states[index]), float(values[index]), (finding,))


def _states_text(states: Real, load: Load) -> str:
    if load.fixed_states is not None:
        return "this load's states"
    return f"states from {load.label(states[0])} to {load.label(states[-1])}"
