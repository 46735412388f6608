"""Tuning: one element at any load, from a few runs or from its circuit."""

from metapol_core.tuning import Library

from ...form import Form
from ...view import Page, View
from . import charts, results
from .model import Tuned, tuned
from .scene import compose

__all__ = ["PAGE", "Tuned", "library", "tuned"]

_VIEWS = {"methods": "Methods", "curves": "Curves", "maps": "Maps", "locus": "Locus"}
_PLOTS = {"methods": charts.methods, "curves": charts.curves, "maps": charts.maps, "locus": charts.loci}


def library(form: Form) -> Library:
    """Return the element in every state, as the Tuning page is set, without drawing that page's controls."""
    with form.borrowing(PAGE.title):
        return tuned(form).library


def render(form: Form) -> View:
    with form.toolbar():
        shown = form.choice("tuning.view", "View", _VIEWS, tabs=True, help="Which plots to show.")
    scene = compose(form, tuned(form))
    return View(
        _PLOTS[shown](scene),
        beside=lambda: results.beside(scene, shown),
        downloads=results.downloads(scene),
        script=lambda: results.python(scene),
        subject=f"{scene.tuned.title}, tuned",
    )


PAGE = Page("tuning", "Tuning", 20, render)
