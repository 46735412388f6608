"""Validation: published and full-wave numbers beside ours, computed live, misses included."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from metapol_core import example_path
from metapol_core.formats.writing import to_csv
from metapol_core.units import format_quantity
from metapol_core.validation import TOPICS
from metapol_core.validation.comparison import Comparison, Curve, Evidence, Overlay, Series, Tolerance

from .. import palette
from ..blocks import Block, Table, Text, Verdict
from ..form import Form
from ..memo import memo
from ..plots import Plot, Trace, key, line, points
from ..view import Download, Page, View

_CHOSEN, _SUMMARY = "validation.topic", "summary"
_FEW_POINTS = 5
_ROUND_OFF = 1e-6
_COLOURS = {"S_11": palette.S11, "S_21": palette.S21}
_CONCERNS = {
    "method": "The full methods, against other solvers",
    "shortcut": "Estimates and simpler models, and where they stop working",
    "paper": "The papers' tables",
}

_ABOUT = (
    "Every number of metapol's on this page is computed as you open it, by the code that the other pages use. The "
    "references are published tables, finite-element runs and the T-matrix code treams. None is a measurement.\n\n"
    "Misses stay in, with their size and cause. Each tab has the numbers and curves behind its rows."
)


def render(form: Form) -> View:
    titles = {_SUMMARY: "Summary"} | {name: topic.title for name, topic in TOPICS.items()}
    with form.toolbar():
        chosen = form.choice(_CHOSEN, "Topic", titles, tabs=True, help="Which comparisons to show.")
    with form.group("What is compared"):
        form.show(Text("", _ABOUT if chosen == _SUMMARY else TOPICS[chosen].about))
    names = list(TOPICS) if chosen == _SUMMARY else [chosen]
    found = _gather(form, names)
    overlays = () if chosen == _SUMMARY else found[chosen].overlays
    with form.group("What counts as agreement", folded=chosen == _SUMMARY):
        for text in _tolerances(found):
            form.show(text)
    return View(
        _plots(overlays),
        columns=max(len(overlays), 1),
        below=lambda: _summary(found) if chosen == _SUMMARY else [_table(series) for series in found[chosen].series],
        downloads=[Download("Comparisons as CSV", f"validation_{chosen}.csv", lambda: _csv(found))],
        subject=titles[chosen],
    )


@memo
def _evidence(name: str) -> Evidence:
    return TOPICS[name].run()


def _gather(form: Form, names: Sequence[str]) -> dict[str, Evidence]:
    """Run the topics in turn, and at least one, for as long as the request has time."""
    found: dict[str, Evidence] = {}
    for name in names:
        if found and form.out_of_time():
            form.progress(len(found) / len(names), f"Comparing: {TOPICS[name].title}", {_CHOSEN: names[0]})
            break
        found[name] = _evidence(name)
        form.cite(*map(example_path, found[name].files))
    return found


def _tolerances(found: Mapping[str, Evidence]) -> list[Text]:
    """Each kind of tolerance with its reason, and with its limit unless that differs from row to row."""
    limits: dict[tuple[str, str], set[str]] = defaultdict(set)
    for evidence in found.values():
        for comparison in evidence.comparisons:
            limits[comparison.tolerance.name, comparison.tolerance.reason].add(_limit(comparison.tolerance))
    return [Text(f"{name}: {min(x)}" if len(x) == 1 else name, reason) for (name, reason), x in limits.items()]


def _summary(found: Mapping[str, Evidence]) -> list[Block]:
    rows: dict[str, list[Sequence[str | Verdict]]] = defaultdict(list)
    for name, evidence in found.items():
        for series in evidence.series:
            missed = [comparison for comparison in series.comparisons if not comparison.passed]
            count, worst = len(series.comparisons), max(series.comparisons, key=_severity)
            tally = Verdict(f"{len(missed)} of {count}", not missed)
            sizes, causes = (_difference(worst), _limit(worst.tolerance)), dict.fromkeys(map(_cause, missed))
            rows[series.concerns].append((f"{TOPICS[name].title} · {series.title}", tally, *sizes, " ".join(causes)))
    header = ["Comparison", "Missed", "Worst", "Allowed", "Why it misses"]
    return [Table(title, rows[concern], header) for concern, title in _CONCERNS.items() if rows[concern]]


def _severity(comparison: Comparison) -> float:
    return float(np.nan_to_num(abs(comparison.difference) / comparison.tolerance.limit, nan=np.inf))


def _table(series: Series) -> Table:
    paired = any(comparison.reference is not None for comparison in series.comparisons)
    rows: list[Sequence[str | Verdict]] = []
    previous = ""
    for comparison in series.comparisons:
        pair = [_number(value, comparison.unit) for value in (comparison.reference, comparison.ours)] if paired else []
        verdict, cause = Verdict(_difference(comparison), comparison.passed), _cause(comparison)
        remark = "As above." if cause and cause == previous else cause
        rows.append([comparison.quantity, *pair, verdict, _limit(comparison.tolerance), remark])
        previous = cause or previous
    why = "Why it misses" if any(row[-1] for row in rows) else "No misses"
    header = ["Quantity", *(["Reference", "metapol"] if paired else []), "Difference", "Allowed", why]
    return Table(series.title, rows, header, f"Reference: {series.source}.")


def _cause(comparison: Comparison) -> str:
    return "" if comparison.passed else comparison.cause or "Not explained: this should agree."


def _number(value: float | None, unit: str) -> str:
    return "–" if value is None else format_quantity(value, unit)


def _limit(tolerance: Tolerance) -> str:
    return (
        f"{tolerance.limit:.0e}"
        if tolerance.limit < _ROUND_OFF
        else format_quantity(tolerance.limit, tolerance.unit, 2)
    )


def _difference(comparison: Comparison) -> str:
    value, tolerance = comparison.difference, comparison.tolerance
    if not math.isfinite(value):
        return "unknown"
    if tolerance.limit < _ROUND_OFF:
        return f"{value:.0e}"
    sign = "" if comparison.reference is None else "+"
    percent = "{:{}z.3%}" if tolerance.limit < 0.005 else "{:{}z.2%}"
    styles = {"%": percent, "dB": "{:{}z.2f} dB", "°": "{:{}z.1f}°", "": "{:{}z.4f}"}
    return styles[tolerance.unit].format(value, sign).replace("-", "−")


def _plots(overlays: Sequence[Overlay]) -> list[Plot]:
    """Draw references broad and pale, in the colour of our curve of the same name or else in grey."""
    ours = dict.fromkeys(curve.name for overlay in overlays for curve in overlay.curves if not curve.is_reference)
    colours = {name: _COLOURS.get(name, colour) for name, colour in zip(ours, palette.SERIES, strict=False)}
    plots = []
    for overlay in overlays:
        traces = [trace for curve in overlay.curves for trace in _traces(curve, colours.get(curve.name))]
        ends = (min(curve.x[0] for curve in overlay.curves), max(curve.x[-1] for curve in overlay.curves))
        plots.append(Plot(overlay.title, overlay.x, overlay.y, traces, x_range=ends))
    return plots


def _traces(curve: Curve, colour: str | None) -> list[Trace]:
    if curve.x.size <= _FEW_POINTS:
        return [points(curve.x, curve.y, curve.name, colour or palette.GREY, hollow=curve.is_reference, size=10)]
    if colour is None:
        return [line(curve.x, curve.y, curve.name, palette.GREY, "data")]
    if curve.is_reference:
        return [
            key("full-wave", "data"),
            line(curve.x, curve.y, f"{curve.name}, full-wave", colour, "data", legend=False),
        ]
    return [line(curve.x, curve.y, curve.name, colour, "model")]


def _csv(found: Mapping[str, Evidence]) -> str:
    rows = [
        {
            "topic": name,
            "series": series.title,
            "quantity": comparison.quantity,
            "reference_SI": math.nan if comparison.reference is None else comparison.reference,
            "metapol_SI": math.nan if comparison.ours is None else comparison.ours,
            "difference": comparison.difference,
            "allowed": comparison.tolerance.limit,
            "measure": "relative" if comparison.tolerance.relative else "absolute",
            "verdict": "agrees" if comparison.passed else "misses",
            "cause": _cause(comparison),
            "source": series.source,
        }
        for name, evidence in found.items()
        for series in evidence.series
        for comparison in series.comparisons
    ]
    return to_csv({column: np.array([row[column] for row in rows]) for column in rows[0]})


PAGE = Page("validation", "Validation", 95, render)
