"""Estimates of n², the factor by which a lumped load looks larger to the guide's mode.

A bare element's S-parameters do not hold n². One loaded run calibrates it; until then it is one of these estimates.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..arrays import positive
from ..constants import C0, EPS0, wavenumber
from ..findings import MetapolError
from ..guides import Guide
from .network import Capacitor

if TYPE_CHECKING:
    from .circuit import Circuit

EFFECTIVE_SHARE = {"slot": 0.67, "celc": 0.76}
"""l_eff over the element's extent across the guide, as the full-wave examples give it."""

_PAPERS_GUIDE = Guide(22.9e-3, 5e-3)


@dataclass(frozen=True)
class Multiplier:
    """A `value` of n², a short label of its `source`, and a sentence on where it fails (empty if it was given)."""

    value: float
    source: str
    caveat: str = ""


def root_two() -> Multiplier:
    """Return n² = √2, from Smith, Sazegar and Yoo."""
    caveat = "It holds only for a 7 mm slot in a guide near 22.9 × 3 mm: at twice that height the slot needs 3.14."
    return Multiplier(math.sqrt(2), "√2", caveat)


def equation_66(guide: Guide, capacitance: float, f0: float) -> Multiplier:
    """Return n² = √(6π C_i/(ab k ε0)) at the bare resonance `f0`: eq. 66 of Smith, Noh, Yoo et al."""
    k = float(wavenumber(positive("f0", f0)))
    value = math.sqrt(6 * math.pi * positive("Ci", capacitance) / (guide.a * guide.b * k * EPS0))
    caveat = "It holds only near a 22.9 × 5 mm air-filled guide: at twice that height the resonance is 7% off."
    return Multiplier(value, "cELC eq. 66", caveat)


def scaled_equation_66(guide: Guide, capacitance: float, f0: float) -> Multiplier:
    """Return eq. 66 times the guide's area over that of the paper's guide, each in its own cutoff wavelengths.

    One element's C_i grows with ab, so eq. 66 gives it the same n² in every guide, whereas n² ∝ ab. Measuring the area
    in wavelengths leaves n² alone when the whole design is scaled to another band.
    """
    plain = equation_66(guide, capacitance, f0)
    own, papers = (x.a * x.b * x.cutoff**2 for x in (guide, _PAPERS_GUIDE))
    if math.isclose(own, papers, rel_tol=0.01):
        return plain
    caveat = "It has been checked only in a 22.9 × 5 mm air-filled guide, so take it as a rough guess here."
    return Multiplier(plain.value * own / papers, "cELC eq. 66, scaled to this guide", caveat)


def effective_length(guide: Guide, extent: float, kind: str = "slot") -> Multiplier:
    """Return n² = ab/(2 l_eff²) for a "slot" or a "celc" that spans `extent` (m) across the guide."""
    if kind not in EFFECTIVE_SHARE:
        raise MetapolError(f"No effective length is known for “{kind}”. Choose slot or celc.", field="kind")
    share = EFFECTIVE_SHARE[kind]
    value = guide.a * guide.b / (2 * (share * positive("extent", extent)) ** 2)
    caveat = f"It scales with the guide, but l_eff = {share} of the element's extent holds only for a centred load."
    return Multiplier(value, "effective length", caveat)


def gap_capacitance(bare: "Circuit") -> float:
    """Return the C or C_i of a bare circuit, or zero if it has none."""
    return float(next((node.value for node in bare.network.walk() if isinstance(node, Capacitor)), 0.0))


def default_multiplier(circuit: "Circuit") -> Multiplier:
    """Return the best estimate of n² that the bare circuit alone allows, whatever n² it has been given.

    A slot's length is taken as half a wavelength at its resonance, which scales with the guide where √2 does not.
    """
    bare, guide = circuit.bare, circuit.guide
    if circuit.model.gap == "secondary":
        return Multiplier(1.0, "load on the resonator", "It holds only if L_2, C and n are the resonator's own values.")
    f0 = bare.f0
    gap = gap_capacitance(bare)
    if f0 is None or gap <= 0:
        return root_two()
    if circuit.model.gap == "celc":
        return scaled_equation_66(guide, gap, f0)
    half_wave = C0 / (2 * f0 * math.sqrt((guide.eps_r + 1) / 2))
    caveat = "It holds for a plain, straight slot loaded at its centre, and fails if the slot is shaped or loaded."
    return Multiplier(effective_length(guide, half_wave).value, "effective length of a half-wave slot", caveat)
