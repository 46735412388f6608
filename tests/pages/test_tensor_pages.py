"""The two-mode guide, aperture-field and parallel-plate pages."""

import numpy as np
import pytest

from components.form import Form
from components.pages.tensor import free_space_tensor
from metapol_core import MetapolError, example_path, read
from metapol_core.formats import Source
from metapol_core.formats.tables import read_table
from metapol_core.formats.tensors import read_particle
from metapol_core.formats.writing import to_csv, to_touchstone

UPLOAD = {"tensor.source": "upload", "tensor.upload.a": "16.5"}


def reference(name, column):
    return read_table(example_path(name)).complex_values(column)


def fix(shown, code):
    return next(message.fix for message in shown.messages if message.code == code)


def run_script(shown):
    names = {}
    exec(shown.view.script(), names)
    return names


@pytest.mark.parametrize(
    ("host", "column", "name"), [("free space", "alpha", "Free space"), ("guide", "eff", "In guide")]
)
def test_the_grid_shows_the_chosen_tensor(show, host, column, name):
    shown = show("tensor", {"tensor.host": host})
    assert (len(shown.view.plots), shown.view.columns, shown.warnings) == (16, 4, set())
    expected = reference("guide_tensor_alpha.csv", f"{column}_ex_my")
    np.testing.assert_allclose(shown.curve("α_{em,xy}", f"{name} Im")[1], expected.imag * 1e9, rtol=1e-7)


def test_the_normalised_sphere_peaks_at_one_under_its_mie_overlay(show):
    values = {"tensor.example": "guide_sphere_lmax1", "tensor.scale": "normalised", "tensor.part": "magnitude"}
    shown = show("tensor", values)
    data = shown.curve("α_{mm,xx}", "Free space |α|")[1]
    assert data.max() == pytest.approx(1, abs=0.01)
    np.testing.assert_allclose(shown.curve("α_{mm,xx}", "Mie, free space |α|")[1], data, rtol=1e-7)
    guided = show("tensor", values | {"tensor.host": "guide"})
    mie, data = (guided.curve("α_{mm,xx}", f"{name} |α|")[1] for name in ("Mie, in guide", "In guide"))
    np.testing.assert_allclose(mie, data, rtol=1e-7)


def test_a_half_filled_guide_says_that_it_has_no_free_space_tensor(show):
    values = {"tensor.example": "guide_halffilled_empty"}
    shown = show("tensor", values)
    assert [message.code for message in shown.messages] == ["no-free-space"]
    assert not shown.curve("α_{ee,yy}", "In guide Re")[1].any()
    assert not [entry for entry in shown.view.downloads if entry.label.startswith("Free-space")]
    with pytest.raises(MetapolError, match=r"no free-space tensor.*Two-mode guide page"):
        free_space_tensor(Form(values))


def test_the_free_space_tensor_reaches_the_metafilm_by_call_and_by_file(show):
    form = Form({})
    expected = reference("guide_tensor_alpha.csv", "alpha_ey_mx")
    np.testing.assert_allclose(free_space_tensor(form).entry("ey", "mx"), expected, rtol=1e-8)
    assert form.groups == []
    saved = Source("tensor.csv", show("tensor").download("Free-space").encode())
    np.testing.assert_allclose(read_particle(saved).alpha[:, 1, 3], expected, rtol=1e-8)


def test_a_wrong_port_order_is_mended_by_its_button(show, tmp_path, monkeypatch):
    run = read(example_path("guide_tensor.s4p")).runs[0]
    path = tmp_path / "modes_first.s4p"
    path.write_text(to_touchstone((run.f, run.s[:, [0, 2, 1, 3]][:, :, [0, 2, 1, 3]])))
    files = {"tensor.files": [path]}
    assert "assumed-size" in show("tensor", {"tensor.source": "upload"}, files=files).warnings
    mended = show("tensor", UPLOAD | fix(show("tensor", UPLOAD, files=files), "port-order"), files=files)
    assert mended.warnings == set()
    monkeypatch.chdir(tmp_path)
    found = run_script(mended)["result"].free_space.entry("ex", "ey")
    np.testing.assert_allclose(found, reference("guide_tensor_alpha.csv", "alpha_ex_ey"), rtol=1e-8)


@pytest.mark.parametrize("modes", ["1 3 2 4", "2 1 4 3", "3 1 4 2"])
def test_each_listed_port_order_means_what_its_label_says(show, tmp_path, modes):
    run = read(example_path("guide_tensor.s4p")).runs[0]
    label = dict(show("tensor").form.controls["tensor.example.modes"].options)[modes]
    waiting = {"TE10": [0, 2], "TE01": [1, 3]}
    ports = [waiting[mode].pop(0) for mode in label.split(", ")]
    (tmp_path / "a.s4p").write_text(to_touchstone((run.f, run.s[:, ports][:, :, ports])))
    shown = show("tensor", UPLOAD | {"tensor.upload.modes": modes}, files={"tensor.files": [tmp_path / "a.s4p"]})
    expected = reference("guide_tensor_alpha.csv", "alpha_ex_my").real * 1e9
    np.testing.assert_allclose(shown.curve("α_{em,xy}", "Free space Re")[1], expected, rtol=1e-7)


