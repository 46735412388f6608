"""Predict an element at any capacitor or bias from a few runs, or find the load for a target."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from metapol_core import Finding, MetapolError
from metapol_core.formats.loads import library_csv, library_touchstones
from metapol_core.formats.netlists import to_spice
from metapol_core.tuning import (
    Capacitor,
    CircuitChoices,
    Library,
    Tuning,
    circuit_for,
    locus,
    resonances,
    state_for_phase,
    state_for_resonance,
    tolerance_band,
    tune,
)
from metapol_core.tuning.calibration import ESTIMATES
from metapol_core.tuning.loads import Load
from metapol_core.tuning.loci import Span, even_states
from metapol_core.tuning.methods import METHODS
from metapol_core.tuning.series import loaded_runs
from metapol_core.tuning.targets import Solution, usual_span
from metapol_core.units import parse_quantity

from ..inputs import add_element_files, analyses_from
from ..options import quantity
from ..output import Output, save
from ..tuning_loads import add_load, add_run_loads, load_from, states_from
from ..tuning_report import Report

_MAX_STATES = 1001


def configure(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_element_files(parser)
    add_run_loads(parser)
    parser.add_argument("--at", nargs="+", metavar="C", help="the capacitors or biases to predict, such as 0.01pF")
    parser.add_argument("--span", nargs=2, metavar=("LOW", "HIGH"), help="the range of states to sweep and to search")
    parser.add_argument("--states", type=int, default=9, metavar="N", help="states across the span, without --at")
    parser.add_argument("--method", choices=METHODS, default="auto", help="auto takes the one with the smaller error")
    add_load(parser)
    group = parser.add_argument_group("methods")
    group.add_argument("--model", default="auto", help="the bare element's circuit: slot, celc, pole-zero and so on")
    group.add_argument("--n2", help=f"n² in place of its calibration: a number, or {', '.join(ESTIMATES)}")
    group.add_argument("--extent", type=quantity("m"), help="the element across the guide, for --n2 length")
    group.add_argument("--lp", type=quantity("H"), help="L_p in place of a shorted run's")
    group.add_argument("--noise", type=quantity(""), default=0.0, help="an error in S that the runs cannot show")
    group.add_argument("--no-smoothing", action="store_true", help="give the exact method noisy runs as they are")
    group = parser.add_argument_group("backwards")
    targets = group.add_mutually_exclusive_group()
    targets.add_argument("--target-f0", type=quantity("Hz"), metavar="F", help="find the state that resonates here")
    targets.add_argument("--target-phase", type=quantity("°"), metavar="DEG", help="find the state with this phase")
    group.add_argument("--target-q", type=quantity(""), metavar="Q", help="with --target-f0: find circuit values")
    group.add_argument("--frequency", type=quantity("Hz"), metavar="F", help="report the reachable phase here")
    group.add_argument("--tolerance", type=quantity(""), default=0.0, metavar="X%", help="of the load, such as 5%%")
    group.add_argument("--circuit-tolerance", type=quantity(""), default=0.0, metavar="X%", help="of circuit values")
    group.add_argument("--seed", type=int, default=0, help="of the tolerance band's draws")
    group = parser.add_argument_group("export")
    group.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="the library α(f, state), in SI units")
    group.add_argument("--touchstone", type=Path, metavar="OUT.zip", help="a Touchstone file for each state")
    group.add_argument("--spice", type=Path, metavar="OUT.cir", help="the circuit in one state, as a subcircuit")
    group.add_argument("--freeze", type=quantity("Hz"), metavar="F", help="with --spice: R_rad as a resistor at F")


def run(args: Namespace) -> Output:
    """Learn from the runs, then predict, search and export as asked."""
    _check_flags(args)
    analyses, findings = analyses_from(args)
    load = load_from(args)
    choices = CircuitChoices(args.model, _n2(args.n2), args.extent, args.lp)
    runs = loaded_runs(analyses, args.loads, load, args.load_unit)
    tuning = tune(runs, args.method, circuit=choices, noise=args.noise, smoothing=not args.no_smoothing)
    tuner, span = tuning.tuner, _span(args, tuning, load)
    solution = _solve(args, tuning, span, load)
    states = _states(args, solution, span, load)
    library = tuner.library(states, load)
    report = Report(tuning, load, library, resonances(tuner, states, load), solution)
    if args.frequency is not None:
        report.locus = locus(tuner, args.frequency, span, load)
    if args.target_q is not None:
        report.design = circuit_for(tuning.require_circuit().circuit, args.target_f0, args.target_q)
    if args.tolerance or args.circuit_tolerance:
        spreads = {"of_load": args.tolerance, "of_circuit": args.circuit_tolerance}
        report.band = tolerance_band(tuner, states, load, **spreads, seed=args.seed)
    exported = _export(args, tuning, library, load)
    return Output(report.record(), report.text(), [*findings, *report.findings(), *exported])


def _check_flags(args: Namespace) -> None:
    needs = {"target_phase": "frequency", "target_q": "target_f0", "freeze": "spice"}
    for flag, needed in needs.items():
        if getattr(args, flag) is not None and getattr(args, needed) is None:
            raise MetapolError(f"--{flag} needs --{needed}. Add it.".replace("_", "-"))
    if not 2 <= args.states <= _MAX_STATES:
        raise MetapolError(f"--states cannot be {args.states}. Choose 2 to {_MAX_STATES:,}.")


def _n2(word: str | None) -> float | str | None:
    return parse_quantity(word, "") if word and not word[0].isalpha() else word


def _span(args: Namespace, tuning: Tuning, load: Load) -> Span | None:
    if not args.span:
        return usual_span(tuning.tuner, load)
    low, high = states_from("--span", args.span, load)
    return low, high


def _solve(args: Namespace, tuning: Tuning, span: Span | None, load: Load) -> Solution | None:
    if isinstance(load, Capacitor) and not args.span:
        span = None  # any capacitor will do
    if args.target_phase is not None:
        return state_for_phase(tuning.tuner, args.target_phase, args.frequency, span, load)
    if args.target_f0 is not None and args.target_q is None:
        return state_for_resonance(tuning.tuner, args.target_f0, span, load)
    return None


def _states(args: Namespace, solution: Solution | None, span: Span | None, load: Load) -> np.ndarray:
    if args.at:
        return np.array(states_from("--at", args.at, load))
    return np.array([solution.state]) if solution else even_states(span, load, args.states)


def _export(args: Namespace, tuning: Tuning, library: Library, load: Load) -> list[Finding]:
    """Write every file before saving any, so that a refusal leaves none behind."""
    files: dict[Path, str | bytes] = {}
    findings = []
    if args.output:
        files[args.output] = library_csv(library)
    if args.touchstone:
        files[args.touchstone] = library_touchstones(library, load)
    if args.spice:
        if library.states.size != 1:
            raise MetapolError("--spice writes one state. Give one with --at, or give a target.")
        files[args.spice] = to_spice(tuning.require_circuit().circuit, library.states[0], load, frozen_at=args.freeze)
        if tuning.tuner is not tuning.circuit:
            message = "The netlist holds the circuit method's prediction, not the exact one shown here."
            findings.append(Finding("netlist-by-circuit", message, level="note"))
    for path, content in files.items():
        save(path, content)
    return findings
