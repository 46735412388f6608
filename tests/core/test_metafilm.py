"""The three models and the two retrievals, against treams, closed forms, energy and reciprocity."""

import numpy as np
import pandas as pd
import pytest

from metapol_core import MetapolError, example_path
from metapol_core.constants import C0, EPS0, MU0, wavenumber
from metapol_core.metafilm import (
    Incidence,
    Lattice,
    Particle,
    Response,
    Sheet,
    angle_map,
    dynamic_film,
    quasistatic_film,
    retrieve_particle,
    retrieve_sheet,
    retrieved_film,
)

LATTICE = Lattice(6e-3, 6e-3)
F = np.linspace(0.3, 0.4, 201) * C0 / LATTICE.a
LOSSES = {"lossless": 1, "lossy": 1 - 0.002j}
OMEGA = {"inductance": 4.3e-9, "capacitance": 27.7e-15, "length": 2e-3, "radius": 1.2e-3}
TRANSVERSE = np.ix_([0, 1, 3, 4], [0, 1, 3, 4])
PARITY = np.diag([1, 1, 1, -1, -1, -1])


def reference(name):
    return pd.read_csv(example_path(f"metafilm_{name}.csv"), comment="#")


def values(table, prefix, shape=()):
    real = table.filter(regex=f"^{prefix}.*_re$").to_numpy()
    return (real + 1j * table.filter(regex=f"^{prefix}.*_im$").to_numpy()).reshape(-1, *shape)


def sphere(f=F, name="lossless"):
    return Particle.sphere(f, 0.9e-3, 13.8 * LOSSES[name], 11 * LOSSES[name])


def lossless_particle(rng, f):
    """A reciprocal, Hermitian static tensor with all 36 entries."""
    ee, mm, em = rng.normal(size=(3, 3, 3)) * 2e-8
    return Particle.from_tensor(f, np.block([[ee + ee.T, 1j * em], [-1j * em.T, mm + mm.T]]), static=True)


def codes(result):
    return {found.code for found in result.findings}


def sphere_error(name, theta, order):
    table = reference(f"sphere_{name}").query("theta_deg == @theta")
    response = dynamic_film(sphere(table.f_Hz, name), LATTICE, Incidence(theta)).response
    found = {"R_ss": response.r[:, 0, 0], "T_ss": response.t[:, 0, 0], "R_pp": response.r[:, 1, 1]}
    found["T_pp"] = response.t[:, 1, 1]
    return max(np.abs(x - values(table, f"{key}_l{order}")).max() for key, x in found.items())


@pytest.mark.parametrize("name", LOSSES)
@pytest.mark.parametrize("theta", [0, 45, 75])
def test_spheres_match_treams(name, theta):
    assert sphere_error(name, theta, 1) < 1e-8


@pytest.mark.parametrize(
    ("theta", "lossless", "lossy"), [(0, 0.0015, 0.0015), (45, 0.0034, 0.0021), (75, 0.0078, 0.0059)]
)
def test_the_dipole_error_is_what_the_docs_say(theta, lossless, lossy):
    assert [sphere_error(name, theta, 3) for name in LOSSES] == pytest.approx([lossless, lossy], abs=5e-5)


@pytest.mark.parametrize("name", ["tensor_normal", "tensor_oblique"])
def test_full_tensors_match_treams_from_both_sides_directly_and_through_chi(name):
    for angles, table in reference(name).groupby(["theta_deg", "phi_deg"]):
        wave = Incidence(*angles)
        film = dynamic_film(Particle(table.f_Hz, values(table, "alpha_", (6, 6))), LATTICE, wave)
        for response in (film.response, film.sheet.response(wave)):
            found = {"R_": response.r, "T_": response.t, "Rb_": response.r_back, "Tb_": response.t_back}
            for prefix, x in found.items():
                assert np.abs(x - values(table, prefix, (2, 2))).max() < 1e-8


