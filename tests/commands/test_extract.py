"""`metapol extract`, and the corrections that it shares with the other commands."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from metapol_core import example_path

GUIDE = "--a 22.9mm --b 5mm"
CASES = json.loads((Path(__file__).parents[1] / "data" / "awkward" / "cases.json").read_text(encoding="utf-8"))
WARNED = {case["files"][0]: case["expect"].removeprefix("warn:") for case in CASES if "warn:" in case["expect"]}


def test_json_follows_the_textbook_formula(cli, awkward):
    result = cli.json("extract", awkward / "clean.s2p", GUIDE)
    (run,) = result["runs"]
    table = np.loadtxt(awkward / "clean.s2p", comments="#")
    f, s11, s21 = table[:, 0] * 1e9, table[:, 1] + 1j * table[:, 2], table[:, 3] + 1j * table[:, 4]
    k = 2 * np.pi * f / 299_792_458
    beta, area = np.sqrt(k**2 - (np.pi / 0.0229) ** 2), 0.0229 * 0.005
    np.testing.assert_allclose(run["f"], f)
    np.testing.assert_allclose(run["alpha_m"], 1j * area / (2 * beta) * (s21 - s11 - 1))
    np.testing.assert_allclose(run["alpha_e"], 1j * area * beta / (2 * k**2) * (s21 + s11 - 1))
    np.testing.assert_allclose(run["p_lost"], 1 - abs(s11) ** 2 - abs(s21) ** 2)
    assert (run["sweep"], run["planes"], result["warnings"]) == ({}, [0, 0], [])


@pytest.mark.parametrize(("name", "code"), WARNED.items())
def test_each_mistake_gets_its_own_warning_and_no_other(cli, awkward, name, code):
    assert [found["code"] for found in cli.json("extract", awkward / name, GUIDE)["warnings"]] == [code]
    assert f"warning [{code}]" in cli.text("extract", awkward / name, GUIDE)


@pytest.mark.parametrize(("name", "tolerance"), [("conjugated", 1e-9), ("flipped", 1e-9), ("long_ports", 0.015)])
def test_the_flag_in_a_warning_mends_the_data(cli, awkward, name, tolerance):
    path = awkward / f"{name}.s2p"
    (warning,) = cli.json("extract", path, GUIDE)["warnings"]
    mended = cli.json("extract", path, GUIDE, warning["message"].rpartition(": ")[2])
    clean = cli.json("extract", awkward / "clean.s2p", GUIDE)["runs"][0]["alpha_m"]
    assert mended["warnings"] == []
    np.testing.assert_allclose(mended["runs"][0]["alpha_m"], clean, rtol=0, atol=tolerance * abs(clean).max())


def test_typed_planes_and_a_band(cli, awkward):
    clean = cli.json("extract", awkward / "clean.s2p", GUIDE)["runs"][0]
    (run,) = cli.json("extract", awkward / "long_ports.s2p", GUIDE, "--planes 23.7mm 23.7mm --band 9GHz 10GHz")["runs"]
    np.testing.assert_allclose(run["alpha_m"], clean["alpha_m"][10:21], rtol=1e-6)
    assert run["planes"] == [0.0237, 0.0237]


def test_a_thru_gives_the_de_embedded_result(cli):
    guide = "--a 22.9mm --b 3mm"
    slot, thru = example_path("slot_ports20mm.s2p"), example_path("thru_40mm.s2p")
    (run,) = cli.json("extract", slot, guide, "--thru", thru)["runs"]
    (wanted,) = cli.json("extract", example_path("slot.s2p"), guide)["runs"]
    np.testing.assert_allclose(run["alpha_m"], wanted["alpha_m"], rtol=1e-4)
    assert run["thru_length"] == pytest.approx(0.04, abs=1e-6)


def test_automatic_planes_measure_an_empty_guide(cli, public_files):
    result = cli.json("extract", public_files / "wr90_empty_165mm.S2P", "--guide WR90 --planes auto")
    assert sum(result["runs"][0]["planes"]) == pytest.approx(164.6e-3, abs=0.1e-3)
    assert result["warnings"] == []


def test_a_sweep_names_its_runs_in_findings_and_in_the_csv(cli, awkward, tmp_path):
    result = cli.json("extract", awkward / "hfss_wide.csv", GUIDE, "--planes 1mm 1mm -o", tmp_path / "out.csv")
    (warning,) = (found for found in result["warnings"] if found["level"] == "warning")
    assert warning["code"] == "reference-planes"
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))
    assert [float(row["sweep_cap"]) for row in rows[::41]] == [1e-14, 2e-14, 3e-14]
    saved = [float(row["alpha_m_m3_im"]) for row in rows[41:82]]
    np.testing.assert_allclose(saved, result["runs"][1]["alpha_m"].imag)


def test_of_several_files_the_faulty_one_is_named(cli, awkward):
    text = cli.text("extract", awkward / "clean.s2p", awkward / "flipped.s2p", GUIDE)
    assert "warning [port-polarity]: flipped.s2p: " in text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--planes 20mm", "a length for each port"),
        ("--planes 20 20", "has no unit"),
        ("--planes auto --thru thru.s2p", "not allowed with"),
        ("--thru missing.s2p", "missing.s2p"),
        ("--band 1GHz 2GHz", "No data lie"),
        ("--a 17mm", "--band 9GHz 12GHz"),
    ],
)
def test_refusals(cli, awkward, flags, cause):
    assert cause in cli.refusal("extract", awkward / "clean.s2p", GUIDE, flags)
