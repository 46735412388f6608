"""Links, project files, reports and undo; and users' text staying text."""

import json

import pytest

FILES = "workbench.files"
LE = "workbench.example.set.Le"
MARKUP = """<img src=x onerror="window.hit=1"></script><b>bold</b> =1+1"""


def open_project(user, path):
    with user.page.expect_file_chooser() as chooser:
        user.press("Open…")
    chooser.value.set_files(path)
    return user.settle()


def test_a_link_restores_the_view_for_another_user(new_user):
    sender = new_user().open().choose("workbench.example", "Slot + 0.2 pF").type("workbench.example.set.Le", "450")
    sender.choose("workbench.s_as", "Phase").type("workbench.marker", "9.5").type("notes", "see the dip")
    link = sender.press("Share link").text("#dialog-text")

    receiver = new_user()
    receiver.page.goto(link)
    assert receiver.settle().traces() == sender.traces()
    assert (receiver.text("#beside"), receiver.value("notes")) == (sender.text("#beside"), "see the dip")

    receiver.page.goto(link[:-12])
    assert "damaged" in receiver.settle().text("#toast")
    assert receiver.traces() == sender.traces()


def test_uploaded_data_travel_in_a_project_file_and_not_in_a_link(new_user, awkward, tmp_path):
    sender = new_user().open().press("Pin").upload(FILES, [awkward / "latin1.s2p"]).press("Yes, that is my guide")
    assert "cannot carry" in sender.type("notes", "measured").press("Share link").text("#toast")
    name, content = sender.download("Save")
    (tmp_path / name).write_bytes(content)

    receiver = new_user().open()
    assert "latin1" not in receiver.text()
    assert open_project(receiver, tmp_path / name).traces() == sender.traces()
    assert receiver.reload().value("notes") == "measured"

    newer = json.dumps(json.loads(content) | {"version": 99})
    for text, cause in ((content[:-200].decode(), "damaged"), (newer, "Update metapol")):
        (tmp_path / name).write_text(text)
        assert cause in open_project(receiver, tmp_path / name).text("#toast")
        assert receiver.traces() == sender.traces()


def test_undo_redo_and_reset(user):
    first = user.open().value(LE)
    dragged = user.drag(LE, 0.9).value(LE)
    assert user.press("Undo").value(LE) == first
    assert user.press("Redo").value(LE) == dragged
    assert user.press("Reset").value(LE) == first
    user.page.keyboard.press("Control+z")
    assert user.settle().value(LE) == dragged


def test_markup_stays_text_on_the_page_and_in_the_report_which_works_offline(user, awkward, tmp_path):
    user.open()
    name = MARKUP.replace("/", "") + ".s2p"
    content = f"! {MARKUP}\n".encode() + (awkward / "clean.s2p").read_bytes()
    user.page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})
    user.settle().type("notes", MARKUP).type("workbench.pin.name", MARKUP).press("Pin")
    assert name in user.control(FILES).inner_text()
    assert MARKUP[:30] in user.text("#plot")
    assert MARKUP[:30] in user.open("compare").text("#below")
    assert user.page.evaluate("window.hit") is None

    (tmp_path / "report.html").write_bytes(user.open("workbench").download("Report")[1])
    user.context.set_offline(True)
    user.page.goto((tmp_path / "report.html").as_uri())
    user.page.wait_for_selector(".js-line", state="attached")
    assert MARKUP in user.text("main")
    assert name in user.text("main")
    assert user.page.evaluate("window.hit") is None
    assert user.page.pdf().count(b"/Type /Page\n") in (2, 3, 4)


def test_show_as_python_gives_a_script_that_runs(user):
    exec(user.open().type(LE, "500").press("Show as Python").text("#dialog-text"), names := {})
    assert names["circuit"].values["Le"] == pytest.approx(500e-12, abs=0)


def test_themes_and_presentation_mode_reach_the_plots_and_outlast_a_reload(user):
    look = """() => { const layout = document.querySelector('#plot .js-plotly-plot')._fullLayout;
        return [layout.paper_bgcolor, layout.font.size, getComputedStyle(document.body).fontSize]; }"""
    assert user.open().page.evaluate(look) == ["#ffffff", 12, "13px"]
    assert user.press("Dark theme").press("Presentation").reload().page.evaluate(look) == ["#151a21", 17, "17px"]
