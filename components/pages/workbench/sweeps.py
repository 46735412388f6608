"""The Sweep view: every run overlaid and fitted, and the fitted values against the swept one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from metapol_core import Dataset, MetapolError, Run
from metapol_core.arrays import evenly_spread
from metapol_core.circuits import DERIVED, Quantity
from metapol_core.formats.writing import to_csv
from metapol_core.units import size

from ... import palette
from ...blocks import Block, Table
from ...form import Form
from ...memo import memo
from ...plots import Plot, Trace, decibels, line, points
from ...scripts import script
from ...view import Download, View
from .charts import COLUMNS, THIRD, Scene
from .data import Data, Setup
from .fitting import Recipe
from .quantities import MM3
from .results import with_error

_FIT_ALL = "workbench.fit_all"
_MOST_CURVES = 25
_MOST_ROWS = 100


@dataclass(frozen=True)
class _Row:
    """One run's fit, without its arrays. `remarks` holds the codes of its warnings, or why there is no fit."""

    values: Mapping[str, float | None]
    sigma: Mapping[str, float | None]
    rms: float
    remarks: str


def view(form: Form, scene: Scene) -> View:
    """Fit as many runs as this request has time for, and show all that are done."""
    current, data = scene.element, scene.element.data
    assert data is not None
    plots = [replace(scene.plot(*chart), span=THIRD) for chart in _overlays(data.source.dataset, data.setup)]
    if not (current.fit and current.recipe):
        return View(plots, COLUMNS, subject=data.source.title)

    model = current.fit.circuit.model
    quantities = DERIVED | {x.name: x for x in model.parameters if x.name in current.fit.free}
    with form.toolbar():
        fitting = form.toggle(_FIT_ALL, "Fit every run", True, help="Fit each run with the chosen run's circuit.")
        names = {name: quantity.symbol for name, quantity in quantities.items()}
        chosen = form.choice("workbench.swept", "Plot", names, "alpha_m0", help="The fitted value in the last plot.")
    recipe = replace(current.recipe, model=model.name)
    rows = _fit_some(form, data, recipe) if fitting else dict(_rows_so_far(data.source.dataset, data.setup, recipe))
    plots += [_trend(data.runs, rows, quantities[name]) for name in ("f0", "Q", chosen)]
    columns = [quantities[name] for name in dict.fromkeys(("f0", "Q", "alpha_m0", *current.fit.free))]
    code = [*data.code, "for analysis in analyses:", f"    fit = {recipe.code('analysis.element')}"]
    return View(
        plots,
        COLUMNS,
        below=lambda: [_table(f"{model.title} fitted to each run, ± 1σ", data.runs, rows, columns)],
        downloads=[Download("Fitted values as CSV", f"{data.source.title}_sweep.csv", lambda: _csv(data.runs, rows))],
        script=lambda: script(*code, "    print(analysis.run.sweep, fit.parameters)"),
        subject=data.source.title,
    )


@memo
def _rows_so_far(dataset: Dataset, setup: Setup, recipe: Recipe) -> dict[int, _Row]:
    """The one remembered result that grows: each request adds to it, and any process can start it afresh."""
    return {}


def _fit_some(form: Form, data: Data, recipe: Recipe) -> dict[int, _Row]:
    rows = _rows_so_far(data.source.dataset, data.setup, recipe)
    for index, run in enumerate(data.runs):
        if index not in rows:
            rows[index] = _fit_one(run, data.setup, recipe)
            if form.out_of_time() and len(rows) < len(data.runs):
                form.progress(len(rows) / len(data.runs), f"Fitted {len(rows)} of {len(data.runs)}", {_FIT_ALL: False})
                break
    return dict(sorted(rows.copy().items()))


def _fit_one(run: Run, setup: Setup, recipe: Recipe) -> _Row:
    try:
        analysis = setup.analyse(run)
        fit = recipe.fit(analysis.element)
    except MetapolError as error:
        return _Row({}, {}, np.nan, str(error))
    codes = dict.fromkeys(x.code for x in (*analysis.findings, *fit.findings) if x.level == "warning")
    return _Row(dict(fit.parameters), dict(fit.sigma), fit.rms_s, ", ".join(codes))


