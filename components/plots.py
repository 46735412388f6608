"""What a page may draw: plots and their traces, in display units. `figures.py` lays them out."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .markup import plotly_text
from .palette import GREY
from .thinning import peak_indices

Style: TypeAlias = Literal["solid", "dash", "dot", "dashdot", "thin", "data", "model"]

FREQUENCY = "Frequency (GHz)"

# style: (width, dash, opacity, legend glyph). Data are a broad pale stroke, so a model drawn over them stays visible.
_STYLES = {
    "solid": (2, "solid", 1.0, "━━"),
    "dash": (2, "dash", 1.0, "– –"),
    "dot": (2, "dot", 1.0, "····"),
    "dashdot": (2, "dashdot", 1.0, "–·–"),
    "thin": (1.2, "solid", 1.0, "──"),
    "data": (5.5, "solid", 0.38, "▬"),
    "model": (1.8, "solid", 1.0, "──"),
}


@dataclass(frozen=True)
class Trace:
    """A Plotly trace, and its entry in the plot's legend (none if `name` is empty)."""

    plotly: dict[str, Any]
    name: str = ""
    colour: str = ""
    glyph: str = ""
    aspect: float = 0.0  # a map's height over its width


@dataclass(frozen=True)
class Mark:
    """A labelled line across a plot at `at`, or a shaded stretch from `at` to `to`."""

    at: float
    label: str = ""
    to: float | None = None
    axis: Literal["x", "y"] = "x"


@dataclass(frozen=True)
class Plot:
    """One set of axes. Plots with the same `x` label zoom together.

    A click sets the control `click` to the x value there (on a Smith chart, to the point's `along` value). `equal`
    gives both axes one scale, and `blank` hides the y scale of a plot with nothing to show.
    `span` is the number of the grid's columns that the plot takes.
    """

    title: str
    x: str
    y: str
    traces: Sequence[Trace]
    marks: Sequence[Mark] = ()
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    log_x: bool = False
    log_y: bool = False
    equal: bool = False
    blank: bool = False
    click: str = ""
    span: int = 1


def line(x: ArrayLike, y: ArrayLike, name: str, colour: str, style: Style = "solid", *, legend: bool = True) -> Trace:
    """A curve, thinned if it is long. NaN leaves a gap."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    keep = peak_indices(y) if np.all(np.diff(x) >= 0) else peak_indices(x, y)
    return _stroke({"type": "scatter", "x": _packed(x[keep]), "y": _packed(y[keep])}, name, colour, style, legend)


def points(
    x: ArrayLike,
    y: ArrayLike,
    name: str,
    colour: str,
    *,
    hollow: bool = False,
    size: float = 8,
    sigma: ArrayLike | None = None,
    legend: bool = True,
) -> Trace:
    """Markers, with error bars of ±`sigma` if that is given."""
    trace = {"type": "scatter", "x": _packed(x), "y": _packed(y), **_marker(name, colour, hollow, size)}
    if sigma is not None:
        trace["error_y"] = {"array": _packed(sigma), "color": colour, "thickness": 1.2, "width": 3}
    return Trace(trace, name if legend else "", colour, "○" if hollow else "●")


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, colour: str) -> Trace:
    """The shaded area between two curves, wherever both are known."""
    x, low, high = np.broadcast_arrays(x, low, high)
    known = np.isfinite(low) & np.isfinite(high)
    x, low, high = x[known], low[known], high[known]
    outline = {"x": _packed(np.concatenate([x, x[::-1]])), "y": _packed(np.concatenate([low, high[::-1]]))}
    fill = {"mode": "none", "fill": "toself", "fillcolor": colour, "opacity": 0.2, "hoverinfo": "skip"}
    return Trace({"type": "scatter", "name": plotly_text(name), **outline, **fill}, name, colour, "░░")


def heatmap(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    unit: str = "",
    *,
    scale: Literal["magnitude", "signed", "phase"] = "magnitude",
    limits: tuple[float, float] | None = None,
) -> Trace:
    """A map of `z[y, x]`, with a colour bar headed `unit`. NaN leaves a cell blank."""
    cyclic = ["#e2d9e2", "#6985be", "#2f1436", "#b15b54", "#e2d9e2"]
    scales = {"magnitude": "Viridis", "signed": "RdBu", "phase": [[at / 4, hue] for at, hue in enumerate(cyclic)]}
    trace: dict[str, Any] = {"type": "heatmap", "x": _packed(x), "y": _packed(y), "z": _packed(z, "f4")}
    trace |= {"colorscale": scales[scale], "colorbar": {"title": {"text": plotly_text(unit)}}}
    trace["hovertemplate"] = "%{x:.5g}, %{y:.5g}: %{z:.4g}<extra></extra>"
    if limits:
        trace |= {"zmin": limits[0], "zmax": limits[1]}
    elif scale == "signed":
        trace["zmid"] = 0
    width, height = float(np.ptp(np.asarray(x))), float(np.ptp(np.asarray(y)))
    return Trace(trace, aspect=height / width if width else 0.0)


def smith(
    s: ArrayLike, along: ArrayLike, name: str, colour: str, style: Style = "solid", *, legend: bool = True
) -> Trace:
    """The path of a scattering coefficient on a Smith chart, with frequencies `along` it. One point is a marker."""
    s, along = np.atleast_1d(s), np.atleast_1d(along)
    keep = peak_indices(s.real, s.imag)
    impedance = (1 + s[keep]) / np.where(s[keep] == 1, 1e-12, 1 - s[keep])  # Plotly's chart takes z, not S
    trace = {"type": "scattersmith", "real": _packed(impedance.real), "imag": _packed(impedance.imag)}
    trace |= {"customdata": _packed(along[keep])}
    if s.size == 1:
        return Trace(trace | _marker(name, colour, hollow=False, size=9))
    stroke = _stroke(trace, name, colour, style, legend)
    stroke.plotly["hovertemplate"] = "%{customdata:.5g} GHz<br>z = %{real:.3g} %{imag:+.3g}j"
    return stroke


def key(name: str, style: Style) -> Trace:
    """A legend entry that explains a line style, and draws nothing."""
    return Trace({}, name, GREY, _STYLES[style][3])


def decibels(amplitude: ArrayLike, floor: float = -120) -> np.ndarray[Any, Any]:
    """20 log10 |amplitude|, held above `floor`."""
    return 20 * np.log10(np.maximum(np.abs(amplitude), 10 ** (floor / 20)))


def _stroke(trace: dict[str, Any], name: str, colour: str, style: Style, legend: bool) -> Trace:
    width, dash, opacity, glyph = _STYLES[style]
    stroke = {
        "mode": "lines",
        "line": {"color": colour, "width": width, "dash": dash, "simplify": style == "data"},
        "opacity": opacity,
    }
    return Trace({**trace, **stroke, "name": plotly_text(name)}, name if legend else "", colour, glyph)


def _marker(name: str, colour: str, hollow: bool, size: float) -> dict[str, Any]:
    marker = {"color": colour, "size": size} | ({"symbol": "circle-open", "line": {"width": 1.6}} if hollow else {})
    return {"mode": "markers", "marker": marker, "name": plotly_text(name)}


def _packed(values: ArrayLike, dtype: str = "f8") -> dict[str, str]:
    """Plotly's base64 typed array, which is far quicker to write and read than JSON numbers."""
    array = np.atleast_1d(np.asarray(values, dtype=f"<{dtype}"))
    packed = {"dtype": dtype, "bdata": base64.b64encode(array.tobytes()).decode()}
    return packed | ({"shape": ",".join(map(str, array.shape))} if array.ndim > 1 else {})
