"""Reading R, T and α as solvers and people save them."""

import numpy as np
import pandas as pd
import pytest

from metapol_core import MetapolError, Planes, example_path
from metapol_core.constants import wavenumber
from metapol_core.formats.floquet import FloquetPorts, film_csv, read_responses, response_touchstone
from metapol_core.formats.sources import Source
from metapol_core.formats.tensors import particle_csv, read_particle
from metapol_core.formats.writing import to_csv, to_touchstone
from metapol_core.metafilm import Incidence, Lattice, Particle, dynamic_film, retrieve_particle
from metapol_core.metafilm.retrieval import film_from_data
from metapol_core.mie import sphere_polarizabilities

LATTICE = Lattice(6e-3, 6e-3)
WAVE = Incidence(50, 30)
OBLIQUE = example_path("metafilm_tensor_oblique.csv")
LOSSLESS = example_path("metafilm_sphere_lossless.csv")


@pytest.fixture(scope="module")
def film():
    return dynamic_film(read_particle(OBLIQUE), LATTICE, WAVE)


def file(name, text):
    return Source(name, text.encode())


def codes(result):
    return [found.code for found in result.findings]


def read_ports(f, s, **ports):
    source = file(f"film.s{s.shape[1]}p", to_touchstone((f, s)))
    return read_responses(source, theta_deg=[50], phi_deg=30, ports=FloquetPorts(**ports))[0]


def test_a_table_gives_a_response_for_each_angle_that_its_own_tensor_reproduces(film):
    first, second = read_responses(OBLIQUE)
    assert (first.incidence, second.incidence) == (Incidence(45, 90), WAVE)
    assert np.abs(second.s - film.response.s).max() < 1e-10
    assert not second.findings


def test_sets_of_columns_with_a_suffix_are_separate_and_what_is_missing_is_unknown():
    responses = read_responses(LOSSLESS)
    expected = [f"{LOSSLESS.name} ({order}) at {theta}°" for order in ("l1", "l3") for theta in (0, 45, 75)]
    assert [one.name for one in responses] == expected
    assert responses[0].r[0, 0, 0] == 0.000480570851426 + 0.00431143806909j
    assert np.isnan(responses[0].r[:, 0, 1]).all()
    assert np.abs(responses[2].p_lost).max() < 1e-9
    assert not any(one.findings for one in responses)


def test_a_sphere_comes_back_from_its_array_with_the_documented_error():
    errors = []
    for normal in read_responses(LOSSLESS)[::3]:
        particle, mie = retrieve_particle(normal, LATTICE), sphere_polarizabilities(normal.f, 0.9e-3, 13.8, 11)
        errors.append(np.abs([particle.alpha[:, 0, 0] / mie.alpha_e - 1, particle.alpha[:, 4, 4] / mie.alpha_m - 1]))
        assert codes(particle) == ["incomplete-data", "no-normal-components"]
    assert errors[0].max() < 1e-8
    assert np.median(errors[1]) == pytest.approx(0.002, abs=5e-4)
    assert errors[1].max(axis=1) == pytest.approx([0.41, 0.14], abs=5e-3)


def test_h_m_from_a_file_reproduces_its_normal_incidence_and_says_where_it_came_from():
    data = read_responses(example_path("metafilm_sphere_lossy.csv"))
    film = film_from_data(data, LATTICE, Incidence(0), retrieval_theta_deg=70)
    assert film.response.largest_difference(data[0]) < 1e-12
    assert "at 75°" in film.findings[0].message
    assert "not-passive" in codes(film)


def test_what_is_written_is_read_back(film):
    for source, angles in (
        (file("film.csv", film_csv(film)), []),
        (file("film.s4p", response_touchstone(film.response)), [50]),
    ):
        (response,) = read_responses(source, theta_deg=angles, phi_deg=30)
        assert response.incidence == WAVE
        assert np.abs(response.s - film.response.s).max() < 1e-11
    particle = read_particle(OBLIQUE)
    np.testing.assert_allclose(read_particle(file("alpha.csv", particle_csv(particle))).alpha, particle.alpha)


def test_port_distances_are_removed(film):
    f, s = film.response.f, film.response.s.copy()
    kz = wavenumber(f)[:, None, None] * np.cos(np.radians(50))
    s[:, :2, :2] *= np.exp(-2j * kz * 3e-3)
    s[:, 2:, 2:] *= np.exp(-2j * kz * 5e-3)
    s[:, :2, 2:] *= np.exp(-1j * kz * 8e-3)
    s[:, 2:, :2] *= np.exp(-1j * kz * 8e-3)
    assert codes(read_ports(f, s)) == ["port-planes"]
    assert np.abs(read_ports(f, s, planes=Planes(3e-3, 5e-3)).s - film.response.s).max() < 1e-11


@pytest.mark.parametrize(("order", "code"), [((1, 3, 2, 4), "port-order"), ((1, 2, 3, -4), "port-polarity")])
def test_another_port_order_is_noticed_and_can_be_undone(film, order, code):
    index, signs = np.abs(order) - 1, np.sign(order)
    s = film.response.s[:, index][:, :, index] * np.outer(signs, signs)
    assert codes(read_ports(film.response.f, s)) == [code]
    assert np.abs(read_ports(film.response.f, s, order=order).s - film.response.s).max() < 1e-11


def test_a_two_port_holds_one_wave_and_gives_half_of_the_particle():
    particle = Particle.sphere(np.linspace(10e9, 16e9, 5), 0.9e-3, 13.8, 11)
    s = dynamic_film(particle, LATTICE, Incidence()).response.s[:, 1::2, 1::2]
    source = file("tm.s2p", to_touchstone((particle.f, s)))
    with pytest.raises(MetapolError, match="which wave"):
        read_responses(source, theta_deg=[0])
    (response,) = read_responses(source, theta_deg=[0], ports=FloquetPorts(polarisation="p"))
    found = retrieve_particle(response, LATTICE)
    np.testing.assert_allclose(found.alpha, particle.alpha * [0, 1, 0, 1, 0, 0], atol=1e-18)
    assert "does not respond to the s wave" in found.findings[0].message


