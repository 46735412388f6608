"""The workbench's plots of one run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metapol_core import Polarizability, Run
from metapol_core.circuits import Circuit

from ... import palette
from ...memo import memo
from ...plots import FREQUENCY, Mark, Plot, Style, Trace, decibels, key, line, points, smith
from . import quantities
from .designs import Design
from .element import Element
from .quantities import MM3, Chart, degrees
from .sliders import load_reach

COLUMNS = 6
HALF, THIRD = 3, 2
MARKER = "workbench.marker"

_PIN_STYLES: tuple[Style, ...] = ("dash", "dot", "dashdot")


@dataclass(frozen=True)
class Scene:
    """The current element, the pinned ones drawn with it, and the marker's frequency in Hz."""

    element: Element
    pins: Sequence[Design]
    marker: float

    def plot(self, title: str, unit: str, traces: Sequence[Trace]) -> Plot:
        """A half-width plot against frequency, with the marker."""
        return Plot(title, FREQUENCY, unit, traces, [Mark(self.marker / 1e9)], click=MARKER, span=HALF)

    def layers(self) -> list["_Layer"]:
        """What is drawn, from the back to the front."""
        current = self.element
        pins = zip(self.pins, _PIN_STYLES, strict=False)
        layers = [_Layer(pin.name, pin.element.polarizability, style, pin.element, True) for pin, style in pins]
        if current.data:
            layers.append(_Layer("data", current.data.analysis.element, "data", current))
        if current.model:
            name = "what if" if current.fit and current.edited else "fit" if current.fit else "model"
            layers.append(_Layer(name, current.model, "model" if current.data else "solid", current))
        return layers


@dataclass(frozen=True)
class _Layer:
    name: str
    response: Polarizability
    style: Style
    owner: Element
    pinned: bool = False

    @property
    def measured(self) -> bool:
        return self.owner.data is not None and self.response is self.owner.data.analysis.element


