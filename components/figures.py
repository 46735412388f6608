"""Laying a page's plots out as one Plotly figure.

One figure with subplots redraws faster than several graphs, and a plain dict costs the server far less than
`go.Figure`. Gutters are worked out in pixels, so labels fit at any window size. Titles and legends are annotations:
Plotly's own legends cannot be held to the width of one subplot.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .markup import plain, plotly_text
from .palette import GREY, THEMES
from .plots import Mark, Plot

FONT = "system-ui, 'Segoe UI', Helvetica, 'DejaVu Sans', sans-serif"
CONFIG = {"displaylogo": False, "showSendToCloud": False, "displayModeBar": False, "doubleClick": "reset"}


@dataclass(frozen=True)
class Canvas:
    """The space that the figure is drawn in, and how it should look."""

    width: float = 820
    height: float = 780
    theme: str = "light"
    font_size: float = 12


@dataclass(frozen=True)
class _Box:
    """A rectangle in pixels from the canvas's top left."""

    left: float
    top: float
    right: float
    bottom: float

    def shaped(self, aspect: float) -> "_Box":
        """Shrink towards the top left until the height is `aspect` times the width, unless that leaves a sliver."""
        if not 0.2 < aspect < 5:
            return self
        width = min(self.right - self.left, (self.bottom - self.top) / aspect)
        return _Box(self.left, self.top, self.left + width, self.top + aspect * width)

    def domain(self, canvas: Canvas) -> dict[str, list[float]]:
        x = [self.left / canvas.width, self.right / canvas.width]
        y = [1 - self.bottom / canvas.height, 1 - self.top / canvas.height]
        return {"x": x, "y": y}


class _Placed(NamedTuple):
    plot: Plot
    heading: list[str]
    box: _Box
    names_x: bool


def figure(plots: Sequence[Plot], columns: int, canvas: Canvas, revision: str = "") -> dict[str, Any]:
    """Return the figure. The user's zoom survives a redraw for as long as `revision` and the axes stay the same."""
    theme = THEMES[canvas.theme]
    data: list[dict[str, Any]] = []
    layout: dict[str, Any] = {
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0, "autoexpand": False},
        "font": {"family": FONT, "size": canvas.font_size, "color": theme.ink},
        "paper_bgcolor": theme.paper,
        "plot_bgcolor": theme.paper,
        "showlegend": False,
        "hovermode": "x" if any(plot.click for plot in plots) else "closest",
        "hoverlabel": {"namelength": 40},
        "uirevision": repr([revision, [(plot.x, plot.y) for plot in plots]]),
        "annotations": [],
        "shapes": [],
    }
    first_with_label: dict[tuple[Any, ...], str] = {}
    for number, (plot, heading, box, names_x) in enumerate(_placed(plots, columns, canvas), start=1):
        suffix = str(number) if number > 1 else ""
        domain = box.domain(canvas)
        layout["annotations"].append(_heading(heading, box, canvas))
        if _holds(plot, "scattersmith"):
            layout[f"smith{suffix}"] = _smith_axes(domain, canvas)
            anchor = {"subplot": f"smith{suffix}"}
        else:
            anchor = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
            leader = first_with_label.setdefault((plot.x, plot.x_range, plot.log_x, plot.equal), f"x{suffix}")
            layout |= _axes(plot, suffix, leader, domain, canvas)
            if not names_x:
                del layout[f"xaxis{suffix}"]["title"]
            for mark in plot.marks:
                _add_mark(layout, mark, plot, suffix, canvas)
        drawn = (trace.plotly for trace in plot.traces if trace.plotly)
        data += [_with_colour_bar({**trace, **anchor, "meta": plot.click}, domain) for trace in drawn]
    if not plots:
        layout |= {"xaxis": {"visible": False}, "yaxis": {"visible": False}}
    return {"data": data, "layout": layout}


def rows_of(plots: Sequence[Plot], columns: int) -> list[list[Plot]]:
    """Fill the grid row by row."""
    rows: list[list[Plot]] = []
    for plot in plots:
        if not rows or sum(placed.span for placed in rows[-1]) + plot.span > columns:
            rows.append([])
        rows[-1].append(plot)
    return rows


def _placed(plots: Sequence[Plot], columns: int, canvas: Canvas) -> list[_Placed]:
    """Give each plot its heading's lines and the box of its axes."""
    em, rows = canvas.font_size, rows_of(plots, columns)
    # A tall grid over one quantity names it only under the last row.
    shared_x = len(rows) > 2 and len({plot.x for plot in plots}) == 1
    footer = 1.7 * em * shared_x
    cell_width, cell_height = canvas.width / columns, (canvas.height - footer) / max(len(rows), 1)

    placed = []
    for row_index, row in enumerate(rows):
        headings = [_heading_lines(plot, plot.span * cell_width - 6.4 * em, em) for plot in row]
        top = row_index * cell_height + min(em * (1.0 + 1.32 * max(map(len, headings))), 0.45 * cell_height)
        bottom = (row_index + 1) * cell_height - em * (3.8 if any(plot.x for plot in row) and not shared_x else 2.1)
        edge = 0.0
        for plot, heading in zip(row, headings, strict=True):
            left, edge = edge + 5.7 * em, edge + min(plot.span, columns) * cell_width
            right = edge - em * (5.6 if _holds(plot, "heatmap") else 1.3)
            box = _Box(min(left, right - 10), min(top, bottom - 10), right, bottom)
            aspect = max((trace.aspect for trace in plot.traces), default=0.0) if plot.equal else 0.0
            placed.append(_Placed(plot, heading, box.shaped(aspect), not shared_x or row is rows[-1]))
    return placed


