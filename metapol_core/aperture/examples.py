"""Two apertures to start from: a steerable model, and the row of slots that was also solved full-wave."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ..arrays import Complex, Real
from ..circuits import PRESETS, Circuit
from ..examples import example, example_path
from ..extraction import extract
from ..guides import Guide
from ..tuning import Library
from ..tuning.loads import Capacitor
from .antenna import Aperture
from .layout import Layout

REFERENCE_FILES = ("array8_slot_C0p2pF_directivity.csv", "array8_slot_C0p2pF_moments.csv")


@dataclass(frozen=True, eq=False)
class FullWavePattern:
    """The full-wave slot array at one frequency: its cut along the guide, and each slot's m_x/H_x0 in m³."""

    theta_deg: Real
    directivity_dbi: Real
    magnetic: Complex


@cache
def steerable_example() -> Aperture:
    """Return 128 tunable cELCs for 10 GHz, not yet steered. It is a circuit model, not a simulation.

    The cell is version 3 of Smith, Noh, Yoo et al., given some loss and loaded by 0 to 0.025 pF. Its guide has the
    paper's cross-section ab, so the circuit values carry over. It is filled with PTFE, so that β > k and the guided
    wave has no beam of its own, and the cells sit near the side wall, so that the wave lasts to the far end.
    """
    guide = Guide(16e-3, 7.15e-3, eps_r=2.2, tan_delta=9e-4, offset=5.5e-3)
    circuit = Circuit("celc", guide, **{**PRESETS["celc-v3"].circuit.values, "Ri": 0.1})
    f, capacitances = np.linspace(9e9, 11e9, 201), np.linspace(0, 0.025e-12, 126)
    alpha_m = circuit.alpha_m(f, Capacitor().admittance(capacitances, f))
    library = Library(guide, f, capacitances, "F", alpha_m, np.zeros(f.size))
    return Aperture(library, Layout.regular(128, 6e-3, spacing=17e-3, length=4.8e-3, width=5.2e-3))


@cache
def slot_array_example() -> Aperture:
    """Return the eight slots of the example "array8_slot_C0p2pF", built from the full-wave run of one of them.

    The slot is cut in a perfect conductor, so its F is the one that leaves it nothing to absorb.
    """
    single = example("array8_single_C0p2pF")
    layout = Layout.regular(8, 10e-3, spacing=24e-3, length=7e-3, width=0.2e-3)
    slot = extract(single.run, single.guide)
    return Aperture(replace(slot, radiation_factor=float(slot.p_lost.sum() / slot.power.radiated.sum())), layout)


@cache
def slot_array_patterns() -> dict[float, FullWavePattern]:
    """Return the full-wave patterns of `slot_array_example`, by frequency in Hz."""
    cuts, moments = (np.loadtxt(example_path(name), delimiter=",", skiprows=1) for name in REFERENCE_FILES)
    patterns = {}
    for f in np.unique(cuts[:, 0]):
        theta, directivity = cuts[cuts[:, 0] == f, 1:].T
        patterns[float(f)] = FullWavePattern(theta, directivity, moments[moments[:, 0] == f, 2:] @ [1, 1j])
    return patterns
