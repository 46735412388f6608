"""The Metafilm page, without a browser."""

import base64
import io
import shutil

import numpy as np
import pandas as pd
import pytest

from components.figures import Canvas, figure
from metapol_core import example_path
from metapol_core.formats.writing import to_touchstone
from metapol_core.metafilm import Incidence, Lattice, Particle, dynamic_film
from metapol_core.mie import sphere_polarizabilities

DATA = "metafilm.data.files"
LOSSY = example_path("metafilm_sphere_lossy.csv")
OBLIQUE = example_path("metafilm_tensor_oblique.csv")
PRESETS = ["lossy_75", "lossy_45", "lossless_75", "lossless_45", "omega", "guide"]


@pytest.fixture
def page(show):
    def run(files=None, **values):
        return show("metafilm", {f"metafilm.{key.replace('__', '.')}": x for key, x in values.items()}, files=files)

    return run


@pytest.fixture
def four_ports(tmp_path):
    """The lossy spheres at 0° and 45°, with the two sides' ports interleaved."""
    sphere = Particle.sphere(np.linspace(15e9, 20e9, 51), 0.9e-3, 13.8 - 0.0276j, 11 - 0.022j)
    paths = [tmp_path / "normal.s4p", tmp_path / "oblique.s4p"]
    for theta, path in zip((0, 45), paths, strict=True):
        s = dynamic_film(sphere, Lattice(6e-3, 6e-3), Incidence(theta)).response.s
        path.write_text(to_touchstone((sphere.f, s[:, [0, 2, 1, 3]][:, :, [0, 2, 1, 3]])))
    return paths


def heat(plot):
    z = plot.traces[0].plotly["z"]
    return np.frombuffer(base64.b64decode(z["bdata"]), z["dtype"]).reshape([int(n) for n in z["shape"].split(",")])


def run_script(shown):
    names = {}
    exec(shown.view.script(), names)
    return names["films"]


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_draws_every_view_and_its_script_gives_the_same_curves(page, preset):
    for view in ("map", "alpha", "chi", "waves"):
        shown = page(preset=preset, view=view)
        assert figure(shown.rendering.result().plots, shown.view.columns, Canvas())["data"]
    assert shown.warnings <= {"not-passive", "not-diagonal"}
    assert all(control.help for control in shown.form.controls.values())
    for name, film in run_script(shown).items():
        np.testing.assert_allclose(shown.curve("Reflection", name)[1], np.abs(film.response.r[:, 0, 0]), atol=1e-7)


def test_it_opens_with_the_dynamic_model_on_treams_and_the_others_off_it(page):
    shown = page(wave="pp")
    x, reference = shown.curve("Transmission", "treams, lmax = 3")
    inside = (x > 17) & (x < 19)

    def error(name):
        return np.abs(np.interp(x, *shown.curve("Transmission", name)) - reference)[inside].max()

    assert error("Dynamic") < 0.01
    assert min(error("K-B"), error("H-M")) > 0.1
    assert shown.table("Against")["treams, lmax = 3"] == ["0.0059"]


@pytest.mark.parametrize("change", [{"sphere__radius": "0.91"}, {"sphere__a": "6.1"}, {"sphere__eps_loss": "0"}])
def test_the_reference_goes_once_the_film_is_no_longer_the_papers(page, change):
    assert [trace.name for trace in page(**change).plot("Reflection").traces] == ["Dynamic", "K-B", "H-M"]


def test_only_the_retrieved_chi_is_shaded_as_not_passive(page):
    shown = page(view="chi")
    marks = shown.plot("H-M: Im").marks
    x, zz = shown.curve("H-M: Im", "zz")
    assert any(mark.at <= x[zz.argmax()] <= mark.to for mark in marks)
    assert zz.max() > 0
    assert not shown.plot("Dynamic: Im").marks
    assert not shown.plot("K-B: Im").marks


def test_alpha_is_mies(page):
    x, y = page(preset="lossless_45", view="alpha").curve("Dynamic: Im", "α_m")
    np.testing.assert_allclose(y, 1e9 * sphere_polarizabilities(1e9 * x, 0.9e-3, 13.8, 11).alpha_m.imag, rtol=1e-8)


