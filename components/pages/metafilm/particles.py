"""Where the particle comes from: sliders, a file, the two-mode guide's page, or its array's R and T."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from metapol_core import MetapolError
from metapol_core.arrays import Real, sweep
from metapol_core.constants import C0
from metapol_core.formats import Source
from metapol_core.formats.tensors import read_particle
from metapol_core.metafilm import Lattice, Particle, Response, retrieve_particle
from metapol_core.metafilm.retrieval import normal_response
from metapol_core.tensors import Tensor

from ...blocks import Text
from ...form import Form
from ...memo import memo
from ...scripts import keywords
from .. import tensor as two_mode
from .data import Data
from .presets import OMEGA_LATTICE, SPHERE_EPS, SPHERE_LATTICE, SPHERE_MU, SPHERE_RADIUS, Preset

GROUP = "Particle"
MAX_POINTS = 4001
"""The most frequencies that the page draws from sliders."""

_FORMULAS = {"mie": "Mie", "quasistatic": "Quasistatic"}


@dataclass(frozen=True)
class ParticleSource:
    """A `particle`, the `lattice` that suits it, and the `code` that defines it.

    `rival` names a sphere's other formula and works it out. `as_published` says that the sphere is the
    preset's, so that the preset's reference data apply to it. `at` gives a computed particle at other frequencies.
    """

    title: str
    particle: Particle
    lattice: Lattice
    code: tuple[str, ...]
    imports: tuple[str, ...] = ()
    rival: tuple[str, Callable[[], Particle]] | None = None
    as_published: bool = False
    at: Callable[[Real], Particle] | None = None


def sphere(form: Form, preset: Preset) -> ParticleSource:
    """A magneto-dielectric sphere."""
    with form.group(GROUP):
        about = "The sphere's radius."
        radius = form.number(
            "metafilm.sphere.radius", "r", SPHERE_RADIUS, "mm", span=(0.7e-3, 1.1e-3), positive=True, help=about
        )
        eps = _material(form, "eps", "ε", "permittivity", SPHERE_EPS, preset.loss)
        mu = _material(form, "mu", "μ", "permeability", SPHERE_MU, preset.loss)
        about = "Mie's terms are exact. The paper's quasistatic formula puts the resonances too high."
        formula: Any = form.choice("metafilm.sphere.formula", "Formula", _FORMULAS, tabs=True, help=about)
    band = _band(form, "metafilm.sphere", 17e9, 19e9)
    other = next(name for name in _FORMULAS if name != formula)
    published = np.array([SPHERE_RADIUS, SPHERE_EPS * (1 - 1j * preset.loss), SPHERE_MU * (1 - 1j * preset.loss)])
    return ParticleSource(
        preset.title.partition(",")[0],
        _sphere(band, radius, eps, mu, formula),
        SPHERE_LATTICE,
        (_band_code(band), f"particle = Particle.sphere(f, {radius!r}, {eps:.10g}, {mu:.10g}, formula={formula!r})"),
        rival=(_FORMULAS[other], partial(_sphere, band, radius, eps, mu, other)),
        as_published=np.allclose([radius, eps, mu], published, rtol=1e-9, atol=0),
        at=lambda f: Particle.sphere(f, radius, eps, mu, formula=formula),
    )


def omega(form: Form) -> ParticleSource:
    """An omega particle from its circuit."""

    def slider(name: str, label: str, default: float, unit: str, span: tuple[float, float], about: str) -> None:
        values[name] = form.number(f"metafilm.omega.{name}", label, default, unit, span=span, help=about)

    values: dict[str, float] = {}
    with form.group(GROUP):
        slider("inductance", "L", 4.3e-9, "nH", (2.5e-9, 8e-9), "The inductance of the loop and arms.")
        slider("capacitance", "C", 27.7e-15, "fF", (15e-15, 50e-15), "The capacitance between the arms.")
        slider("resistance", "R", 0.0, "Ω", (0, 30), "Ohmic loss alone; radiation is added from the moments.")
        slider("length", "ℓ", 2e-3, "mm", (0.2e-3, 4e-3), "The arms' effective length, along x.")
        slider("radius", "r", 1.2e-3, "mm", (0.2e-3, 2e-3), "The loop's radius.")
        slider("alpha_y", "α_y", 6e-9, "mm³", (0, 20e-9), "The metal's static response to an electric field along y.")
        about = "Stand the loop across the film, with its moment along y: the two sides then reflect differently."
        upright = form.toggle("metafilm.omega.upright", "Upright loop", help=about)
    band = _band(form, "metafilm.omega", 8e9, 20e9)
    code = (_band_code(band), f"particle = Particle.omega(f, {keywords(values)}, upright={upright})")
    at = partial(Particle.omega, upright=upright, **values)
    return ParticleSource("Omega film", _omega(band, upright, **values), OMEGA_LATTICE, code, at=at)


def uploaded(form: Form) -> ParticleSource:
    """A table of α."""
    key = "metafilm.tensor.files"
    with form.group(GROUP):
        form.upload(key, "Upload α", help="A table of the particle's free-space polarizability.")
        form.show(
            Text("", "Columns: f in a stated unit, then alpha_ex_ex_re, alpha_ex_ex_im and so on, in m³.", "aside")
        )
        about = "Tick if the tensor lacks radiation damping, which is then added."
        static = form.toggle("metafilm.tensor.static", "The tensor is static", help=about)
    name, particle = form.read(key, lambda sources: (sources[0].name, _read(sources, static)))
    code = (f"particle = read_particle({name!r}, static={static})",)
    imports = ("from metapol_core import read_particle",)
    return ParticleSource(name, particle, _roomy_lattice(particle), code, imports)


def from_guide(form: Form) -> ParticleSource:
    """The free-space tensor on the two-mode guide's page."""
    with form.group(GROUP):
        form.show(Text("", f"The free-space tensor, as the {two_mode.PAGE.title} page now shows it.", "aside"))
    particle = _from_tensor(two_mode.free_space_tensor(form))
    last = "particle = Particle.from_tensor(result.free_space.f, result.free_space.alpha)"
    code = (*two_mode.free_space_code(form), last)
    return ParticleSource("Two-mode particle", particle, _roomy_lattice(particle), code, two_mode.IMPORTS)


