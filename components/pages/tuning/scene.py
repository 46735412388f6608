"""What the user is looking at: one state, one frequency, a target and the tolerances."""

from dataclasses import dataclass

import numpy as np

from metapol_core import Circuit, MetapolError
from metapol_core.tuning import (
    Library,
    Tuner,
    circuit_for,
    resonances,
    state_for_phase,
    state_for_resonance,
    tolerance_band,
)
from metapol_core.tuning.loads import Load
from metapol_core.tuning.loci import Span, even_states
from metapol_core.tuning.peaks import Resonances
from metapol_core.tuning.targets import Solution
from metapol_core.tuning.tolerance import MAX_TOLERANCE, ToleranceBand
from metapol_core.units import format_quantity

from ...blocks import Message
from ...controls import Group
from ...form import Form
from ...memo import memo
from .model import Tuned

STATE, FREQUENCY_KEY = "tuning.state.value", "tuning.frequency"

_TARGETS = {"": "Nothing", "f0": "Load for a resonance", "phase": "Load for a phase", "circuit": "Circuit for f₀ and Q"}
_BAND_STATES = 21


@dataclass(frozen=True)
class Scene:
    """`live` is the element in the chosen `state`, with its resonance in `peak`; `design` is a circuit found for it."""

    tuned: Tuned
    state: float
    frequency: float
    live: Library
    peak: Resonances
    design: Circuit | None
    band: ToleranceBand | None


def compose(form: Form, tuned: Tuned) -> Scene:
    """Draw the groups that leave the library as it is."""
    f, load = tuned.tuner.f, tuned.load
    with form.group("Operating point") as group:
        state = _state(form, tuned)
        ends, about = (float(f[0]), float(f[-1])), "Where the locus is traced and a phase is sought."
        frequency = form.number(FREQUENCY_KEY, "Frequency", _usual_frequency(tuned), "GHz", span=ends, help=about)
    live = tuned.tuner.library(state, load)
    live.at(frequency)  # refuses a frequency outside the band
    form.warn((x for x in live.findings if x.code not in {y.code for y in tuned.library.findings}), group)
    design = _backwards(form, tuned, frequency)
    return Scene(tuned, state, frequency, live, resonances(tuned.tuner, state, load), design, _tolerance(form, tuned))


def _usual_frequency(tuned: Tuned) -> float:
    """The middle of the band if the resonance can be tuned through it, and else the middle of its reach."""
    ends, (low, high) = tuned.tuner.f[[0, -1]], tuned.reach
    middle = ends.mean() if low < ends.mean() < high else (low + high) / 2
    return float(np.clip(float(f"{middle:.4g}"), *ends))


def _state(form: Form, tuned: Tuned) -> float:
    if tuned.span is None:
        options = {repr(float(state)): tuned.load.label(state) for state in tuned.library.states}
        return float(form.choice(STATE, "State", options, help="The state that is drawn."))
    low, high = tuned.span
    label, about = "Bias" if tuned.unit == "V" else "Capacitor", "The state that is drawn. Drag it, or click a curve."
    start = float(f"{low + 0.375 * (high - low):.3g}")
    return form.number(STATE, label, start, tuned.unit, span=tuned.span, help=about, argument="states")


def _backwards(form: Form, tuned: Tuned, frequency: float) -> Circuit | None:
    with form.group("Design backwards") as group:
        wanted = form.choice("tuning.find", "Find", _TARGETS, help="Work back from a target.")
        f0 = phase = q = 0.0
        if wanted in ("f0", "circuit"):
            usual = _usual_frequency(tuned)
            f0 = form.number("tuning.target.f0", "Resonance", usual, "GHz", positive=True, help="The target for f_0.")
        if wanted == "phase":
            about = "The target for the phase of α_m at the frequency above: −90° is resonance."
            phase = form.number("tuning.target.phase", "Phase", -45, "°", help=about)
        if wanted == "circuit":
            q = form.number("tuning.target.q", "Loaded Q", 50, positive=True, help="The target for f_0 over the width.")
    try:
        if wanted == "circuit":
            return _circuit_for(tuned.tuning.require_circuit().circuit, f0, q)
        if wanted == "f0":
            _offer(form, tuned, group, _for_resonance(tuned.tuner, f0, tuned.span, tuned.load), "GHz")
        if wanted == "phase":
            _offer(form, tuned, group, _for_phase(tuned.tuner, phase, frequency, tuned.span, tuned.load), "°")
    except MetapolError as error:
        form.tell(Message(str(error), "warning", "unreachable", *form.fix_for(error.remedy)), group)
    return None


def _offer(form: Form, tuned: Tuned, group: Group, found: Solution, unit: str) -> None:
    reached = format_quantity(found.reached, unit, 5)
    typed = repr(found.state) if tuned.span is None else f"{found.state / tuned.scale:.6g}"
    text = f"{tuned.load.label(found.state)} gives {reached}."
    form.tell(Message(text, "note", "target", "Go to this state", {STATE: typed}), group)
    form.warn(found.findings, group)


def _tolerance(form: Form, tuned: Tuned) -> ToleranceBand | None:
    limits = (0, MAX_TOLERANCE)
    with form.group("Tolerance", folded=True) as group:
        about = "Each of the load's values is drawn within this much of its own."
        of_load = form.number("tuning.tolerance.load", "Load ±", 0, "%", limits=limits, help=about)
        about = "Each circuit value is drawn within this much of its own. The exact method has none."
        of_circuit = form.number("tuning.tolerance.circuit", "Circuit ±", 0, "%", limits=limits, help=about)
        about = "The same seed gives the same band."
        seed = form.integer("tuning.tolerance.seed", "Seed", 0, limits=(0, 10**9), help=about)
        group.summary = f"±{of_load:.0%}, ±{of_circuit:.0%}" if of_load or of_circuit else "none"
    if not (of_load or of_circuit):
        return None
    band = _band(tuned.tuner, tuned.load, tuned.span, of_load, of_circuit, seed)
    for found in band.findings:
        form.tell(
            Message(found.message, "warning", found.code, "Predict by circuit", {"tuning.method": "circuit"}), group
        )
    return band


@memo
def _band(tuner: Tuner, load: Load, span: Span | None, of_load: float, of_circuit: float, seed: int) -> ToleranceBand:
    states = even_states(span, load, _BAND_STATES)
    return tolerance_band(tuner, states, load, of_load=of_load, of_circuit=of_circuit, seed=seed)


_circuit_for = memo(circuit_for)
_for_resonance = memo(state_for_resonance)
_for_phase = memo(state_for_phase)
