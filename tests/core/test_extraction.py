"""Extraction against the solver's own figures, scikit-rf's networks and conservation of energy."""

import json
from dataclasses import replace

import numpy as np
import pytest
import skrf

from metapol_core import Guide, MetapolError, Polarizability, Run, example, example_path, extract
from metapol_core.extraction import dress, electric_reaction, magnetic_reaction

MEASURED = {
    entry["file"].removesuffix(".s2p"): entry["measured"]
    for entry in json.loads(example_path("manifest.json").read_text(encoding="utf-8"))["files"]
    if "alpha_mx_10GHz_m3" in entry.get("measured", {})
}
CELL = example("celc_v3")
ELEMENT = extract(CELL.run, CELL.guide)


@pytest.mark.parametrize("name", MEASURED)
def test_the_manifest_s_figures(name):
    element, measured = extract(example(name).run, example(name).guide), MEASURED[name]
    at_10 = element.within(10e9, 10e9)
    np.testing.assert_allclose(at_10.alpha_m, complex(*measured["alpha_mx_10GHz_m3"]), rtol=1e-5)
    np.testing.assert_allclose(at_10.alpha_e, complex(*measured["alpha_ey_10GHz_m3"]), rtol=1e-4)
    assert element.p_lost.max() == pytest.approx(measured["peak_P_rad"], rel=1e-4)
    ratio = (1 / element.alpha_m).imag / element.damping
    assert ratio.mean() == pytest.approx(measured["mean_Im_inv_alpha_over_theory"], rel=1e-4)


def test_distant_ports_give_the_same_element():
    far = example("slot_ports20mm")
    moved, direct = extract(far.run, far.guide, (0.02, 0.02)), extract(example("slot").run, far.guide)
    np.testing.assert_allclose(moved.alpha_m, direct.alpha_m, rtol=5e-4)
    np.testing.assert_allclose(direct.to_run((0.02, 0.02)).s, far.run.s, atol=2e-5)


def test_unequal_planes_turn_each_reflection_by_its_own_length():
    run, turn = ELEMENT.to_run((0.01, 0.03)), np.exp(-1j * CELL.guide.beta(ELEMENT.f) * 0.01)
    np.testing.assert_allclose(run.s[:, 0, 0], CELL.run.s11 * turn**2, atol=1e-12)
    np.testing.assert_allclose(run.s[:, 1, 1], CELL.run.s11 * turn**6, atol=1e-12)
    np.testing.assert_allclose(extract(run, CELL.guide, (0.01, 0.03)).alpha_m, ELEMENT.alpha_m, rtol=1e-10)


def test_the_chain_matrix_and_pi_network_match_scikit_rf():
    z0 = np.repeat(CELL.guide.impedance(ELEMENT.f)[:, None], 2, axis=1)
    np.testing.assert_allclose(ELEMENT.abcd, skrf.network.s2a(CELL.run.s, z0), rtol=1e-8)
    y, pi = skrf.network.s2y(CELL.run.s, z0), ELEMENT.pi_network
    np.testing.assert_allclose(pi.series, -1 / y[:, 1, 0], rtol=1e-7)
    np.testing.assert_allclose(pi.shunt, y[:, 0, 0] + y[:, 1, 0], rtol=1e-6)


@pytest.mark.parametrize("name", ["slot", "iris", "celc_v3", "slot_C0p2pF"])
def test_what_a_perfect_conductor_loses_is_radiated(name):
    element = extract(example(name).run, example(name).guide)
    power = element.power
    np.testing.assert_allclose(power.reflected + power.transmitted + power.radiated + power.absorbed, 1, rtol=1e-12)
    assert power.radiated.max() == pytest.approx(element.p_lost.max(), rel=0.06)


def test_real_static_polarizabilities_absorb_nothing(rng):
    guide, f = Guide(12e-3, 2e-3, eps_r=3.5, offset=1e-3), np.linspace(8e9, 12e9, 50)
    magnetic, electric = 1e-7 * rng.standard_normal((2, 50))
    alphas = dress(magnetic, magnetic_reaction(guide, f, 2.0)), dress(electric, electric_reaction(guide, f))
    element = Polarizability(guide, f, *alphas, radiation_factor=2.0)
    assert np.abs(element.power.absorbed).max() < 1e-12
    np.testing.assert_allclose([element.static_alpha_m, element.static_alpha_e], [magnetic, electric], rtol=1e-9)
    assert replace(element, radiation_factor=1.0).power.absorbed.min() > 0


def test_every_form_of_input():
    run = CELL.run
    network = skrf.Network(frequency=skrf.Frequency.from_f(run.f, unit="Hz"), s=run.s)
    for data in (network, (run.f, run.s), (list(run.f), list(run.s11), list(run.s21))):
        np.testing.assert_array_equal(extract(data, CELL.guide).alpha_m, ELEMENT.alpha_m)


@pytest.mark.parametrize(
    ("data", "planes", "words"),
    [
        ("cell.s2p", (0, 0), "no S-parameters"),
        (Run(np.array([1e10]), np.zeros((1, 1, 1))), (0, 0), "1 port"),
        (([1e10], [np.nan], [1]), (0, 0), "NaN"),
        (([2e10, 1e10], [0, 0], [1, 1]), (0, 0), "out of order"),
        (([1e9], [0], [1]), (0, 0), "cutoff"),
        (([1e10], [0], [1]), (np.inf, 0), "port length"),
    ],
)
def test_refusals(data, planes, words):
    with pytest.raises(MetapolError, match=words):
        extract(data, CELL.guide, planes)
