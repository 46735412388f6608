"""The workbench's numbers: the schematic, the tables, the downloads and the script."""

from dataclasses import replace

import numpy as np

from metapol_core import Polarizability
from metapol_core.circuits import DERIVED, Circuit
from metapol_core.fitting import Fit, RunnerUp
from metapol_core.formats.writing import element_csv, to_csv, to_touchstone
from metapol_core.units import format_quantity

from ...blocks import Block, Message, Sketch, Table
from ...form import Form
from ...guide_controls import describe
from ...plots import decibels
from ...schematic import schematic
from ...scripts import script
from ...view import Download
from .charts import Scene, residual_of
from .element import Element
from .quantities import MM3, degrees


def marker_frequency(form: Form, current: Element, typed: float | None) -> float:
    """The typed frequency, else the resonance, else mid-band; with data, the nearest frequency that they have."""
    low, high = current.band
    if typed is not None and not low * (1 - 1e-5) <= typed <= high * (1 + 1e-5):
        text = f"The marker at {format_quantity(typed, 'GHz')} is outside the band, so it is not used."
        form.tell(Message(text, "warning", "marker", "Clear it", {"workbench.marker": None}))
        typed = None
    wanted = typed or (current.circuit.f0 if current.circuit else None) or 0.0
    wanted = min(max(wanted, low), high) if typed or low <= wanted <= high else (low + high) / 2
    if current.data is None:
        return wanted
    f = current.data.analysis.element.f
    return float(f[np.abs(f - wanted).argmin()])


def beside(scene: Scene) -> list[Block]:
    """The column to the right of the plots."""
    current, blocks = scene.element, list[Block]()
    if current.circuit:
        title = current.circuit.model.title
        blocks += [Sketch(title, schematic(current.circuit), f"Schematic of the {title}"), _parameters(current)]
    blocks.append(_readings(scene))
    if current.fit and current.fit.runners_up:
        fits: list[Fit | RunnerUp] = [current.fit, *current.fit.runners_up]
        rows = [(fit.circuit.model.title, str(len({*fit.free} - {"Ce"})), f"{fit.rms_s:.2g}") for fit in fits]
        blocks.append(Table("Circuits tried", rows, ("Chosen first", "Free values", "RMS")))
    return blocks + _assumptions(current)


def downloads(current: Element) -> list[Download]:
    """The data and the circuit, each as CSV and as Touchstone."""
    found = []
    if current.data:
        data, factor = current.data.analysis, current.fit.circuit.values["F"] if current.fit else 1.0
        notes = [f"Guide: {describe(current.guide)}; planes at the element"]
        split = replace(data.element, radiation_factor=factor)
        found += [
            Download("Data as CSV", f"{current.title}_data.csv", lambda: element_csv(split)),
            Download("Data as Touchstone", f"{current.title}_data.s2p", lambda: to_touchstone(data.run, notes)),
        ]
    if circuit := current.circuit:
        f = current.data.analysis.element.f if current.data else np.linspace(*current.band, 401)
        found += [
            Download("Circuit as CSV", f"{current.title}_circuit.csv", lambda: element_csv(circuit.response(f))),
            Download(
                "Circuit as Touchstone",
                f"{current.title}_circuit.s2p",
                lambda: to_touchstone(circuit.response(f).to_run(), [repr(circuit)]),
            ),
            Download("Parameters as CSV", f"{current.title}_parameters.csv", lambda: _parameter_csv(current, circuit)),
        ]
    return found


def python(current: Element) -> str:
    """The script for "Show as Python"."""
    lines = [*current.code, ""]
    if current.fit:
        lines += ["for name, value in fit.parameters.items():", "    print(name, value, '+/-', fit.sigma[name])"]
    if current.circuit:
        lines.append("print('resonance (Hz):', circuit.f0)")
    return script(*lines, "print('largest |alpha_m| (m^3):', np.abs(element.alpha_m).max())")