@pytest.mark.parametrize("model", [dynamic_film, quasistatic_film])
def test_lossless_films_conserve_energy_and_are_reciprocal(model, rng):
    for theta in (0, 89.5, *rng.uniform(0, 89, 10)):
        lattice, phi = Lattice(*rng.uniform(4e-3, 8e-3, 2)), rng.uniform(-180, 180)
        f = rng.uniform(0.02, 0.99, 20) * lattice.grating_onset(Incidence(theta, phi))
        for particle in (lossless_particle(rng, f), sphere(f), Particle.omega(f, **OMEGA, alpha_y=6e-9)):
            s = model(particle, lattice, Incidence(theta, phi)).response.s
            assert np.abs(s @ s.conj().swapaxes(1, 2) - np.eye(4)).max() < 1e-10
            backwards = model(particle, lattice, Incidence(theta, phi + 180)).response.s
            assert np.abs(s - backwards.swapaxes(1, 2)).max() < 1e-9


def test_lossless_spheres_conserve_energy_through_their_resonances():
    for theta in (0, 45, 75):
        for model in (dynamic_film, quasistatic_film, retrieved_film):
            film = model(sphere(), LATTICE, Incidence(theta))
            assert np.abs(film.response.p_lost).max() < 1e-10
            assert film.sheet.passive.all()
            assert not film.findings


def test_a_sheet_follows_the_papers_closed_forms(rng):
    wave, k = Incidence(40), wavenumber(F)
    chi = np.diag(rng.normal(size=6) - 0.2j) * 3e-3
    chi[0, 5], chi[5, 0], chi[3, 2], chi[2, 3] = rng.normal(size=4) * 1e-3
    response, sn, cs = Sheet(F, chi).response(wave), wave.sin, wave.cos
    s_wave = chi[0, 0] + chi[5, 5] * sn**2 - (chi[0, 5] + chi[5, 0]) * sn, chi[4, 4], -1
    p_wave = chi[3, 3] + chi[2, 2] * sn**2 + (chi[3, 2] + chi[2, 3]) * sn, chi[1, 1], 1
    for index, (p, n, sign) in enumerate((s_wave, p_wave)):
        delta = 1 - k**2 * p * n / 4 + 1j * k * (p + n * cs**2) / (2 * cs)
        np.testing.assert_allclose(response.r[:, index, index], sign * 1j * k * (p - n * cs**2) / (2 * cs * delta))
        np.testing.assert_allclose(response.t[:, index, index], (1 + k**2 * p * n / 4) / delta)


def test_a_metal_sheet_reflects_minus_one():
    response = Sheet(1e9, np.diag([1e9, 1e9, 0, 0, 0, 0])).response(Incidence(60, 20))
    np.testing.assert_allclose(response.r[0], -np.eye(2), atol=1e-8)


def test_k_b_is_the_papers_clausius_mossotti_rule():
    particle = Particle.sphere(F[:50], 0.9e-3, 13.8, 11, formula="quasistatic")
    alpha = particle.alpha_static.diagonal(axis1=1, axis2=2) / LATTICE.area
    expected = alpha / (1 - alpha * np.array([1, 1, -2] * 2) / (4 * 0.6956 * LATTICE.a))
    chi = quasistatic_film(particle, LATTICE, Incidence(30)).sheet.chi
    np.testing.assert_allclose(chi.diagonal(axis1=1, axis2=2), expected, rtol=1e-5)


def test_the_three_models_agree_for_a_small_cell():
    particle, lattice, wave = sphere([1e7]), Lattice(6e-3, 4e-3), Incidence(60, 90)
    dynamic, *others = (model(particle, lattice, wave) for model in (dynamic_film, quasistatic_film, retrieved_film))
    for film in others:
        assert np.abs(film.sheet.chi - dynamic.sheet.chi).max() < 1e-4 * np.abs(dynamic.sheet.chi).max()


@pytest.mark.parametrize("phi", [90, 0, -90])
def test_h_m_inverts_a_diagonal_chi(phi, rng):
    sheet = Sheet(F, (rng.normal(size=(F.size, 6, 1)) - 0.1j) * 3e-3 * np.eye(6))
    for theta in (10, 45, 80):
        found = retrieve_sheet(sheet.response(Incidence(0, phi)), sheet.response(Incidence(theta, phi)))
        np.testing.assert_allclose(found.chi, sheet.chi, atol=1e-14)
        assert not found.findings


