"""The Aperture page, without a browser."""

import io
import json
import threading
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest

from components.form import Form
from components.pages import all_pages
from components.pages.aperture import turns
from components.rendering import render
from metapol_core import example

SMALL = {"aperture.example.count": "24"}
SLOTS = {"aperture.source": "slots"}
OPTIMISING = {**SMALL, "aperture.optimising": True}


def number(page, table, row):
    return float(page.table(table)[row][0].removeprefix("θ = ").split()[0].rstrip("°%,"))


def one_slice(values):
    """Run the page with its time already up, and return its form and the values that the browser would then hold."""
    form = Form(values, deadline=0)
    render(all_pages()["aperture"], form)
    updated = json.loads(json.dumps(values | form.updates))
    return form, {key: value for key, value in updated.items() if value is not None}


@pytest.fixture(scope="module")
def optimised():
    values = OPTIMISING
    while "aperture.optimising" in values:
        _, values = one_slice(values)
    return values


def test_it_opens_on_a_steered_beam_without_warnings(show):
    page = show("aperture")
    theta, gain = page.curve("Pattern along", "Coupled dipoles")
    assert theta[gain.argmax()] == pytest.approx(20, abs=1)
    assert gain.max() == pytest.approx(number(page, "Beam", "Realised gain"), abs=0.1)
    assert page.warnings == set()
    assert all(control.help for control in page.form.controls.values())


@pytest.mark.parametrize("source", ["example", "slots", "workbench", "tuning"])
@pytest.mark.parametrize("view", ["beam", "map", "states", "frequency"])
def test_every_source_draws_every_view_with_several_guides(show, source, view):
    shape = {f"aperture.{source}.{key}": value for key, value in {"count": "6", "guides": "5", "points": "3"}.items()}
    page = show("aperture", {"aperture.source": source, "aperture.view": view, **shape})
    assert (page.refusal, number(page, "Aperture", "Elements")) == ("", 30)
    assert len(page.view.plots) >= 3


def test_the_full_wave_array_is_drawn_under_ours_only_while_it_is_the_same_array(show):
    page = show("aperture", SLOTS)
    _, theirs = page.curve("Pattern along", "Full-wave")
    assert page.curve("Pattern along", "Coupled dipoles")[1].max() == pytest.approx(theirs.max(), abs=0.15)
    swept = show("aperture", {**SLOTS, "aperture.view": "frequency", "aperture.slots.points": "21"})
    assert 0 < number(swept, "Full-wave", "RMS error in S") < 0.012
    for change in ({"aperture.slots.pitch": "11"}, {"aperture.slots.frequency": "9.5"}):
        assert "Full-wave" not in [trace.name for trace in show("aperture", SLOTS | change).plot("Pattern").traces]


def test_one_element_from_the_workbench_has_the_workbenchs_s_parameters(show):
    values = {"aperture.source": "workbench", "aperture.view": "frequency", "workbench.example": "iris"}
    page = show("aperture", values | {"aperture.workbench.count": "1", "aperture.workbench.points": "5"})
    table = pd.read_csv(io.StringIO(page.download("Frequency response")))
    assert (table.S11_re + 1j * table.S11_im).to_numpy() == pytest.approx(example("iris").run.s11[::100], abs=1e-9)


def test_a_varactor_on_the_tuning_page_gives_biases(show):
    page = show("aperture", {"aperture.source": "tuning", "tuning.load": "varactor", "aperture.view": "states"})
    assert page.curve("Bias of each element", "Coupled dipoles")[1] == pytest.approx(
        pd.read_csv(io.StringIO(page.download("States"))).bias_V
    )


def test_a_switch_shows_what_its_coupling_changes(show):
    page = show("aperture", {**SLOTS, "aperture.slots.frequency": "11", "aperture.coupling.half_space": False})
    whole = show("aperture", {**SLOTS, "aperture.slots.frequency": "11"})
    assert page.warnings == {"coupling-off"}
    assert page.curve("Pattern", "All couplings")[1] == pytest.approx(whole.curve("Pattern", "Coupled dipoles")[1])
    assert number(page, "Change by switching off", "Direction") > 1


def test_the_optimiser_runs_in_slices_and_keeps_its_best_when_cancelled(show):
    assert show("aperture", SMALL, press="aperture.optimise").form.updates == {"aperture.optimising": True}
    _, values = one_slice(OPTIMISING)
    form, values = one_slice(values)
    gains = values["aperture.optimised"]["gains"]
    assert gains[0] < gains[1] < gains[2]
    assert form.working.cancel == {"aperture.optimising": None}
    del values["aperture.optimising"]
    assert number(show("aperture", values), "Beam", "Towards the target") == pytest.approx(gains[2], abs=0.006)


def test_optimised_states_belong_to_one_design(show, optimised):
    def is_optimised(change):
        return "optimised" in [message.code for message in show("aperture", optimised | change).messages]

    assert is_optimised({"aperture.coupling.evanescent": False})
    assert not is_optimised({"aperture.example.theta": "21"})
    assert not is_optimised({"aperture.example.pitch": "6.1"})
    for states in ([999] * 24, [1], "abc", [[1]], None):
        damaged = {"aperture.optimised": optimised["aperture.optimised"] | {"states": states}}
        assert show("aperture", optimised | damaged).warnings == {"bad-states"}


