"""Predicted resonances of loaded elements, against full-wave runs with those loads."""

from dataclasses import dataclass

import numpy as np

from ..examples import example
from ..tuning import CircuitChoices, CircuitTuner, LoadedRun, tune
from ..units import format_quantity
from .comparison import Comparison, Curve, Evidence, Overlay, Series, Topic, compare
from .references import GHZ, MANIFEST, element, measured
from .tolerances import EXACT_WAVE, LINEWIDTH

_PF = 1e-12
_SOURCE = f"the finite-element runs' resonances, from {MANIFEST}"


@dataclass(frozen=True)
class _Family:
    """A `bare` example and its `loads` as they are spelt in the files' names. `middle` is the one to calibrate on."""

    bare: str
    loads: tuple[str, ...]
    middle: str

    @property
    def others(self) -> tuple[str, ...]:
        return tuple(load for load in self.loads if load != self.middle)

    def name(self, load: str) -> str:
        return f"{self.bare}_C{load}pF" if load else self.bare

    def runs(self, *loads: str) -> list[LoadedRun]:
        return [LoadedRun(element(name), example(name).load) for name in map(self.name, loads)]

    def estimated(self, n2: str | None) -> CircuitTuner:
        """The circuit from the bare and the shorted run alone."""
        return tune(self.runs("", "50"), "circuit", circuit=CircuitChoices(n2=n2)).require_circuit()

    def calibrated(self) -> CircuitTuner:
        return tune(self.runs("", "50", self.middle), "circuit").require_circuit()


_SLOT = _Family("slot", ("0p15", "0p2", "0p25"), "0p2")
_TALL = _Family("slot_b6", ("0p2",), "0p2")
_CELC = _Family("celc_v3", ("0p01", "0p02", "0p03"), "0p02")


def run() -> Evidence:
    """Predict each loaded run by methods that were not shown it."""
    slot = {"√2": _SLOT.estimated("root2"), "default": _SLOT.estimated(None), "calibrated": _SLOT.calibrated()}
    tall = {"√2": _TALL.estimated("root2"), "default": _TALL.estimated(None), "eq. 66": _TALL.estimated("eq66")}
    celc = _CELC.estimated("eq66")
    unscaled = "Eq. 66 was made for the cELC, and does not double with the guide's height as n² must."
    half_wave = "The default takes the slot's length from its resonance. One loaded run removes the guess."
    root_two = [
        *_resonances(_SLOT, slot["√2"], _SLOT.loads, "√2 is a rule of thumb, a tenth too small for this slot."),
        *_resonances(_TALL, tall["√2"], _TALL.loads, "n² grows with the guide's height, and √2 does not."),
    ]
    equation_66 = [
        *_resonances(_CELC, celc, _CELC.loads),
        *_resonances(_SLOT, _SLOT.estimated("eq66"), ("0p2",), unscaled),
        *_resonances(_TALL, tall["eq. 66"], _TALL.loads, unscaled),
    ]
    default = [
        *_resonances(_SLOT, slot["default"], ("0p2",), half_wave),
        *_resonances(_TALL, tall["default"], _TALL.loads, half_wave),
    ]
    calibrated = [
        *_resonances(_SLOT, slot["calibrated"], _SLOT.others),
        *_resonances(_CELC, _CELC.calibrated(), _CELC.others),
    ]
    by_construction = "the loaded runs, which obey the bilinear law by construction and so test only the algebra"
    series = [
        Series("Resonance with n² calibrated on another load", _SOURCE, calibrated),
        Series("Resonance with n² = √2", _SOURCE, root_two, "shortcut"),
        Series("Resonance with n² by eq. 66, the default for a cELC", _SOURCE, equation_66, "shortcut"),
        Series("Resonance with the default n² for a slot", _SOURCE, default, "shortcut"),
        Series("RMS error in S of the exact method, from three other runs", by_construction, _exact(_SLOT, _CELC)),
    ]
    overlays = [_overlay(_SLOT, slot), _overlay(_TALL, tall), _overlay(_CELC, {"eq. 66": celc})]
    names = [family.name(load) for family in (_SLOT, _TALL, _CELC) for load in ("", "50", *family.loads)]
    return Evidence(series, overlays, [MANIFEST, *(f"{name}.s2p" for name in names)])


def _resonances(family: _Family, tuner: CircuitTuner, loads: tuple[str, ...], cause: str = "") -> list[Comparison]:
    rows = []
    for name in map(family.name, loads):
        cell, n2 = example(name), format_quantity(tuner.multiplier.value, "", 3)
        full_wave, predicted = measured(name)["resonance_GHz"] * GHZ, tuner.circuit.with_values(Cp=cell.load).f0
        rows.append(compare(f"{cell.title}, n² = {n2}", full_wave, predicted, "GHz", LINEWIDTH, cause))
    return rows


def _exact(*families: _Family) -> list[Comparison]:
    rows = []
    for family in families:
        tuner = tune(family.runs("", "50", family.middle), "exact").tuner
        for load, unseen in zip(family.others, family.runs(*family.others), strict=True):
            rows.append(Comparison(example(family.name(load)).title, tuner.error(unseen), EXACT_WAVE))
    return rows


def _overlay(family: _Family, tuners: dict[str, CircuitTuner]) -> Overlay:
    names = [family.name(load) for load in family.loads]
    loads, resonances = np.array([(example(name).load, measured(name)["resonance_GHz"]) for name in names]).T
    sweep = np.linspace(0.5 * loads[0], 1.3 * loads[-1], 41)
    curves = [Curve(label, sweep / _PF, tuner.circuit.resonances(sweep) / GHZ) for label, tuner in tuners.items()]
    curves.append(Curve("full-wave", loads / _PF, resonances, is_reference=True))
    return Overlay(example(family.bare).title, "C_p (pF)", "f_0 (GHz)", curves)


TOPIC = Topic(
    "tuning",
    "Tuning",
    "Loaded elements as each method predicts them, against finite-element runs that the method was not shown.",
    run,
)
