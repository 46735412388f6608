"""Compare: the pinned designs side by side, against optional limits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from metapol_core import MetapolError
from metapol_core.formats.writing import to_csv
from metapol_core.merit import Merit, merit
from metapol_core.units import format_quantity

from .. import palette
from ..blocks import Block, Table, Text, Verdict
from ..form import Form
from ..guide_controls import describe
from ..plots import FREQUENCY, Mark, Plot, Style, decibels, line
from ..scripts import script
from ..view import Download, Page, View
from .workbench.designs import Design, rebuild, store, stored_designs
from .workbench.quantities import MM3

_EXAMPLES = {
    f"cELC {version} (model)": {"workbench.source": "circuit", "workbench.circuit": f"celc-{version}"}
    for version in ("v1", "v2", "v3")
}


@dataclass(frozen=True)
class _Column:
    """One of `Merit`'s figures, and the limits set on it."""

    name: str
    title: str
    unit: str
    low: float | None = None
    high: float | None = None

    def passes(self, figures: Merit) -> bool | None:
        """None where no limit is set. A figure that is unknown cannot pass."""
        if self.low is None and self.high is None:
            return None
        value = getattr(figures, self.name)
        low, high = -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high
        return value is not None and low <= value <= high

    def cell(self, figures: Merit) -> str | Verdict:
        text, passed = format_quantity(getattr(figures, self.name), self.unit), self.passes(figures)
        return text if passed is None else Verdict(text, passed)


def render(form: Form) -> View:
    designs = rebuild(form, _manage(form))
    with form.group("Conditions"):
        about = "Where radiated power and S11 are read."
        at = form.optional("compare.at", "Judge at", "GHz", blank="own f₀", help=about)
        about, farads = "One end of the range that the tuning capacitor covers.", (0, 1e-9)
        loads = (
            form.number("compare.load_from", "Tune C_p from", 0, "pF", limits=farads, help=about),
            form.number("compare.load_to", "Tune C_p up to", 0.02e-12, "pF", limits=farads, help=about),
        )
    columns = _limits(form)
    merits = [merit(x.element.polarizability, x.element.circuit, at=at, loads=loads) for x in designs]
    return View(
        _plots(designs, at, loads, columns[0]),
        below=lambda: [_table(designs, merits, columns)],
        downloads=[Download("Table as CSV", "comparison.csv", lambda: _csv(designs, merits, columns))],
        script=lambda: _python(designs),
        subject=f"{len(designs)} designs",
    )


def _manage(form: Form) -> Mapping[str, Mapping[str, Any]]:
    designs = stored_designs(form)
    with form.group("Designs"):
        if not designs:
            form.show(Text("", "These are examples. Pin elements on the Workbench to compare your own.", "aside"))
            return _EXAMPLES
        names = {name: name for name in designs}
        name = form.choice("compare.design", "Design", names, help="The design that the buttons below act on.")
        renamed = form.text(
            "compare.name", "New name", placeholder=name, help="Type a name, then press Rename."
        ).strip()
        if form.button("compare.rename", "Rename", help="Give the design the new name.") and renamed:
            if renamed[:60] in designs:
                raise MetapolError(f"A design is already called “{renamed[:60]}”. Choose another name.", field="name")
            kept = {renamed[:60] if each == name else each: values for each, values in designs.items()}
            form.update({**store(kept), "compare.name": None, "compare.design": renamed[:60]})
        if form.button("compare.restore", "Put on Workbench", help="Replace the workbench's element with this design."):
            source = designs[name].get("workbench.source", "example")
            cleared = ["workbench.source", f"workbench.{source}*", *["workbench.files*"] * (source == "upload")]
            form.update({**dict.fromkeys(cleared), **designs[name]})
        if form.button("compare.remove", "Remove", help="Remove this design. Undo brings it back."):
            form.update(store({each: values for each, values in designs.items() if each != name}))
    return designs


