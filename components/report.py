"""The report: one HTML file that holds everything it shows, Plotly included."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from html import escape
from pathlib import Path

from plotly.offline import get_plotlyjs

from metapol_core import __version__
from metapol_core.formats.sources import as_source

from .blocks import Block, Message, Table, Text
from .controls import Control, Group
from .figures import CONFIG, Canvas, figure, rows_of
from .form import Form
from .markup import plain, static_html
from .rendering import NOTES_KEY, Rendering

_STYLES = [Path(__file__).parent.parent / "assets" / name for name in ("base.css", "report.css")]
_WIDTH = 700  # fits A4 and Letter inside their margins
_POLICY = "default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; script-src 'unsafe-inline' 'unsafe-eval'"


def write_report(rendering: Rendering, *more: Rendering) -> str:
    """Return the report of a page as it stands: results, warnings, assumptions, plots, notes and inputs.

    `more` are other views of the same result, which add their plots and wide tables.
    """
    view, form = rendering.result(), rendering.form
    title = escape(plain(f"{rendering.page.title}: {view.subject}" if view.subject else rendering.page.title))
    messages = [*form.messages, *(message for group in form.groups for message in group.messages)]
    messages += [block for block in rendering.beside if isinstance(block, Message)]
    results = [block for block in rendering.beside if not isinstance(block, Message)]
    warnings = [replace(message, fix=None) for message in messages if message.level != "note"]
    assumptions = [replace(message, fix=None) for message in messages if message.level == "note"]
    notes = str(form.values.get(NOTES_KEY, "")).strip()
    sections = [
        _section("Notes", [Text("", notes, "verbatim")] if notes else []),
        _section("Warnings", warnings or [Text("", "None.")]),
        _section("Results", results, columns=True),
        f"<script>{get_plotlyjs()}</script>" if view.plots else "",
        *(_plots(each, number) + _section("", each.below) for number, each in enumerate([rendering, *more])),
        _section("Assumptions", assumptions),
        _section("Inputs", _inputs(form), columns=True),
        _section("", _hashes(form)),
    ]
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{title}</title><style>{"".join(path.read_text(encoding="utf-8") for path in _STYLES)}</style></head>
<body class="report"><main><h1>{title}</h1>
<p class="aside">metapol {__version__} · {datetime.now(UTC):%Y-%m-%d %H:%M} UTC · time as exp(+jωt)</p>
{"".join(sections)}</main></body></html>
"""


def _section(title: str, blocks: Sequence[Block], *, columns: bool = False) -> str:
    if not blocks:
        return ""
    heading = f'<h2 class="part">{title}</h2>' if title else ""
    return f'{heading}<div class="{"columns" * columns}">{"".join(static_html(block.draw()) for block in blocks)}</div>'


def _plots(rendering: Rendering, number: int) -> str:
    view = rendering.result()
    if not view.plots:
        return ""
    height = min(330 * len(rows_of(view.plots, view.columns)), 880)
    drawn = figure(view.plots, view.columns, Canvas(_WIDTH, height, font_size=11))
    drawn["layout"] |= {"width": _WIDTH, "height": height}
    arguments = json.dumps({**drawn, "config": CONFIG}).replace("<", "\\u003c")
    heading = "" if number else '<h2 class="part">Plots</h2>'
    drawing = f'<script>Plotly.newPlot("plot-{number}", {arguments})</script>'
    return f'<div class="block">{heading}<div id="plot-{number}"></div></div>{drawing}'


def _inputs(form: Form) -> list[Block]:
    """Every setting that the result rests on, those borrowed from other pages included."""
    drawn = {item.key for group in [*form.groups, form.tools] for item in group.items if isinstance(item, Control)}
    borrowed = Group("From other pages", items=[c for key, c in form.controls.items() if key not in drawn])
    tables: list[Block] = []
    for group in [*form.groups, replace(form.tools, title="View"), borrowed]:
        rows = [(item.label, text) for item in group.items if isinstance(item, Control) and (text := _setting(item))]
        tables += [Table(group.title, rows)] if rows else []
        extras = (item for item in group.items if not isinstance(item, Control | Message))
        tables += [x if rows or x.title else replace(x, title=group.title) for x in extras]
    return tables


def _setting(control: Control) -> str:
    labels = dict(control.options)
    match control.kind:
        case "number" if control.shown:
            bare = re.fullmatch(r"[\d\s.eE+-]+", control.shown)
            return f"{control.shown} {control.unit}" if bare else str(control.shown)
        case "number" | "text":
            return str(control.shown)
        case "choice" | "tabs":
            return labels[control.shown]
        case "several":
            return ", ".join(labels[value] for value in control.shown) or "none"
        case "toggle":
            return "yes" if control.shown else "no"
    return ""


def _hashes(form: Form) -> list[Block]:
    sources = dict.fromkeys([*form.sources, *map(as_source, form.bundled)])
    rows = [(s.name, f"{len(s.content):,}", hashlib.sha256(s.content).hexdigest()) for s in sources]
    return [Table("Files", rows, ("File", "Bytes", "SHA-256"))] if rows else []