def test_a_row_of_the_map_is_the_curve_at_that_angle(page):
    row = heat(page(view="map", wave="pp").plot("Reflection"))[25]
    np.testing.assert_allclose(row, page(wave="pp").curve("Reflection", "Dynamic")[1][::3], atol=1e-6)


def test_grating_lobes_are_marked_and_explained(page):
    shown = page(sphere__a="8.5")
    (mark,) = shown.plot("Reflection").marks
    assert mark.at == pytest.approx(299.792458 / 8.5 / (1 + np.sin(np.radians(75))))
    assert "grating-lobe" in shown.warnings
    assert np.isfinite(shown.curve("Absorbed or diffracted", "Dynamic")[1]).all()
    assert np.isfinite(heat(page(sphere__a="8.5", view="map").plot("Reflection"))).all()


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [("radius", "3", "touch"), ("theta", "90", "grazing"), ("to", "1", "lower frequency first"), ("a", "0", "zero")],
)
def test_a_refusal_stands_at_its_control(page, key, value, cause):
    assert cause in page(**{f"sphere__{key}": value}).form.errors[f"metafilm.sphere.{key}"]


def test_an_uploaded_tensor_lands_on_its_uploaded_r_and_t(page):
    files = {"metafilm.tensor.files": [OBLIQUE], DATA: [OBLIQUE]}
    values = {"preset": "tensor", "tensor__a": "6", "wave": "ps"}
    elsewhere = page(files, **values, tensor__theta="49")
    (offer,) = (message for message in elsewhere.messages if message.code == "not-compared")
    assert offer.fix == {"metafilm.tensor.theta": "50.0", "metafilm.tensor.phi": "30.0"}
    shown = page(files, **values, tensor__theta="50", tensor__phi="30")
    np.testing.assert_allclose(shown.curve("Reflection", "Dynamic"), shown.curve("Reflection", OBLIQUE.name), atol=1e-9)


def test_touchstone_files_are_kept_while_their_angles_and_ports_are_settled(page, four_ports, monkeypatch):
    files = {DATA: four_ports}
    asking = page(files)
    assert "Type θ" in asking.refusal
    assert DATA not in asking.form.errors
    angles = {"data__files__theta0": "0", "data__files__theta1": "45"}
    fix = next(message.fix for message in page(files, **angles).messages if message.code == "port-order")
    assert fix == {f"{DATA}.order": "1 3 2 4"}

    shown = page(files, **angles, data__files__order="1 3 2 4")
    np.testing.assert_allclose(shown.curve("Reflection", "H-M")[1][20:41], page().curve("Reflection", "H-M")[1][::25])
    monkeypatch.chdir(four_ports[0].parent)
    assert run_script(shown)["H-M"].response.f.size == 51


def test_a_particle_from_its_array_needs_the_period_and_then_is_the_sphere(page, tmp_path, monkeypatch):
    assert "Upload" in page(preset="array").refusal
    assert "metafilm.array.data_a" in page({DATA: [LOSSY]}, preset="array").form.errors
    shown = page({DATA: [LOSSY]}, preset="array", array__data_a="6", view="alpha")
    x, y = shown.curve("Dynamic: Re", "α_ee,xx")
    mie = sphere_polarizabilities(1e9 * x, 0.9e-3, 13.8 - 0.0276j, 11 - 0.022j)
    np.testing.assert_allclose(y, 1e9 * mie.alpha_e.real, rtol=1e-6)
    shutil.copy(LOSSY, tmp_path)
    monkeypatch.chdir(tmp_path)
    assert list(run_script(shown)) == ["Dynamic", "K-B", "H-M"]


def test_the_two_mode_particle_says_what_it_lacks(page):
    assert "no-normal-components" in [getattr(block, "code", "") for block in page(preset="guide").rendering.beside]


def test_downloads_hold_what_is_drawn(page):
    shown = page(preset="omega")
    table = pd.read_csv(io.StringIO(shown.download("K-B")))
    np.testing.assert_allclose(np.hypot(table.T_ss_re, table.T_ss_im), shown.curve("Transmission", "K-B")[1])
    alpha = pd.read_csv(io.StringIO(shown.download("α")))
    assert alpha.f_Hz[alpha.alpha_ex_ex_im.argmin()] * 7.5e-3 / 299792458 == pytest.approx(0.365, abs=0.002)
    assert "theta = 75 deg" in shown.download("Dynamic R and T as Touchstone")
