"""What every page owes its user, checked on each view that one choice can reach."""

import json
import re
from functools import cache

import pytest

from components.exchange import answer
from components.figures import Canvas, figure
from components.form import Form
from components.pages import all_pages
from components.rendering import render
from components.report import write_report

PAGES = list(all_pages())
MOST_OPTIONS = 32


@cache
def views(page):
    """The page as it opens, and after each single choice or tick."""
    first = render(all_pages()[page], Form({}))
    changes = []
    for key, control in first.form.controls.items():
        if control.kind in ("choice", "tabs") and len(control.options) <= MOST_OPTIONS and not key.endswith(".size"):
            changes += [{key: value} for value, _ in control.options if value != control.shown]
        elif control.kind == "toggle":
            changes.append({key: not control.default})
    return [first, *(render(all_pages()[page], Form(change)) for change in changes)]


@pytest.mark.parametrize("page", PAGES)
def test_it_opens_on_a_result(page):
    assert views(page)[0].refusal is None
    assert views(page)[0].view.plots or views(page)[0].below


@pytest.mark.parametrize("page", PAGES)
def test_every_view_draws_or_asks_for_what_it_lacks(page):
    for shown in views(page):
        if shown.refusal:
            assert re.search(r"\. \(?[A-Z]", str(shown.refusal)), f"no remedy follows the cause: {shown.refusal}"
        else:
            json.dumps(figure(shown.view.plots, shown.view.columns, Canvas()), allow_nan=False)
            drawn = str([block.draw() for block in (*shown.beside, *shown.below)])
            assert not re.search(r"['\s]-?(nan|inf)['\s]", drawn), shown.form.values


@pytest.mark.parametrize("page", PAGES)
def test_every_control_has_one_line_of_help(page):
    for shown in views(page):
        for control in shown.form.controls.values():
            assert 10 < len(control.help) <= 120, control.key


@pytest.mark.parametrize("page", PAGES)
def test_reset_reaches_every_control_that_the_page_draws(page):
    for shown in views(page):
        drawn = [item for group in (*shown.form.groups, shown.form.tools) for item in group.items]
        assert [item.key for item in drawn if not getattr(item, "key", f"{page}.").startswith(f"{page}.")] == []


@pytest.mark.parametrize("page", PAGES)
def test_show_as_python_runs(page, capsys):
    scripts = {shown.view.script() for shown in views(page) if shown.view and shown.view.script}
    assert scripts or page == "validation"
    for script in scripts:
        assert not re.search(r"metapol_core\.(?!tuning\b|aperture\b|tensors\b|metafilm\b)", script), "an internal name"
        exec(script, {})
        assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES)
def test_downloads_and_the_report_are_written(page):
    shown = views(page)[0]
    assert all(len(download.make()) > 40 for download in shown.view.downloads)
    assert f"<h1>{shown.page.title}" in write_report(shown)


@pytest.mark.parametrize("page", PAGES)
def test_no_entry_makes_a_page_fail(page, rng, caplog):
    """Whatever is typed or stored, the answer is a result or our own message."""
    junk = ["", "0", "-1", "1e-30", "1e30", "nan", "<b>x</b>", "3 parsecs", [], [{"file": 3}], {"a": 1}, True, 0.5]
    for key in views(page)[0].form.controls:
        for index in rng.choice(len(junk), 4, replace=False):
            _, reply = answer({"page": page, "values": {key: junk[index]}, "draft": True})
            assert "slots" in reply
            assert caplog.text == "", (key, junk[index])