def test_h_m_is_not_passive_for_the_lossy_spheres_where_the_paper_says():
    film = retrieved_film(sphere(name="lossy"), LATTICE, Incidence(45))
    at = np.abs(F * LATTICE.a / C0 - 0.356).argmin()
    assert film.sheet.chi[at, 2, 2].imag > 0
    assert not film.sheet.passive[at]
    assert film.sheet.passive[[0, -1]].all()
    assert codes(film) == {"not-passive"}
    assert dynamic_film(sphere(name="lossy"), LATTICE, Incidence(45)).sheet.passive.all()


def test_h_m_says_when_chi_cannot_be_diagonal():
    upright = retrieved_film(Particle.omega(F, **OMEGA, resistance=20, upright=True), LATTICE, Incidence(30))
    skew = retrieved_film(Particle.omega(F, **OMEGA), LATTICE, Incidence(30, 45))
    for film, sign in ((upright, "two sides"), (skew, "cross-polarisation")):
        assert any(found.code == "not-diagonal" and sign in found.message for found in film.findings)


def test_the_particle_comes_back_from_treams_r_and_t():
    table = reference("tensor_normal")
    r, t, r_back, t_back = (values(table, prefix, (2, 2)) for prefix in ("R_", "T_", "Rb_", "Tb_"))
    particle = retrieve_particle(Response(table.f_Hz, np.block([[r, t_back], [t, r_back]]), Incidence()), LATTICE)
    expected = values(table, "alpha_", (6, 6))[:, *TRANSVERSE]
    assert np.abs(particle.alpha[:, *TRANSVERSE] - expected).max() < 1e-8 * np.abs(expected).max()
    assert codes(particle) == {"no-normal-components"}


def test_the_particle_comes_back_in_any_plane_of_a_rectangular_lattice():
    lattice, particle = Lattice(6e-3, 4e-3), Particle.omega(F, **OMEGA, resistance=2, alpha_y=5e-9, upright=True)
    found = retrieve_particle(dynamic_film(particle, lattice, Incidence(0, 25)).response, lattice)
    np.testing.assert_allclose(found.alpha, particle.alpha, atol=1e-19)


def test_the_omega_is_its_circuit():
    particle = Particle.omega(F, **OMEGA, resistance=3.0)
    w, area = 2 * np.pi * F, np.pi * OMEGA["radius"] ** 2
    impedance = 3.0 + 1j * w * OMEGA["inductance"] + 1 / (1j * w * OMEGA["capacitance"])
    static = particle.alpha_static
    np.testing.assert_allclose(static[:, 0, 0], OMEGA["length"] ** 2 / (1j * w * EPS0 * impedance))
    np.testing.assert_allclose(static[:, 5, 5], -1j * w * MU0 * area**2 / impedance)
    np.testing.assert_allclose(static[:, 0, 5] * static[:, 5, 0], static[:, 0, 0] * static[:, 5, 5])
    np.testing.assert_allclose(particle.alpha, PARITY @ particle.alpha.swapaxes(1, 2) @ PARITY)


def test_static_to_dynamic_adds_exactly_the_radiation_damping(rng):
    particle = lossless_particle(rng, F)
    inverse = np.linalg.inv(particle.alpha)
    damping = (inverse - inverse.conj().swapaxes(1, 2)) / 2j / (wavenumber(F) ** 3 / (6 * np.pi))[:, None, None]
    assert np.abs(damping - np.eye(6)).max() < 1e-9
    assert np.abs(particle.alpha_static - particle.alpha_static[0]).max() < 1e-20
    assert not particle.findings
    assert codes(Particle.from_tensor(F, particle.alpha_static)) == {"gain"}


def test_the_grating_onset_is_the_first_order_to_propagate(rng):
    orders = np.array([(m, n) for m in range(-3, 4) for n in range(-3, 4) if m or n])
    for _ in range(50):
        lattice, wave = Lattice(*rng.uniform(1, 3, 2)), Incidence(rng.uniform(0, 89), rng.uniform(-180, 180))
        k = wavenumber(lattice.grating_onset(wave))
        kt = k * wave.sin * np.array([np.cos(np.radians(wave.phi_deg)), np.sin(np.radians(wave.phi_deg))])
        assert np.hypot(*(kt + 2 * np.pi * orders / [lattice.a, lattice.b]).T).min() == pytest.approx(k, rel=1e-12)


