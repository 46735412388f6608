"""`metapol report`."""

import hashlib
import re
from html import unescape

import pytest

from metapol_core import __version__, example_path


def report(cli, tmp_path, *words):
    """The report's visible text."""
    cli.text("report", *words, "-o", tmp_path / "out.html")
    page = re.sub(r"(?s)<(script|style)>.*?</\1>", "", (tmp_path / "out.html").read_text(encoding="utf-8"))
    assert not re.search(r'(src|href)="(?!data:)', page), "it must work offline"
    return unescape(re.sub(r"<[^>]+>", " ", re.sub(r"</?sub>", "", page)))


def test_it_holds_inputs_hashes_assumptions_parameters_notes_and_version(cli, tmp_path):
    files = example_path("slot_ports20mm.s2p"), example_path("thru_40mm.s2p")
    text = report(cli, tmp_path, files[0], "--a 22.9mm --b 3mm --thru", files[1], "--notes <i>mine</i>")
    assert re.search(r"L +384\.\d+ ± [\d.]+ pH", text)
    assert re.search(r"Height b +3 mm", text)
    for wanted in (*(hashlib.sha256(x.read_bytes()).hexdigest() for x in files), "<i>mine</i>", __version__, "Note:"):
        assert wanted in text


@pytest.mark.parametrize(
    "options",
    ["--model slot --band 8.5GHz 11GHz", "--planes 0.01mm 0.02mm --fix F=1 --free Ri", "--eps-r 1.01 --offset 1mm"],
)
def test_it_agrees_with_the_fit_command(cli, tmp_path, awkward, options):
    words = awkward / "clean.s2p", "--a 22.9mm --b 5mm", options
    expected = cli.json("fit", *words)["runs"][0]
    shown = float(re.search(r"αm0 +([\d.]+)", report(cli, tmp_path, *words))[1])
    assert shown * 1e-9 == pytest.approx(expected["parameters"]["alpha_m0"], abs=expected["sigma"]["alpha_m0"] / 10)


def test_it_shows_warnings_and_every_run_of_a_sweep(cli, tmp_path, awkward):
    assert "Warning:" in report(cli, tmp_path, awkward / "flipped.s2p", "--a 22.9mm --b 5mm")
    text = report(cli, tmp_path, awkward / "hfss_wide.csv", "--a 22.9mm --b 5mm --run 2")
    assert all(f"cap = {load} pF" in text for load in (0.01, 0.02, 0.03))


def test_refusals(cli, tmp_path, awkward):
    words = "report", awkward / "clean.s2p", "--a 22.9mm --b 5mm"
    assert "no run 4" in cli.refusal(*words, "--run 4 -o", tmp_path / "out.html")
    assert "cannot be written" in cli.refusal(*words, "-o", tmp_path / "missing" / "out.html")
