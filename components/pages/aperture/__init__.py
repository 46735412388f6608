"""Aperture: many coupled copies of an element, their beam, and the states that steer it."""

from ...form import Form
from ...view import Page, View
from . import charts, results, sweeping
from .design import choose_design
from .scene import compose

__all__ = ["PAGE"]

_VIEWS = {"beam": "Beam", "map": "u-v map", "frequency": "Frequency", "states": "States"}


def render(form: Form) -> View:
    design = choose_design(form)
    views = {key: title for key, title in _VIEWS.items() if design.steering or key != "states"}
    with form.toolbar():
        shown = form.choice("aperture.view", "View", views, tabs=True, help="Which plots to show.")
        if shown in ("beam", "map"):
            usual = "directivity_dbi" if design.start.source == "slots" else "realised_gain_dbi"
            about = "Realised gain also counts the power that is reflected, absorbed or left in the guide."
            key = f"{design.start.prefix}.quantity"
            quantity = form.choice(key, "Pattern as", charts.QUANTITIES, usual, tabs=True, help=about)
    scene, response = compose(form, design), None
    if shown == "frequency":
        f = sweeping.choose_frequencies(form, design)
        response = sweeping.respond(form, scene.aperture, f)
        plots = charts.spectrum(scene, response) if response else []
    elif shown == "states":
        plots = charts.states(scene)
    else:
        plots = charts.beam(scene, quantity) if shown == "beam" else charts.sky(scene, quantity)
    return View(
        plots,
        beside=lambda: results.beside(scene, response),
        downloads=results.downloads(scene, response),
        script=lambda: results.python(scene, response),
        subject=f"{design.start.title}, aperture",
    )


PAGE = Page("aperture", "Aperture", 30, render)
