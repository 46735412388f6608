"""The page's controls, and the three films that they describe."""

from dataclasses import dataclass

from metapol_core import Finding, MetapolError, example_path
from metapol_core.metafilm import (
    Film,
    Incidence,
    Lattice,
    Response,
    dynamic_film,
    film_from_data,
    quasistatic_film,
    retrieved_film,
)
from metapol_core.metafilm.retrieval import RETRIEVAL_THETA_DEG, not_compared

from ...blocks import Message
from ...form import Form
from ...memo import memo
from . import data as solver
from . import particles
from .data import Data, reference_data, uploaded_data
from .particles import ParticleSource
from .presets import PRESETS, Preset

DYNAMIC, K_B, H_M = "Dynamic", "K-B", "H-M"

_RETRIEVAL = "H-M retrieval"


@dataclass(frozen=True)
class Scene:
    """The `films` by model name, and the `overlays` (label, R and T) that were computed elsewhere for this wave.

    `retrieve_from_data` says that H-M rests on `data` rather than on the dynamic model.
    """

    source: ParticleSource
    lattice: Lattice
    incidence: Incidence
    films: dict[str, Film]
    data: Data | None
    overlays: tuple[tuple[str, Response], ...]
    retrieval_theta_deg: float
    retrieve_from_data: bool
    notes: tuple[Finding, ...]


def scene(form: Form) -> Scene:
    """Draw every group. Each kind of particle keeps its own settings, under `metafilm.<kind>.`."""
    with form.group("Film"):
        titles, about = {key: x.title for key, x in PRESETS.items()}, "The paper's films, or a particle of your own."
        fresh = {"metafilm.sphere.*": None, "metafilm.omega.*": None}
        preset = PRESETS[form.choice("metafilm.preset", "Start from", titles, help=about, also=fresh)]
    prefix = f"metafilm.{preset.kind}"
    data = uploaded_data(form) if preset.kind == "array" else None  # that particle comes from the data
    source = _source(form, preset, data)
    lattice, incidence = _lattice_and_wave(form, prefix, source.lattice, preset.theta_deg)
    data = data or uploaded_data(form)
    second_angle, from_data = _retrieval(form, data)

    particle = source.particle
    films = {DYNAMIC: _dynamic(particle, lattice, incidence), K_B: _quasistatic(particle, lattice, incidence)}
    if data and from_data:
        films |= _from_data(form, data, lattice, incidence, second_angle)
    else:
        films[H_M] = _retrieved(particle, lattice, incidence, second_angle)

    _warn(form, films, data)
    overlays = _overlays(form, preset, source, lattice, incidence, data)
    if data and not overlays:
        _offer_angle(form, prefix, data, incidence)
    results: list[Film | Response] = [*films.values(), *(data.responses if data else ())]
    findings = (found for result in results for found in result.findings)
    notes = tuple(found for found in dict.fromkeys(findings) if found.level == "note")
    return Scene(source, lattice, incidence, films, data, overlays, second_angle, from_data, notes)


def _source(form: Form, preset: Preset, data: Data | None) -> ParticleSource:
    if preset.kind == "sphere":
        return particles.sphere(form, preset)
    if preset.kind == "array":
        return particles.from_array(form, data)
    return {"omega": particles.omega, "tensor": particles.uploaded, "guide": particles.from_guide}[preset.kind](form)


def _lattice_and_wave(form: Form, prefix: str, usual: Lattice, theta: float) -> tuple[Lattice, Incidence]:
    def period(name: str, default: float, about: str) -> float:
        span = (0.4 * default, 2 * default)
        return form.number(
            f"{prefix}.{name}", name, default, "mm", span=span, positive=True, help=about, argument="period"
        )

    with form.group("Lattice and wave"):
        a = period("a", usual.a, "The period along x.")
        square = form.toggle(f"{prefix}.square", "Square lattice", usual.a == usual.b, help="Keep b equal to a.")
        b = a if square else period("b", usual.b, "The period along y.")
        theta = form.number(f"{prefix}.theta", "θ", theta, "°", span=(0, 89), help="The angle from the normal.")
        phi = form.number(
            f"{prefix}.phi", "φ", 90, "°", span=(0, 180), help="The plane of incidence, from x towards y."
        )
    return Lattice(a, b), Incidence(theta, phi)


def _retrieval(form: Form, data: Data | None) -> tuple[float, bool]:
    with form.group(_RETRIEVAL):
        about = "H-M finds χ from R and T at 0° and at this angle; of uploaded angles, it takes the nearest."
        angle = form.number("metafilm.retrieval_theta", "θ₂", RETRIEVAL_THETA_DEG, "°", span=(5, 85), help=about)
        if data is None:
            return angle, False
        angles = {one.incidence.theta_deg for one in data.responses}
        origins, usual = {"model": "Dynamic model", "data": "Your data"}, "data" if angles > {0} else "model"
        about = "Whose R and T the retrieval inverts."
        return angle, form.choice(f"{solver.FILES}.origin", "From", origins, usual, tabs=True, help=about) == "data"


def _from_data(form: Form, data: Data, lattice: Lattice, incidence: Incidence, angle: float) -> dict[str, Film]:
    """Data that H-M cannot use cost the page only that model."""
    try:
        return {H_M: _film_from_data(data.responses, lattice, incidence, angle)}
    except MetapolError as error:
        fix = {f"{solver.FILES}.origin": "model"}
        form.tell(Message(str(error), "warning", "no-retrieval", "Use the dynamic model", fix), _RETRIEVAL)
        return {}


def _warn(form: Form, films: dict[str, Film], data: Data | None) -> None:
    """Give each kind of warning once: above the plots, or beside H-M if it concerns only that model."""
    told = {found.code for one in data.responses for found in one.findings} if data else set()
    for name, film in films.items():
        fresh = [found for found in film.findings if found.level == "warning" and found.code not in told]
        form.warn(fresh, _RETRIEVAL if name == H_M else None)
        told |= {found.code for found in fresh}


def _overlays(
    form: Form, preset: Preset, source: ParticleSource, lattice: Lattice, incidence: Incidence, data: Data | None
) -> tuple[tuple[str, Response], ...]:
    if data:
        return tuple((one.name.rpartition(" at ")[0], one) for one in data.responses if one.incidence == incidence)
    if not source.as_published or lattice != source.lattice:
        return ()
    form.cite(example_path(preset.reference))
    return tuple(("treams, lmax = 3", one) for one in reference_data(preset.reference) if one.incidence == incidence)


def _offer_angle(form: Form, prefix: str, data: Data, incidence: Incidence) -> None:
    waves = (one.incidence for one in data.responses)
    nearest = min(waves, key=lambda wave: abs(wave.theta_deg - incidence.theta_deg))
    fix = {f"{prefix}.theta": repr(nearest.theta_deg), f"{prefix}.phi": repr(nearest.phi_deg)}
    note = not_compared(data.responses, incidence)
    form.tell(Message(note.message, note.level, note.code, f"Go to {nearest}", fix), solver.GROUP)


_dynamic, _quasistatic = memo(dynamic_film), memo(quasistatic_film)
_retrieved, _film_from_data = memo(retrieved_film), memo(film_from_data)