def _limits(form: Form) -> list[_Column]:
    def limit(key: str, label: str, unit: str, about: str) -> float | None:
        return form.optional(f"compare.{key}", label, unit, blank="none", help=about)

    with form.group("Pass or fail limits"):
        low = limit("f0_min", "Resonance at least", "GHz", "The lowest acceptable resonance.")
        high = limit("f0_max", "Resonance at most", "GHz", "The highest acceptable resonance.")
        reach = limit("range_min", "Tuning range at least", "GHz", "How far the capacitor must move the resonance.")
        radiated = limit("radiated_min", "Radiated at least", "%", "The share of the incident power to be radiated.")
        reflected = limit("s11_max", "S_11 at most", "dB", "The largest acceptable reflection, such as -10.")
    return [
        _Column("f0", "Resonance", "GHz", low, high),
        _Column("q", "Q", ""),
        _Column("tuning_range", "Tuning range", "GHz", low=reach),
        _Column("radiated", "Radiated", "%", low=radiated),
        _Column("s11_db", "S_11", "dB", high=reflected),
    ]


def _plots(designs: Sequence[Design], at: float | None, loads: tuple[float, float], resonance: _Column) -> list[Plot]:
    alpha, reflected, lost, tuning = [], [], [], []
    capacitances = np.linspace(*loads, 41)
    for index, design in enumerate(designs):
        colour = palette.SERIES[index % len(palette.SERIES)]
        style: Style = "solid" if index < len(palette.SERIES) else "dash"
        element, circuit = design.element.polarizability, design.element.circuit
        f = element.f / 1e9
        alpha.append(line(f, MM3 * np.abs(element.alpha_m), design.name, colour, style))
        reflected.append(line(f, decibels(element.s11), design.name, colour, style, legend=False))
        lost.append(line(f, element.p_lost, design.name, colour, style, legend=False))
        if circuit and circuit.model.tunable:
            f0 = circuit.resonances(capacitances) / 1e9
            tuning.append(line(capacitances * 1e12, f0, design.name, colour, style, legend=False))
    marks = [] if at is None else [Mark(at / 1e9)]
    wanted = [Mark(end / 1e9, "limit", axis="y") for end in (resonance.low, resonance.high) if end is not None]
    return [
        Plot("Polarizability", FREQUENCY, "|α_m| (mm³)", alpha, marks, click="compare.at"),
        Plot("Reflection", FREQUENCY, "|S_11| (dB)", reflected, marks, click="compare.at"),
        Plot("Radiated + absorbed", FREQUENCY, "Fraction of power", lost, marks, click="compare.at"),
        Plot("Tuning", "Added capacitance C_p (pF)", "Resonance f_0 (GHz)", tuning, wanted),
    ]


def _verdict(figures: Merit, columns: Sequence[_Column]) -> bool | None:
    judged = [passed for column in columns if (passed := column.passes(figures)) is not None]
    return all(judged) if judged else None


def _table(designs: Sequence[Design], merits: Sequence[Merit], columns: Sequence[_Column]) -> Block:
    rows: list[list[str | Verdict]] = []
    for design, figures in zip(designs, merits, strict=True):
        passed = _verdict(figures, columns)
        verdict = "no limits" if passed is None else Verdict("pass" if passed else "fail", passed)
        rows.append([design.name, describe(design.element.guide), *(x.cell(figures) for x in columns), verdict])
    note = "Radiated power rests on each circuit's F. A figure is unknown where its frequency lies outside the band."
    circuits = {design.name: design.element.circuit for design in designs}
    estimated = [name for name, x in circuits.items() if x and x.model.tunable and x.multiplier.caveat]
    note += f" The tuning range uses an estimated n² for {', '.join(estimated)}." if estimated else ""
    note += "".join(
        f" {x.name} has warnings ({', '.join(x.warnings)}): see them on the Workbench." for x in designs if x.warnings
    )
    return Table("", rows, ("Design", "Guide", *(column.title for column in columns), "Verdict"), note)


def _csv(designs: Sequence[Design], merits: Sequence[Merit], columns: Sequence[_Column]) -> str:
    figures = {x.name: np.array([getattr(each, x.name) for each in merits], float) for x in columns}
    verdicts = [{None: "", True: "pass", False: "fail"}[_verdict(each, columns)] for each in merits]
    return to_csv({"design": [design.name for design in designs], **figures, "verdict": verdicts})


def _python(designs: Sequence[Design]) -> str:
    lines = ["designs = {}"]
    for design in designs:
        circuit = "circuit" if design.element.circuit else "None"
        lines += ["", *design.element.code, f"designs[{design.name!r}] = (element, {circuit})"]
    summary = "    print(name, circuit and circuit.f0, circuit and circuit.loaded_q, element.p_lost.max())"
    return script(*lines, "", "for name, (element, circuit) in designs.items():", summary)


PAGE = Page("compare", "Compare", 85, render)
