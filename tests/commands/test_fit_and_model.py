"""The `fit` and `model` commands."""

import csv

import numpy as np
import pytest

from metapol_core import example_path

LOW, HIGH = "--a 22.9mm --b 3mm", "--a 22.9mm --b 5mm"
SWEEP = "--sweep 8GHz 12GHz 401"
V2 = "--set Le=223pH Li=131pH Ci=0.58pF"
CELC = example_path("celc_v3.s2p")


def close(value, rel):
    return pytest.approx(value, rel=rel, abs=0)


def test_fit_gives_values_errors_and_runners_up(cli):
    output = cli.json("fit", CELC, HIGH)
    (run,) = output["runs"]
    assert (run["model"], run["sweep"], output["warnings"]) == ("celc", {}, [])
    assert (run["parameters"]["Le"], run["parameters"]["f0"]) == close((587e-12, 10.74e9), 1e-3)
    assert {"alpha_m0", "f0", "f1", "Le", "Li", "Ci", "F", "Q"} <= run["parameters"].keys() == run["sigma"].keys()
    assert run["rms_s"] < 1e-3 < run["runners_up"][-1]["rms_s"]
    assert "loss-split" in [note["code"] for note in run["notes"]]
    text = cli.text("fit", CELC, HIGH)
    assert all(words in text for words in ("587.2 ± ", "Runners-up", "note [loss-split]"))


def test_fit_with_planes_a_band_and_held_values(cli):
    options = "--planes 20mm 20mm --band 9GHz 11GHz --model slot --fix F=1 f0=20.92GHz --free R"
    (run,) = cli.json("fit", example_path("slot_ports20mm.s2p"), LOW, options)["runs"]
    assert (run["free"], run["parameters"]["F"], run["sigma"]["F"]) == (["L", "R", "Ce"], 1, None)
    assert run["parameters"]["L"] == close(384.8e-12, 1e-3)


def test_estimated_planes_widen_the_errors(cli):
    typed, estimated = (
        cli.json("fit", example_path("slot_ports20mm.s2p"), LOW, "--planes", planes)["runs"][0]
        for planes in ("20mm 20mm", "auto")
    )
    assert abs(estimated["parameters"]["L"] - 384.8e-12) < estimated["sigma"]["L"] > 100 * typed["sigma"]["L"]


def test_an_empty_run_does_not_stop_the_others(cli, tmp_path):
    files = [example_path(name) for name in ("slot_ports20mm.s2p", "thru_40mm.s2p")]
    output = cli.json("fit", *files, LOW, "--planes 20mm 20mm -o", tmp_path / "fits.csv")
    assert [run["model"] for run in output["runs"]] == ["slot", None]
    assert "not-fitted" in [warning["code"] for warning in output["warnings"]]
    slot, empty = csv.DictReader((tmp_path / "fits.csv").read_text().splitlines())
    assert (float(slot["L"]), empty["L"]) == (close(384.8e-12, 1e-3), "")
    assert "not fitted" in cli.text("fit", *files, LOW, "--planes 20mm 20mm")
    assert "thru_40mm.s2p: " in cli.refusal("fit", files[1], LOW, "--planes 20mm 20mm")


@pytest.mark.parametrize(
    ("options", "words"),
    [("--model horn", "no model"), ("--fix Le=500", "no unit"), ("--fix Le", "NAME=VALUE"), ("--free X", "all of X")],
)
def test_fit_refusals(cli, options, words):
    assert words in cli.refusal("fit", CELC, HIGH, options)


def test_model_reproduces_the_published_loaded_cell(cli):
    output = cli.json("model celc", HIGH, V2, "n2=6.8 Lp=40pH Cp=0.02pF", SWEEP)
    assert (output["f0"], output["warnings"]) == (close(9.98e9, 1e-3), [])
    np.testing.assert_allclose(np.abs(output["s11"]) ** 2 + np.abs(output["s21"]) ** 2 + output["p_rad"], 1)
    assert output["f"][np.abs(output["alpha_m"]).argmax()] == close(9.98e9, 2e-3)


def test_model_warns_of_an_estimated_multiplier_and_a_second_mode(cli):
    text = cli.text("model celc", HIGH, V2, "Cp=0.02pF --sweep 8GHz 14GHz 5")
    assert all(words in text for words in ("[estimated-n2]", "eq. 66", "[higher-mode]"))


def test_a_saved_model_fits_back(cli, tmp_path):
    for name in ("slot.s2p", "slot.csv"):
        cli.text("model slot", LOW, "--set L=383.7pH --set f0=21.02GHz", SWEEP, "-o", tmp_path / name)
    (run,) = cli.json("fit", tmp_path / "slot.s2p", LOW)["runs"]
    assert (run["parameters"]["alpha_m0"], run["parameters"]["C"]) == close((1.049e-8, 0.1494e-12), 1e-3)
    assert len((tmp_path / "slot.csv").read_text().splitlines()) == 402


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("celc --set Le=223pH", "lacks Li, Ci"),
        ("slot --set L=-1pH C=1pF", "above zero"),
        ("slot --set L=1pF C=1pF", "not a unit"),
        ("slot --set L=1pH L=2pH", "twice"),
        ("slot --set Le=1pH", "has no"),
        ("slot --set X=1", "no model has"),
        ("slot --set L=1pH C=1pF -o out.txt", ".s2p"),
    ],
)
def test_model_refusals(cli, options, words):
    assert words in cli.refusal("model", options, HIGH, SWEEP)
