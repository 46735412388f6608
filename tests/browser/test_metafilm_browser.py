"""The Metafilm page in a real browser."""

import numpy as np

from metapol_core import example_path


def peak(user):
    dynamic = next(trace for trace in user.traces() if trace["name"] == "Dynamic")
    return dynamic["x"][np.argmax(dynamic["y"])]


def test_a_larger_sphere_resonates_lower_and_touching_ones_keep_the_last_plots(user):
    before = peak(user.open("metafilm"))
    after = peak(user.drag("metafilm.sphere.radius", 0.58))
    assert 17 < after < before - 0.2
    user.type("metafilm.sphere.radius", "3")
    assert "touch" in user.text("#banner")
    assert peak(user) == after


def test_the_map_follows_the_period_into_grating_lobes(user):
    user.open("metafilm").choose("metafilm.view", "Map").drag("metafilm.sphere.a", 0.9)
    assert "grating lobe" in user.text("#banner")
    assert "Grating lobes begin" in [trace["name"] for trace in user.traces()]


def test_uploaded_r_and_t_are_drawn_at_their_angle(user):
    path = example_path("metafilm_tensor_normal.csv")
    user.open("metafilm").upload("metafilm.data.files", [path])
    assert path.name not in [trace["name"] for trace in user.traces()]
    user.press("Go to θ = 0°")
    assert path.name in [trace["name"] for trace in user.traces()]
    assert user.download("Dynamic R, T and χ")[1].startswith(b"f_Hz,theta_deg,phi_deg,R_ss_re")
