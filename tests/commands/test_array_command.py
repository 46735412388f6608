"""The `array` command."""

import numpy as np
import pytest

from metapol_core import example, example_path

SLOT = example("array8_single_C0p2pF").path
GUIDE = "--a 22.9mm --b 3mm"
EIGHT = f"{GUIDE} --count 8 --pitch 10mm --length 7mm"
ONE_POINT = "--sweep 10GHz 10GHz 1"
CELLS = [example(name).path for name in ("celc_v3", "celc_v3_C0p01pF", "celc_v3_C0p03pF")]
STEERED = f"--a 22.9mm --b 5mm --count 32 --pitch 8mm --length 4.8mm --loads 0pF 0.01pF 0.03pF {ONE_POINT}"


def read_csv(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def test_it_predicts_the_full_wave_array(cli):
    result = cli.json("array", SLOT, EIGHT, "--pattern 9GHz --sweep 8GHz 12GHz 41")
    reference = example("array8_slot_C0p2pF").run
    assert result["f"] == pytest.approx(reference.f[::10])
    errors = np.array([result["s11"] - reference.s11[::10], result["s21"] - reference.s21[::10]])
    assert np.sqrt(np.mean(np.abs(errors) ** 2)) < 0.012
    table = np.loadtxt(example_path("array8_slot_C0p2pF_directivity.csv"), delimiter=",", skiprows=1)[:361]
    assert result["pattern"]["theta_deg"] == pytest.approx(table[:, 1])
    assert max(result["pattern"]["directivity_dbi"]) == pytest.approx(table[:, 2].max(), abs=0.15)
    assert result["beam"]["theta_deg"] == pytest.approx(46, abs=1)
    assert result["warnings"] == []


def test_one_element_is_its_own_file_at_the_files_frequencies(cli):
    result = cli.json("array", example("iris").path, "--a 21.94mm --b 5mm --count 1 --pitch 1mm --band 9GHz 9.2GHz")
    run = example("iris").run.within(9e9, 9.2e9)
    assert (result["s11"], result["s21"]) == (pytest.approx(run.s11, abs=1e-12), pytest.approx(run.s21, abs=1e-12))
    assert result["pattern"] is None


def test_the_table_names_the_beam(cli):
    text = cli.text("array", SLOT, EIGHT, ONE_POINT, "--pattern 10GHz")
    assert "8 elements in one matched guide" in text
    assert "θ = 56." in text


def test_a_table_of_positions_equals_the_same_layout_by_flags(cli, tmp_path):
    shape = f"--spacing 25mm --short 9mm --length 7mm {ONE_POINT} --pattern 10GHz"
    regular = "--count 5 --pitch 9mm --guides 2 --place-offset 3mm --alternate --feed-step -40 --save-states"
    first = cli.json("array", SLOT, GUIDE, shape, regular, tmp_path / "cells.csv")
    second = cli.json("array", SLOT, GUIDE, shape, "--feed-phases 0 -40 --positions", tmp_path / "cells.csv")
    assert first["elements"]["offset"][:3] == pytest.approx([3e-3, -3e-3, 3e-3])
    assert second["active_s11"] == pytest.approx(first["active_s11"])
    assert (first["active_s11"].shape, first["s21"][0]) == ((1, 2), 0)
    assert first["beam_across_deg"][0] > 3


def test_switches_and_the_radiation_factor_reach_the_model(cli):
    whole = cli.json("array", SLOT, EIGHT, ONE_POINT)
    for flags, code in [("--without half-space", "coupling-off"), ("--radiation-factor 2", "over-radiating")]:
        changed = cli.json("array", SLOT, EIGHT, ONE_POINT, flags)
        assert abs(changed["s21"] - whole["s21"]) > 0.005
        assert [found["code"] for found in changed["warnings"]] == [code]


def test_it_steers_from_loaded_runs_and_exports(cli, tmp_path):
    saves = [word for name in ("states", "cuts", "map") for word in (f"--save-{name}", tmp_path / f"{name}.csv")]
    flags = "--pattern 10GHz --steer -15 --span 0pF 0.03pF --optimise -o"
    result = cli.json("array", *CELLS, STEERED, flags, tmp_path / "sweep.csv", *saves)
    gains = result["steering"]["gains_dbi"]
    assert result["beam"]["theta_deg"] == pytest.approx(-15, abs=1)
    assert gains[0] < gains[-1] <= result["beam"]["realised_gain_dbi"] < gains[-1] + 0.1

    states = read_csv(tmp_path / "states.csv")["capacitance_F"]
    assert states == pytest.approx(result["elements"]["state"], rel=1e-9, abs=0)
    assert 0 <= states.min() < states.max() <= 0.03e-12
    for name in ("cuts", "map", "sweep"):
        peak = read_csv(tmp_path / f"{name}.csv")["realised_gain_dBi"].max()
        assert peak == pytest.approx(result["beam"]["realised_gain_dbi"], abs=0.1)


def test_levels_quantise_the_states(cli):
    result = cli.json("array", *CELLS, STEERED, "--pattern 10GHz --steer 10 --levels 3 --optimise")
    assert len(set(result["elements"]["state"])) in (2, 3)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "Add --count 8 --pitch 10mm"),
        ("--count 8 --pitch 10", "has no unit"),
        ("--count 8 --pitch 0.1mm", "overlap"),
        ("--count 8 --pitch 10mm --length 30mm", "overlaps the side wall"),
        ("--count 8 --pitch 10mm --pattern 14GHz", "outside the data"),
        ("--count 8 --pitch 10mm --sweep 7GHz 9GHz 5", "outside the data"),
        ("--count 1000000000 --pitch 10mm", "1 to 2,048"),
        ("--count 128 --pitch 10mm --guides 128 --spacing 24mm", "--sweep 8GHz 12GHz 17"),
        ("--count 8 --pitch 10mm --guides 2", "Add --spacing"),
        ("--count 8 --pitch 10mm --feed-phases 0 90", "one for each guide"),
        ("--count 8 --pitch 10mm --steer 0", "--steer needs --pattern"),
        ("--count 8 --pitch 10mm --optimise", "--optimise needs --steer"),
        ("--count 8 --pitch 10mm --run 2", "--run 1"),
    ],
)
def test_refusals(cli, flags, words):
    assert words in cli.refusal("array", SLOT, GUIDE, flags)


def test_a_sweep_without_a_unit_steers_once_it_is_given_one(cli, awkward, tmp_path):
    path = tmp_path / "picofarads.txt"
    path.write_text((awkward / "cst_stacked.txt").read_text().replace("e-12;", ";"))
    flags = f"--a 22.9mm --b 5mm --count 32 --pitch 8mm --pattern 9.2GHz --steer 10 --load-unit pF {ONE_POINT}"
    assert cli.json("array", path, flags)["beam"]["theta_deg"] == pytest.approx(10, abs=2)
