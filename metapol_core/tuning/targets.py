"""Backwards from a target to the state that meets it.

An element resonates at f exactly when α_m(f) has a phase of −90°, so both searches look for a phase along the locus.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Real, positive
from ..findings import Finding, MetapolError
from ..units import format_quantity
from .library import is_inside
from .loads import Load
from .locus import Locus, Span, locus, phase_degrees, search_states
from .resonances import resonances
from .tuner import IDEAL, Tuner

_ANY_CAPACITOR = (0.0, 1e-10)


@dataclass(frozen=True)
class Solution:
    """The `state` that meets a target, and the value `reached` there: a resonance in Hz or a phase in degrees."""

    state: float
    reached: float
    findings: tuple[Finding, ...] = ()


def state_for_resonance(tuner: Tuner, f0: float, span: Span | None = None, load: Load = IDEAL) -> Solution:
    """Return the state within `span` that resonates at `f0` (Hz); refuse with the reachable range if none does."""
    positive("f0", f0)
    if load.fixed_states is None and (solution := _resonating(tuner, f0, span, load)):
        return solution
    found = resonances(tuner, search_states(span, load, 100), load)
    seen = found.f0[np.isfinite(found.f0)]
    if load.fixed_states is not None and seen.size and seen.min() * 0.999 <= f0 <= seen.max() * 1.001:
        return _nearest(found.states, found.f0, f0, "GHz")
    target, states = format_quantity(f0, "GHz"), _states_text(found.states, load)
    if not seen.size:
        raise MetapolError(f"No resonance is in sight for {states}. Widen the range of states.", field="f0")
    reach = f"{format_quantity(seen.min(), 'GHz')} to {format_quantity(seen.max(), 'GHz')}"
    unseen = "" if seen.size == found.f0.size else f", as far as the {tuner.method} method can see"
    raise MetapolError(
        f"A resonance at {target} is out of reach: {states} reach {reach}{unseen}. Choose a target in that range.",
        field="f0",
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


def capacitor_span(tuner: Tuner) -> Span:
    """Return a range of ideal capacitors, in round figures, that sweeps the resonance through the whole band."""
    bottom, top = (_resonating(tuner, f0, _ANY_CAPACITOR, IDEAL) for f0 in np.quantile(tuner.f, [0.02, 0.98]))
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
