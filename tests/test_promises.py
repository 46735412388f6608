"""What a release has promised: its names and flags go on working, and what users stored with it goes on opening.

The files in `data/version1` were written by the first release. They are never edited or written again.
"""

import base64
import inspect
import json
import zlib
from pathlib import Path

import pytest

import metapol_core
from commands.main import build_parser
from components.form import Form
from components.pages import all_pages
from components.project import read_link, read_project, write_link, write_project
from components.rendering import render
from components.uploads import FileStore
from metapol_core import MetapolError

FOLDER = Path(__file__).parent / "data" / "version1"
PROJECT = (FOLDER / "review.metapol.json").read_text(encoding="utf-8")
LINK = (FOLDER / "link.txt").read_text().strip()


def public_names(module=metapol_core):
    """Every exported name, with its arguments in order."""
    found = {}
    for name in module.__all__:
        item = getattr(module, name)
        if inspect.ismodule(item):
            found |= public_names(item)
        else:
            has_signature = inspect.isfunction(item) or (inspect.isclass(item) and not inspect.isabstract(item))
            arguments = inspect.signature(item).parameters if has_signature else ()
            found[f"{module.__name__}.{name}"] = [argument for argument in arguments if not argument.startswith("_")]
    return found


def flags():
    parser = build_parser()
    commands = {"": parser} | parser._subparsers._group_actions[0].choices
    return {name: sorted(command._option_string_actions) for name, command in commands.items()}


def opening_controls():
    """The unit, default and options of each control that a page opens with."""
    forms = [render(page, Form({}), draft=True).form for page in all_pages().values()]
    controls = {key: control for form in forms for key, control in form.controls.items()}
    return {key: [x.unit, x.default, [value for value, _ in x.options]] for key, x in controls.items()}


def promised(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def test_public_names_keep_their_arguments():
    now = public_names()
    for name, arguments in promised("names").items():
        assert now[name][: len(arguments)] == arguments, name


def test_commands_keep_their_flags():
    now = flags()
    for command, known in promised("flags").items():
        assert set(known) <= set(now[command]), command


def test_controls_keep_their_units_defaults_and_options():
    """Links and projects hold only what the user changed. A default that comes from a fit may move a little."""
    now = opening_controls()
    for key, (unit, default, options) in promised("controls").items():
        expected = pytest.approx(default, rel=0.03, abs=0) if isinstance(default, float) else default
        assert now[key][:2] == [unit, expected], key
        assert set(options) <= set(now[key][2]), key


def rendered(project, page):
    store = FileStore({file_id: base64.b64decode(text) for file_id, text in project.files.items()})
    rendering = render(all_pages()[page], Form(project.values, store))
    assert rendering.refusal is None
    return rendering


def test_a_version_1_project_opens_whole():
    project = read_project(PROJECT)
    shown = {page: rendered(project, page) for page in all_pages()}
    controls = {key: control for each in shown.values() for key, control in each.form.controls.items()}
    for key, value in project.values.items():
        if key not in ("notes", "designs") and controls[key].kind != "upload":
            assert controls[key].shown == (["on"] * value if isinstance(value, bool) else value), key

    assert project.page == "workbench"
    assert project.values["notes"] == "Rev B: measured with the flanges 23.7 mm out."
    fitted = dict(shown["workbench"].beside[1].rows)
    assert float(fitted["f_0"].split()[0]) == pytest.approx(9.13228, rel=1e-3)
    assert [row[0] for row in shown["compare"].below[0].rows] == ["Published v2", "Measured"]


def test_a_version_1_link_opens_whole():
    shown = rendered(project := read_link(LINK), project.page)
    assert float(dict(shown.beside[1].rows)["f_0"].split()[0]) == pytest.approx(9.98, abs=0.01)
    assert shown.form.controls["workbench.s_as"].shown == "smith"


def test_what_is_saved_opens_as_it_was():
    project = read_project(PROJECT)
    store = FileStore({file_id: base64.b64decode(text) for file_id, text in project.files.items()})
    assert read_project(write_project(project.page, project.values, store)) == project
    linked = read_link(write_link("tuning", project.values))
    assert [design["name"] for design in linked.values["designs"]] == ["Published v2"]
    assert set(project.values) - set(linked.values) == {"workbench.files"}


def test_damage_anywhere_is_refused_or_harmless(rng):
    for text, read in ((PROJECT, read_project), (LINK, read_link)):
        whole = read(text)
        for at in rng.integers(0, len(text), 150):
            for damaged in (text[:at], f"{text[:at]}7{text[at + 1 :]}"):
                try:
                    opened = read(damaged)
                except MetapolError:
                    continue
                assert opened == whole


def packed(text):
    return base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()


@pytest.mark.parametrize(
    ("token", "cause"),
    [
        (packed('{"version": 2, "page": "new", "state": []}'), "Update metapol"),
        (packed('{"version": 1, "page": "workbench", "values": {"notes": "%s"}}' % ("x" * 10**7)), "damaged"),
        (packed('{"version": 1, "page": "workbench", "values": {"a": %s}}' % ("[" * 500 + "]" * 500)), "damaged"),
        ("∞", "damaged"),
    ],
    ids=["newer", "oversize", "nested", "not base64"],
)
def test_links_that_are_refused(token, cause):
    with pytest.raises(MetapolError, match=cause):
        read_link(token)
