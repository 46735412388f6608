"""From the controls to a tuned element: the methods, the load and the range of its states."""

import contextlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metapol_core import Analysis, Circuit, MetapolError, example
from metapol_core.circuits import MODELS
from metapol_core.tuning import Capacitor, CircuitChoices, CircuitTuner, Library, LoadedRun, Tuner, Tuning, tune
from metapol_core.tuning.calibration import tuner_for
from metapol_core.tuning.loads import Load
from metapol_core.tuning.loci import Span, even_states
from metapol_core.tuning.series import loaded_runs
from metapol_core.tuning.targets import usual_span
from metapol_core.units import parse_quantity, size

from ...controls import Group
from ...form import Form
from ...memo import memo
from .loads import choose_load
from .sources import Start, choose_start, example_analysis

_METHODS = {"auto": "The better", "circuit": "Circuit", "exact": "Exact"}
_N2 = {"best": "Best at hand", "root2": "√2", "eq66": "cELC eq. 66", "length": "Effective length", "typed": "Typed"}
_MOST_STATES = 401


@dataclass(frozen=True)
class Method:
    """The arguments of `tune`."""

    name: str
    choices: CircuitChoices
    noise: float
    smoothing: bool


@dataclass(frozen=True)
class Tuned:
    """The tuned element. `spare` runs were not learnt from; `code` defines `tuner`, `load` and `library`."""

    title: str
    tuning: Tuning
    spare: tuple[LoadedRun, ...]
    load: Load
    span: Span | None
    library: Library
    code: tuple[str, ...]

    @property
    def tuner(self) -> Tuner:
        return self.tuning.tuner

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The lowest and the highest frequency at which a state's response peaks."""
        peaks = self.library.f[np.abs(self.library.alpha_m).argmax(axis=1)]
        return float(peaks.min()), float(peaks.max())

    @property
    def unit(self) -> str:
        """The unit in which states are shown."""
        return shown_unit(self.load)

    @property
    def scale(self) -> float:
        return size(self.unit)


def shown_unit(load: Load) -> str:
    """Return the unit in which a load's states are typed and drawn."""
    return "pF" if load.state_unit == "F" else load.state_unit


def tuned(form: Form) -> Tuned:
    """Draw the groups that decide the library, and compute it. From another page, call this in `form.borrowing`."""
    start = choose_start(form)
    method, method_group = _method(form, start)
    by_circuit = _circuit_alone(start.circuit, start.band, method.choices) if start.circuit else None
    part = choose_load(form, _typical_capacitance(start, by_circuit))
    if by_circuit:
        tuning = _without_runs(by_circuit)
    elif not start.analyses:
        raise MetapolError("No run is ticked. Tick the bare run, or any three.", field="used")
    else:
        in_runs = part.load if any(not load.endswith("F") for load in start.loads) else Capacitor()
        tuning = _tune(start.analyses, start.loads, in_runs, method)
    method_group.summary = tuning.tuner.method
    form.warn((found for found in tuning.findings if found.level == "warning"), method_group)

    span, count = _range(form, tuning.tuner, part.load)
    library = _library(tuning.tuner, part.load, span, count)
    form.warn(library.findings)
    states = f"np.linspace({span[0]:.10g}, {span[1]:.10g}, {count})" if span else library.states.tolist()
    code = (
        *start.code,
        f"load = {part.code}",
        *_code(start, method, tuning),
        f"library = tuner.library({states}, load)",
    )
    return Tuned(start.title, tuning, _spare(start.spare), part.load, span, library, code)