def test_past_the_grating_lobe_power_leaves_and_a_warning_says_so():
    wave = Incidence(45)
    f = np.linspace(0.8, 1.3, 40) * LATTICE.grating_onset(wave)
    film = dynamic_film(Particle.sphere(f, 1e-3, 4), LATTICE, wave)
    above = f > LATTICE.grating_onset(wave)
    assert np.abs(film.response.p_lost[~above]).max() < 1e-10
    assert film.response.p_lost[above].min() > 1e-4
    assert "29.27 GHz" in next(found.message for found in film.findings if found.code == "grating-lobe")


@pytest.mark.parametrize(
    ("particle", "theta", "code"),
    [
        (Particle.sphere(1e9, 2.5e-3, 2), 0, "dense"),
        (Particle.sphere(1e9, 1e-3, 2), 88, "grazing"),
        (Particle.sphere(1e9, 1e-3, 2 + 0.1j), 0, "gain"),
        (Particle.sphere(20e9, 1.8e-3, 40), 0, "quadrupole"),
    ],
)
def test_doubts_are_named(particle, theta, code):
    assert codes(dynamic_film(particle, LATTICE, Incidence(theta))) == {code}


def test_the_quadrupole_estimate_is_close_to_the_true_dipole_error():
    for theta in (0, 45, 75):
        particle = sphere(F)
        estimate = 5 * np.pi * particle.quadrupole / (wavenumber(F) ** 2 * LATTICE.area * Incidence(theta).cos)
        assert 0.5 < estimate.max() / sphere_error("lossless", theta, 3) < 2


def test_each_row_of_a_map_is_the_dynamic_model():
    particle, angles = Particle.omega(F, **OMEGA, resistance=2), [0, 40, 87]
    found = angle_map(particle, LATTICE, angles, 30)
    for row, theta in enumerate(angles):
        response = dynamic_film(particle, LATTICE, Incidence(theta, 30)).response
        for name in ("r", "t", "p_lost"):
            np.testing.assert_allclose(getattr(found, name)[row], getattr(response, name), atol=1e-12)
    assert found.grating_onset[0] == pytest.approx(C0 / LATTICE.a)
    assert codes(found) == {"grazing"}


def metal(theta):
    return Response([1e9], [-np.eye(4)], Incidence(theta))


def empty(theta, f=1e9):
    return Sheet(f, np.zeros((6, 6))).response(Incidence(theta))


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: dynamic_film(Particle.sphere(F, 3e-3, 4), LATTICE, Incidence()), "touch"),
        (lambda: quasistatic_film(Particle.sphere(F, 2e-3, 4), Lattice(9e-3, 4e-3), Incidence()), "touch"),
        (lambda: dynamic_film(sphere(), Lattice(6, 6), Incidence()), "wavelengths"),
        (lambda: Particle(np.arange(1, 30_000), np.eye(6)), "at most 20,001"),
        (lambda: Incidence(90), "grazing"),
        (lambda: Incidence(-5), "0° or more"),
        (lambda: Incidence(np.nan), "θ cannot be"),
        (lambda: Lattice(0, 1), "periods"),
        (lambda: dynamic_film(sphere([C0 / LATTICE.a]), LATTICE, Incidence()), "grating lobe"),
        (lambda: Particle(F, np.zeros((3, 6, 6))), "shape"),
        (lambda: Sheet(1e9, np.full((6, 6), np.nan)), "NaN"),
        (lambda: Particle.sphere(F, 1e-3, 4, formula="exact"), "formula"),
        (lambda: Particle.omega(F, **OMEGA, resistance=-1), "resistance"),
        (lambda: angle_map(sphere(), LATTICE, np.zeros(10_000)), "map cannot"),
        (lambda: retrieved_film(sphere(), LATTICE, Incidence(), 0), "second angle"),
        (lambda: retrieve_sheet(empty(10), empty(40)), "θ = 0°"),
        (lambda: retrieve_sheet(empty(0), empty(40, 2e9)), "different frequencies"),
        (lambda: retrieve_sheet(metal(0), metal(40)), "metal sheet"),
        (lambda: retrieve_particle(empty(10), LATTICE), "θ = 0°"),
    ],
)
def test_refusals(attempt, cause):
    with pytest.raises(MetapolError, match=cause):
        attempt()
