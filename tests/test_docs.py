"""Every Python block and every `$ metapol` line in the docs runs, and every link leads somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from commands.main import main
from metapol_core import example_path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(python|console)\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, awkward, capsys):
    for folder in (example_path("slot.s2p").parent, example_path("iris.csv").parent, awkward):
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in blocks(page):
        if language == "python":
            assert not re.search(r"metapol_core\.(?!(tuning|aperture|tensors|metafilm) )", code), "internal"
            exec(code, names)
            continue
        for command, shown in re.findall(r"(?m)^\$ metapol (.*)\n((?:(?!\$ ).*\n)*)", code.replace("\\\n", " ")):
            status = main(shlex.split(command, comments=True))
            assert status == (2 if shown.startswith("metapol:") else 0), (command, capsys.readouterr().err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
