"""Fixtures for every test."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from commands.main import main

ROOT = Path(__file__).parent.parent


@pytest.fixture
def rng():
    return np.random.default_rng(20261220)


@pytest.fixture(scope="session")
def awkward():
    """The folder with one element saved in many ways."""
    return ROOT / "tests" / "data" / "awkward"


@pytest.fixture(scope="session")
def public_files():
    """Other people's exports. Their licences keep them out of the repository, so they are read from beside it."""
    folder = ROOT.parent / "shared" / "public-files"
    if not folder.is_dir():
        pytest.skip("the public files are not beside this checkout")
    return folder


@dataclass
class CommandLine:
    """Runs `metapol` in this process and holds it to the conventions that every command shares."""

    capsys: pytest.CaptureFixture

    def text(self, *words):
        status, out, err = self._run(words)
        assert (status, err) == (0, "")
        return out

    def json(self, *words):
        """Return the JSON output, with each {"re", "im"} pair as a complex array."""
        return json.loads(self.text(*words, "--json"), object_hook=_complex_pairs)

    def refusal(self, *words):
        status, out, err = self._run(words)
        assert (status, out, err.count("\n")) == (2, "", 1)
        return err

    def _run(self, words):
        """Each string is split at spaces; a `Path` stays whole."""
        parts = [part for word in words for part in (word.split() if isinstance(word, str) else [str(word)])]
        return main(parts), *self.capsys.readouterr()


def _complex_pairs(item):
    return np.array(item["re"], float) + 1j * np.array(item["im"], float) if set(item) == {"re", "im"} else item


@pytest.fixture
def cli(capsys):
    return CommandLine(capsys)
