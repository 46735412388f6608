"""The Tuning page, without a browser."""

import io
import shutil

import numpy as np
import pandas as pd
import pytest

from metapol_core import Circuit, example
from metapol_core.circuits import PRESETS

VIEWS = ("methods", "curves", "maps", "locus")
SLOT_FILES = {"tuning.files": [example(name).path for name in ("slot", "slot_C50pF", "slot_C0p2pF")]}
SLOT = {"tuning.source": "upload", "tuning.upload.b": "3"}
SLOT_LOADS = {f"tuning.upload.load.{index}": text for index, text in enumerate(("0", "50", "200 fF"))}


def resonance(page):
    return float(page.table("State")["Resonance f_0"][0].split()[0])


@pytest.fixture
def parts(tmp_path):
    (tmp_path / "cv.csv").write_text("V,C [pF]\n0,0.04\n3,0.01\n9,0.004\n")
    (tmp_path / "a.s1p").write_text("# GHz S MA R 50\n1 1 -0.36\n20 1 -7.2\n")
    (tmp_path / "b.s1p").write_text("# GHz S MA R 50\n1 1 -0.72\n20 1 -14.4\n")
    return {"tuning.load.table": [tmp_path / "cv.csv"], "tuning.load.files": sorted(tmp_path.glob("*.s1p"))}


def test_it_opens_on_both_methods_over_the_runs(show):
    page = show("tuning")
    assert not page.refusal
    assert not page.warnings
    f, unseen = page.curve("Runs and predictions", "unseen run, 0.03 pF")
    assert f[unseen.argmax()] == pytest.approx(8.54, abs=0.011)
    for method in ("exact", "circuit"):
        assert np.interp(0.03, *page.curve("Resonance", method)) == pytest.approx(8.5446, rel=5e-4)
    by_circuit, exact = map(float, page.table("RMS error")["0.03 pF, unseen"])
    assert exact < 1e-6 < by_circuit < 0.01


def test_the_steps_show_what_is_still_missing(show):
    page = show("tuning", {"tuning.example": "slot", "tuning.slot.used": ["0"]})
    assert page.warnings == {"estimated-n2", "no-shorted-run"}
    assert [cells[0].passed for cells in page.table("Steps").values()] == [True, False, False]
    page = show("tuning", {"tuning.example": "slot_b6", "tuning.method": "circuit", "tuning.circuit.n2_from": "root2"})
    assert page.warnings == {"estimated-n2", "circuit-misses-runs"}
    assert "No run is ticked" in show("tuning", {"tuning.celc.used": []}).refusal


def test_a_fourth_run_brings_the_leave_one_out_errors(show):
    errors = show("tuning", {"tuning.celc.used": ["0", "50", "0.01", "0.02"]}).table("RMS error")
    assert all(float(exact) < 1e-6 for _, exact in errors.values())


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("kind", ["capacitor", "varactor", "table", "pin", "files"])
def test_every_load_has_every_view(show, parts, kind, view):
    tolerance = "5" if view == "curves" and kind in ("table", "pin") else "0"
    page = show("tuning", {"tuning.load": kind, "tuning.view": view, "tuning.tolerance.load": tolerance}, files=parts)
    assert not page.refusal
    assert all(plot.traces for plot in page.view.plots)
    assert 8.5 < resonance(page) < 10.7


def test_uploaded_runs_ask_for_their_loads(show):
    page = show("tuning", SLOT, files=SLOT_FILES)
    assert "The load of slot.s2p is missing" in page.refusal
    page = show("tuning", SLOT | SLOT_LOADS | {"tuning.state.value": "0.25"}, files=SLOT_FILES)
    assert resonance(page) == pytest.approx(9.8506, abs=2e-4)
    assert (
        "The load of slot.s2p"
        in show("tuning", SLOT | SLOT_LOADS | {"tuning.upload.load.0": "x"}, files=SLOT_FILES).refusal
    )


def test_it_takes_the_workbenchs_sweep_or_circuit(show):
    values = {"tuning.source": "workbench", "tuning.state.value": "0.02"}
    page = show("tuning", values | {"workbench.example": "celc_sweep"})
    assert (len(page.table("RMS error")), resonance(page)) == (4, 9.1323)
    page = show("tuning", values | {"workbench.source": "circuit", "workbench.circuit": "celc-v3"})
    assert resonance(page) == pytest.approx(PRESETS["loaded-celc-v3"].circuit.f0 / 1e9, rel=1e-4)
    assert "estimated-n2" in show("tuning", values).warnings
    assert (
        "no circuit with a place"
        in show("tuning", values | {"workbench.example": "patch", "workbench.example.fit.model": "patch"}).refusal
    )


