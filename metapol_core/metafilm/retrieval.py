"""From R and T back to the film: the H-M susceptibilities, and the particle's own polarizability."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Complex
from ..constants import wavenumber
from ..findings import Finding, MetapolError
from .algebra import TRANSVERSE, with_feedback
from .geometry import Incidence, Lattice
from .models import Film, array_response, check_film, check_wave
from .particles import Particle
from .sheets import POLARISATIONS, Response, Sheet, swap_sides
from .spans import span

RETRIEVAL_THETA_DEG = 45.0
MIN_RETRIEVAL_THETA_DEG = 1.0
"""The normal susceptibilities are divided by sin² θ."""
_NEGLIGIBLE = 0.01


def retrieve_sheet(normal: Response, oblique: Response) -> Sheet:
    """Return the diagonal χ of the H-M method (Dimitriadis et al., eq. 20) from R and T at θ = 0 and one other angle.

        Fe = (2j/k) (R + T − 1)/(R + T + 1)            Fm = (2j/k) (R − T + 1)/(R − T − 1)
        χee_xx = Fe(s, 0)    χee_yy = Fe(p, 0)         χee_zz = (cos θ Fm(p, θ) − χmm_xx)/sin² θ
        χmm_yy = Fm(s, 0)    χmm_xx = Fm(p, 0)         χmm_zz = (cos θ Fe(s, θ) − χee_xx)/sin² θ

    That is for φ = 90°. In another plane, χ is diagonal on the axes across and along that plane, and is turned back
    to x and y.
    """
    _check_pair(normal, oblique)
    (ee_xx, ee_yy), (mm_yy, mm_xx) = _immittances(normal)
    (fe_s, _), (_, fm_p) = _immittances(oblique)
    wave = oblique.incidence
    ee_zz, mm_zz = (wave.cos * fm_p - mm_xx) / wave.sin**2, (wave.cos * fe_s - ee_xx) / wave.sin**2
    axes = np.kron(np.eye(2), wave.axes)
    diagonal = np.stack([ee_xx, ee_yy, ee_zz, mm_xx, mm_yy, mm_zz], axis=-1)
    sheet = Sheet(normal.f, (axes.T * diagonal[:, None, :]) @ axes)
    findings = (*normal.findings, *oblique.findings, *_not_diagonal(normal, oblique), *_not_passive(sheet))
    return replace(sheet, findings=findings)


def retrieved_film(
    particle: Particle, lattice: Lattice, incidence: Incidence, retrieval_theta_deg: float = RETRIEVAL_THETA_DEG
) -> Film:
    """Return the H-M model at `incidence`, retrieved from the dynamic model's R and T at 0° and one other angle."""
    _check_angle(retrieval_theta_deg)
    normal, oblique = (Incidence(theta, incidence.phi_deg) for theta in (0.0, retrieval_theta_deg))
    findings = check_film(particle, lattice, max(incidence, oblique, key=lambda wave: wave.theta_deg))
    sheet = retrieve_sheet(*(array_response(particle, lattice, wave) for wave in (normal, oblique)))
    return Film(sheet, sheet.response(incidence), findings + sheet.findings)


def film_from_data(
    data: Sequence[Response], lattice: Lattice, incidence: Incidence, retrieval_theta_deg: float = RETRIEVAL_THETA_DEG
) -> Film:
    """Return the H-M model at `incidence`, from the `data` at 0° and at the angle nearest `retrieval_theta_deg`."""
    normal = normal_response(data)
    others = [one for one in data if one.incidence.theta_deg > 0 and one.incidence.phi_deg == normal.incidence.phi_deg]
    if not others:
        raise MetapolError(
            "The H-M retrieval needs R and T at an oblique angle as well as at 0°, with the same φ. Add such a file.",
            field="data",
        )
    oblique = min(others, key=lambda one: abs(one.incidence.theta_deg - retrieval_theta_deg))
    sheet = retrieve_sheet(normal, oblique)
    source = Finding("retrieved-from", f"H-M is retrieved from {normal.name} and {oblique.name}.", level="note")
    steepest = max(incidence, oblique.incidence, key=lambda wave: wave.theta_deg)
    return Film(sheet, sheet.response(incidence), (source, *sheet.findings, *check_wave(sheet.f, lattice, steepest)))


def normal_response(data: Sequence[Response]) -> Response:
    """Return the first of `data` at θ = 0."""
    for response in data:
        if response.incidence.theta_deg == 0:
            return response
    raise MetapolError("A retrieval needs R and T at normal incidence. Add data at θ = 0°.", field="data")


def not_compared(data: Sequence[Response], incidence: Incidence) -> Finding:
    """Say why none of `data` is set against a model at `incidence`."""
    waves = list(dict.fromkeys(one.incidence for one in data))
    held = "; ".join(map(str, waves[:4])) + "; …" * (len(waves) > 4)
    reason = "share no frequency with the model" if incidence in waves else f"are for other angles ({held})"
    return Finding("not-compared", f"R and T from the files {reason}, so they are not compared.", level="note")


