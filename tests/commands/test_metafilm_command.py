"""`metapol metafilm`."""

import numpy as np
import pandas as pd
import pytest

from metapol_core import example_path

FILM = "metafilm --period 6mm 6mm"
SPHERE = f"{FILM} --sphere 0.9mm 13.8-0.0276j 11-0.022j"
SWEEP = "--sweep 15GHz 20GHz 41"
LOSSY = example_path("metafilm_sphere_lossy.csv")


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def test_json_matches_treams(cli):
    result = cli.json(SPHERE, "--theta 75 --phi 90 --sweep 14989622900Hz 19986163867Hz 2")
    table = pd.read_csv(LOSSY, comment="#").query("theta_deg == 75").iloc[[0, -1]]
    assert result["f"] == table.f_Hz.tolist()
    assert result["chi"].shape == (2, 6, 6)
    np.testing.assert_allclose(result["r"][:, 1, 1], table.R_pp_l1_re + 1j * table.R_pp_l1_im, atol=1e-9)
    np.testing.assert_allclose(result["t"][:, 0, 0], table.T_ss_l1_re + 1j * table.T_ss_l1_im, atol=1e-9)
    assert result["grating_onset"] == pytest.approx(299792458 / 6e-3 / (1 + np.sin(np.radians(75))))
    assert result["warnings"] == []


def test_the_table_is_short_and_shows_the_peak(cli):
    text = cli.text(FILM, "--omega 4.3nH 0.028pF 0ohm 2mm 1.2mm --alpha-y 6mm3 --sweep 8GHz 20GHz 2001")
    assert len(text.splitlines()) < 15
    assert "1.0000 ∠" in text


def test_data_tell_the_models_apart(cli):
    def error(options):
        return cli.json(SPHERE, f"--theta 75 {options} --data", LOSSY)["data"][0]["largest_difference"]

    assert error("") < 1e-8
    assert min(error("--model retrieved"), error("--model quasistatic"), error("--formula quasistatic")) > 0.2


def test_h_m_from_two_touchstone_files(cli, tmp_path):
    paths = [tmp_path / "normal.s4p", tmp_path / "oblique.s4p"]
    for theta, path in zip((0, 45), paths, strict=True):
        cli.text(SPHERE, SWEEP, f"--theta {theta} -o", path)
    found = cli.json(FILM, "--model retrieved --theta 60 --angles 45 0 --data", *reversed(paths))
    expected = cli.json(SPHERE, SWEEP, "--model retrieved --theta 60")
    np.testing.assert_allclose(found["r"], expected["r"], atol=1e-9)
    assert found["passive"] == expected["passive"]
    assert codes(found) == {"retrieved-from", "not-passive", "not-compared"}


def test_the_particle_from_its_array_and_from_its_table_agree(cli):
    path = example_path("metafilm_tensor_normal.csv")
    retrieved, given = cli.json(FILM, "--data", path), cli.json(FILM, "--tensor", path)
    transverse = np.ix_([0, 1, 3, 4], [0, 1, 3, 4])
    np.testing.assert_allclose(retrieved["alpha"][:, *transverse], given["alpha"][:, *transverse], atol=1e-17)


def test_grating_lobes_and_near_grazing_warn_and_stay_finite(cli):
    result = cli.json(SPHERE, "--theta 89 --sweep 10GHz 60GHz 101")
    assert {"grating-lobe", "grazing"} <= codes(result)
    assert all(np.isfinite(result[key]).all() for key in ("r", "t", "chi"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"{FILM} --sphere 3mm 4 1 {SWEEP}", "touch"),
        (f"{SPHERE} {SWEEP} --theta 90", "grazing"),
        (f"{FILM} --sphere 0.9 4 1 {SWEEP}", "no unit"),
        (f"{FILM} --sphere 1mm glass 1 {SWEEP}", "not a complex number"),
        (f"{FILM} {SWEEP}", "particle is missing"),
        (SPHERE, "frequencies are missing"),
        (f"{SPHERE} {SWEEP} --static", "only to --tensor"),
        (f"{SPHERE} {SWEEP} --planes 1mm 1mm", "only to --data"),
        (f"{SPHERE} {SWEEP} -o film.png", ".csv or .s4p"),
        (f"{SPHERE} --sweep 1THz 900THz 3", "Check the units"),
        (f"{FILM} --tensor absent.csv", "no such file"),
        (f"{FILM} --tensor absent.csv {SWEEP}", "Leave out --sweep"),
    ],
)
def test_refusals(cli, words, cause):
    assert cause in cli.refusal(words)
