"""The circuits that the papers tabulate. They are models, not simulations."""

import math
from dataclasses import dataclass

from ..guides import Guide
from .circuit import Circuit


@dataclass(frozen=True)
class Preset:
    """A published `circuit`, the `band` (Hz) in which to show it, and its `source`."""

    title: str
    circuit: Circuit
    source: str
    band: tuple[float, float] = (8e9, 12e9)


_SSY = "Smith, Sazegar and Yoo (2024)"
_CELC = "Smith, Noh, Yoo et al. (2024)"
_LOW, _HIGH = Guide(22.9e-3, 3e-3), Guide(22.9e-3, 5e-3)


def _slots() -> dict[str, Preset]:
    values = {"L": 383.7e-12, "f0": 21.02e9, "Lp": 360.72e-12, "n2": math.sqrt(2)}
    loaded = Circuit("loaded-slot", _LOW, **values, Cp=0.2e-12)
    return {
        "slot": Preset("Slot", Circuit("slot", _LOW, **values), f"{_SSY}, Tables I and II"),
        "loaded-slot": Preset("Slot + 0.2 pF", loaded, f"{_SSY}, Tables I and II"),
    }


def _celcs() -> dict[str, Preset]:
    table = {
        "v1": {"Le": 542.2e-12, "Li": 79.1e-12, "Ci": 0.33e-12, "n2": 5.15, "Lp": 127.3e-12},
        "v2": {"Le": 223.0e-12, "Li": 131e-12, "Ci": 0.58e-12, "n2": 6.8, "Lp": 40e-12},
        "v3": {"Le": 667.3e-12, "Li": 382.3e-12, "Ci": 0.20e-12, "n2": 4.03, "Lp": 385e-12},
    }
    presets, source = {}, f"{_CELC}, Table II"
    for version, values in table.items():
        loaded = Circuit("loaded-celc", _HIGH, **values, Cp=0.02e-12)
        presets[f"celc-{version}"] = Preset(f"cELC {version}", Circuit("celc", _HIGH, **values), source)
        presets[f"loaded-celc-{version}"] = Preset(f"cELC {version} + 0.02 pF", loaded, source)
    disconnected = Circuit("disconnected-celc", _HIGH, Le=522e-12, Li=670e-12, Ci=0.186e-12)
    return presets | {"disconnected-celc": Preset("Disconnected cELC", disconnected, f"{_CELC}, section II-E")}


def _patches() -> dict[str, Preset]:
    table = {
        "0.2": {"L2": 39e-12, "n": 0.44, "F": 29},
        "0.5": {"L2": 50e-12, "n": 0.42, "F": 18},
        "1.0": {"L2": 65e-12, "n": 0.43, "F": 13},
        "2.0": {"L2": 82e-12, "n": 0.42, "F": 9},
    }
    return {
        f"patch-{width}mm": Preset(
            f"Patch on a {width} mm slot",
            Circuit("patch", _LOW, **values, l=14.41e-3, w=13e-3, d=0.4e-3),
            f"{_SSY}, Table III",
        )
        for width, values in table.items()
    }


_IRIS = Preset("Circular iris, 2 mm radius", Circuit("iris", Guide(21.94e-3, 5e-3), lx=2e-3, lz=2e-3), "Bethe (1944)")

PRESETS: dict[str, Preset] = {**_slots(), **_celcs(), **_patches(), "iris": _IRIS}
"""Every preset by name."""
