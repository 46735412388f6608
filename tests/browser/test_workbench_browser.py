"""The workbench, worked as a user would."""

import io

import numpy as np
import pandas as pd
import pytest

from metapol_core import Source, example, example_path, read
from metapol_core.formats.sources import MAX_BYTES

FILES = "workbench.files"


def peak(user, name):
    """The frequency (GHz) at which a trace is lowest."""
    trace = next(trace for trace in user.traces() if trace["name"] == name)
    return trace["x"][np.argmin(trace["y"])]


def data_peak(user):
    return peak(user, "Im α<sub>m</sub>, data")


def test_it_opens_on_an_example_with_four_plots_and_nothing_to_scroll(user):
    user.open()
    for title in ("Magnetic polarizability", "S-parameters", "Power budget", "Tuning"):
        assert title in user.text("#plot")
    assert data_peak(user) == pytest.approx(10.74, abs=0.015)
    assert "587" in user.text("#beside")
    assert user.page.locator("#beside img").evaluate("image => image.naturalWidth") > 0
    assert user.page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def test_sliders_start_at_the_fit_and_the_plots_follow_a_drag_or_typing(user):
    user.open()
    key = "workbench.example.set.Le"
    assert float(user.value(key)) == pytest.approx(587, rel=0.02)
    user.drag(key, 0.8)
    assert float(user.value(key)) > 800
    assert peak(user, "Im α<sub>m</sub>, what if") < 9.8
    assert "What-if values" in user.text("#beside")
    user.type(key, "0.5 nH")
    assert peak(user, "Im α<sub>m</sub>, what if") == pytest.approx(11.28, abs=0.03)
    user.press("Back to the fit")
    assert float(user.value(key)) == pytest.approx(587, rel=0.02)
    assert peak(user, "Im α<sub>m</sub>, fit") == pytest.approx(10.74, abs=0.015)


def test_the_plots_repaint_while_the_handle_is_still_held(user):
    user.open()
    handle = user.control("workbench.example.set.Ci").get_by_role("slider")
    handle.hover()
    box = handle.bounding_box()
    user.page.mouse.down()
    peaks = []
    for step in (15, 30, 45):
        user.page.mouse.move(box["x"] + 8 + step, box["y"] + 8)
        peaks.append(peak(user.settle(), "Im α<sub>m</sub>, what if"))
    assert peaks[0] > peaks[1] > peaks[2]


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("workbench.example.a", "10", "cutoff"),
        ("workbench.example.b", "", "empty"),
        ("workbench.example.set.Le", "-5", "above zero"),
        ("workbench.example.set.Ci", "3 mm", "not a unit"),
    ],
)
def test_a_bad_value_is_named_at_its_box_and_the_last_good_plots_stay(user, key, text, cause):
    before = user.open().traces()
    user.type(key, text)
    assert cause in user.control(key).inner_text()
    assert user.traces() == before
    user.reload()
    assert cause in user.control(key).inner_text()
    assert user.traces() == before
    user.press("Reset")
    assert user.text("#banner") == ""


def test_an_upload_is_fitted_survives_a_reload_and_outlasts_a_failed_one(user, awkward, tmp_path):
    user.open().upload(FILES, [awkward / "utf16.s2p"])
    assert data_peak(user) == pytest.approx(9.1)
    assert "Is it 22.9 × 5 mm" in user.text("#controls")
    assert "Is it" not in user.press("Yes, that is my guide").text("#controls")
    assert "Touchstone" in user.text("#controls")

    user.upload(FILES, [awkward / "magnitude_only.csv"])
    assert "phase" in user.control(FILES).inner_text()
    huge = tmp_path / "huge.s2p"
    with huge.open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    assert "over the limit" in user.upload(FILES, [huge]).control(FILES).inner_text()

    user.reload()
    assert "utf16.s2p" in user.control(FILES).inner_text()
    assert data_peak(user) == pytest.approx(9.1)


def test_a_file_dropped_anywhere_is_uploaded(user, awkward):
    user.open()
    transfer = user.page.evaluate_handle(
        "text => { const t = new DataTransfer(); t.items.add(new File([text], 'cell.s2p')); return t; }",
        (awkward / "clean.s2p").read_text(),
    )
    user.page.dispatch_event("#canvas", "drop", {"dataTransfer": transfer})
    assert data_peak(user.settle()) == pytest.approx(9.1)


@pytest.mark.parametrize(
    ("name", "code", "remedy"),
    [
        ("conjugated.s2p", "time-convention", "Conjugate"),
        ("flipped.s2p", "port-polarity", "Reverse the sign"),
        ("long_ports.s2p", "reference-planes", "Estimate the planes"),
    ],
)
def test_one_click_applies_a_remedy(user, awkward, name, code, remedy):
    user.open().upload(FILES, [awkward / name])
    assert user.page.locator(f'[data-code="{code}"]').count() == 1
    user.press(remedy)
    assert user.page.locator(f'.warning[data-code="{code}"]').count() == 0
    assert data_peak(user) == pytest.approx(9.1)