def test_a_target_offers_its_state_or_the_reachable_range(show):
    values = {"tuning.find": "f0", "tuning.target.f0": "9.84853"}
    offer = next(message for message in show("tuning", values).messages if message.code == "target")
    assert resonance(show("tuning", values | offer.fix)) == 9.8485
    page = show("tuning", values | {"tuning.target.f0": "11"})
    assert "8.053 GHz to 10.74 GHz" in next(x.text for x in page.messages if x.code == "unreachable")
    offer = next(message for message in show("tuning", {"tuning.find": "phase"}).messages if message.code == "target")
    assert "∠-45.0°" in show("tuning", offer.fix).table("State")["α_m at 10 GHz"][0]
    assert "L_e" in show("tuning", {"tuning.find": "circuit"}).table("Circuit for the target")


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"tuning.frequency": "20"}, "tuning.frequency"),
        ({"tuning.state.value": "-1"}, "tuning.state.value"),
        ({"tuning.state.to": "0"}, "tuning.state.to"),
        ({"tuning.load": "varactor", "tuning.load.Rs": "-1"}, "tuning.load.Rs"),
        ({"tuning.circuit.n2_from": "length"}, "tuning.circuit.extent"),
        ({"tuning.load": "table"}, "tuning.load.table"),
    ],
)
def test_a_bad_value_is_refused_at_its_control(show, values, key):
    assert list(show("tuning", values).form.errors) == [key]


def test_downloads(show):
    page = show("tuning", {"tuning.load": "varactor", "tuning.states": "5"})
    assert pd.read_csv(io.StringIO(page.download("Library as CSV"))).bias_V.unique().tolist() == [0, 5, 10, 15, 20]
    assert page.download("Library as Touchstone").startswith(b"PK")
    assert "load 7.5 V" in page.download("This state")
    assert "Grad" in page.download("SPICE circuit, for AC")
    assert "frozen at 10 GHz" in page.download("SPICE circuit, R_rad")


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"tuning.load": "varactor", "tuning.method": "circuit", "tuning.circuit.n2_from": "eq66"},
        {"tuning.load": "pin", "tuning.source": "workbench"},
        {"tuning.load": "table", "tuning.source": "workbench", "workbench.example": "celc_sweep"},
        {"tuning.load": "files", "tuning.load.biases": "4, 1"},
        SLOT | SLOT_LOADS,
    ],
)
def test_the_script_reproduces_the_page(show, parts, values, tmp_path, monkeypatch):
    page = show("tuning", values, files=parts | SLOT_FILES)
    for path in SLOT_FILES["tuning.files"]:
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(page.view.script(), names)
    assert names["peak"].f0[0] / 1e9 == pytest.approx(resonance(page), rel=1e-4)


def test_what_was_typed_for_one_element_is_dropped_for_the_next(show):
    values = {"workbench.source": "upload", "workbench.upload.b": "3", "tuning.circuit.Lp": "300", "tuning.load": "pin"}
    values |= {key.replace("upload", "workbench"): text for key, text in SLOT_LOADS.items()}
    files = {"workbench.files": SLOT_FILES["tuning.files"]}
    values |= show("tuning", values, files=files).form.updates
    again = show("tuning", values, files=files)
    assert (again.refusal, again.form.updates) == ("", {})

    others = {"workbench.files": [example(name).path for name in ("slot", "slot_C50pF", "slot_C0p25pF")]}
    page = show("tuning", values, files=others)
    assert "is missing" in page.refusal
    dropped = {key for key, value in page.form.updates.items() if value is None}
    assert dropped >= {"tuning.circuit.Lp", "tuning.workbench.load.2"}
    assert "tuning.load" not in dropped


def test_a_sweep_without_a_unit_takes_one_for_all_its_runs(show, awkward, tmp_path):
    path = tmp_path / "picofarads.txt"
    path.write_text((awkward / "cst_stacked.txt").read_text().replace("e-12;", ";"))
    values, files = {"tuning.source": "upload", "tuning.state.value": "0.02"}, {"tuning.files": [path]}
    assert "is missing" in show("tuning", values, files=files).refusal
    page = show("tuning", values | {"tuning.upload.load.unit": "pF"}, files=files)
    assert resonance(page) == pytest.approx(9.132, abs=0.01)


def test_it_opens_at_a_frequency_that_the_resonance_can_reach(show):
    page = show("tuning", {"workbench.example": "celc_v3_C0p02pF", "tuning.view": "locus"})
    assert float(page.table("Reachable")["Phase range"][0].rstrip("°")) > 120


def test_a_long_sweeps_table_holds_its_worst_run_and_no_warning_of_the_workbenchs_fit(show, tmp_path):
    guide, f, path = example("celc_v3").guide, np.linspace(8e9, 12e9, 41), tmp_path / "sweep.csv"
    lines = ["C [fF],f [Hz],S11,S21"]
    for load in range(30):
        wrong = 3 * (load == 14)
        cell = Circuit("celc", guide, Le=587e-12, Li=343e-12, Ci=0.236e-12, n2=4.4, Cp=(load + wrong) * 1e-15)
        response = cell.response(f)
        lines += [f"{load},{x},{a:.9f},{b:.9f}" for x, a, b in zip(f, response.s11, response.s21, strict=True)]
    path.write_text("\n".join(lines))
    values, files = {"workbench.source": "upload", "workbench.upload.fit.model": "iris"}, {"workbench.files": [path]}
    assert "poor-fit" in show("workbench", values, files=files).warnings
    page = show("tuning", values, files=files)
    errors = {label: float(cells[1]) for label, cells in page.table("RMS error").items()}
    assert (max(errors, key=errors.get), len(errors)) == ("0.014 pF", 9)
    assert not any("iris model" in message.text for message in page.messages)