def _method(form: Form, start: Start) -> tuple[Method, Group]:
    name, model, noise, smoothing = "circuit", "auto", None, True
    with form.group("Method", folded=True) as group:
        if not start.circuit:
            about = "The circuit needs a bare run; the exact law needs three loads and assumes no circuit."
            name = form.choice("tuning.method", "Predict by", _METHODS, tabs=True, help=about)
            models = {key: x.title for key, x in MODELS.items() if x.tunable and not x.parameter("Cp").required}
            about = "The circuit that is fitted to the bare element."
            model = form.choice("tuning.circuit.model", "Circuit", {"auto": "Choose for me"} | models, help=about)
        about = "How much larger the load looks to the guide. A loaded run calibrates it; the rest are estimates."
        source = form.choice("tuning.circuit.n2_from", "n² from", _N2, help=about)
        n2: float | str | None = None if source == "best" else source
        if source == "typed":
            n2 = form.number("tuning.circuit.n2", "n²", 4.0, positive=True, help="The multiplier of the load.")
        extent = None
        if source == "length":
            about = "The slot's length, or the cELC's width, across the guide."
            extent = form.optional("tuning.circuit.extent", "Extent", "mm", help=about)
        about = "Inductance in series with the load. Left empty, a shorted run gives it."
        inductance = form.optional("tuning.circuit.Lp", "L_p", "pH", blank="found", help=about)
        if not start.circuit:
            about = "An RMS error in S that the runs have and cannot show, such as 0.001 from meshing each anew."
            noise = form.optional("tuning.noise", "Hidden error in S", blank="none", help=about)
            about = "Remove point-to-point noise before the exact method magnifies it."
            smoothing = form.toggle("tuning.smoothing", "Smooth noisy runs", True, help=about)
    form.offer("no-smoothing", lambda _: {"tuning.smoothing": False})
    return Method(name, CircuitChoices(model, n2, extent, inductance), noise or 0.0, smoothing), group


def _range(form: Form, tuner: Tuner, load: Load) -> tuple[Span | None, int]:
    usual = _usual_span(tuner, load)
    if usual is None:
        return None, 0
    unit = shown_unit(load)
    with form.group("Range", folded=True) as group:
        low = form.number("tuning.state.from", "From", usual[0], unit, help="The lowest state swept and searched.")
        about = "The highest state swept and searched."
        high = form.number("tuning.state.to", "Up to", usual[1], unit, help=about, argument="span")
        about = "How many equally spaced states the library and the maps hold."
        count = form.integer("tuning.states", "States", 101, limits=(2, _MOST_STATES), help=about)
        group.summary = f"{low / size(unit):.4g} to {load.label(high)}"
    return (low, high), count


def _typical_capacitance(start: Start, by_circuit: CircuitTuner | None) -> float:
    """A capacitance that suits the element, from which a diode's defaults start."""
    if by_circuit:
        return float(f"{np.mean(_usual_span(by_circuit, Capacitor()) or 0):.2g}")
    known = []
    for text in start.loads:
        with contextlib.suppress(MetapolError):
            known.append(parse_quantity(text, "F"))
    return float(f"{np.median([x for x in known if 0 < x < 1e-11] or [2e-13]):.2g}")


def _code(start: Start, method: Method, tuning: Tuning) -> list[str]:
    choices = f"tuning.{method.choices}"
    if start.circuit:
        assert tuning.circuit is not None
        n2, inductance = (tuning.circuit.circuit.values[name] for name in ("n2", "Lp"))
        circuit = f"circuit.with_values(n2={n2:.10g}, Lp={inductance:.10g})"
        return [
            f"tuner = tuning.CircuitTuner.of({circuit}, np.linspace({start.band[0]:.10g}, {start.band[1]:.10g}, 401))"
        ]
    states = ", ".join(f"({run.state:.10g},{'' if run.load == Capacitor() else ' load'})" for run in tuning.runs)
    options = f"circuit={choices}, noise={method.noise}, smoothing={method.smoothing}"
    return [
        f"loads = [{states}]",
        "runs = [tuning.LoadedRun(x.element, *state) for x, state in zip(analyses, loads)]",
        f"tuner = tuning.tune(runs, {method.name!r}, {options}).tuner",
    ]


@memo
def _tune(analyses: tuple[Analysis, ...], loads: tuple[str, ...], load: Load, method: Method) -> Tuning:
    runs = loaded_runs(analyses, loads, load)
    return tune(runs, method.name, circuit=method.choices, noise=method.noise, smoothing=method.smoothing)


@memo
def _circuit_alone(circuit: Circuit, band: tuple[float, float], choices: CircuitChoices) -> CircuitTuner:
    return tuner_for(circuit, np.linspace(*band, 401), choices)


@memo
def _library(tuner: Tuner, load: Load, span: Span | None, count: int) -> Library:
    return tuner.library(even_states(span, load, count), load)


@memo
def _spare(names: tuple[str, ...]) -> tuple[LoadedRun, ...]:
    return tuple(LoadedRun(example_analysis(name).element, example(name).load, name=name) for name in names)


_usual_span = memo(usual_span)
_without_runs = memo(Tuning.without_runs)
