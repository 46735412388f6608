"""Predict an element at any load from a few runs, and design backwards from a target."""

from .by_circuit import CircuitTuner
from .calibration import CircuitChoices
from .library import Library
from .loads import Capacitor, CVTable, JunctionLaw, Package, PinDiode, Varactor
from .loci import locus
from .methods import Tuning, tune
from .peaks import resonances
from .series import LoadedRun
from .sizing import circuit_for
from .targets import state_for_phase, state_for_resonance
from .tolerance import tolerance_band
from .tuner import Tuner

__all__ = [
    "CVTable",
    "Capacitor",
    "CircuitChoices",
    "CircuitTuner",
    "JunctionLaw",
    "Library",
    "LoadedRun",
    "Package",
    "PinDiode",
    "Tuner",
    "Tuning",
    "Varactor",
    "circuit_for",
    "locus",
    "resonances",
    "state_for_phase",
    "state_for_resonance",
    "tolerance_band",
    "tune",
]
