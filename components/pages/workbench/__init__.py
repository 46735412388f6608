"""The workbench: one element, from S-parameters or a dialled-in circuit."""

from ...form import Form
from ...view import Page, View
from . import charts, results, sweeps
from .designs import pinned_designs
from .element import Element, element, in_use

__all__ = ["PAGE", "Element", "element", "in_use"]


def render(form: Form) -> View:
    current = element(form)
    pins = pinned_designs(form)
    with form.toolbar():
        shown = form.choice("workbench.view", "View", _views(current), tabs=True, help="Which plots to show.")
        alpha_as, s_as = _formats(form) if shown == "overview" else ("", "")
        typed = form.optional(
            "workbench.marker", "Marker", "GHz", blank="at f₀", help="A frequency to read off. Or click on any plot."
        )
    scene = charts.Scene(current, pins, results.marker_frequency(form, current, typed))
    if shown == "sweep":
        return sweeps.view(form, scene)
    layouts = {
        "overview": lambda: charts.overview(scene, alpha_as, s_as),
        "diagnostics": lambda: charts.diagnostics(scene),
        "planes": lambda: charts.before_and_after(scene),
    }
    return View(
        layouts[shown](),
        charts.COLUMNS,
        beside=lambda: results.beside(scene),
        downloads=results.downloads(current),
        script=lambda: results.python(current),
        subject=current.title,
    )


def _views(current: Element) -> dict[str, str]:
    views = {"overview": "Overview", "diagnostics": "Diagnostics"}
    if current.data:
        views["planes"] = "Planes"
    if current.data and len(current.data.runs) > 1:
        views["sweep"] = "Sweep"
    return views


def _formats(form: Form) -> tuple[str, str]:
    alphas = {"parts": "Re, Im", "polar": "|α|, ∠α"}
    alpha_as = form.choice("workbench.alpha_as", "α as", alphas, tabs=True, help="How to show the complex α.")
    ways = {"db": "dB", "phase": "Phase", "smith": "Smith"}
    return alpha_as, form.choice("workbench.s_as", "S as", ways, tabs=True, help="How to show S11 and S21.")


PAGE = Page("workbench", "Workbench", 10, render)