def with_error(value: float | None, sigma: float | None, unit: str) -> str:
    """Write a fitted value ± its error, or say that the data do not determine it."""
    return (
        f"{format_quantity(value, unit, 2)}, undetermined"
        if sigma == np.inf
        else format_quantity(value, unit, sigma=sigma)
    )


def _standing_fit(current: Element) -> Fit | None:
    """The fit, as long as the sliders still show it: its errors say nothing of other values."""
    return None if current.edited else current.fit


def _parameters(current: Element) -> Table:
    circuit, fit = current.circuit, _standing_fit(current)
    assert circuit is not None
    values = {**circuit.values, **circuit.derived, **(fit.parameters if fit else {})}
    quantities = {x.name: x for x in circuit.model.parameters if _worth_showing(x.name, circuit, fit)} | DERIVED
    rows = [
        (x.symbol, with_error(values[name], fit.sigma.get(name) if fit else None, x.unit))
        for name, x in quantities.items()
        if values[name] is not None and (values[name] or name not in DERIVED)
    ]
    if current.data:
        rms = fit.rms_s if fit else np.sqrt(np.mean(np.abs(residual_of(circuit, current.data.analysis.element)) ** 2))
        rows.append(("RMS in S", f"{rms:.2g}"))
    return Table("Fitted values ± 1σ" if fit else "What-if values" if current.fit else "Values", rows)


def _worth_showing(name: str, circuit: Circuit, fit: Fit | None) -> bool:
    if name in ("n2", "Lp") and not circuit.values["Cp"]:
        return False
    return bool(circuit.values[name]) or name == "F" or (fit is not None and name in fit.free)


def _readings(scene: Scene) -> Table:
    current, at = scene.element, scene.marker
    columns = {"Data": current.data.analysis.element.within(at, at)} if current.data else {}
    columns |= {"Circuit": current.circuit.response(at)} if current.circuit else {}
    cells = [_reading(point, modelled=name == "Circuit") for name, point in columns.items()]
    rows = [(name, *(column[name] for column in cells)) for name in cells[0]]
    return Table(f"At {format_quantity(at, 'GHz', 6)}", rows, ("Quantity", *columns))


def _reading(point: Polarizability, modelled: bool) -> dict[str, str]:
    alpha = MM3 * point.alpha_m[0]
    return {
        "|α_m| (mm³)": f"{abs(alpha):.4g}",
        "∠α_m": f"{degrees(alpha):.1f}°",
        "S_11 (dB)": f"{decibels(point.s11)[0]:.2f}",
        "S_21 (dB)": f"{decibels(point.s21)[0]:.2f}",
        "Lost": f"{100 * point.p_lost[0]:.3g}%",
        "Radiated": f"{100 * point.power.radiated[0]:.3g}%" if modelled else "–",
    }


def _assumptions(current: Element) -> list[Block]:
    findings = current.fit.findings if current.fit else ()
    notes: list[Block] = [Message(found.message, "note", found.code) for found in findings if found.level == "note"]
    circuit = current.circuit
    if circuit and circuit.model.tunable and circuit.multiplier.caveat:
        n2 = circuit.multiplier
        text = f"The tuning curve estimates n² = {n2.value:.3g} ({n2.source}), taking the element as bare. {n2.caveat}"
        notes.append(Message(text, "note"))
    if circuit and not circuit.model.tunable:
        notes.append(Message("This circuit has no place for a load, so it has no tuning curve.", "note"))
    return notes


def _parameter_csv(current: Element, circuit: Circuit) -> str:
    fit = _standing_fit(current)
    values = fit.parameters if fit else {**circuit.values, **circuit.derived}
    sigma = [fit.sigma.get(name) if fit else None for name in values]
    numbers = {"value_SI": np.array(list(values.values()), float), "sigma_SI": np.array(sigma, float)}
    return to_csv({"parameter": list(values), **numbers})