def overview(scene: Scene, alpha_as: str, s_as: str) -> list[Plot]:
    """α, S, the power budget and the tuning curve."""
    alphas = [quantities.ALPHA] if alpha_as == "parts" else [quantities.MAGNITUDE, quantities.PHASE]
    scattering = quantities.S_DB if s_as == "db" else quantities.S_PHASE
    top = [_draw(scene, chart, keyed=chart is alphas[0]) for chart in alphas]
    top.append(_smith_chart(scene) if s_as == "smith" else _draw(scene, scattering))
    top = [replace(plot, span=COLUMNS // len(top)) for plot in top]
    return [*top, _draw(scene, quantities.POWER), _tuning(scene)]


def diagnostics(scene: Scene) -> list[Plot]:
    """1/α against its theoretical damping, the impedance, the residual, static α and the electric dipole."""
    with np.errstate(divide="ignore", invalid="ignore"):  # a lossless pole, or an empty guide
        element = _with_fitted_radiation(scene.element)
        f = element.f / 1e9
        point_dipole = replace(element, radiation_factor=1.0)
        theory = line(f, point_dipole.damping / MM3, "g_m + k³/3π", palette.THEORY, "dash")
        damping, impedance = _draw(scene, quantities.DAMPING), _draw(scene, quantities.IMPEDANCE)
        resistance = element.guide.radiation_resistance(element.f)
        if np.abs(element.series_impedance).max() > 0.1 * resistance.min():  # or it would flatten the curves
            impedance = replace(
                impedance, traces=[*impedance.traces, line(f, resistance, "R_rad", palette.THEORY, "dash")]
            )
        return [
            _draw(scene, quantities.INVERSE, keyed=True),
            replace(damping, traces=[*damping.traces, theory]),
            impedance,
            _residual(scene),
            _static(scene, element),
            _draw(scene, quantities.ELECTRIC),
        ]


def before_and_after(scene: Scene) -> list[Plot]:
    """The file's S-parameters beside the corrected ones, at the element's own planes."""
    data = scene.element.data
    assert data is not None
    runs = {"As read": data.runs[data.index], "At the element": data.analysis.run}
    plots = [scene.plot(f"{when}: phase", "∠S (°)", _phases(run)) for when, run in runs.items()]
    return plots + [scene.plot(f"{when}: magnitude", "|S| (dB)", _magnitudes(run)) for when, run in runs.items()]


def _draw(scene: Scene, chart: Chart, *, keyed: bool = False) -> Plot:
    layers = scene.layers()
    traces: list[Trace] = []
    for layer in layers:
        draw = _remembered_lines if layer.measured else _lines
        traces += draw(chart, layer.response, layer.style, layer.name, layer.measured)
    # A quantity is named once, by the front layer that shows it; the first plot also explains the line styles.
    named: dict[str, Trace] = {trace.name: trace for trace in traces}
    legend = [replace(named[c.name], plotly={}) for c in (*chart.curves, *chart.data_curves) if c.name in named]
    legend += [key(layer.name, layer.style) for layer in layers if keyed and len(layers) > 1]
    return scene.plot(chart.title, chart.unit, [*(replace(trace, name="") for trace in traces), *legend])


def _lines(chart: Chart, response: Polarizability, style: Style, layer: str, measured: bool) -> list[Trace]:
    curves = chart.data_curves if measured and chart.data_curves else chart.curves
    drawn = ((c, line(response.f / 1e9, c.of(response), f"{c.name}, {layer}", c.colour, style)) for c in curves)
    return [replace(trace, name=curve.name) for curve, trace in drawn]


_remembered_lines = memo(_lines)  # so that a drag costs the same however many points the data have


def _smith_chart(scene: Scene) -> Plot:
    layers = scene.layers()
    traces = [
        trace
        for layer in layers
        for trace in (_remembered_loci if layer.measured else _loci)(layer.response, layer.style, layer is layers[-1])
    ]
    front = layers[-1].response
    at = int(np.abs(front.f - scene.marker).argmin())
    here = front.within(front.f[at], front.f[at])
    traces += [smith(s[:1], front.f[at] / 1e9, "Marker", palette.GREY) for s in (here.s11, here.s21)]
    return Plot("S-parameters", "", "", traces, click=MARKER)


def _loci(response: Polarizability, style: Style, legend: bool) -> list[Trace]:
    both = (("S_11", palette.S11, response.s11), ("S_21", palette.S21, response.s21))
    return [smith(s, response.f / 1e9, name, colour, style, legend=legend) for name, colour, s in both]


_remembered_loci = memo(_loci)


def _tuning(scene: Scene) -> Plot:
    """Resonance against added capacitance; or α_e, for an element that takes no load."""
    current = scene.element
    circuit = current.circuit
    if not (circuit and current.start and circuit.model.tunable):
        return _draw(scene, quantities.ELECTRIC)
    loads = np.linspace(0, max(load_reach(current.start, current.band[0]), circuit.values["Cp"]), 81)
    n2 = circuit.multiplier
    name = f"n² = {n2.value:.3g}" + ("" if n2.source == "given" else " (estimated)")
    traces = [
        _resonances(pin.element.circuit, loads, pin.name, style, legend=False)
        for pin, style in zip(scene.pins, _PIN_STYLES, strict=False)
        if pin.element.circuit and pin.element.circuit.model.tunable
    ]
    traces.append(_resonances(circuit, loads, name, "solid", legend=True))
    if circuit.f0:
        traces.append(points([circuit.values["Cp"] * 1e12], [circuit.f0 / 1e9], "this circuit", palette.RESONANCE))
    return Plot(
        "Tuning",
        "Added capacitance C_p (pF)",
        "Resonance f_0 (GHz)",
        traces,
        [Mark(scene.marker / 1e9, axis="y")],
        span=HALF,
    )


def _resonances(circuit: Circuit, loads: np.ndarray, name: str, style: Style, legend: bool) -> Trace:
    return line(loads * 1e12, circuit.resonances(loads) / 1e9, name, palette.RESONANCE, style, legend=legend)


def _residual(scene: Scene) -> Plot:
    """The residual; or the shunt admittance, where there are not both data and a circuit."""
    current, unit = scene.element, "Δ(S_21 − S_11)/2"
    if not (current.data and current.circuit):
        return _draw(scene, quantities.ADMITTANCE)
    data = current.data.analysis.element
    residual = residual_of(current.circuit, data)
    parts = (("Re", residual.real, palette.REAL), ("Im", residual.imag, palette.IMAGINARY))
    return scene.plot(
        "Residual, data − circuit", unit, [line(data.f / 1e9, y, name, hue, "thin") for name, y, hue in parts]
    )


def residual_of(circuit: Circuit, data: Polarizability) -> np.ndarray:
    """The data's (S21 − S11)/2 less the circuit's."""
    model = circuit.response(data.f)
    return ((data.s21 - data.s11) - (model.s21 - model.s11)) / 2


def _static(scene: Scene, element: Polarizability) -> Plot:
    f, dynamic, static = element.f / 1e9, MM3 * element.alpha_m.real, MM3 * element.static_alpha_m.real
    traces = [
        line(f, static, "static Re α_0", palette.THEORY, "dash"),
        line(f, dynamic, "dynamic Re α_m", palette.REAL),
    ]
    plot = scene.plot("Static against dynamic", "Re α (mm³)", traces)
    reach = 3 * MM3 * float(np.abs(element.alpha_m).max())  # the static pole is infinite
    return replace(plot, y_range=(-reach, reach)) if np.abs(static).max() > reach else plot


def _with_fitted_radiation(current: Element) -> Polarizability:
    element = current.polarizability
    return replace(element, radiation_factor=current.circuit.values["F"]) if current.circuit else element


@memo
def _phases(run: Run) -> list[Trace]:
    f = run.f / 1e9
    return [
        line(f, degrees(run.s11), "S_11", palette.S11),
        line(f, degrees(run.s21), "S_21", palette.S21),
        line(f, degrees(run.s21 + run.s11), "S_21 + S_11 (near 0° at the element)", palette.THEORY, "dash"),
    ]


@memo
def _magnitudes(run: Run) -> list[Trace]:
    f = run.f / 1e9
    return [line(f, decibels(run.s11), "S_11", palette.S11), line(f, decibels(run.s21), "S_21", palette.S21)]
