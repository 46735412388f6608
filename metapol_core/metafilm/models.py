"""From a particle and its lattice to a film: the dynamic non-local model and the quasistatic (K-B) model."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from ..constants import C0, wavenumber
from ..findings import Finding, MetapolError
from ..units import format_quantity
from .algebra import with_feedback
from .geometry import Incidence, Lattice
from .particles import Particle, radiation_reaction
from .sheets import Response, Sheet, own_field, radiated_response
from .spans import span

MAX_WAVELENGTHS = 5
NEAR_GRAZING_DEG = 85.0
DENSE = 0.6
"""The share of the period past which a particle's neighbours no longer see it as a point."""
QUADRUPOLE_LIMIT = 0.03
"""The estimated error in R and T from a sphere's quadrupoles that earns a warning."""


@dataclass(frozen=True, eq=False)
class Film:
    """What one model makes of a film under one wave: its `sheet` (χ), its `response` (R and T), and any doubts."""

    sheet: Sheet
    response: Response
    findings: tuple[Finding, ...] = ()


def dynamic_film(particle: Particle, lattice: Lattice, incidence: Incidence) -> Film:
    """Return the dynamic non-local model (Dimitriadis et al., eq. 21), which is exact for point dipoles.

        χ = (I − α (C − D/A))⁻¹ α/A

    C is the field of the other particles, and D/A the part of it that the sheet's mean field already holds. This χ
    holds only for this `incidence`.
    """
    findings = check_film(particle, lattice, incidence)
    f, interaction = particle.f, lattice.interaction(particle.f, incidence)
    chi = with_feedback(particle.alpha, interaction - own_field(f, incidence) / lattice.area) / lattice.area
    return Film(Sheet(f, chi), array_response(particle, lattice, incidence, interaction), findings)


def quasistatic_film(particle: Particle, lattice: Lattice, incidence: Incidence) -> Film:
    """Return the K-B model (eq. 16), in which the particles interact through static fields, C₀ = C(k → 0).

        χ = (I − α_static C₀)⁻¹ α_static/A = (I − α (C₀ + j k³/6π))⁻¹ α/A

    This χ is local: the same at every angle. The second form stays finite where α_static has a pole.
    """
    findings = check_film(particle, lattice, incidence)
    interaction = lattice.static_interaction() + radiation_reaction(particle.f)
    sheet = Sheet(particle.f, with_feedback(particle.alpha, interaction) / lattice.area)
    return Film(sheet, sheet.response(incidence), findings)


def array_response(
    particle: Particle, lattice: Lattice, incidence: Incidence, interaction: Complex | None = None
) -> Response:
    """Return the dynamic R and T from Y = (I − αC)⁻¹ α/A, which avoids the poles of a lossless χ.

    Pass C as `interaction` if it is at hand.
    """
    interaction = lattice.interaction(particle.f, incidence) if interaction is None else interaction
    return radiated_response(particle.f, with_feedback(particle.alpha, interaction) / lattice.area, incidence)


def check_film(particle: Particle, lattice: Lattice, incidence: Incidence) -> tuple[Finding, ...]:
    """Refuse particles that touch and cells far too large, and return every reason to doubt a dipole model."""
    wavelengths = max(lattice.a, lattice.b) * particle.f.max() / C0
    if wavelengths > MAX_WAVELENGTHS:
        raise MetapolError(
            f"The period reaches {wavelengths:.3g} wavelengths, far past the first grating lobe. Check the units, and "
            f"keep it below {MAX_WAVELENGTHS} wavelengths.",
            field="period",
        )
    return (
        *particle.findings,
        *_crowding(particle, lattice),
        *_quadrupoles(particle, lattice, incidence),
        *check_wave(particle.f, lattice, incidence),
    )


def check_wave(f: Real, lattice: Lattice, incidence: Incidence) -> tuple[Finding, ...]:
    """Warn of grating lobes and of nearly grazing incidence."""
    findings = []
    onset = lattice.grating_onset(incidence)
    if f.max() >= onset:
        message = (
            f"At θ = {incidence.theta_deg:g}° a grating lobe appears at {format_quantity(onset, 'GHz')}. Above it no "
            "sheet describes the film: only the dynamic model's specular R and T still hold, and the lost power "
            "includes the lobes. Lower the frequency, the period or the angle."
        )
        findings.append(Finding("grating-lobe", message))
    if incidence.theta_deg > NEAR_GRAZING_DEG:
        message = (
            f"θ = {incidence.theta_deg:g}° is close to grazing incidence. Whatever the dipole model leaves out is "
            f"magnified {1 / incidence.cos:.0f} times, and a real film must be very wide to act as an infinite one."
        )
        findings.append(Finding("grazing", message))
    return tuple(findings)


def _crowding(particle: Particle, lattice: Lattice) -> tuple[Finding, ...]:
    size, period = max(zip(particle.footprint, (lattice.a, lattice.b), strict=True), key=lambda x: x[0] / x[1])
    seen = f"{format_quantity(size, 'mm')} across at a period of {format_quantity(period, 'mm')}"
    if size >= period * (1 - 1e-12):
        raise MetapolError(
            f"The particles touch or overlap: they are {seen}. Make them smaller or the period longer.", field="radius"
        )
    if size <= DENSE * period * (1 + 1e-12):
        return ()
    message = (
        f"The particles are close together, {seen}, so they also couple through multipoles that no dipole model has. "
        f"Keep them below {DENSE:.0%} of the period, or check with a full-wave solver."
    )
    return (Finding("dense", message),)


def _quadrupoles(particle: Particle, lattice: Lattice, incidence: Incidence) -> tuple[Finding, ...]:
    """An array of multipoles of order l and Mie coefficient c radiates a wave of about (2l + 1) π c/(k² A cos θ)."""
    if particle.quadrupole is None:
        return ()
    error = 5 * np.pi * particle.quadrupole / (wavenumber(particle.f) ** 2 * lattice.area * incidence.cos)
    if error.max() <= QUADRUPOLE_LIMIT:
        return ()
    message = (
        f"The sphere's quadrupoles, which every model here leaves out, may change R and T by more than "
        f"{QUADRUPOLE_LIMIT} {span(particle.f, error > QUADRUPOLE_LIMIT)}. Check those with a full-wave solver."
    )
    return (Finding("quadrupole", message),)