def _heading_lines(plot: Plot, width: float, em: float) -> list[str]:
    """The title, then the legend's entries, wrapped to `width` by an estimate of their size."""
    lines, room = [f"<b>{plotly_text(plot.title)}</b>"], 0.0
    for name, colour, glyph in dict.fromkeys((t.name[:48], t.colour, t.glyph) for t in plot.traces if t.name):
        size = em * (0.53 * len(plain(name)) + 0.6 * len(glyph) + 1.1)
        if size > room:
            lines.append("")
            room = width
        lines[-1] += f'<span style="color:{colour}"><b>{glyph}</b></span> {plotly_text(name)}\u2002\u2009'
        room -= size
    return lines


def _heading(lines: list[str], box: _Box, canvas: Canvas) -> dict[str, Any]:
    domain = box.domain(canvas)
    place = {"xref": "paper", "yref": "paper", "x": domain["x"][0], "y": domain["y"][1], "yshift": 3}
    return {"text": "<br>".join(lines), "xanchor": "left", "yanchor": "bottom", "align": "left", **place, **_NO_ARROW}


def _axes(plot: Plot, suffix: str, leader: str, domain: dict[str, list[float]], canvas: Canvas) -> dict[str, Any]:
    x = _axis(plot.x, plot.x_range, plot.log_x, canvas) | {"domain": domain["x"], "anchor": f"y{suffix}"}
    y = _axis(plot.y, plot.y_range, plot.log_y, canvas) | {"domain": domain["y"], "anchor": f"x{suffix}"}
    if plot.blank:
        y |= {"showticklabels": False, "showgrid": False, "zeroline": False}
    if plot.equal:
        y |= {"scaleanchor": f"x{suffix}"}
        if _holds(plot, "heatmap"):
            x["constrain"] = y["constrain"] = "domain"
            x["constraintoward"], y["constraintoward"] = "right", "top"
    elif plot.x and leader != f"x{suffix}":
        x["matches"] = leader
    return {f"xaxis{suffix}": x, f"yaxis{suffix}": y}


def _axis(label: str, limits: tuple[float, float] | None, log: bool, canvas: Canvas) -> dict[str, Any]:
    theme = THEMES[canvas.theme]
    axis = {
        "title": {"text": plotly_text(label), "standoff": 6, "font": {"size": canvas.font_size}},
        "type": "log" if log else "linear",
        "gridcolor": theme.grid,
        "linecolor": theme.axis,
        "zerolinecolor": theme.axis,
        "showline": True,
        "tickangle": 0,  # or Plotly measures every label at every redraw, to see whether to turn them
        "exponentformat": "power",
        "hoverformat": ".5~g",
    }
    return axis | ({"range": [math.log10(end) if log else end for end in limits]} if limits else {})


def _smith_axes(domain: dict[str, list[float]], canvas: Canvas) -> dict[str, Any]:
    theme = THEMES[canvas.theme]
    axis = {"gridcolor": theme.grid, "linecolor": theme.axis, "tickfont": {"size": 0.85 * canvas.font_size}}
    top = domain["y"][1] - 1.5 * canvas.font_size / canvas.height  # the chart's labels stand outside its circle
    inset = {"x": domain["x"], "y": [domain["y"][0], max(top, domain["y"][0] + 0.01)]}
    return {"domain": inset, "bgcolor": theme.paper, "realaxis": axis, "imaginaryaxis": axis}


def _add_mark(layout: dict[str, Any], mark: Mark, plot: Plot, suffix: str, canvas: Canvas) -> None:
    along, across = ("x", "y") if mark.axis == "x" else ("y", "x")
    refs = {f"{along}ref": f"{along}{suffix}", f"{across}ref": f"{across}{suffix} domain"}
    ends = {f"{along}0": mark.at, f"{along}1": mark.at if mark.to is None else mark.to, f"{across}0": 0}
    look: dict[str, Any] = {"type": "line", "line": {"color": GREY, "width": 1.2, "dash": "dash"}}
    if mark.to is not None:
        look = {"type": "rect", "fillcolor": GREY, "opacity": 0.16, "line": {"width": 0}}
    layout["shapes"].append({**refs, **ends, f"{across}1": 1, **look})
    if mark.label:
        log = plot.log_x if along == "x" else plot.log_y
        place = {along: math.log10(mark.at) if log else mark.at, across: 1}
        anchors = {"xanchor": "left", "yanchor": "top"} if along == "x" else {"xanchor": "right", "yanchor": "bottom"}
        text = {"text": plotly_text(mark.label), "font": {"size": 0.9 * canvas.font_size}}
        layout["annotations"].append({**refs, **place, **anchors, **text, **_NO_ARROW})


def _with_colour_bar(trace: dict[str, Any], domain: dict[str, list[float]]) -> dict[str, Any]:
    if "colorbar" not in trace:
        return trace
    low, high = domain["y"]
    place = {"x": domain["x"][1], "xpad": 5, "y": low, "yanchor": "bottom", "len": high - low, "ypad": 0}
    title = trace["colorbar"]["title"] | {"side": "right"}
    return trace | {"colorbar": {"title": title, "thickness": 9, "outlinewidth": 0, "exponentformat": "power", **place}}


def _holds(plot: Plot, kind: str) -> bool:
    return any(trace.plotly.get("type") == kind for trace in plot.traces)


_NO_ARROW = {"showarrow": False, "borderpad": 1}
