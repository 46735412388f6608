"""The awkward files, other people's exports, and our own."""

import json
from pathlib import Path

import numpy as np
import pytest

from metapol_core import MetapolError, example, example_path, extract, read
from metapol_core.formats import Source
from metapol_core.formats.tables import read_tables
from metapol_core.formats.writing import element_csv, to_touchstone

CASES = json.loads((Path(__file__).parents[1] / "data" / "awkward" / "cases.json").read_text())


def cases(expect):
    return [pytest.param(case["files"], id=case["what"]) for case in CASES if case["expect"] == expect]


def assert_same(run, name):
    """Compare with every tenth row of a full-wave file, parsed here without the reader."""
    rows = np.loadtxt(example_path(name), comments=("!", "#"), encoding="utf-8")[::10]
    np.testing.assert_allclose(run.f, rows[:, 0] * 1e9, rtol=1e-14)
    np.testing.assert_allclose(run.s.reshape(-1, 4), rows[:, 1::2] + 1j * rows[:, 2::2], atol=2e-8)


@pytest.mark.parametrize("files", cases("same"))
def test_every_form_of_one_element_gives_the_same_run(awkward, files):
    dataset = read(*(awkward / name for name in files))
    (run,) = dataset.runs
    assert_same(run, "celc_v3_C0p02pF.s2p")
    assert not run.sweep
    assert all(found.level == "note" for found in dataset.findings)
    assert [topic for topic, _ in dataset.understood] == ["format", "units", "columns", "ports", "points", "runs"]


@pytest.mark.parametrize("files", cases("sweep"))
def test_a_sweep_gives_a_run_for_each_capacitance(awkward, files):
    dataset = read(*(awkward / name for name in files))
    assert [run.sweep for run in dataset.runs] == [{"cap": 1e-14}, {"cap": 2e-14}, {"cap": 3e-14}]
    for run, load in zip(dataset.runs, "123", strict=True):
        assert_same(run, f"celc_v3_C0p0{load}pF.s2p")
    assert [(found.code, found.level) for found in dataset.findings] == [("assumed-symmetry", "note")]


@pytest.mark.parametrize("files", cases("refuse"))
def test_a_refusal_names_the_file_and_the_cause(awkward, files):
    causes = {"one_port.s2p": "one-port data", "magnitude_only.csv": "no phase", "header_only.s2p": "no data"}
    with pytest.raises(MetapolError, match=f"^{files[0]}: .*{causes[files[0]]}") as refusal:
        read(awkward / files[0])
    assert refusal.value.field == "files"


def test_public_files_give_the_expected_values(public_files):
    expected = json.loads((public_files / "expected.json").read_text())
    readable = {name: entry for name, entry in expected.items() if "ports" in entry}
    assert len(readable) == 26
    for name, entry in readable.items():
        runs = read(public_files / name).runs
        run = runs[0]
        assert (run.ports, run.f.size, len(runs)) == (entry["ports"], entry["points"], entry.get("sweeps", 1)), name
        assert run.f[[0, -1]] == pytest.approx([entry["f_first_hz"], entry["f_last_hz"]], rel=1e-13), name
        for key in {"s11", "s21"} & set(entry):
            assert getattr(run, key)[0] == pytest.approx(complex(*entry[key]), abs=1e-13), name


def test_public_tables_that_are_refused_are_still_parsed_rightly(public_files):
    expected = json.loads((public_files / "expected.json").read_text())
    partial = {name: entry for name, entry in expected.items() if "points" in entry and "ports" not in entry}
    assert len(partial) == 4
    for name, entry in partial.items():
        tables = read_tables(public_files / name)
        f = tables[0].si("freq", "frequency", unit="Hz")
        assert (len(tables), f.size) == (entry.get("sweeps", 1), entry["points"]), name
        assert f[[0, -1]] == pytest.approx([entry["f_first_hz"], entry["f_last_hz"]]), name


def test_the_specifications_impedance_example(public_files):
    z = 0.99 * np.exp(-4j * np.pi / 180)
    assert read(public_files / "spec_v1_zparam.s1p").runs[0].s11[0] == pytest.approx((z - 1) / (z + 1))


def test_hfss_port_data_reach_the_run(public_files):
    modal = read(public_files / "hfss_wg_modal.s3p").runs[0]
    assert modal.gamma[0, 0] == pytest.approx(43.4948902441111j)
    assert modal.port_impedance[0, 1] == pytest.approx(526.441060370466)
    matrix = read(public_files / "hfss_terminal_matrix_z0.s4p").runs[0]
    np.testing.assert_array_equal(matrix.port_impedance[1], [61 + 11j, 62 + 12j, 63 + 13j, 64 + 14j])
    measured = read(public_files / "wr90_empty_165mm.S2P").runs[0]
    assert (measured.gamma, measured.port_impedance) == (None, None)


def test_bundled_touchstone_files_raise_no_finding_and_keep_their_names():
    paths = sorted(example_path("slot.s2p").parents[1].glob("*/*.s?p"))
    dataset = read(*paths)
    assert dataset.findings == ()
    assert [run.label for run in dataset.runs] == [path.name for path in paths]


def test_our_csv_reads_back():
    cell = example("celc_v3")
    text = element_csv(extract(cell.run, cell.guide))
    (run,) = read(Source("element.csv", text.encode())).runs
    np.testing.assert_allclose(run.s, cell.run.s, atol=1e-11)
    assert not run.sweep


@pytest.mark.parametrize("name", ["slot.s2p", "guide_tensor.s4p"])
def test_our_touchstone_reads_back(name):
    (original,) = read(example_path(name)).runs
    (run,) = read(Source(name, to_touchstone(original).encode())).runs
    np.testing.assert_array_equal(run.f, original.f)
    np.testing.assert_allclose(run.s, original.s, atol=1e-11)


def test_a_sweep_saved_as_our_touchstone_keeps_its_values(awkward):
    runs = read(awkward / "hfss_wide.csv").runs
    again = read(*(Source(f"{at}.s2p", to_touchstone(run).encode()) for at, run in enumerate(runs))).runs
    assert [(run.sweep, run.sweep_units) for run in again] == [(run.sweep, {"cap": "pF"}) for run in runs]
