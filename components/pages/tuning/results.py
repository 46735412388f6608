"""The Tuning page's numbers: the tables, the downloads and the script."""

import numpy as np

from metapol_core import Circuit
from metapol_core.formats.loads import library_csv, library_touchstones
from metapol_core.formats.netlists import to_spice
from metapol_core.formats.writing import to_touchstone
from metapol_core.tuning import CircuitTuner, LoadedRun, Tuning
from metapol_core.tuning.by_circuit import UNKNOWN_LP
from metapol_core.tuning.loci import Locus
from metapol_core.tuning.measured import MeasuredLoad
from metapol_core.tuning.peaks import resonance_findings
from metapol_core.units import format_quantity

from ...blocks import Block, Message, Table, Verdict
from ...memo import memo
from ...scripts import script
from ...view import Download
from ..workbench.quantities import MM3
from .charts import MOST_RUNS, traced
from .scene import Scene


def beside(scene: Scene, view: str) -> list[Block]:
    """The column to the right of the plots."""
    tuned, tuning = scene.tuned, scene.tuned.tuning
    blocks: list[Block] = [_values("Circuit for the target, with no load", scene.design)] if scene.design else []
    blocks.append(_state(scene))
    if view == "methods":
        blocks += [_errors(tuning, tuned.spare)] if tuning.runs else []
        blocks += [_steps(tuning.circuit, tuning.runs)] if tuning.circuit else []
    else:
        blocks.append(_reach(scene))
        blocks += [_values("Circuit", tuning.circuit.circuit)] if tuning.circuit else []
    findings = [*tuning.findings, *resonance_findings(scene.peak, tuned.tuner, tuned.load)]
    return [*blocks, *(Message(found.message, "note", found.code) for found in findings if found.level == "note")]


def downloads(scene: Scene) -> list[Download]:
    """The library as CSV and Touchstone, and the chosen state as Touchstone and SPICE."""
    tuned, label = scene.tuned, scene.tuned.load.label(scene.state)
    library, load, by_circuit = tuned.library, tuned.load, tuned.tuning.circuit
    name = f"{tuned.title}_{label}"
    notes = [f"Predicted by the {tuned.tuner.method} method for the load {label}; planes at the element"]
    found = [
        Download("Library as CSV", f"{tuned.title}_library.csv", lambda: library_csv(library)),
        Download(
            "Library as Touchstone (zip)", f"{tuned.title}_library.zip", lambda: library_touchstones(library, load)
        ),
        Download(
            "This state as Touchstone", f"{name}.s2p", lambda: to_touchstone(scene.live.element(0).to_run(), notes)
        ),
    ]
    if by_circuit and not isinstance(load, MeasuredLoad):
        arguments = (by_circuit.circuit, scene.state, load)
        frozen = f"SPICE circuit, R_rad fixed at {scene.frequency / 1e9:.4g} GHz"
        found += [
            Download("SPICE circuit, for AC analysis", f"{name}.cir", lambda: to_spice(*arguments)),
            Download(frozen, f"{name}_fixed.cir", lambda: to_spice(*arguments, frozen_at=scene.frequency)),
        ]
    return found


def python(scene: Scene) -> str:
    """The script for "Show as Python"."""
    return script(
        *scene.tuned.code,
        "",
        f"peak = tuning.resonances(tuner, {scene.state:.10g}, load)",
        f"reach = tuning.locus(tuner, {scene.frequency:.10g}, {scene.tuned.span}, load)",
        "print('method:', tuner.method)",
        "print('resonance (Hz):', peak.f0[0])",
        "print('phase range (deg):', reach.phase_range)",
        imports=["from metapol_core import tuning"],
    )


def _state(scene: Scene) -> Table:
    peak, point = scene.peak, Locus.of(scene.live.at(scene.frequency))
    at = f"at {scene.frequency / 1e9:.5g} GHz"
    rows = [
        ("Resonance f_0", format_quantity(peak.f0[0], "GHz", 5)),
        ("Loaded Q", format_quantity(peak.Q[0], "", 3)),
        ("Peak P_rad", format_quantity(peak.p_rad[0], "%", 3)),
        (f"α_m {at}", f"{MM3 * abs(point.alpha_m[0]):.3g} mm³ ∠{point.phase[0]:.1f}°"),
        (f"P_rad {at}", format_quantity(point.p_rad[0], "%", 3)),
    ]
    return Table(f"State {scene.tuned.load.label(scene.state)}, {scene.tuned.tuner.method} method", rows)


def _reach(scene: Scene) -> Table:
    tuned = scene.tuned
    path = traced(tuned.tuner, scene.frequency, tuned.span, tuned.load)
    best = int(path.p_rad.argmax())
    rows = [
        ("Phase", f"{path.phase.min():.1f}° to {path.phase.max():.1f}°"),
        ("Phase range", f"{path.phase_range:.1f}°"),
        ("Most radiated", format_quantity(path.p_rad[best], "%", 3)),
        ("Efficiency there", format_quantity(path.efficiency[best], "%", 3)),
    ]
    return Table(f"Reachable at {scene.frequency / 1e9:.5g} GHz", rows)


@memo
def _errors(tuning: Tuning, spare: tuple[LoadedRun, ...]) -> Table:
    """Each run's error by both methods. The exact method is judged only on runs that it was not shown."""
    rows = [
        (tuning.runs[at].label, _error(tuning.circuit_error[at]), _error(tuning.leave_one_out[at]))
        for at in tuning.some_runs(MOST_RUNS)
    ]
    part = f"These are {len(rows)} of {len(tuning.runs)} runs, with the worst. " * (len(rows) < len(tuning.runs))
    for run in spare:
        by_circuit, exact = (_error(tuner.error(run) if tuner else np.nan) for tuner in (tuning.circuit, tuning.exact))
        rows.append((f"{run.label}, unseen", by_circuit, exact))
    left_out = "The exact column leaves each run out in turn." if np.isfinite(tuning.leave_one_out).any() else ""
    note = f"{part}The {tuning.tuner.method} method is in use: {tuning.reason}. {left_out}"
    return Table("RMS error in S", rows, ("Run", "Circuit", "Exact"), note)


def _error(value: float) -> str:
    return f"{value:.1e}" if np.isfinite(value) else "–"


def _steps(tuner: CircuitTuner, runs: tuple[LoadedRun, ...]) -> Table:
    circuit, n2 = tuner.circuit, tuner.multiplier
    origin = "from the workbench" if not runs else "fitted" if any(x.role == "bare" for x in runs) else "fitted jointly"
    inductance = format_quantity(circuit.values["Lp"], "pH", 3)
    known_lp = tuner.lp_source != UNKNOWN_LP
    rows: list[tuple[str, Verdict]] = [
        ("1 Bare", Verdict(f"{circuit.model.title}, {origin}", True)),
        ("2 Shorted", Verdict(f"L_p = {inductance}" if known_lp else "L_p taken as zero", known_lp)),
        ("3 Loaded", Verdict(f"n² = {n2.value:.3g}{', an estimate' if n2.caveat else ''}", not n2.caveat)),
    ]
    return Table("Steps of the circuit method", rows, note=f"L_p: {tuner.lp_source}. n²: {n2.source}.")


def _values(title: str, circuit: Circuit) -> Table:
    shown = [x for x in circuit.model.parameters if circuit.values[x.name] and x.name != "Ce"]
    return Table(title, [(x.symbol, format_quantity(circuit.values[x.name], x.unit)) for x in shown])