def test_a_sweep_runs_in_slices_and_can_be_stopped(show):
    values = {**SMALL, "aperture.view": "frequency", "aperture.example.points": "7"}
    fractions = [one_slice(values)[0].working.fraction for _ in range(3)]
    assert fractions == pytest.approx([1 / 7, 2 / 7, 3 / 7])
    stopped = show("aperture", values | one_slice(values)[0].working.cancel)
    assert (stopped.form.working, stopped.curve("Power", "Radiated")[0].size) == (None, 4)
    assert show("aperture", values).curve("Power", "Radiated")[0] == pytest.approx(np.linspace(9, 11, 7))


def test_while_the_solver_is_taken_small_apertures_are_answered_and_large_ones_told_to_wait(show, monkeypatch):
    monkeypatch.setattr(turns, "_queue", threading.BoundedSemaphore(1))
    with ExitStack() as others:
        others.enter_context(turns.turn())
        assert show("aperture", {"aperture.example.theta": "3"}).refusal == ""
        large = show("aperture", {"aperture.example.guides": "5"})
        assert "busy" in large.refusal
        assert large.form.working.text == one_slice(OPTIMISING)[0].working.text == "Waiting for the solver"


def test_a_position_table_replaces_the_regular_layout(show, tmp_path, monkeypatch):
    path = tmp_path / "cells.csv"
    path.write_text("z [mm],offset [mm]\n" + "".join(f"{10 * index},0\n" for index in range(8)))
    page = show("aperture", SLOTS, files={"aperture.slots.positions": [path]})
    assert page.table("Beam") == show("aperture", SLOTS).table("Beam")
    assert "aperture.slots.pitch" not in page.form.controls
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(page.view.script(), names)
    assert names["layout"].size == 8


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("pitch", "4", "overlap"),
        ("offset", "7", "side wall"),
        ("frequency", "14", "outside the data"),
        ("count", "5000", "out of range"),
        ("feed_phases_deg", "0 90", "2 feed phases for 1 guides"),
        ("short", "-1", "short cannot be"),
        ("radiation_factor", "-1", "cannot be"),
    ],
)
def test_refusals_appear_at_their_control(show, key, text, words):
    page = show("aperture", {f"aperture.example.{key}": text})
    assert words in page.form.errors[f"aperture.example.{key}"]


def test_grating_lobes_are_warned_of(show):
    assert "grating-lobe" in show("aperture", {**SMALL, "aperture.example.pitch": "24"}).warnings


@pytest.mark.parametrize(
    "values",
    [
        {"aperture.source": "tuning", "aperture.tuning.hologram": "quantised", "aperture.tuning.short": "8"},
        {"aperture.source": "workbench", "workbench.source": "circuit", "aperture.workbench.radiation_factor": "0.9"},
        {**SLOTS, "aperture.slots.guides": "3", "aperture.slots.feed_step": "40", "aperture.coupling.guided": False},
        {"workbench.example": "patch"},
        None,
    ],
)
def test_the_script_reproduces_the_beam(show, optimised, values):
    page, names = show("aperture", values or optimised), {}
    exec(page.view.script(), names)
    assert names["beam"].realised_gain_dbi == pytest.approx(number(page, "Beam", "Realised gain"), abs=0.006)


@pytest.mark.parametrize(
    ("values", "source"),
    [
        ({"tuning.load": "varactor"}, "example"),
        ({"workbench.example": "slot_sweep"}, "tuning"),
        ({"workbench.source": "circuit"}, "tuning"),
        ({"workbench.example": "slot"}, "workbench"),
        ({"workbench.example": "slot", "tuning.load": "varactor"}, "tuning"),
        ({"workbench.example": "slot_sweep", "tuning.source": "example"}, "workbench"),
        ({"workbench.example": "patch", "tuning.load": "varactor"}, "workbench"),
    ],
)
def test_it_opens_on_the_users_element_with_its_states_if_it_has_them(show, values, source):
    page = show("aperture", values)
    assert (page.refusal, page.form.controls["aperture.source"].shown) == ("", source)


def test_a_fixed_element_can_be_made_to_steer(show):
    values = {"workbench.example": "slot"}
    offer = next(message for message in show("aperture", values).messages if message.code == "fixed-element")
    assert number(show("aperture", values | offer.fix), "Beam", "Off the target by") < 2


def test_a_patch_radiates_as_its_fit_says(show):
    values = {"workbench.example": "patch", "aperture.workbench.count": "1", "aperture.workbench.frequency": "9.12"}
    assert number(show("aperture", values), "Power", "Radiated") == pytest.approx(33, abs=4)


def test_one_elements_settings_do_not_reach_the_next(show):
    values = {
        "workbench.example": "patch",
        "aperture.workbench.radiation_factor": "12",
        "aperture.workbench.count": "8",
    }
    values |= show("aperture", values).form.updates
    assert show("aperture", values).form.controls["aperture.workbench.radiation_factor"].shown == "12"
    slot = {"workbench.example": "slot", "aperture.workbench.count": "8"}
    assert show("aperture", values | slot).table("Beam") == show("aperture", slot).table("Beam")


def test_a_patch_opens_at_its_resonance_and_warns_away_from_it(show):
    values = {"workbench.example": "patch"}
    assert "off-resonance" not in show("aperture", values).warnings
    for frequency in ("8", "10"):
        assert "off-resonance" in show("aperture", values | {"aperture.workbench.frequency": frequency}).warnings
