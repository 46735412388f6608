"""Extract an element's magnetic and electric polarizabilities, and check its data."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from metapol_core import Planes
from metapol_core.analysis import Analysis
from metapol_core.formats.writing import element_csv, to_csv
from metapol_core.units import format_quantity, size

from ..inputs import add_element_files, analyses_from
from ..output import Output, save, some_rows, table

_LEAST_SIGMA = 1e-7  # m; a simulated thru gives less, which is not worth printing


def configure(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_element_files(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="save every point as CSV, in SI units")


def run(args: Namespace) -> Output:
    """Extract every run."""
    analyses, findings = analyses_from(args)
    if args.output:
        save(args.output, _csv(analyses))
    text = _one_run(analyses[0]) if len(analyses) == 1 else _many_runs(analyses)
    return Output({"runs": [_record(analysis) for analysis in analyses]}, text, findings)


def _record(analysis: Analysis) -> dict[str, Any]:
    element = analysis.element
    return {
        "name": analysis.run.name,
        "sweep": analysis.run.sweep,
        "f": element.f,
        "alpha_m": element.alpha_m,
        "alpha_e": element.alpha_e,
        "p_lost": element.p_lost,
        "planes": [element.planes.d1, element.planes.d2],
        "planes_sigma": element.planes.sigma,
        "thru_length": analysis.thru.length if analysis.thru else None,
    }


def _one_run(analysis: Analysis) -> str:
    element = analysis.element
    lost = element.p_lost
    shown = sorted({*some_rows(element.f.size), int(np.abs(element.alpha_m).argmax())})
    rows = [
        (f"{element.f[at] / size('GHz'):.6g}", _mm3(element.alpha_m[at]), _mm3(element.alpha_e[at]), f"{lost[at]:z.4f}")
        for at in shown
    ]
    heading = f"{analysis.run.label}: {element.f.size:,} points; planes {_lengths(element.planes)}"
    if element.planes.sigma > _LEAST_SIGMA:
        total = format_quantity(element.planes.d1 + element.planes.d2, "mm", sigma=2 * element.planes.sigma)
        heading += f", {total} in all"
    return f"{heading}\n\n{table(rows, ('f (GHz)', 'α_m (mm³)', 'α_e (mm³)', 'P_lost'))}"


def _many_runs(analyses: Sequence[Analysis]) -> str:
    rows = []
    for index in some_rows(len(analyses), 25):
        element = analyses[index].element
        peak = int(np.abs(element.alpha_m).argmax())
        at_peak = (f"{element.f[peak] / size('GHz'):.6g}", _mm3(element.alpha_m[peak]), f"{element.p_lost[peak]:z.4f}")
        rows.append((analyses[index].run.label, *at_peak, _lengths(element.planes)))
    count = f"{len(analyses):,} runs" if len(rows) == len(analyses) else f"{len(rows)} of {len(analyses):,} runs"
    header = ("run", "f (GHz)", "α_m (mm³)", "P_lost", "planes")
    return f"{count}, each at its largest |α_m|\n\n{table(rows, header)}"


def _csv(analyses: Sequence[Analysis]) -> str:
    """One table. With several runs, each row starts with its run's name and swept values."""
    if len(analyses) == 1:
        return element_csv(analyses[0].element)
    swept = dict.fromkeys(name for analysis in analyses for name in analysis.run.sweep)
    lines = []
    for analysis in analyses:
        values = {f"sweep_{name}": analysis.run.sweep.get(name, np.nan) for name in swept}
        run_header, run_cells = to_csv({"run": analysis.run.label, **values}).splitlines()
        header, *rows = element_csv(analysis.element).splitlines()
        lines += [f"{run_cells},{row}\n" for row in rows]
    return f"{run_header},{header}\n{''.join(lines)}"


def _lengths(planes: Planes) -> str:
    sigma = planes.sigma if planes.sigma > _LEAST_SIGMA else None
    return " and ".join(format_quantity(d, "mm", 6, sigma=sigma) for d in (planes.d1, planes.d2))


def _mm3(alpha: complex) -> str:
    return f"{alpha / size('mm³'):.4g}"
