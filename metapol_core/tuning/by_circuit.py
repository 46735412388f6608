"""Tuning by circuit: the load hangs across the element's gap as L_p in series with 1/(n² Y)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..circuits import Circuit, Multiplier
from ..findings import Finding
from .library import Library
from .loads import Load
from .tuner import Bilinear, Tuner, passivity_findings

UNKNOWN_LP = "taken as zero"

_PROBES = np.array([[0.0], [0.003], [0.1]])  # siemens
_WIDE_POINTS = 800
_NOT_BUILT = ("Cp", "F", "Ce")


@dataclass(frozen=True, eq=False)
class CircuitTuner(Tuner):
    """A bare `circuit` with its L_p and n². `multiplier` tells where n² came from, and `lp_source` where L_p did."""

    method = "circuit"

    circuit: Circuit
    multiplier: Multiplier
    lp_source: str

    @classmethod
    def of(cls, circuit: Circuit, f: ArrayLike) -> "CircuitTuner":
        """Tune `circuit` as it stands, at the frequencies `f`. A load takes the place of its C_p."""
        multiplier = circuit.bare.multiplier
        bare = circuit.with_values(Cp=0.0, n2=multiplier.value)
        grid = circuit.guide.propagating(f)
        lp_source = "given" if bare.values["Lp"] else UNKNOWN_LP
        findings = assumptions(multiplier, lp_source)
        return cls(bare.guide, grid, law_of(bare, grid), bare.values["F"], findings, bare, multiplier, lp_source)

    def beyond_band(self, load: Load) -> "CircuitTuner":
        """Return the same circuit from the guide's cutoff to three times the top of the band."""
        low, high = max(1.001 * self.guide.cutoff, load.band[0]), min(3 * self.f[-1], load.band[1])
        f = np.geomspace(min(low, self.f[0]), high, _WIDE_POINTS)
        return replace(self, f=f, law=law_of(self.circuit, f))

    def varied(self, factor: Callable[[], float]) -> "CircuitTuner":
        """Vary every part, L_p and n² included. F is no part, and stays."""
        values = {name: value * factor() for name, value in self.circuit.values.items() if name not in _NOT_BUILT}
        circuit = self.circuit.with_values(**values)
        return replace(self, law=law_of(circuit, self.f), circuit=circuit)

    def _doubts(self, library: Library, load: Load) -> tuple[Finding, ...]:
        if "tau1" not in self.circuit.values and load.fixed_states is None:
            return ()  # passive parts make a passive whole
        return tuple(passivity_findings(library, load, 1e-3, "The load, or a lossy zero in the circuit, has gain."))


def law_of(circuit: Circuit, f: ArrayLike) -> Bilinear:
    """Return a circuit's bilinear law from its response to no load and to two resistors.

    Y/(α − bare) = (1 + r Y)/slope is a straight line in Y.
    """
    bare, *loaded = circuit.alpha_m(f, _PROBES)
    first, second = _PROBES[1:] / (np.array(loaded) - bare)
    rise = (second - first) / (_PROBES[2] - _PROBES[1])
    slope = 1 / (first - rise * _PROBES[1])
    return Bilinear(np.array([bare, circuit.response(f).alpha_e]), np.array([slope, 0 * slope]), rise * slope)


def assumptions(multiplier: Multiplier, lp_source: str) -> tuple[Finding, ...]:
    """Say which of n² and L_p no run has settled, and what that may cost."""
    findings = []
    if multiplier.caveat:
        message = f"n² = {multiplier.value:.3g} is an estimate ({multiplier.source}). {multiplier.caveat}"
        findings.append(Finding("estimated-n2", f"{message} One loaded run calibrates it."))
    if lp_source == UNKNOWN_LP:
        message = (
            "L_p is taken as zero. On the example slot that puts the resonance 0.5% off once a loaded run has set n², "
            "and over 10% off without one. A run shorted by 50 pF gives L_p."
        )
        findings.append(Finding("no-shorted-run", message, level="warning" if multiplier.caveat else "note"))
    return tuple(findings)
