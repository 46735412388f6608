"""Tuning: one element at any load, from a few runs or from its circuit."""

from metapol_core import MetapolError

from ...form import Form
from ...view import Page, View
from . import charts, results
from .model import tuned
from .scene import compose
from .settings import tie
from .sources import element_name, is_own

__all__ = ["PAGE", "element_name", "has_own_states", "tie", "tuned"]

_VIEWS = {"methods": "Methods", "curves": "Curves", "maps": "Maps", "locus": "Locus"}
_PLOTS = {"methods": charts.methods, "curves": charts.curves, "maps": charts.maps, "locus": charts.loci}


def has_own_states(form: Form) -> bool:
    """Whether the page tunes the user's own element, and either knows how that takes a load or was given one."""
    if not is_own(form):
        return False
    try:
        tuner = tuned(Form(form.values, form.files)).tuner
    except MetapolError:
        return False
    estimated = any(found.code == "estimated-n2" for found in tuner.findings)
    return not estimated or any(key.startswith(("tuning.load", "tuning.files")) for key in form.values)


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
