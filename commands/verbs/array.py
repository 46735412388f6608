"""Predict an antenna of many coupled elements from one of them, and steer its beam."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

import numpy as np

from metapol_core import MetapolError
from metapol_core.aperture import (
    Aperture,
    Beam,
    Direction,
    Response,
    Solution,
    beam_findings,
    find_beam,
    frequency_response,
    model_findings,
    optimise,
    pattern_cut,
    pattern_map,
    solve,
    steer,
)
from metapol_core.aperture.optimiser import MAX_STEPS
from metapol_core.aperture.response import check_sweep
from metapol_core.aperture.steering import Hologram
from metapol_core.aperture.summary import beam_rows
from metapol_core.aperture.system import Method
from metapol_core.formats.layouts import cuts_csv, map_csv, response_csv, states_csv
from metapol_core.units import format_quantity, size

from ..array_setup import add_aperture, aperture_from
from ..options import add_sweep, quantity, sweep_from
from ..output import Output, save, some_rows, table

_NEEDS = {
    "pattern": ("steer", "save_states", "save_cuts", "save_map"),
    "steer": ("hologram", "levels", "optimise", "loads", "span", "varactor", "cv_table", "pin", "load_files"),
}


def configure(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_aperture(parser)
    parser.add_argument("--pattern", type=quantity("Hz"), metavar="F", help="report the pattern, and steer, here")
    add_sweep(parser, required=False)
    parser.add_argument("--solver", choices=get_args(Method), default="auto", help="auto chooses by size")
    group = parser.add_argument_group("steering")
    about = "θ from the normal towards port 2, then φ from the guide's axis if that is not 0"
    group.add_argument("--steer", nargs="+", type=quantity("°"), metavar="DEG", help=about)
    group.add_argument("--hologram", choices=get_args(Hologram), help="how states are chosen (default: nearest)")
    group.add_argument("--levels", type=int, metavar="N", help="states of a quantised hologram (default: 4)")
    group.add_argument("--optimise", action="store_true", help="then refine the realised gain under the full model")
    group = parser.add_argument_group("export")
    group.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="S, powers and beam at each frequency")
    group.add_argument("--save-states", type=Path, metavar="OUT.csv", help="each element's place, state and moments")
    group.add_argument("--save-cuts", type=Path, metavar="OUT.csv", help="the two cuts through the beam")
    group.add_argument("--save-map", type=Path, metavar="OUT.csv", help="the pattern over u and v")


def run(args: Namespace) -> Output:
    """Steer if asked, then solve at every frequency and at that of the pattern."""
    _check_flags(args)
    target = Direction(*args.steer) if args.steer else None
    aperture, findings = aperture_from(args)
    f = sweep_from(args) if args.sweep else aperture.element.f
    check_sweep(aperture, f)
    data: dict[str, Any] = {"pattern": None, "beam": None, "elements": None, "steering": None}
    texts, files = [], {}
    if target:
        aperture, data["steering"] = _steered(args, aperture, target)
    if args.pattern is not None:
        solution = solve(aperture, args.pattern, args.solver)
        beam = find_beam(solution)
        data |= _at_one_frequency(solution, beam)
        texts.append(_beam_text(solution, beam, data["steering"]))
        findings += beam_findings(aperture, solution.f, beam, target)
        files = _pattern_files(args, solution, beam)
    response = frequency_response(aperture, f, args.solver)
    for path, content in {**files, args.output: lambda: response_csv(response)}.items():
        if path:
            save(path, content())
    text = "\n\n".join([_response_text(aperture, response), *texts])
    return Output({**_record(response), **data}, text, [*findings, *model_findings(aperture), *response.findings])


def _check_flags(args: Namespace) -> None:
    for needed, flags in _NEEDS.items():
        for flag in flags:
            if getattr(args, flag) and getattr(args, needed) is None:
                raise MetapolError(f"--{flag} needs --{needed}. Add it.".replace("_", "-"))
    if args.steer and len(args.steer) > 2:
        raise MetapolError("--steer takes θ, or θ and φ. Write --steer 30, or --steer 30 45.")
    if args.levels is not None and args.hologram not in (None, "quantised"):
        raise MetapolError("--levels belongs to --hologram quantised. Leave one of them out.")


def _steered(args: Namespace, aperture: Aperture, target: Direction) -> tuple[Aperture, dict[str, Any]]:
    method: Hologram = args.hologram or ("nearest" if args.levels is None else "quantised")
    hologram = steer(aperture, args.pattern, target, method, 4 if args.levels is None else args.levels)
    result = optimise(hologram, args.pattern, target, steps=MAX_STEPS if args.optimise else 0)
    converged = result.converged if args.optimise else None
    return result.aperture, {
        **asdict(target),
        "hologram": method,
        "gains_dbi": result.gains_dbi,
        "converged": converged,
    }


def _record(response: Response) -> dict[str, Any]:
    return {**vars(response), "s11": response.s11, "s21": response.s21, "power": vars(response.power)}


def _at_one_frequency(solution: Solution, beam: Beam) -> dict[str, Any]:
    aperture, cut = solution.aperture, pattern_cut(solution)
    measures = asdict(beam)
    return {
        "pattern": {"f": solution.f, **{name: x for name, x in vars(cut).items() if name not in ("u", "v")}},
        "beam": {**measures.pop("direction"), **measures},
        "elements": {
            "guide": aperture.layout.rows,
            "z": aperture.layout.z,
            "offset": aperture.layout.offsets(aperture.guide),
            "state": aperture.settings if aperture.library.states.size > 1 else None,
            "state_unit": aperture.library.state_unit,
            "magnetic": solution.magnetic,
            "electric": solution.electric,
        },
    }


def _pattern_files(args: Namespace, solution: Solution, beam: Beam) -> dict[Path | None, Callable[[], str]]:
    return {
        args.save_states: lambda: states_csv(solution),
        args.save_cuts: lambda: cuts_csv(solution, beam.direction),
        args.save_map: lambda: map_csv(pattern_map(solution)),
    }


def _response_text(aperture: Aperture, response: Response) -> str:
    columns = {
        "f (GHz)": (response.f / size("GHz"), ".6g"),
        "|S11|": (np.abs(response.s11), ".4f"),
        "|S21|": (np.abs(response.s21), ".4f"),
        "radiated": (response.power.radiated, "z.4f"),
        "absorbed": (response.power.absorbed, "z.4f"),
        "beam (°)": (response.beam_along_deg, "z.1f"),
        "gain (dBi)": (response.realised_gain_dbi, "z.2f"),
    }
    rows = [[f"{values[at]:{style}}" for values, style in columns.values()] for at in some_rows(response.f.size)]
    layout = aperture.layout
    ending = "matched" if layout.short is None else "shorted"
    guides = f"one {ending} guide" if layout.guides == 1 else f"{layout.guides} {ending} guides"
    return f"{layout.size:,} element{'s' * (layout.size > 1)} in {guides}\n\n{table(rows, list(columns))}"


def _beam_text(solution: Solution, beam: Beam, steering: dict[str, Any] | None) -> str:
    rows = beam_rows(beam)
    if steering:
        gains = steering["gains_dbi"]
        rows.append(("Towards the target", f"{gains[0]:.2f} dBi by the {steering['hologram']} hologram"))
        if steering["converged"] is not None:
            ending = "" if steering["converged"] else ", still rising"
            rows.append(("Optimised", f"{gains[-1]:.2f} dBi after {gains.size - 1} steps{ending}"))
    return f"At {format_quantity(solution.f, 'GHz', 6)}\n{table(rows)}"
