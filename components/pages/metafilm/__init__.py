"""Metafilms: a periodic array of particles by the dynamic, K-B and H-M models, side by side."""

from ...form import Form
from ...view import Page, View
from . import charts, results, tensor_charts
from .scene import Scene, scene

__all__ = ["PAGE"]

_VIEWS = {"waves": "R and T", "chi": "χ", "alpha": "α", "map": "Map"}
_WAVES = {"ss": "s", "pp": "p", "ps": "s → p", "sp": "p → s"}
_BLOCKS = {"ee": "ee", "mm": "mm", "em": "em", "me": "me"}
_AXES = {"f": "GHz", "size": "a/λ"}


def render(form: Form) -> View:
    current = scene(form)
    with form.toolbar():
        shown = form.choice("metafilm.view", "View", _VIEWS, tabs=True, help="Which plots to show.")
        if shown in ("waves", "map"):
            about = "The incident wave, s (TE) or p (TM), or its conversion into the other."
            entry = form.choice("metafilm.wave", "Wave", _WAVES, tabs=True, help=about)
        elif shown == "chi":
            about = "Moment, then field: em is the electric moment that a magnetic field induces."
            entry = form.choice("metafilm.block", "Block", _BLOCKS, tabs=True, help=about)
        else:
            entry = ""
        about = "Plot against frequency, or against the period in wavelengths."
        axis = charts.Axis.of(current, form.choice("metafilm.axis", "Axis", _AXES, tabs=True, help=about) == "size")
    plots, columns = _plots(current, shown, axis, entry)
    return View(
        plots,
        columns,
        beside=lambda: results.beside(current, shown),
        downloads=results.downloads(current),
        script=lambda: results.python(current),
        subject=current.source.title,
    )


def _plots(current: Scene, shown: str, axis: charts.Axis, entry: str) -> tuple[list[charts.Plot], int]:
    if shown == "waves":
        return charts.waves(current, axis, entry), 2
    if shown == "map":
        return charts.maps(current, axis, entry), 2
    if shown == "chi":
        return tensor_charts.susceptibilities(current, axis, entry), 2
    return tensor_charts.polarizabilities(current, axis), 2


PAGE = Page("metafilm", "Metafilm", 80, render)