def test_data_from_one_side_with_unequal_distances_give_no_false_coupling():
    particle = Particle.sphere(np.linspace(10e9, 16e9, 5), 0.9e-3, 13.8, 11)
    film, k = dynamic_film(particle, LATTICE, Incidence()).response, wavenumber(particle.f)
    s11, s21 = film.r[:, 0, 0] * np.exp(-2j * k * 3e-3), film.t[:, 0, 0] * np.exp(-1j * k * 8e-3)
    source = file("one_side.csv", to_csv({"f_Hz": particle.f, "S11": s11, "S21": s21}))
    (response,) = read_responses(source, theta_deg=[0], ports=FloquetPorts(Planes(3e-3, 5e-3), polarisation="s"))
    found = retrieve_particle(response, LATTICE)
    np.testing.assert_allclose(found.alpha, particle.alpha * [1, 0, 0, 0, 1, 0], atol=1e-18)


def test_magnitudes_and_phases():
    text = "Freq [GHz];R_ss [dB];R_ss_phase [deg];mag(T_ss);T_ss_deg\n10;-20;90;0,5;-45\n11;-40;180;1;0\n"
    (response,) = read_responses(file("hand.csv", text.replace("R_ss [dB]", "R_ss_dB")), theta_deg=[20])
    assert response.r[:, 0, 0] == pytest.approx([0.1j, -0.01])
    assert response.t[:, 0, 0] == pytest.approx([0.5 * np.exp(-0.25j * np.pi), 1])
    np.testing.assert_array_equal(read_responses(file("hand.csv", text), theta_deg=[20])[0].s, response.s)


def test_a_solvers_swept_angle_is_used():
    header = '"theta [deg]","Freq [GHz]","re(S(1,1)) []","im(S(1,1)) []","re(S(2,1)) []","im(S(2,1)) []"\n'
    rows = "".join(f"{theta},{f},0,{-theta / 1000},0.9,0.1\n" for theta in (0, 30) for f in (9, 10, 11))
    responses = read_responses(file("report.csv", header + rows), ports=FloquetPorts(polarisation="s"))
    assert [(one.incidence.theta_deg, one.r[0, 0, 0]) for one in responses] == [(0, 0), (30, -0.03j)]


def test_palaces_thin_dielectric_bars_are_an_electric_sheet_once_a_mode_is_reversed(public_files):
    def read_with(order):
        ports = FloquetPorts(Planes(40e-3, 40e-3), order, "s")
        return read_responses(public_files / "palace_floquet_cell.csv", theta_deg=[30], ports=ports)[0]

    assert "port-polarity" in codes(read_with(()))
    response = read_with((1, -2))
    assert "port-polarity" not in codes(response)
    assert response.t[0, 0, 0] == pytest.approx(1 + response.r[0, 0, 0], abs=0.005)
    assert response.r[0, 0, 0].imag < -0.1


def test_a_transverse_tensor_is_padded_with_a_note():
    path = example_path("guide_tensor_alpha.csv")
    particle, table = read_particle(path), pd.read_csv(path, comment="#")
    np.testing.assert_allclose(particle.alpha[:, 1, 3], table.alpha_ey_mx_re + 1j * table.alpha_ey_mx_im)
    assert not particle.alpha[:, 2::3].any()
    assert codes(particle) == ["no-normal-components"]


def test_an_isotropic_table_is_a_sphere():
    particle = read_particle(LOSSLESS)
    np.testing.assert_allclose(particle.alpha, Particle.sphere(particle.f, 0.9e-3, 13.8, 11).alpha, rtol=1e-8)


def test_units_and_static_tensors():
    source = file("static.csv", "f [GHz],alpha_ex_ex [mm3]\n12,30\n10,20\n")
    assert "gain" in codes(read_particle(source))
    particle = read_particle(source, static=True)
    assert particle.alpha_static[:, 0, 0] == pytest.approx([20e-9, 30e-9], abs=1e-20)
    assert codes(particle) == ["no-normal-components", "missing-entries"]


@pytest.mark.parametrize(
    ("reader", "columns", "cause"),
    [
        (read_particle, {"f_Hz": [1, 2], "beta": [1, 2]}, "No column holds"),
        (read_particle, {"f": [1, 2], "alpha_e": [1, 2]}, "no unit"),
        (read_particle, {"f_Hz": [1, 1], "alpha_e": [1, 2]}, "twice"),
        (read_particle, {"f_Hz": [0, 1], "alpha_e": [1, 2]}, "zero or less"),
        (read_particle, {"f_Hz": [1, 2], "alpha_e [mm]": [1, 2]}, "unit"),
        (read_particle, {"f_Hz": [1, 2], "alpha_e": [1, np.nan]}, "line 3"),
        (read_responses, {"f_Hz": [1, 2], "R_ss": [1j, 1j]}, "do not state θ"),
        (read_responses, {"f_Hz": [1, 2], "theta": [0, 0], "R_ss": [1, 1]}, "incomplete"),
        (read_responses, {"f_Hz": [1, 2], "theta": [0, 0], "R_ss_mag": [1, 1]}, "incomplete"),
        (read_responses, {"f_Hz": [1, 2], "theta": [0, 95], "R_ss": [1j, 1j]}, "grazing"),
    ],
)
def test_refusals(reader, columns, cause):
    with pytest.raises(MetapolError, match=cause):
        reader(file("table.csv", to_csv(columns)))