def retrieve_particle(normal: Response, lattice: Lattice) -> Particle:
    """Return one particle's free-space α from R and T of its array at normal incidence.

        α_eff = (jA/2k) W ([[T, R_back], [R, T_back]] − I) Wᵀ,    α = (I + α_eff C)⁻¹ α_eff

    W is the transverse part of `Incidence.waves`. The z components cannot be seen, and must not couple to the others.
    """
    if normal.incidence.theta_deg != 0:
        raise MetapolError(f"These R and T are for {normal.incidence}. Give those at θ = 0°.", field="data")
    s, assumed = _completed(normal)
    f, waves = normal.f, normal.incidence.waves[TRANSVERSE]
    scale = 0.5j * lattice.area / wavenumber(f)
    in_array = scale[:, None, None] * (waves @ (swap_sides(s) - np.eye(4)) @ waves.T)
    interaction = lattice.interaction(f, normal.incidence)[:, TRANSVERSE[:, None], TRANSVERSE]
    particle = Particle.from_tensor(f, with_feedback(in_array, -interaction))
    return replace(particle, findings=(*normal.findings, *assumed, *particle.findings))


def _check_angle(theta_deg: float) -> None:
    if not MIN_RETRIEVAL_THETA_DEG <= theta_deg <= 89:
        raise MetapolError(
            f"The H-M retrieval cannot use {theta_deg:g}° as its second angle. Choose {MIN_RETRIEVAL_THETA_DEG:g}° to "
            "89°.",
            field="retrieval_theta",
        )


def _check_pair(normal: Response, oblique: Response) -> None:
    if normal.incidence != Incidence(0.0, oblique.incidence.phi_deg):
        raise MetapolError(
            f"The first R and T are for {normal.incidence}. Give them at θ = 0°, with the φ of the second.",
            field="data",
        )
    _check_angle(oblique.incidence.theta_deg)
    if normal.f.shape != oblique.f.shape or not np.allclose(normal.f, oblique.f, rtol=1e-7, atol=0):
        raise MetapolError("The two angles have different frequencies. Export both on one sweep.", field="data")


def _immittances(response: Response) -> tuple[Complex, Complex]:
    """Return Fe and Fm, each as [polarisation, f]."""
    r, t = (np.diagonal(x, axis1=1, axis2=2).T for x in (response.r, response.t))
    if np.isnan(r + t).any():
        raise MetapolError(
            f"The H-M retrieval needs R and T for both s and p, and some are missing at {response.incidence}. Export "
            "both Floquet modes.",
            field="data",
        )
    infinite = np.any((np.abs(r + t + 1) < 1e-14) | (np.abs(r - t - 1) < 1e-14), axis=0)
    if infinite.any():
        raise MetapolError(
            f"χ is infinite {span(response.f, infinite)}, as for a solid metal sheet. Leave those frequencies out.",
            field="data",
        )
    scale = 2j / wavenumber(response.f)
    return scale * (r + t - 1) / (r + t + 1), scale * (r - t + 1) / (r - t - 1)


def _not_diagonal(*responses: Response) -> tuple[Finding, ...]:
    """A diagonal χ gives no cross-polarisation, and reflects alike from both sides."""
    crossed = max(_largest(one.s[:, ::2, 1::2], one.s[:, 1::2, ::2]) for one in responses)
    lopsided = max(_largest(one.r - one.r_back) for one in responses)
    signs = {"cross-polarisation reaches": crossed, "R differs between the two sides by": lopsided}
    seen = " and ".join(f"{text} {size:.2g}" for text, size in signs.items() if size > _NEGLIGIBLE)
    if not seen:
        return ()
    message = f"The H-M retrieval assumes a diagonal χ, but {seen}. It cannot reproduce that; use the dynamic model."
    return (Finding("not-diagonal", message),)


def _largest(*parts: Complex) -> float:
    return float(np.nan_to_num(np.abs(parts)).max())


def _not_passive(sheet: Sheet) -> tuple[Finding, ...]:
    active = ~sheet.passive
    if not active.any():
        return ()
    message = (
        f"The χ retrieved by H-M is not passive {span(sheet.f, active)}. There it fits the two angles that it came "
        "from but is no property of the film; do not use it at other angles."
    )
    return (Finding("not-passive", message),)


def _completed(response: Response) -> tuple[Complex, tuple[Finding, ...]]:
    """Fill in what a file left out, and say what that assumes."""
    s, assumed = response.s.copy(), []
    measured = ~np.isnan(np.diagonal(response.r + response.t, axis1=1, axis2=2)).any(axis=0)
    if not measured.any():
        raise MetapolError("The particle cannot be found from R or T alone. Export both.", field="data")
    for index in np.flatnonzero(~measured):
        s[:, index::2, index::2] = [[0, 1], [1, 0]]
        assumed.append(f"does not respond to the {POLARISATIONS[index]} wave")
    if np.isnan(s[:, :, :2]).any():
        s[:, :, :2] = np.nan_to_num(s[:, :, :2])
        assumed.append("makes no cross-polarisation")
    if np.isnan(response.r_back + response.t_back)[:, measured, measured].any():
        assumed.append("looks the same from both sides")
    s[:, :, 2:] = np.where(np.isnan(s[:, :, 2:]), swap_sides(s[:, :, :2]), s[:, :, 2:])
    message = f"The data are not a full four-port, so α assumes that the particle {' and '.join(assumed)}."
    return s, (Finding("incomplete-data", message, level="note"),) if assumed else ()
