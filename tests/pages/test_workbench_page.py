"""The workbench's numbers and messages."""

import io

import numpy as np
import pandas as pd
import pytest

from components.blocks import Verdict
from metapol_core import Circuit, Guide, example, example_path, to_touchstone

FILES = "workbench.files"
UPLOAD = {"workbench.source": "upload", "workbench.upload.a": "22.9", "workbench.upload.b": "5"}
CIRCUIT = {"workbench.source": "circuit"}


def number(cell):
    return float((cell.text if isinstance(cell, Verdict) else cell).split()[0].rstrip("%"))


def test_the_plots_show_the_full_wave_values(show):
    shown = show("workbench")
    f, alpha = shown.curve("Magnetic polarizability", "Re α_m, data")
    assert np.interp(10, f, alpha) == pytest.approx(124.13, rel=1e-4)  # the manifest's value
    assert shown.curve("Power budget", "Lost, data")[1].max() == pytest.approx(0.490804, rel=1e-5)
    assert shown.warnings == set()


def test_the_model_s_powers_sum_to_one(show):
    shown = show("workbench", {**CIRCUIT, "workbench.circuit.set.Ri": "0.5"})
    parts = [shown.curve("Power", f"{name}, model")[1] for name in ("Reflected", "Transmitted", "Radiated", "Absorbed")]
    assert sum(parts) == pytest.approx(1)
    assert parts[-1].max() > 0.05


def test_the_tuning_curve_passes_through_the_published_point(show):
    loads, f0 = show("workbench", {**CIRCUIT, "workbench.circuit": "celc-v2"}).curve("Tuning", "n² = 6.8")
    assert np.interp(0.02, loads, f0) == pytest.approx(9.98, abs=0.01)


def test_a_sharp_resonance_is_drawn_at_its_full_height(show):
    values = {
        **CIRCUIT,
        "workbench.circuit": "slot",
        "workbench.circuit.set.L": "2",
        "workbench.circuit.set.C": "126.3",
    }
    assert show("workbench", values).curve("Power", "Radiated, model")[1].max() == pytest.approx(0.42, abs=0.01)


def test_fixing_a_parameter_fits_the_others_again(show):
    table = show("workbench", {"workbench.example.fit.fix.Le": "600"}).table("Fitted")
    assert table["L_e"] == ["600 pH"]
    assert number(table["f_0"][0]) == pytest.approx(10.74, abs=0.005)


def test_port_lengths_by_all_three_methods(show):
    example_values = {"workbench.example": "slot_ports20mm"}
    assert number(show("workbench", example_values).table("Fitted")["L"][0]) == pytest.approx(384.8, rel=0.01)
    assert "reference-planes" in show("workbench", {**example_values, "workbench.example.d1": "0"}).warnings
    thru = show(
        "workbench",
        {**example_values, "workbench.example.planes": "thru"},
        files={"workbench.example.thru": [example_path("thru_40mm.s2p")]},
    )
    assert number(thru.table("Fitted")["L"][0]) == pytest.approx(384.8, rel=0.01)
    estimated = show("workbench", {**example_values, "workbench.example.planes": "auto"}).table("Fitted")["L"][0]
    assert float(estimated.split()[2]) > 3 * float(thru.table("Fitted")["L"][0].split()[2])


def test_a_second_mode_is_warned_of_at_the_guide_with_a_fix_that_works(show):
    values = {**CIRCUIT, "workbench.circuit.to": "15"}
    (warning,) = next(group for group in show("workbench", values).form.groups if group.title == "Guide").messages
    assert warning.code == "higher-mode"
    assert show("workbench", values | warning.fix).warnings == set()


def test_a_non_passive_file_is_warned_of(show, tmp_path):
    run = example("celc_v3").run
    (tmp_path / "gain.s2p").write_text(to_touchstone((run.f, 1.2 * run.s)))
    assert "non-passive" in show("workbench", UPLOAD, files={FILES: [tmp_path / "gain.s2p"]}).warnings