@memo
def _overlays(dataset: Dataset, setup: Setup) -> list[tuple[str, str, list[Trace]]]:
    runs = dataset.runs
    picked = [runs[at] for at in evenly_spread(len(runs), _MOST_CURVES)]
    alpha, transmission, lost = list[Trace](), list[Trace](), list[Trace]()
    for run, colour in zip(picked, palette.ramp(len(picked)), strict=True):
        try:
            element = setup.analyse(run).element
        except MetapolError:
            continue  # the table says why
        f, named = element.f / 1e9, len(picked) <= 5 or run is picked[0] or run is picked[-1]
        alpha.append(line(f, MM3 * np.abs(element.alpha_m), run.label, colour, legend=named))
        transmission.append(line(f, decibels(element.s21), run.label, colour, legend=False))
        lost.append(line(f, element.p_lost, run.label, colour, legend=False))
    which = "all runs" if len(picked) == len(runs) else f"{len(picked)} of {len(runs)} runs"
    return [
        (f"Polarizability, {which}", "|α_m| (mm³)", alpha),
        ("Transmission", "|S_21| (dB)", transmission),
        ("Radiated + absorbed", "Fraction of power", lost),
    ]


def _abscissa(runs: Sequence[Run]) -> tuple[str, list[float]]:
    """The first swept parameter that varies, or else the runs' numbers."""
    for name in runs[0].sweep:
        if all(name in run.sweep for run in runs) and len({run.sweep[name] for run in runs}) > 1:
            unit = runs[0].sweep_units.get(name, "")
            return f"{name} ({unit})" if unit else name, [run.sweep[name] / size(unit) for run in runs]
    return "Run", list(range(1, len(runs) + 1))


def _trend(runs: Sequence[Run], rows: Mapping[int, _Row], quantity: Quantity) -> Plot:
    label, x = _abscissa(runs)
    values = np.array([row.values.get(quantity.name) for row in rows.values()], float) / size(quantity.unit)
    sigma = np.array([row.sigma.get(quantity.name) for row in rows.values()], float) / size(quantity.unit)
    sigma[np.isinf(sigma)] = np.nan
    trace = points([x[index] for index in rows], values, "", palette.BLUE, sigma=sigma, size=7 if len(runs) < 60 else 4)
    return Plot(f"Fitted {quantity.symbol}", label, _heading(quantity), [trace], span=THIRD)


def _heading(quantity: Quantity) -> str:
    return f"{quantity.symbol} ({quantity.unit})" if quantity.unit else quantity.symbol


def _cell(row: _Row, quantity: Quantity) -> str:
    text = with_error(row.values.get(quantity.name), row.sigma.get(quantity.name), quantity.unit)
    return text.replace(f" {quantity.unit}", "") if quantity.unit else text


def _table(title: str, runs: Sequence[Run], rows: Mapping[int, _Row], columns: Sequence[Quantity]) -> Block:
    step = -(-len(runs) // _MOST_ROWS)
    lines = [
        (
            runs[index].label,
            *(_cell(row, quantity) for quantity in columns),
            f"{row.rms:.2g}" if row.values else "–",
            row.remarks,
        )
        for index, row in rows.items()
        if index % step == 0
    ]
    note = f"One run in {step} is listed. The CSV under Export has them all." if step > 1 else ""
    return Table(title, lines, ("Run", *map(_heading, columns), "RMS", "Warnings"), note)


def _csv(runs: Sequence[Run], rows: Mapping[int, _Row]) -> str:
    done = [runs[index] for index in rows]
    columns: dict[str, ArrayLike] = {"run": [run.label for run in done]}
    for name in dict.fromkeys(name for run in done for name in run.sweep):
        columns[f"swept_{name}"] = [run.sweep.get(name, np.nan) for run in done]
    for name in dict.fromkeys(name for row in rows.values() for name in row.values):
        columns[name] = np.array([row.values.get(name) for row in rows.values()], float)
        columns[f"{name}_sigma"] = np.array([row.sigma.get(name) for row in rows.values()], float)
    remarks: dict[str, ArrayLike] = {
        "rms_s": [row.rms for row in rows.values()],
        "warnings": [row.remarks for row in rows.values()],
    }
    return to_csv({**columns, **remarks})
