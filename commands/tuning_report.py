"""What `tune` found, as JSON and as text."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from metapol_core import Finding
from metapol_core.circuits import Circuit
from metapol_core.tuning import Library, Tuning
from metapol_core.tuning.loads import Load
from metapol_core.tuning.loci import Locus
from metapol_core.tuning.peaks import Resonances, resonance_findings
from metapol_core.tuning.targets import Solution
from metapol_core.tuning.tolerance import ToleranceBand
from metapol_core.units import format_quantity

from .output import some_rows, table


@dataclass
class Report:
    """The prediction, and whichever of a target's `solution`, a `locus`, a `design` and a `band` were asked for."""

    tuning: Tuning
    load: Load
    library: Library
    peaks: Resonances
    solution: Solution | None
    locus: Locus | None = None
    design: Circuit | None = None
    band: ToleranceBand | None = None

    def findings(self) -> list[Finding]:
        """Return every doubt, those about the method first."""
        asked = [found for part in (self.solution, self.band) if part for found in part.findings]
        peaks = resonance_findings(self.peaks, self.tuning.tuner, self.load)
        return [*self.tuning.findings, *self.library.findings, *peaks, *asked]

    def record(self) -> dict[str, Any]:
        """Return the JSON object."""
        tuning, by_circuit, locus = self.tuning, self.tuning.circuit, self.locus
        errors = zip(tuning.runs, tuning.circuit_error, tuning.leave_one_out, strict=True)
        return {
            "method": tuning.tuner.method,
            "load_unit": self.load.state_unit,
            "points": [self._point(index) for index in range(self.library.states.size)],
            "runs": [
                {"name": run.name, "load": run.state, "circuit_error": miss, "leave_one_out": left_out}
                for run, miss, left_out in errors
            ],
            "circuit": by_circuit
            and _circuit(by_circuit.circuit)
            | {"n2_source": by_circuit.multiplier.source, "Lp_source": by_circuit.lp_source},
            "target": self.solution and {"load": self.solution.state, "reached": self.solution.reached},
            "locus": locus and {"f": locus.frequency, "phase_deg": [locus.phase.min(), locus.phase.max()]},
            "design": self.design and _circuit(self.design),
        }

    def text(self) -> str:
        """Return the short readable form."""
        tuning, by_circuit = self.tuning, self.tuning.circuit
        head = [f"Method: {tuning.tuner.method} ({tuning.reason})"]
        if by_circuit:
            head.append(f"Circuit: {_values(by_circuit.circuit)}")
            head.append(f"  n²: {by_circuit.multiplier.source}; L_p: {by_circuit.lp_source}")
        return "\n\n".join(["\n".join(head), self._runs(), self._states(), *self._answers()])

    def _point(self, index: int) -> dict[str, Any]:
        element, peaks, band = self.library.element(index), self.peaks, self.band
        return {
            "load": peaks.states[index],
            "f0": peaks.f0[index],
            "Q": peaks.Q[index],
            "p_rad_peak": peaks.p_rad[index],
            "f0_range": band and [band.low.f0[index], band.high.f0[index]],
            "f": element.f,
            "s11": element.s11,
            "s21": element.s21,
            "alpha_m": element.alpha_m,
        }

    def _runs(self) -> str:
        tuning = self.tuning
        errors = (tuning.circuit_error, tuning.leave_one_out)
        rows = [
            (tuning.runs[at].label, *(_number(error[at], ".1e") for error in errors), tuning.runs[at].name)
            for at in tuning.some_runs(25)
        ]
        part = f"\n({len(rows)} of {len(tuning.runs):,} runs, with the worst)" * (len(rows) < len(tuning.runs))
        return table(rows, ("load", "circuit's RMS error", "exact, left out", "run")) + part

    def _states(self) -> str:
        peaks, band = self.peaks, self.band
        columns = {"f0 (GHz)": (peaks.f0 / 1e9, ".4f"), "Q": (peaks.Q, ".1f"), "peak P_rad": (peaks.p_rad, ".3f")}
        if band:
            columns |= {"f0 at 5%": (band.low.f0 / 1e9, ".4f"), "f0 at 95%": (band.high.f0 / 1e9, ".4f")}
        rows = [
            (self.load.label(peaks.states[at]), *(_number(values[at], form) for values, form in columns.values()))
            for at in some_rows(peaks.states.size, 25)
        ]
        return table(rows, ("load", *columns))

    def _answers(self) -> list[str]:
        answers = []
        if self.solution:
            answers.append(f"For the target, use {self.load.label(self.solution.state)}.")
        if self.locus:
            locus = self.locus
            answers.append(
                f"At {format_quantity(locus.frequency, 'GHz')} the phase of α_m reaches {locus.phase.min():.1f}° to "
                f"{locus.phase.max():.1f}°, and P_rad {locus.p_rad.max():.3f}."
            )
        if self.design:
            answers.append(f"For the target f0 and Q, with no load: {_values(self.design)}")
        return answers


def _circuit(circuit: Circuit) -> dict[str, Any]:
    return {"model": circuit.model.name, "parameters": {**circuit.values, **circuit.derived}}


def _values(circuit: Circuit) -> str:
    shown = [x for x in circuit.model.parameters if circuit.values[x.name] and x.name != "Ce"]
    values = ", ".join(f"{x.name} = {format_quantity(circuit.values[x.name], x.unit)}" for x in shown)
    return f"{circuit.model.name}, {values}"


def _number(value: float, form: str) -> str:
    return format(value, form) if np.isfinite(value) else "-"
