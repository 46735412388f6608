"""A film's particles feel each other through retarded fields, which a static sum gets wrong."""

import numpy as np

from metapol_core.constants import C0
from metapol_core.metafilm import Incidence, Lattice, Particle, dynamic_film, quasistatic_film

from ... import palette
from ...plots import FREQUENCY, Plot, line, points
from ...scripts import script
from .lesson import GHZ, MARKER, WORKING_FREQUENCY, Lesson, Scene, Slider

_SPAN = (0.1, 0.45)
_BAND = (9.4e9, 11e9, 321)
_DYNAMIC, _STATIC = palette.BLUE, palette.VERMILION

# The lossy spheres of Dimitriadis et al., which resonate where their cell is `_PUBLISHED_CELL` wavelengths across.
_EPS, _MU, _RADIUS_PER_PERIOD, _PUBLISHED_CELL = 13.8 - 0.0276j, 11 - 0.022j, 0.15, 0.355


def scene(cell: float, theta: float) -> Scene:
    period, denser = cell * C0 / WORKING_FREQUENCY, _PUBLISHED_CELL / cell
    f, lattice, wave = np.linspace(*_BAND), Lattice(period, period), Incidence(theta)
    material = (_RADIUS_PER_PERIOD * period, _EPS * denser, _MU * denser)
    sphere = Particle.sphere(f, *material)
    dynamic, static = (model(sphere, lattice, wave).response.t[:, 0, 0] for model in (dynamic_film, quasistatic_film))
    films = [
        line(f / GHZ, np.abs(dynamic), "dynamic", _DYNAMIC),
        line(f / GHZ, np.abs(static), "quasistatic", _STATIC, "dash"),
    ]

    cells = np.append(np.linspace(0.005, _SPAN[1], 45), cell)
    coupling = lattice.interaction(cells * C0 / period, wave)[:, 0, 0].real * period**3
    limit = lattice.static_interaction()[0, 0] * period**3
    sums = [
        line(cells[:-1], coupling[:-1], "dynamic", _DYNAMIC),
        line([0, _SPAN[1]], [limit, limit], "quasistatic", _STATIC, "dash"),
        points(cell, coupling[-1], "now", _DYNAMIC, size=MARKER, legend=False),
    ]
    plots = [
        Plot("The neighbours' field", "Cell size a/λ", "a³ Re C_xx", sums, y_range=(-1.2, 0.5)),
        Plot("Transmission of the s wave", FREQUENCY, "|T|", films, y_range=(0, 1.05)),
    ]
    readings = {
        "Largest error in T": f"{np.abs(static - dynamic).max():.3f}",
        "a³ Re C_xx, dynamic": f"{coupling[-1]:.3f}",
        "a³ C_xx, quasistatic": f"{limit:.3f}",
    }
    code = script(
        "f = np.linspace({:g}, {:g}, {})".format(*_BAND),
        "sphere = Particle.sphere(f, radius={:.8g}, eps={:.8g}, mu={:.8g})".format(*material),
        f"lattice, wave = Lattice({period:.8g}, {period:.8g}), Incidence(theta_deg={theta:.10g})",
        "dynamic, static = (model(sphere, lattice, wave).response for model in (dynamic_film, quasistatic_film))",
        'print(np.abs(static.t - dynamic.t)[:, 0, 0].max(), "is the largest error in T")',
        imports=["from metapol_core.metafilm import Incidence, Lattice, Particle, dynamic_film, quasistatic_film"],
    )
    return Scene(plots, readings, code)


LESSON = Lesson(
    key="quasistatic",
    title="Why a quasistatic metafilm model fails",
    text=(
        "Each particle of a metafilm is driven by the wave and by all its neighbours, whose field is C times its own "
        "moment. A quasistatic model sums that field as if it arrived at once. In a real film it arrives late, so C "
        "changes with frequency and angle, and its real part even changes sign. Near resonance 1/α is small, and "
        "any error in C moves the whole line. The film here is a square array of spheres, whose ε and μ rise as the "
        "cell shrinks so that they still resonate in the band."
    ),
    equation="p = ε_0 E / (1/α − C)\nquasistatic:  Re C = 0.359/a³\ndynamic:  C = C(ka, θ)",
    question="At what cell size does Re C change sign? How small must the cell be for the two models to agree?",
    answer=(
        "Near a/λ = 0.2, which still sounds small. At normal incidence the two values of T differ by 0.14 there, and "
        "they come within 0.03 only at about a/λ = 0.12."
    ),
    sliders=[
        Slider("cell", "a/λ", 0.35, "", _SPAN, "The period, in wavelengths at 10 GHz."),
        Slider("theta", "θ", 0.0, "°", (0, 75), "The angle of incidence from the normal."),
    ],
    scene=scene,
)
