"""`metapol tune`."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from metapol_core import example

NAMES = ("celc_v3", "celc_v3_C50pF", "celc_v3_C0p02pF")
RUNS = ("tune", *(example(name).path for name in NAMES), "--a 22.9mm --b 5mm")
TUNE = (*RUNS, "--loads 0pF 50pF 0.02pF")
VARACTOR = "--varactor Cj0=0.04pF Vj=1V M=1"


@pytest.mark.parametrize(("method", "used", "error"), [("auto", "exact", 1e-6), ("circuit", "circuit", 0.02)])
def test_it_predicts_unseen_runs(cli, method, used, error):
    result = cli.json(*TUNE, f"--at 0.01pF 0.03pF --method {method}")
    assert result["method"] == used
    assert [point["f0"] for point in result["points"]] == pytest.approx([9.8485e9, 8.5446e9], rel=1e-3)
    for point, cell in zip(result["points"], map(example, ("celc_v3_C0p01pF", "celc_v3_C0p03pF")), strict=True):
        assert (point["load"], point["f"]) == (cell.load, cell.run.f.tolist())
        assert np.abs([point["s11"] - cell.run.s11, point["s21"] - cell.run.s21]).max() < error


def test_a_swept_capacitance_gives_the_loads(cli, tmp_path):
    cells = [example(name) for name in ("slot", "slot_C50pF", "slot_C0p15pF", "slot_C0p25pF")]
    header = ["Cvar [pF]", "Freq [GHz]", "re(S(1,1)) []", "im(S(1,1)) []", "re(S(2,1)) []", "im(S(2,1)) []"]
    rows = [
        (cell.load * 1e12, f / 1e9, s11.real, s11.imag, s21.real, s21.imag)
        for cell in cells
        for f, s11, s21 in zip(cell.run.f, cell.run.s11, cell.run.s21, strict=True)
    ]
    pd.DataFrame(rows, columns=header).to_csv(tmp_path / "sweep.csv", index=False)
    result = cli.json("tune", tmp_path / "sweep.csv", "--a 22.9mm --b 3mm --at 0.2pF")
    assert result["points"][0]["f0"] == pytest.approx(10.7641e9, rel=1e-5)
    assert [run["leave_one_out"] < 1e-7 for run in result["runs"]] == [True] * 4


def test_the_table_sweeps_the_band_and_names_the_source_of_n2(cli):
    text = cli.text(*TUNE)
    assert "n²: from the 0.02 pF run; L_p: from the 50 pF run" in text
    assert "0.01 pF   9.8485" in text


def test_a_resonance_beyond_the_band_is_null_by_the_exact_method_and_flagged_by_circuit(cli):
    exact, by_circuit = (cli.json(*TUNE, f"--at 0.06pF --method {method}") for method in ("exact", "circuit"))
    assert exact["points"][0]["f0"] is None
    assert "no-resonance" in [warning["code"] for warning in exact["warnings"]]
    assert 7e9 < by_circuit["points"][0]["f0"] < 7.5e9
    assert "resonance-extrapolated" in [warning["code"] for warning in by_circuit["warnings"]]


def test_every_kind_of_load_gives_the_same_resonance_for_the_same_capacitance(cli, tmp_path):
    (tmp_path / "cv.csv").write_text("V,C [pF]\n0,0.04\n3,0.01\n9,0.004\n")
    f = np.linspace(5e9, 15e9, 101)
    rows = np.column_stack([f, np.ones(101), -2 * np.degrees(np.arctan(2 * np.pi * f * 0.01e-12 * 50))])
    np.savetxt(tmp_path / "part.s1p", rows, header="Hz S MA R 50")
    for load in (
        (f"{VARACTOR} --at 3V",),
        ("--at 3V --cv-table", tmp_path / "cv.csv"),
        ("--pin Ron=4ohm Coff=6fF --package Cpkg=4fF --at off",),
        ("--load-files", tmp_path / "part.s1p"),
    ):
        assert cli.json(*TUNE, *load)["points"][0]["f0"] == pytest.approx(9.84853e9, rel=1e-5)


def test_it_works_backwards(cli):
    assert cli.json(*TUNE, VARACTOR, "--target-f0 9.84853GHz")["target"]["load"] == pytest.approx(3, rel=1e-3)
    result = cli.json(*TUNE, "--target-phase -90 --frequency 8.54457GHz --tolerance 5%")
    assert result["target"]["load"] == pytest.approx(0.03e-12, rel=1e-3, abs=0)
    low, high = result["points"][0]["f0_range"]
    assert 8.4e9 < low < 8.5e9 < 8.6e9 < high < 8.7e9
    design = cli.json(*TUNE, "--target-f0 9GHz --target-q 50")["design"]["parameters"]
    assert (design["f0"], design["Q"]) == pytest.approx((9e9, 50))
    assert "use 0.01 pF" in cli.text(*TUNE, "--target-f0 9.848528GHz --frequency 10GHz")


def test_it_exports(cli, tmp_path):
    csv, archive, netlist = (tmp_path / name for name in ("a.csv", "a.zip", "a.cir"))
    cli.text(*TUNE, "--span 0pF 0.04pF --states 5 -o", csv, "--touchstone", archive)
    assert pd.read_csv(csv).load_F.unique() * 1e12 == pytest.approx([0, 0.01, 0.02, 0.03, 0.04])
    assert len(zipfile.ZipFile(archive).namelist()) == 5
    assert "netlist-by-circuit" in cli.text(*TUNE, "--at 0.01pF --freeze 10GHz --spice", netlist)
    assert "\nRrad p n" in netlist.read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--at 0.01pF", "--loads"),
        ("--loads 0pF 50pF", "3 runs and 2 loads"),
        ("--loads 0pF 0.02pF 0.02pF --method exact", "3 different loads"),
        ("--loads 0 50 0.02", "has no unit"),
        ("--loads 0pF 50pF 0.02pF --at -1pF", "negative"),
        ("--loads 0pF 50pF 0.02pF --at 3V", "not a unit for this value"),
        ("--loads 0pF 50pF 0.02pF --target-f0 11GHz", "to 10.74 GHz"),
        ("--loads 0pF 50pF 0.02pF --target-phase -20", "needs --frequency"),
        ("--loads 0pF 50pF 0.02pF --varactor Cj0=1pF", "lacks Vj, M"),
        ("--loads 0pF 50pF 0.02pF --pin R=1ohm", "unknown or repeated"),
        ("--loads 0pF 50pF 0.02pF --package Rs=1ohm", "describes a diode"),
        ("--loads 0pF 50pF 0.02pF --span 1pF 0pF", "lower end first"),
        ("--loads 0pF 50pF 0.02pF --n2 guess", "root2, eq66, length"),
    ],
)
def test_refusals(cli, flags, message):
    assert message in cli.refusal(*RUNS, flags)


def test_a_sweep_without_a_unit_is_plainly_in_farads_or_asks_for_one(cli, awkward, tmp_path):
    flags = "--a 22.9mm --b 5mm --at 0.02pF"
    assert cli.json("tune", awkward / "cst_stacked.txt", flags)["points"][0]["f0"] == pytest.approx(9.132e9, rel=1e-3)
    assert "too small" in cli.refusal("tune", awkward / "cst_stacked.txt", flags, "--load-unit pF")
    path = tmp_path / "picofarads.txt"
    path.write_text((awkward / "cst_stacked.txt").read_text().replace("e-12;", ";"))
    assert "--load-unit pF" in cli.refusal("tune", path, flags)
    assert cli.json("tune", path, flags, "--load-unit pF")["points"][0]["f0"] == pytest.approx(9.132e9, rel=1e-3)
