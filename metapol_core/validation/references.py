"""Reading the bundled references."""

import json
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Complex, Real
from ..examples import example, example_path
from ..extraction import Polarizability, extract

MANIFEST = "manifest.json"
FREQUENCY = "Frequency (GHz)"
GHZ, MM3 = 1e9, 1e-9


def element(name: str) -> Polarizability:
    """Return the polarizabilities of a full-wave example."""
    cell = example(name)
    return extract(cell.run, cell.guide, cell.planes)


def measured(name: str) -> dict[str, Any]:
    """Return what the manifest records of a full-wave example. metapol had no part in those numbers."""
    return _manifest()[f"{name}.s2p"]["measured"]


def columns(file_name: str) -> dict[str, Real]:
    """Return the columns of a bundled table by name."""
    lines = example_path(file_name).read_text(encoding="utf-8").splitlines()
    header, *rows = (line for line in lines if not line.startswith("#"))
    return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",").T, strict=True))


def rms(values: Complex) -> float:
    """Return the root mean square of the magnitudes."""
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


@cache
def _manifest() -> dict[str, Any]:
    return {entry["file"]: entry for entry in json.loads(example_path(MANIFEST).read_text(encoding="utf-8"))["files"]}
