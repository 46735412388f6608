"""`metapol inspect`, the reading flags, and what is said of other people's files."""

import json
import re

import numpy as np
import pytest

# Each phrase of expected.json's causes and warnings, and what the output must match for it.
PHRASES = {
    "three ports": "has 3 ports",
    "one port": "has 1 port",
    "renormalised to 50 ohm": r"\[renormalised\].* 50 Ω",
    "ports below cutoff": r"\[evanescent-ports\]",
    "four ports, not two ports with two modes": "four (separate )?ports, not two ports with two modes",
    "terminal data": r"\[terminal-data\]",
    "starts at 0 Hz": r"\[zero-frequency\]",
    "one point, at 0 Hz": r"(?s)\[one-point\].*\[zero-frequency\]",
    "one point": r"\[one-point\]",
    "not passive": r"\[non-passive\]",
    "unequal references": r"\[unequal-references\]",
    "H parameters, one point": r"(?s)H-parameters were converted.*\[one-point\]",
    "Z parameters": "Z-parameters were converted",
    "noise block ignored": r"\[noise-ignored\]",
    "calibration off": r"\[uncalibrated\]",
    "field values at points, no S-parameters": r"field export \(values at points\) with no S-parameters",
    "field export, no S-parameters": "field export .* no S-parameters",
    "magnitude only": "magnitude only",
    "S21 missing": "S21 is missing",
    "receiver traces, no S11 or S21": "No column is S11 or S21.*receiver traces",
    "four sweep values": "4, by Cm",
    "expected values are for the first": "1 +Cm = 7e-16",
    "port 1 excited only": "Only port 1 is excited",
    "oblique": "may be oblique",
    "higher orders propagate at the top of the band": "Higher orders propagate from 10 GHz",
    "expected values are the (0;0) TE order": r"\(0;0\) TE order",
}


def test_every_cause_and_warning_of_the_public_files_is_said(cli, public_files):
    for name, entry in json.loads((public_files / "expected.json").read_text()).items():
        path = public_files / name
        said = cli.text("inspect", path) if "ports" in entry else cli.refusal("inspect", path)
        if "cause" in entry:
            said += cli.refusal("extract", path, "--guide WR90")
        for phrase in (phrase for key in ("cause", "warning") if key in entry for phrase in entry[key].split("; ")):
            assert re.search(PHRASES[phrase], said), (name, phrase)


@pytest.mark.parametrize("pattern", ["wr90_*", "hfss_wr*", "hfss_wg_modal*"])
def test_sound_waveguide_files_raise_no_warning(cli, public_files, pattern):
    assert cli.json("inspect", *public_files.glob(pattern))["warnings"] == []


def test_json_has_ports_and_runs(cli, awkward):
    found = cli.json("inspect", *sorted(awkward.glob("hfss_S*")))
    rows = np.loadtxt(awkward / "clean.s2p")
    assert found["ports"] == 2
    assert [run["sweep"] for run in found["runs"]] == [{"cap": 1e-14}, {"cap": 2e-14}, {"cap": 3e-14}]
    np.testing.assert_allclose(found["runs"][1]["f"], rows[:, 0] * 1e9)
    np.testing.assert_allclose(found["runs"][1]["s"][:, 1, 0], rows[:, 3] + 1j * rows[:, 4], atol=1e-9)
    assert [warning["code"] for warning in found["warnings"]] == ["assumed-symmetry"]


def test_text_shows_what_was_understood(cli, awkward):
    shown = cli.text("inspect", awkward / "sheet.csv")
    for expected in ("semicolons, decimal commas", "MHz", "41 from 8 GHz to 12 GHz", "-22.25 dB, 84.5°", "S22 = S11"):
        assert expected in shown


@pytest.mark.parametrize("header", ["", "Freq,re S11,im S11,re S21,im S21"])
def test_the_flag_that_a_refusal_names_settles_it(cli, tmp_path, header):
    path = tmp_path / "bare.csv"
    path.write_text(f"{header}\n8,0.1,0.2,0.9,-0.2\n9,0.2,0.3,0.8,-0.3\n")
    flag = re.search("--.*", cli.refusal("inspect", path))[0]
    (run,) = cli.json("inspect", path, flag)["runs"]
    assert (run["f"], run["s"][1, 1, 0]) == ([8e9, 9e9], 0.8 - 0.3j)
