"""The Tuning page, worked as a user would."""

import io
import zipfile

import numpy as np
import pytest

from metapol_core import example

STATE = "tuning.state.value"


def peak(user, ending):
    """The frequency (GHz) at which the last curve over frequency whose name ends so is highest."""
    trace = [trace for trace in user.traces() if (trace["name"] or "").endswith(ending)][-1]
    return trace["x"][np.argmax(trace["y"])]


def test_the_bias_slider_moves_the_resonance_and_a_target_sets_it(user):
    user.open("tuning").choose("tuning.load", "Varactor, by its law")
    before = peak(user, " V")
    user.drag(STATE, 0.05)
    assert float(user.value(STATE)) < 2
    assert peak(user, " V") < before - 0.5
    user.choose("tuning.find", "Load for a resonance").type("tuning.target.f0", "9.5").press("Go to this state")
    assert peak(user, " V") == pytest.approx(9.5, abs=0.02)
    for view, title in (("Curves", "Loaded Q"), ("Maps", "Radiated power"), ("Locus", "Locus at 10 GHz")):
        assert title in user.choose("tuning.view", view).text("#plot")


def test_three_uploaded_runs_predict_a_fourth_and_export_a_library(user):
    user.open("tuning").upload("tuning.files", [example(name).path for name in ("slot", "slot_C50pF", "slot_C0p2pF")])
    assert "The load of slot.s2p is missing" in user.text("#banner")
    user.type("tuning.upload.b", "3")
    for index, load in enumerate(("0", "50", "0.2")):
        user.type(f"tuning.upload.load.{index}", load)
    assert "9.8506 GHz" in user.type(STATE, "0.25").text("#beside")
    name, content = user.download("Library as Touchstone")
    assert name.endswith("library.zip")
    assert len(zipfile.ZipFile(io.BytesIO(content)).namelist()) == 101


def test_another_series_lists_its_own_runs_and_a_fourth_can_be_ticked(user):
    user.open("tuning").choose("tuning.example", "Slot (").choose("tuning.slot.used", "0.25 pF")
    assert "leaves each run out" in user.text("#beside")