def from_array(form: Form, data: Data | None) -> ParticleSource:
    """The particle that gives the uploaded R and T at normal incidence."""
    with form.group(GROUP):
        about = "The period of the array that the data come from."
        a = form.optional("metafilm.array.data_a", "Data's period a", "mm", blank="needed", help=about)
        b = form.optional("metafilm.array.data_b", "Data's period b", "mm", blank="as a", help=about)
    if data is None:
        raise MetapolError("The particle is found from its array's R and T at θ = 0°. Upload them on the left.")
    if a is None:
        raise MetapolError("The particle cannot be found without its array's period. Type it.", field="data_a")
    lattice, normal = Lattice(a, a if b is None else b), normal_response(data.responses)
    code = (f"particle = retrieve_particle(data[{data.responses.index(normal)}], {lattice!r})",)
    return ParticleSource("Retrieved particle", _retrieved(normal, lattice), lattice, code)


def _material(form: Form, name: str, symbol: str, word: str, default: float, loss: float) -> complex:
    key, span = f"metafilm.sphere.{name}", (round(0.7 * default), round(1.3 * default))
    real = form.number(key, f"{symbol}′", default, span=span, help=f"The real part of the relative {word}.")
    about = f"The loss: the relative {word} is {symbol}′ − j{symbol}″."
    return complex(real, -form.number(f"{key}_loss", f"{symbol}″", default * loss, span=(0, 0.3), help=about))


def _band(form: Form, prefix: str, start: float, stop: float) -> tuple[float, float, int]:
    with form.group("Frequencies", folded=True) as group:
        start = form.number(f"{prefix}.from", "From", start, "GHz", positive=True, help="The lowest frequency.")
        about = "The highest frequency."
        stop = form.number(f"{prefix}.to", "To", stop, "GHz", positive=True, help=about, argument="f")
        about = "More points resolve narrower resonances, and slow the sliders."
        points = form.integer(f"{prefix}.points", "Points", 501, limits=(2, MAX_POINTS), help=about)
        group.summary = f"{start / 1e9:g} to {stop / 1e9:g} GHz"
    return start, stop, points


def _band_code(band: tuple[float, float, int]) -> str:
    return "f = np.linspace({:.12g}, {:.12g}, {})".format(*band)


def _roomy_lattice(particle: Particle) -> Lattice:
    """A square lattice of 0.4 λ, to two digits: free of grating lobes at every angle."""
    period = float(f"{0.4 * C0 / particle.f.max():.2g}")
    return Lattice(period, period)


@memo
def _sphere(band: tuple[float, float, int], radius: float, eps: complex, mu: complex, formula: Any) -> Particle:
    return Particle.sphere(sweep(*band), radius, eps, mu, formula=formula)


@memo
def _omega(band: tuple[float, float, int], upright: bool, **values: float) -> Particle:
    return Particle.omega(sweep(*band), upright=upright, **values)


@memo
def _read(sources: tuple[Source, ...], static: bool) -> Particle:
    if len(sources) > 1:
        raise MetapolError("A film has one particle. Upload one table at a time.")
    return read_particle(sources[0], static=static)


@memo
def _from_tensor(tensor: Tensor) -> Particle:
    return Particle.from_tensor(tensor.f, tensor.alpha)


@memo
def _retrieved(normal: Response, lattice: Lattice) -> Particle:
    return retrieve_particle(normal, lattice)
