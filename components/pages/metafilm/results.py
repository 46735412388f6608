"""The page's numbers: the tables beside the plots, the downloads and the script."""

from functools import partial

import numpy as np

from metapol_core import MetapolError
from metapol_core.constants import C0
from metapol_core.formats.floquet import film_csv, response_touchstone
from metapol_core.formats.tensors import particle_csv
from metapol_core.metafilm import Response, dynamic_film
from metapol_core.units import format_quantity

from ...blocks import Block, Message, Table, Text
from ...scripts import script
from ...view import Download
from .charts import MAP_ANGLES, MAP_FREQUENCIES
from .scene import DYNAMIC, H_M, Scene

_ABOUT = {
    "waves": (
        "The three models",
        "Dynamic: every particle's retarded field, by Ewald's sums. Exact for point dipoles.\n\n"
        "K-B: static fields between the particles. Good for cells below about 0.1 λ.\n\n"
        "H-M: a diagonal χ fitted to R and T at two angles, and used at this one.",
    ),
    "chi": (
        "Reading χ",
        "χ is the moment per area for a unit mean field. Passive diagonal entries have Im χ ≤ 0.\n\n"
        "Only the dynamic χ changes with the angle. Its em and me blocks hold the lattice's own coupling, even for "
        "spheres.\n\nThe tallest poles run off the scale.",
    ),
    "alpha": (
        "Reading α",
        "The dynamic α includes the particle's own radiation:\n\nα = (I + j (k³/6π) α_{static})⁻¹ α_{static}\n\n"
        "Up to seven of the largest entries are drawn, and the tallest poles run off the scale. The CSV has all 36.",
    ),
    "map": (
        "The map",
        f"The dynamic model in steps of {MAP_ANGLES[1]:g}°, at up to {MAP_FREQUENCIES} frequencies. A narrow resonance "
        "can slip between them: narrow the band to see it. The dashed line is the present θ.",
    ),
}


def beside(scene: Scene, shown: str) -> list[Block]:
    """The column to the right of the plots."""
    notes = [Message(found.message, "note", found.code) for found in scene.notes]
    return [_facts(scene), _differences(scene), *notes, Text(*_ABOUT[shown], "aside")]


def downloads(scene: Scene) -> list[Download]:
    """Each model's R, T and χ, the dynamic four-port, and the particle."""
    stem, dynamic = f"{scene.source.title}_{scene.incidence.theta_deg:g}deg", scene.films[DYNAMIC]
    return [
        *(
            Download(f"{name} R, T and χ as CSV", f"{stem}_{name}.csv", partial(film_csv, film))
            for name, film in scene.films.items()
        ),
        Download("Dynamic R and T as Touchstone", f"{stem}.s4p", lambda: response_touchstone(dynamic.response)),
        Download("α as CSV", f"{scene.source.title}_alpha.csv", lambda: particle_csv(scene.source.particle)),
    ]


def python(scene: Scene) -> str:
    """The script for "Show as Python"."""
    calls = {"Dynamic": "dynamic_film(particle, lattice, wave)", "K-B": "quasistatic_film(particle, lattice, wave)"}
    if H_M in scene.films:
        start = "film_from_data(data" if scene.retrieve_from_data else "retrieved_film(particle"
        calls[H_M] = f"{start}, lattice, wave, {scene.retrieval_theta_deg!r})"
    lines = [
        *([scene.data.code] if scene.data else []),
        *scene.source.code,
        f"lattice = {scene.lattice!r}",
        f"wave = {scene.incidence!r}",
        "films = {",
        *(f"    {name!r}: {call}," for name, call in calls.items()),
        "}",
        "",
        "for name, film in films.items():",
        "    print(name, 'largest |R_ss|:', np.abs(film.response.r[:, 0, 0]).max())",
    ]
    names = {
        "Incidence",
        "Lattice",
        "retrieve_particle" if "retrieve_particle(" in scene.source.code[-1] else "Particle",
    }
    names |= {call.partition("(")[0] for call in calls.values()}
    imports = [*scene.source.imports, f"from metapol_core.metafilm import {', '.join(sorted(names))}"]
    if scene.data:
        imports.append("from metapol_core import FloquetPorts, read_responses")
    return script(*lines, imports=sorted(imports))


def _facts(scene: Scene) -> Table:
    low, high = scene.source.particle.f[[0, -1]] * scene.lattice.a / C0
    onset = format_quantity(scene.lattice.grating_onset(scene.incidence), "GHz")
    return Table(f"At {scene.incidence}", [("a/λ", f"{low:.3g} to {high:.3g}"), ("First grating lobe", onset)])


def _differences(scene: Scene) -> Table:
    others = [(name, film.response) for name, film in scene.films.items() if name != DYNAMIC] + [*scene.overlays]
    rows = [(name, format_quantity(_difference(scene, other), "", 2)) for name, other in others]
    return Table("Against the dynamic model", rows, note="The largest |ΔR| or |ΔT|, over each one's whole band.")


def _difference(scene: Scene, other: Response) -> float | None:
    """A computed particle is worked out afresh at the frequencies of data; one from a file has only its own."""
    dynamic = scene.films[DYNAMIC].response
    if scene.source.at and not np.array_equal(other.f, dynamic.f):
        try:
            dynamic = dynamic_film(scene.source.at(other.f), scene.lattice, scene.incidence).response
        except MetapolError:  # data so far from this film's band that it cannot be worked out there
            return None
    return dynamic.largest_difference(other)
