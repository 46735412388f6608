"""The bundled reference data: finite-element runs in `fullwave/`, dipole-level results in `dipole/`.

Each file's header, and `fullwave/manifest.json`, tell how it was made and how accurate it is.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..extraction import Planes
from ..findings import MetapolError
from ..formats import read
from ..guides import Guide
from ..runs import Run

_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Example:
    """A full-wave two-port with its `guide`, port lengths and lumped capacitor `load` (F; 0 if bare)."""

    name: str
    title: str
    guide: Guide
    planes: Planes
    load: float
    path: Path

    @property
    def run(self) -> Run:
        """The file's S-parameters."""
        return _read_once(self.path)


def example(name: str) -> Example:
    """Return the full-wave example of that name, such as "celc_v3" or "slot_C0p2pF"."""
    if name not in examples():
        raise MetapolError(f"There is no example “{name}”. Choose from {', '.join(examples())}.", field="example")
    return examples()[name]


@cache
def examples() -> dict[str, Example]:
    """Return every full-wave example by name."""
    found = {}
    for entry in json.loads(example_path("manifest.json").read_text(encoding="utf-8"))["files"]:
        path = example_path(entry["file"])
        if path.suffix == ".s2p":
            guide, planes = Guide(entry["a_m"], entry["b_m"]), Planes(*entry["port_offsets_m"])
            load = entry["lumped_C_F"] or 0.0
            found[path.stem] = Example(path.stem, _title(path.stem, load), guide, planes, load, path)
    return found


def example_path(file_name: str) -> Path:
    """Return where a bundled file, such as "iris_aperture_field.csv" or "guide_tensor.s4p", is installed."""
    for path in _FOLDER.glob("*/*"):
        if path.name == file_name:
            return path
    raise MetapolError(f"No file “{file_name}” is bundled. The examples are in {_FOLDER}.", field="example")


_TITLES = {
    "slot": "Slot",
    "slot_b6": "Slot, b = 6 mm",
    "slot_ports20mm": "Slot, ports 20 mm away",
    "thru_40mm": "Empty guide, 40 mm",
    "celc_v3": "cELC",
    "iris": "Circular iris",
    "patch": "Slot-fed patch",
    "array8_single": "One slot of the array",
    "array8_slot": "Array of 8 slots",
}


def _title(name: str, load: float) -> str:
    return _TITLES[name.split("_C")[0]] + (f" + {load * 1e12:g} pF" if load else "")


@cache
def _read_once(path: Path) -> Run:
    return read(path).runs[0]