def test_data_that_no_circuit_suits_are_still_plotted(show):
    shown = show("workbench", {"workbench.example": "thru_40mm"})
    assert "no-fit" in shown.warnings
    assert shown.curve("S-parameters", "S_21, data")[1] == pytest.approx(0, abs=1e-3)


def test_a_long_run_is_thinned_without_losing_a_one_point_spike(show, tmp_path):
    f = np.linspace(8e9, 12e9, 30_001)
    run = Circuit("celc", Guide(22.9e-3, 5e-3), Le=587e-12, Li=343e-12, Ci=0.236e-12).response(f).to_run()
    run.s[7777, 1, 0] = 0.01
    (tmp_path / "long.s2p").write_text(to_touchstone(run))
    drawn, s21 = show("workbench", UPLOAD, files={FILES: [tmp_path / "long.s2p"]}).curve("S-param", "S_21, data")
    assert drawn.size < 1300
    assert (drawn[s21.argmin()], s21.min()) == pytest.approx((f[7777] / 1e9, -40))


def test_the_script_gives_the_numbers_on_screen(show, awkward, monkeypatch):
    values = {**UPLOAD, "workbench.upload.planes": "auto", "workbench.upload.set.Cp": "0.01"}
    shown = show("workbench", values, files={FILES: [awkward / "long_ports.s2p"]})
    monkeypatch.chdir(awkward)
    exec(shown.view.script(), names := {})
    assert names["circuit"].f0 / 1e9 == pytest.approx(number(shown.table("What-if")["f_0"][0]), rel=1e-4)


def test_the_sweep_s_csv_holds_every_run(show):
    shown = show("workbench", {"workbench.example": "celc_sweep", "workbench.view": "sweep"})
    table = pd.read_csv(io.StringIO(shown.download("Fitted values")))
    assert list(table["swept_C"]) == pytest.approx([0, 1e-14, 2e-14, 3e-14], abs=1e-20)
    assert list(table["f0"] / 1e9) == pytest.approx([10.7402, 9.84853, 9.13228, 8.54457], rel=1e-3)


def pinned(show, *designs):
    values = {}
    for name, settings in designs:
        pressed = show("workbench", {**values, **settings, "workbench.pin.name": name}, press="workbench.pin")
        values = {"designs": pressed.form.updates["designs"]}
    return values


def test_designs_are_judged_against_the_limits(show):
    values = pinned(show, ("cell", {}), ("patch", {"workbench.example": "patch"}))
    limits = {"compare.f0_min": "10", "compare.radiated_min": "40", "compare.s11_max": "-4"}
    table = show("compare", values | limits).table("")
    _, f0, _, reach, radiated, s11, verdict = table["cell"]
    assert number(f0) == pytest.approx(10.74, abs=0.005)
    assert number(reach) == pytest.approx(10.7402 - 9.13228, rel=0.03)  # the full-wave run with 0.02 pF
    assert number(radiated) == pytest.approx(49.08, abs=0.2)
    assert number(s11) == pytest.approx(20 * np.log10(0.567964), abs=0.02)
    assert verdict.passed
    assert [cell.passed for cell in table["patch"] if isinstance(cell, Verdict)] == [False, False, True, False]


def test_a_figure_outside_the_band_is_unknown_and_cannot_pass(show):
    row = show("compare", {"compare.at": "14", "compare.s11_max": "0"}).table("")["cELC v1 (model)"]
    assert row[-2:] == [Verdict("unknown", False), Verdict("fail", False)]


def test_designs_are_renamed_restored_and_removed(show):
    values = pinned(show, ("a", {"workbench.example": "slot"}), ("a", CIRCUIT))
    assert [design["name"] for design in values["designs"]] == ["a", "a 1"]
    renamed = show("compare", {**values, "compare.name": "b"}, press="compare.rename").form.updates
    assert [design["name"] for design in renamed["designs"]] == ["b", "a 1"]
    assert "already" in show("compare", {**values, "compare.name": "a 1"}, press="compare.rename").refusal
    assert show("compare", values, press="compare.restore").form.updates["workbench.example"] == "slot"
    assert show("compare", values, press="compare.remove").form.updates["designs"] == values["designs"][1:]