def test_a_table_without_headers_brings_up_the_column_mapper(user, tmp_path):
    run = example("celc_v3_C0p02pF").run
    table = np.column_stack([run.f / 1e9, run.s21.real, run.s21.imag, run.s11.real, run.s11.imag])
    np.savetxt(tmp_path / "bare.csv", table, delimiter=",")
    user.open().upload(FILES, [tmp_path / "bare.csv"])
    assert data_peak(user) == pytest.approx(10.74, abs=0.015)
    roles = ["Frequency in GHz", "S21, real", "S21, imaginary", "S11, real", "S11, imaginary"]
    for index, role in enumerate(roles):
        user.choose(f"{FILES}.column{index}", role)
    user.choose(f"{FILES}.confirmed", "Read the columns")
    assert data_peak(user) == pytest.approx(9.13)


def test_a_sweep_is_stepped_through_overlaid_and_fitted(user, awkward):
    user.open().upload(FILES, sorted(awkward.glob("hfss_S*.csv")))
    assert data_peak(user) == pytest.approx(9.85, abs=0.06)
    assert data_peak(user.type("workbench.upload.run", "3")) == pytest.approx(8.5)
    assert user.control("workbench.view").inner_text().split() == ["Overview", "Diagnostics", "Planes", "Sweep"]
    user.choose("workbench.view", "Sweep")
    resonances = next(trace for trace in user.traces() if len(trace["x"]) == 3)
    assert resonances["x"] == pytest.approx([0.01, 0.02, 0.03])
    assert resonances["y"] == pytest.approx([9.8485, 9.1323, 8.5446], rel=1e-3)
    assert "cap = 0.02 pF" in user.text("#below")


@pytest.mark.parametrize("view", ["dB", "Smith"])
def test_a_click_on_a_plot_moves_the_marker(user, view):
    user.open().choose("workbench.s_as", view)
    curve = user.page.locator("#plot .smithlayer .js-line" if view == "Smith" else "#plot .js-line").first
    x, y = curve.evaluate(
        "path => { const p = path.getPointAtLength(path.getTotalLength() / 4).matrixTransform(path.getScreenCTM());"
        " return [p.x, p.y]; }"
    )
    user.page.mouse.move(x, y, steps=3)
    user.page.wait_for_timeout(200)
    user.page.mouse.click(x, y, delay=50)
    marker = float(user.settle().value("workbench.marker"))
    assert 8 < marker < 10.7
    assert f"At {marker:g} GHz" in user.text("#beside")


def test_zoom_survives_a_redraw(user):
    user.open()
    box = user.page.locator("#plot .nsewdrag").first.bounding_box()
    user.page.mouse.move(box["x"] + 100, box["y"] + 50)
    user.page.mouse.down()
    user.page.mouse.move(box["x"] + 250, box["y"] + 200, steps=4)
    user.page.mouse.up()
    ranges = "() => ['xaxis', 'xaxis2'].map(a => document.querySelector('#plot .js-plotly-plot')._fullLayout[a].range)"
    zoomed = user.settle().page.evaluate(ranges)
    assert zoomed[0][0] > 8.5
    assert user.drag("workbench.example.set.Le", 0.5).page.evaluate(ranges) == [zoomed[0], zoomed[0]]


def test_a_pinned_curve_stays_when_the_element_changes(user):
    user.open().type("workbench.pin.name", "first").press("Pin")
    user.choose("workbench.source", "Circuit")
    assert peak(user, "Im α<sub>m</sub>, first") == pytest.approx(10.74, abs=0.015)
    assert peak(user, "Im α<sub>m</sub>, model") == pytest.approx(11.11, abs=0.01)


def test_data_and_plots_download(user):
    user.open()
    name, content = user.download("Data as Touchstone")
    assert read(Source(name, content)).runs[0].s == pytest.approx(read(example_path("celc_v3.s2p")).runs[0].s)
    table = pd.read_csv(io.BytesIO(user.download("Data as CSV")[1]))
    assert table["alpha_m_m3_re"][200] == pytest.approx(1.2413e-7, rel=1e-4)
    assert b"Magnetic polarizability" in user.download("Plots as SVG")[1]
    assert user.download("Plots as PNG")[1].startswith(b"\x89PNG")


def test_a_menu_closes_when_its_present_value_is_chosen_again(user):
    user.open().choose("workbench.example.fit.model", "Choose for me")
    user.page.locator(".dash-dropdown-content").wait_for(state="detached")
    assert "Choose for me" in user.control("workbench.example.fit.model").inner_text()
