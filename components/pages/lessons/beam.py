"""A row of tuned elements is a hologram that turns the guided wave into a beam."""

from dataclasses import replace

import numpy as np

from metapol_core.aperture import Direction, Layout, find_beam, pattern_cut, solve, steer, steerable_example
from metapol_core.units import format_quantity

from ... import palette
from ...plots import Mark, Plot, line, points
from ...scripts import keywords, script
from .lesson import MM, MM3, WORKING_FREQUENCY, Lesson, Scene, Slider

_PITCH, _MOST = 6e-3, 128
_FLOOR_DBI = -10


def scene(theta: float, count: int) -> Scene:
    example = steerable_example()
    extent = {"length": example.layout.length, "width": example.layout.width}
    row = replace(example, layout=Layout.regular(count, _PITCH, length=extent["length"], width=extent["width"]))
    steered = steer(row, WORKING_FREQUENCY, Direction(theta))
    solution = solve(steered, WORKING_FREQUENCY)
    cut, beam = pattern_cut(solution), find_beam(solution)
    stripes = steered.at(WORKING_FREQUENCY).alpha_m[steered.indices, 0].real / MM3
    hologram = [
        line(steered.z / MM, stripes, "", palette.MAGNITUDE, "thin"),
        points(steered.z / MM, stripes, "elements", palette.MAGNITUDE, size=6, legend=False),
    ]
    pattern = [
        line(cut.theta_deg, np.maximum(cut.directivity_dbi, _FLOOR_DBI), "pattern", palette.RADIATED, legend=False)
    ]
    ends, target = (-_PITCH / MM, _MOST * _PITCH / MM), [Mark(theta, "target")]
    plots = [
        Plot("The hologram, element by element", "z along the guide (mm)", "Re α_m (mm³)", hologram, x_range=ends),
        Plot("Its beam", "θ from the normal (°)", "Directivity (dBi)", pattern, target, (-90, 90), (_FLOOR_DBI, 26)),
    ]
    readings = {
        "Directivity": f"{beam.directivity_dbi:.1f} dBi",
        "Beam at": format_quantity(round(beam.direction.angle_in("along"), 1), "°"),
        "Half-power width": format_quantity(beam.width_along_deg, "°", 3),
        "Radiated": f"{solution.power.radiated:.0%}",
    }
    code = script(
        f"layout = aperture.Layout.regular({count}, {_PITCH:g}, {keywords(extent)})",
        "row = aperture.Aperture(aperture.steerable_example().element, layout)",
        f"steered = aperture.steer(row, {WORKING_FREQUENCY:g}, aperture.Direction({theta:.10g}))",
        f"beam = aperture.find_beam(aperture.solve(steered, {WORKING_FREQUENCY:g}))",
        'print(beam.directivity_dbi, "dBi at", beam.direction)',
        imports=["from metapol_core import aperture"],
    )
    return Scene(plots, readings, code, columns=1)


LESSON = Lesson(
    key="beam",
    title="From elements to a beam",
    text=(
        "The guided wave reaches each element with a different phase, so the guide does the work of phase shifters. "
        "For a beam towards θ, each element takes the reachable α that best lines its wave up with the others'. Some "
        "resonate above the working frequency (Re α > 0) and some below, in stripes of period Λ: a hologram, which "
        "diffracts the guided wave into the air. No element can lead in phase, so the stripes have harmonics, and "
        "these can make a second lobe. The elements are tunable cELCs, 6 mm apart in a PTFE-filled guide at 10 GHz."
    ),
    equation="E(θ) ∝ Σ α_i exp(−jβz_{i}) exp(jkz_{i} sin θ)\nΛ = 2π / (β − k sin θ)",
    question="At 20°, double the 64 elements. What happens to the beam? Then steer backwards and watch the stripes.",
    answer=(
        "The beam halves in width and gains about 3 dB. Steering backwards packs the stripes closer, until at −50° "
        "there are fewer than three elements to each. That is why the pitch must be well under half a wavelength."
    ),
    sliders=[
        Slider("theta", "θ", 20.0, "°", (-50, 50), "The target's angle, positive away from the feed."),
        Slider("count", "N", 64, "", (32, _MOST), "How many elements there are along the guide."),
    ],
    scene=scene,
)
