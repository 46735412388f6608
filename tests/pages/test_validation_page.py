import csv
import io

import pytest

from components.blocks import Table, Verdict
from components.form import Form
from components.pages.validation import PAGE
from components.rendering import render
from components.report import write_report
from metapol_core.validation import TOPICS


def verdicts(shown):
    tables = [block for block in shown.rendering.below if isinstance(block, Table)]
    return [(cell, row[-1]) for table in tables for row in table.rows for cell in row if isinstance(cell, Verdict)]


@pytest.mark.parametrize("topic", ["summary", *TOPICS])
def test_every_miss_is_marked_and_explained(show, topic):
    marked = verdicts(show("validation", {"validation.topic": topic}))
    assert {verdict.passed for verdict, _ in marked} == {True, False}
    for verdict, cause in marked:
        assert bool(cause) != verdict.passed
        assert "Not explained" not in cause


def test_a_row_sets_the_papers_number_beside_ours(show):
    row = show("validation", {"validation.topic": "papers"}).table("Slot-fed patch")["Peak P_rad, 0.2 mm slot"]
    assert row[:4] == ["0.12", "0.1433", Verdict("+19.42%", False), "5%"]


def test_the_summary_gives_the_size_of_the_worst_miss(show):
    row = show("validation").table("The papers' tables")["Papers · Slot-fed patch"]
    assert (row[0], row[2]) == (Verdict("4 of 8", False), "5%")
    assert float(row[1].rstrip("%")) >= 19.42


def test_an_overlay_draws_the_reference_under_our_curve(show):
    shown = show("validation", {"validation.topic": "array"})
    (angles, ours), (_, theirs) = (shown.curve("Pattern", name) for name in ("9 GHz", "9 GHz, full-wave"))
    assert (angles[theirs.argmax()], theirs.max()) == pytest.approx((46, 11.3996), abs=1e-3)
    assert 0 < abs(ours - theirs)[theirs > 0].max() < 0.5


def test_the_csv_holds_every_row_of_every_topic_in_si(show):
    rows = list(csv.DictReader(io.StringIO(show("validation").download("Comparisons"))))
    for topic in TOPICS:
        on_page = [verdict.passed for verdict, _ in verdicts(show("validation", {"validation.topic": topic}))]
        assert [row["verdict"] == "agrees" for row in rows if row["topic"] == topic] == on_page
    resonance = next(row for row in rows if row["quantity"] == "v1: f_0")
    assert float(resonance["reference_SI"]) == 11.04e9
    assert float(resonance["difference"]) == pytest.approx(float(resonance["metapol_SI"]) / 11.04e9 - 1)


def test_the_summary_shows_its_progress_when_time_runs_out():
    rendering = render(PAGE, Form({}, deadline=0))
    assert 0 < rendering.form.working.fraction < 1
    assert [table.title for table in rendering.below] == ["The papers' tables"]


def test_the_report_lists_the_reference_files(show):
    report = write_report(show("validation", {"validation.topic": "iris"}).rendering)
    assert "iris_aperture_field.csv" in report
    assert "✗" in report