def test_a_two_port_is_refused_at_the_drop_zone(show):
    shown = show("tensor", UPLOAD, files={"tensor.files": [example_path("iris.s2p")]})
    assert "has 2 ports, and this method needs 4" in shown.form.errors["tensor.files"]


def test_the_sphere_model_exports_the_four_port_that_treams_gives(show):
    shown = show("tensor", {"tensor.source": "model", "tensor.view": "s"})
    ours = read(Source("sphere.s4p", shown.download("Four-port").encode())).runs[0]
    theirs = read(example_path("guide_sphere_lmax1.s4p")).runs[0]
    np.testing.assert_allclose(ours.s[0], theirs.s[0], atol=1e-9)
    np.testing.assert_allclose(run_script(shown)["run"].s, ours.s, atol=1e-9)


def test_a_lossy_sphere_fails_only_the_sipe_kranendonk_check(show):
    shown = show("tensor", {"tensor.source": "model", "tensor.model.eps": "13.3-1j", "tensor.view": "checks"})
    verdicts = next(group for group in shown.form.groups if group.title == "Checks").items[0].rows
    assert [verdict.passed for _, verdict in verdicts] == [True, True, False]
    assert shown.table("Coupling")["Omega"] == ["0 cm³"]


def test_the_iris_is_compared_three_ways(show):
    shown = show("field")
    assert shown.table("The field's result") == {"S-parameters": ["4.2%", "1.8%"], "Bethe": ["5.5%", "4.6%"]}
    assert shown.warnings == set()
    saved = read_table(Source("a.csv", shown.download("α").encode())).complex_values("alpha_m_m3")
    np.testing.assert_allclose(run_script(shown)["result"].element.alpha_m, saved)


def test_a_field_without_a_frequency_stays_loaded_and_asks_for_one(show, tmp_path, monkeypatch):
    table = read_table(example_path("iris_aperture_field.csv"))
    keep = table.si("f", unit="Hz") == 10e9
    path = tmp_path / "export.csv"
    path.write_text(to_csv({x.header: x.values[keep] for x in table.columns if x.name != "f"}))
    values = {"field.source": "upload", "field.upload.b": "5", "field.upload.bethe": True}
    files = {"field.files": [path], "field.upload.compare": [example_path("iris.s2p")]}
    assert list(show("field", values, files=files).form.errors) == ["field.upload.frequency"]
    values["field.upload.frequency"] = "10"
    assert show("field", values, files=files).table("The field's result")["S-parameters"] == ["4.2%", "1.8%"]
    del files["field.upload.compare"]
    driven = show("field", values | {"field.upload.drive": "power", "field.upload.distance": "20"}, files=files)
    monkeypatch.chdir(tmp_path)
    expected = run_script(driven)["result"].element.alpha_m.real * 1e9
    np.testing.assert_allclose(driven.curve("Magnetic", "Re, field")[1], expected)


def test_unknown_ring_entries_are_shown_as_unknown(show):
    shown = show("ring")
    assert sum(plot.title.endswith("unknown") for plot in shown.view.plots) == 4
    assert shown.table("α at 10 GHz")["p_z"] == ["−2.00−0.04j", "unknown", "unknown"]
    expected = reference("ppw_ring_rotated_alpha.csv", "eff_mx_my")[::2]
    np.testing.assert_allclose(shown.curve("α_{mm,xy}", "Re")[1], expected.real * 1e9, rtol=1e-7)
    np.testing.assert_allclose(run_script(shown)["result"].tensor.entry("mx", "my"), expected, rtol=1e-8)


def test_the_ring_views_follow_the_source_and_frequency(show):
    values = {"ring.from": "1", "ring.marker": "8"}
    field = show("ring", values | {"ring.view": "field"})
    scattered = reference("ppw_ring_rotated.csv", "Ez_total") - reference("ppw_ring_rotated.csv", "Ez_incident")
    np.testing.assert_allclose(field.curve("On the ring", "Re, dipoles")[1], scattered[:36].real, rtol=1e-6)
    assert show("ring", values | {"ring.view": "modes"}).table("Moments at 8 GHz")["η m_x"] == ["−91+66j V·mm²"]


def test_a_bessel_zero_is_named_on_the_page(show):
    shown = show("ring", {"ring.example.radius": "11.47", "ring.view": "modes", "ring.marker": "10"})
    assert "bessel-zero" in shown.warnings
    assert shown.table("α at 10 GHz")["m_x"] == ["unknown"] * 3
