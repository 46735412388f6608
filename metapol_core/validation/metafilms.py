"""The three metafilm models against treams, for the sphere array of Dimitriadis et al."""

from collections.abc import Callable

import numpy as np

from ..examples import example_path
from ..formats.floquet import read_responses
from ..metafilm import Film, Incidence, Lattice, Particle, Response, dynamic_film, quasistatic_film, retrieved_film
from ..runs import band_mask
from .comparison import Comparison, Curve, Evidence, Overlay, Series, Tolerance, Topic
from .references import FREQUENCY, GHZ
from .tolerances import EXACT_WAVE, WAVE

_Model = Callable[[Particle, Lattice, Incidence], Film]

_LATTICE, _RADIUS = Lattice(6e-3, 6e-3), 0.9e-3
_MATERIALS = {"lossless": (13.8, 11), "lossy": (13.8 - 0.0276j, 11 - 0.022j)}
_FILES = {material: f"metafilm_sphere_{material}.csv" for material in _MATERIALS}
_RESONANCES = (17.2e9, 18.5e9)

_STATIC = "The cell is over a third of a wavelength at resonance, and static coupling misplaces the lines."
_LOCAL = "The film is non-local, so no single diagonal χ fits two angles."


def run() -> Evidence:
    """Compare complex R and T, in both polarisations, at every frequency and angle of the files."""
    dipoles, octupoles = [], []
    for material, file_name in _FILES.items():
        responses = read_responses(example_path(file_name))
        dipoles += [(material, response) for response in responses if "(l1)" in response.name]
        octupoles += [(material, response) for response in responses if "(l3)" in response.name]
    lossy = [case for case in octupoles if case[0] == "lossy"]
    exact = [_largest(dynamic_film, *case, EXACT_WAVE) for case in dipoles]
    dynamic = [_largest(dynamic_film, *case, WAVE) for case in octupoles]
    static = [_largest(quasistatic_film, *case, WAVE, _STATIC) for case in lossy]
    local = [_largest(retrieved_film, *case, WAVE, _LOCAL if case[1].incidence.theta_deg else "") for case in lossy]
    multipoles = "treams with multipoles up to lmax = 3"
    series = [
        Series("Dynamic model: largest error in R and T", multipoles, dynamic),
        Series("Quasistatic (K-B) model: largest error in R and T", multipoles, static, "shortcut"),
        Series("Retrieved (H-M) model: largest error in R and T", multipoles, local, "shortcut"),
        Series("Dynamic model against dipoles alone: largest error in R and T", "treams at lmax = 1", exact),
    ]
    return Evidence(series, [_overlay(*case) for case in lossy], list(_FILES.values()))


def _predicted(model: _Model, material: str, treams: Response) -> Response:
    return model(Particle.sphere(treams.f, _RADIUS, *_MATERIALS[material]), _LATTICE, treams.incidence).response


def _largest(model: _Model, material: str, treams: Response, tolerance: Tolerance, cause: str = "") -> Comparison:
    difference = _predicted(model, material, treams).largest_difference(treams)
    quantity = f"{material.capitalize()} spheres at {treams.incidence.theta_deg:g}°"
    return Comparison(quantity, np.nan if difference is None else difference, tolerance, cause)


def _overlay(material: str, treams: Response) -> Overlay:
    models: dict[str, _Model] = {"dynamic": dynamic_film, "K-B": quasistatic_film, "H-M": retrieved_film}
    responses = {"treams": treams} | {name: _predicted(model, material, treams) for name, model in models.items()}
    near = band_mask(treams.f, *_RESONANCES)
    curves = [Curve(name, x.f[near] / GHZ, np.abs(x.t[near, 0, 0]), x is treams) for name, x in responses.items()]
    return Overlay(f"{material.capitalize()} spheres at {treams.incidence.theta_deg:g}°", FREQUENCY, "|T_ss|", curves)


TOPIC = Topic("metafilm", "Metafilm", "An array of spheres by all three models, against the T-matrix code treams.", run)
