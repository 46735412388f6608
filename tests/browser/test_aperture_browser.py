"""The Aperture page, worked as a user would."""

import io

import numpy as np
import pandas as pd
import pytest


def peak(user, name="Coupled dipoles"):
    """The angle and height of a cut's maximum."""
    trace = next(trace for trace in user.traces() if trace["name"] == name)
    return trace["x"][np.argmax(trace["y"])], max(trace["y"])


def test_the_beam_follows_the_target_and_a_bad_pitch_leaves_it_standing(user):
    user.open("aperture")
    assert peak(user)[0] == pytest.approx(20, abs=1)
    assert user.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    user.drag("aperture.example.theta", 0.3)
    target = float(user.value("aperture.example.theta"))
    assert target < -20
    assert peak(user)[0] == pytest.approx(target, abs=1)
    user.type("aperture.example.pitch", "3")
    assert "overlap" in user.control("aperture.example.pitch").inner_text()
    assert peak(user)[0] == pytest.approx(target, abs=1)


def test_optimised_states_are_exported_and_restored_by_a_link(user, new_user):
    user.open("aperture").type("aperture.example.count", "48").press("Optimise the gain")
    assert peak(user, "Optimised")[1] > peak(user, "Hologram")[1] + 0.3
    _, content = user.download("States and dipoles")
    assert pd.read_csv(io.BytesIO(content)).capacitance_F.between(0, 0.025e-12).sum() == 48

    user.press("Share link")
    colleague = new_user()
    colleague.page.goto(user.text("#dialog-text"))
    assert peak(colleague.settle(), "Optimised") == peak(user, "Optimised")


def test_cancel_keeps_the_best_states_so_far(user):
    user.open("aperture").type("aperture.example.guides", "16")
    user.page.get_by_role("button", name="Optimise the gain").click()
    user.page.locator("#progress", has_text="Step").wait_for()
    user.page.locator("#progress button").click()
    user.settle()
    assert not user.page.locator("#progress").is_visible()
    assert "Optimised: +" in user.text()
    assert peak(user, "Optimised")[1] > peak(user, "Hologram")[1]


def test_the_sweep_completes_against_the_full_wave_array(user):
    user.open("aperture").choose("aperture.source", "8 slots").choose("aperture.view", "Frequency")
    assert "at 201 points" in user.text("#beside")
