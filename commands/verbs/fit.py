"""Fit an equivalent circuit to an element, with standard errors."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from metapol_core import Finding, MetapolError, Run
from metapol_core.analysis import Analysis, gather_findings
from metapol_core.circuits import DERIVED
from metapol_core.fitting import Fit, fit
from metapol_core.formats.writing import to_csv

from ..circuit_values import add_fit_options, shown, values_from
from ..inputs import add_element_files, analyses_from
from ..output import Output, save, some_rows, table


def configure(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_element_files(parser)
    add_fit_options(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="save a row for each run, in SI units")


def run(args: Namespace) -> Output:
    """Fit every run."""
    fixed = values_from("--fix", args.fix)
    analyses, findings = analyses_from(args)
    results = [_fit(analysis, args, fixed, alone=len(analyses) == 1) for analysis in analyses]
    runs, fits = [analysis.run for analysis in analyses], [x if isinstance(x, Fit) else None for x in results]
    found = [x.findings if isinstance(x, Fit) else (x,) for x in results]
    if not any(fits):
        raise MetapolError(found[0][0].message)
    of_fits = gather_findings([replace(analysis, findings=own) for analysis, own in zip(analyses, found, strict=True)])
    records = [_record(run, result) for run, result in zip(runs, fits, strict=True)]
    if args.output:
        save(args.output, _csv(records))
    text = _one_run(runs[0], fits[0]) if len(fits) == 1 and fits[0] else _many_runs(runs, fits)
    # In JSON, each run carries its own notes.
    return Output({"runs": records}, text, [*findings, *(x for x in of_fits if x.level == "warning" or not args.json)])


def _fit(analysis: Analysis, args: Namespace, fixed: dict[str, float], *, alone: bool) -> Fit | Finding:
    """Fit one run. One that holds no element, such as the empty guide of a sweep, does not stop the others."""
    try:
        return fit(analysis.element, args.model, fixed=fixed, free=args.free)
    except MetapolError as error:
        if alone or error.field not in ("files", "band"):
            raise
        return Finding("not-fitted", str(error))


def _record(run: Run, result: Fit | None) -> dict[str, Any]:
    record = {"name": run.name, "sweep": run.sweep}
    if result is None:
        empty: dict[str, Any] = {"parameters": {}, "sigma": {}, "free": [], "runners_up": [], "notes": []}
        return {**record, "model": None, "rms_s": None, **empty}
    return {
        **record,
        "model": result.model,
        "rms_s": result.rms_s,
        "parameters": result.parameters,
        "sigma": result.sigma,
        "free": result.free,
        "runners_up": [{"model": other.model, "rms_s": other.rms_s} for other in result.runners_up],
        "notes": [{"code": x.code, "message": x.message} for x in result.findings if x.level == "note"],
    }


def _one_run(run: Run, result: Fit) -> str:
    own = {parameter.name for parameter in result.circuit.model.parameters}
    rows = [
        (name, _with_error(result, name), "fitted" if name in result.free else "held" if name in own else "derived")
        for name, value in result.parameters.items()
        if value or name in (*result.free, "F", "f0")
    ]
    lines = [f"{run.label}: {result.model}, rms_s = {result.rms_s:.2g}", "", table(rows)]
    if result.runners_up:
        lines += ["", "Runners-up: " + ", ".join(f"{x.model} ({x.rms_s:.2g})" for x in result.runners_up)]
    return "\n".join(lines)


def _many_runs(runs: Sequence[Run], fits: Sequence[Fit | None]) -> str:
    names = [name for name in DERIVED if name != "alpha_e0"]
    rows = []
    for index in some_rows(len(runs), 25):
        if result := fits[index]:
            values = (_with_error(result, name) for name in names)
            rows.append((runs[index].label, result.model, *values, f"{result.rms_s:.2g}"))
        else:
            rows.append((runs[index].label, "not fitted", *[""] * (len(names) + 1)))
    count = f"{len(runs):,} runs" if len(rows) == len(runs) else f"{len(rows)} of {len(runs):,} runs"
    return f"{count}; --json and -o give every value\n\n{table(rows, ('run', 'model', *names, 'rms_s'))}"


def _with_error(result: Fit, name: str) -> str:
    sigma = result.sigma[name]
    return "undetermined" if sigma == math.inf else shown(name, result.parameters, sigma)


def _csv(records: Sequence[dict[str, Any]]) -> str:
    columns: dict[str, list[Any]] = {"run": [x["name"] for x in records], "model": [x["model"] or "" for x in records]}
    for key, prefix in (("sweep", "sweep_"), ("parameters", ""), ("sigma", "sigma_")):
        for name in dict.fromkeys(name for record in records for name in record[key]):
            columns[prefix + name] = [record[key].get(name) for record in records]
    return to_csv({**columns, "rms_s": [x["rms_s"] for x in records]})
