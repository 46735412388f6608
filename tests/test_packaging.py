"""The wheel runs outside the checkout, and the layers keep to themselves."""

import ast
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks.live import Server

ROOT = Path(__file__).parent.parent
PROGRAM = [sys.executable, "-c", "from metapol.commands.main import main; raise SystemExit(main())"]


def test_an_installed_copy_serves_the_dashboard_and_runs_the_commands(tmp_path, monkeypatch):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build"))
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, source], check=True)
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {"bin", "metapol", "metapol_core"}
    monkeypatch.setenv("PYTHONPATH", os.fspath(site))

    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    where = (
        "import metapol.app, metapol_core as mp; print(metapol.app.__file__, mp.example_path('slot.s2p'), sep='\\n')"
    )
    app, slot = map(Path, run(sys.executable, "-c", where).splitlines())
    assert site in app.parents
    assert site in slot.parents
    guide = ["--a", "22.9mm", "--b", "3mm"]
    assert json.loads(run(*PROGRAM, "fit", slot, *guide, "--json"))["runs"][0]["model"] == "slot"
    run(*PROGRAM, "report", slot, *guide, "-o", "slot.html")
    assert "384." in (tmp_path / "slot.html").read_text(encoding="utf-8")
    with Server(PROGRAM, folder=tmp_path) as server:
        assert b"assets/exchange.js" in server.get("")
        assert server.get("assets/style.css") == (ROOT / "assets" / "style.css").read_bytes()
        assert b"Metafilm" in server.get("_dash-layout")


def importers(folder, *packages):
    """The files under `folder` that import any of `packages`."""
    found = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module] if isinstance(node, ast.ImportFrom) and not node.level else []
            found |= {path.relative_to(ROOT) for name in names if name.partition(".")[0] in packages}
    return found


def test_the_core_imports_no_front_end():
    assert importers("metapol_core", "dash", "plotly", "flask", "argparse", "components", "commands") == set()


def test_only_the_formats_import_pandas_or_scikit_rf():
    found = {
        path for folder in ("metapol_core", "components", "commands") for path in importers(folder, "pandas", "skrf")
    }
    assert {path.parent for path in found} == {Path("metapol_core", "formats")}
