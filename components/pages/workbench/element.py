"""The element on the workbench. Other pages take it from here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metapol_core import Guide, Polarizability
from metapol_core.arrays import Real, sweep
from metapol_core.circuits import Circuit, Preset
from metapol_core.fitting import Fit
from metapol_core.guides import STANDARD_SIZES

from ...form import Form
from ...guide_controls import guide_group
from ...scripts import guide_code, keywords
from .data import Data, extract_data
from .fitting import Recipe, fit_data
from .sliders import dial_in
from .sources import choose_source

_MODEL_POINTS = 401
_LINE_POINTS = 61


@dataclass(frozen=True)
class Element:
    """`circuit` is what the sliders show, and `start` where they began: at the `fit` to the `data`, or at a preset.

    A dialled-in circuit has no data, and data that no circuit suits have no circuit.
    """

    title: str
    guide: Guide
    band: tuple[float, float]
    circuit: Circuit | None
    start: Circuit | None
    data: Data | None = None
    fit: Fit | None = None
    recipe: Recipe | None = None

    @property
    def edited(self) -> bool:
        """Whether a slider has been moved."""
        return self.circuit != self.start

    @cached_property
    def model(self) -> Polarizability | None:
        """The circuit's response over the band, sampled closely enough to draw its resonance however sharp."""
        return self.circuit.response(_resolving(self.circuit, *self.band)) if self.circuit else None

    @property
    def polarizability(self) -> Polarizability:
        """What the element is taken to be elsewhere: its data, unless there are none or a slider has been moved."""
        if self.data and not self.edited:
            return self.data.analysis.element
        assert self.model is not None
        return self.model

    @property
    def code(self) -> list[str]:
        """Python that defines `guide`, `circuit` if there is one, and `element` as `polarizability` is."""
        lines = list(self.data.code) if self.data else [f"guide = {guide_code(self.guide)}"]
        if self.fit and self.recipe:
            lines += [f"fit = {self.recipe.code('data')}", "circuit = fit.circuit"]
        if self.circuit and (self.edited or not self.fit):
            lines.append(_circuit_code(self.circuit))
        if self.data and not self.edited:
            return [*lines, "element = data"]
        return [*lines, f"element = circuit.response(np.linspace({self.band[0]:.10g}, {self.band[1]:.10g}, 401))"]


def element(form: Form) -> Element:
    """Draw the workbench's groups and return its element. From another page, call this inside `form.borrowing`."""
    source = choose_source(form)
    if isinstance(source, Preset):
        return _dialled_in(form, source)
    data = extract_data(form, source)
    extracted = data.analysis.element
    band = float(extracted.f[0]), float(extracted.f[-1])
    run = data.runs[data.index]
    title = (run.name if source.uploaded else source.title) + (f", {run.label}" if run.sweep else "")
    fit, recipe = fit_data(form, source.prefix, extracted, source.model)
    if fit is None:
        return Element(title, extracted.guide, band, None, None, data)
    circuit = dial_in(form, source.prefix, fit.circuit, band[0], "Back to the fit")
    if circuit != fit.circuit:
        form.warn(circuit.findings(band), "Tuning load")
    return Element(title, extracted.guide, band, circuit, fit.circuit, data, fit, recipe)


def in_use(form: Form) -> bool:
    """Whether the user has put an element of their own on the workbench, which other pages should then start from."""
    chosen = ("workbench.source", "workbench.example", "workbench.circuit", "workbench.upload")
    return any(key.startswith(chosen) for key in form.values)


def _dialled_in(form: Form, preset: Preset) -> Element:
    prefix = "workbench.circuit"
    guide = guide_group(form, prefix, preset.circuit.guide)
    standard = form.controls[f"{prefix}.size"].shown in STANDARD_SIZES
    low, high = (float(f"{times * guide.cutoff:.3g}") for times in (1.25, 1.89)) if standard else preset.band
    with form.group("Band", folded=True) as group:
        low = form.number(f"{prefix}.from", "From", low, "GHz", positive=True, help="The lowest frequency drawn.")
        high = form.number(
            f"{prefix}.to", "Up to", high, "GHz", positive=True, help="The highest frequency drawn.", argument="f"
        )
        group.summary = f"{low / 1e9:.4g} to {high / 1e9:.4g} GHz"
    form.offer("band", lambda text: dict(zip((f"{prefix}.from", f"{prefix}.to"), text.split(), strict=True)))
    f = guide.propagating(sweep(low, high, _MODEL_POINTS))
    form.warn(guide.mode_findings(f), "Guide")

    start = Circuit(preset.circuit.model, guide, **_given(preset.circuit))
    circuit = dial_in(form, prefix, start, low, "Back to the preset")
    form.warn(circuit.findings(f), "Tuning load")
    return Element(f"{preset.title} (model)", guide, (low, high), circuit, start)


def _resolving(circuit: Circuit, low: float, high: float) -> Real:
    """An even grid, with more points across the resonance where the grid alone would cut off its peak."""
    f = np.linspace(low, high, _MODEL_POINTS)
    f0, q = circuit.f0, circuit.loaded_q
    if f0 and q and f0 / q < 20 * (f[1] - f[0]):
        line = f0 * (1 + np.tan(np.linspace(-1.5, 1.5, _LINE_POINTS)) / (2 * q))
        f = np.concatenate([f, line[(line > low) & (line < high)]])
    return np.unique(f)


def _given(circuit: Circuit) -> dict[str, float]:
    """The values without an estimated n², which must stay an estimate."""
    return {name: x for name, x in circuit.values.items() if name != "n2" or circuit.multiplier.source == "given"}


def _circuit_code(circuit: Circuit) -> str:
    usual = {(x.name, x.default) for x in circuit.model.parameters if not x.required and x.name != "n2"}
    values = {name: value for name, value in _given(circuit).items() if (name, value) not in usual}
    return f"circuit = mp.Circuit({circuit.model.name!r}, guide, {keywords(values)})"
