"""What both tuning methods offer: a load's admittance goes in, and the element's response comes out.

A linear structure with one lumped load Y responds, at each frequency, with a bilinear function of it:

    α = (p + q Y)/(1 + r Y) = p + (q − p r) x,        x = Y/(1 + r Y)

p is the bare element, r the impedance that the load sees, and x the admittance of the load and r in series. The exact
method fits p, q and r to runs, and the circuit method derives them from a circuit.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..findings import Finding, MetapolError
from ..guides import Guide
from ..units import format_quantity
from .library import Library, require_inside
from .loads import Capacitor, Load
from .series import LoadedRun

MAX_CELLS = 5_000_000
"""The most states × frequencies in one library."""

IDEAL = Capacitor()

_BLOCK_CELLS = 8_000  # temporaries of this size stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Bilinear:
    """α = `bare` + `slope` x with x = Y/(1 + `r` Y). The first two are [channel, f]: α_m, then α_e."""

    bare: Complex
    slope: Complex
    r: Complex

    def through(self, admittance: Complex) -> Complex:
        """Return x for loads given as [..., f]."""
        return admittance / (1 + self.r * admittance)


@dataclass(frozen=True, eq=False)
class Tuner(ABC):
    """Predicts an element in its `guide` at the frequencies `f` for any load. `findings` tell how it was made."""

    method: ClassVar[str]

    guide: Guide
    f: Real
    law: Bilinear
    radiation_factor: float
    findings: tuple[Finding, ...]

    def library(self, states: ArrayLike, load: Load = IDEAL) -> Library:
        """Predict the element with `load` in each of `states`, and check the prediction."""
        library = self.predict(states, load)
        findings = self._doubts(library, load)
        return replace(library, findings=findings) if findings else library

    def predict(self, states: ArrayLike, load: Load = IDEAL) -> Library:
        """Predict as `library` does but without its checks, for searches that discard most of what they compute."""
        states = load.checked(states)
        if states.size * self.f.size > MAX_CELLS:
            raise MetapolError(
                f"{states.size:,} states × {self.f.size:,} frequencies exceed {MAX_CELLS:,} values. Ask for fewer "
                "states, or narrow the band.",
                field="states",
            )
        law, step = self.law, 1 + _BLOCK_CELLS // self.f.size
        tuned = 2 if law.slope[1].any() else 1  # a circuit's α_e does not depend on its load
        alpha = np.empty((tuned, states.size, self.f.size), dtype=complex)
        for start in range(0, states.size, step):
            through = law.through(load.admittance(states[start : start + step], self.f))
            block = np.multiply(law.slope[:tuned, None], through, out=alpha[:, start : start + step])
            block += law.bare[:tuned, None]
        alpha_e = alpha[1] if tuned == 2 else law.bare[1]
        return Library(self.guide, self.f, states, load.state_unit, alpha[0], alpha_e, self.radiation_factor)

    def predict_at(self, frequency: float, states: ArrayLike, load: Load = IDEAL) -> Library:
        """Predict at one frequency inside the band, from the two points around it."""
        require_inside(self.f, frequency)
        left = int(np.clip(np.searchsorted(self.f, frequency) - 1, 0, max(self.f.size - 2, 0)))
        pair = np.s_[..., left : left + 2]
        law = Bilinear(self.law.bare[pair], self.law.slope[pair], self.law.r[pair])
        return replace(self, f=self.f[pair], law=law).predict(states, load).at(frequency)

    def error(self, run: LoadedRun) -> float:
        """Return the RMS complex error of the S11 and S21 predicted for a run on the same frequencies."""
        predicted = self.predict(run.state, run.load)
        misses = np.array([predicted.s11[0] - run.element.s11, predicted.s21[0] - run.element.s21])
        return float(np.sqrt(np.mean(np.abs(misses) ** 2)))

    @abstractmethod
    def beyond_band(self, load: Load) -> "Tuner | None":
        """Return a tuner over a wider band, in which to look for a resonance, if the method can extrapolate."""

    @abstractmethod
    def varied(self, factor: Callable[[], float]) -> "Tuner":
        """Return the tuner with each circuit value, if it has any, multiplied by a fresh `factor()`."""

    @abstractmethod
    def _doubts(self, library: Library, load: Load) -> tuple[Finding, ...]:
        """Return what puts this prediction in doubt."""


def passivity_findings(library: Library, load: Load, allowed: float, cause: str) -> list[Finding]:
    """Warn if any state gives out more power than it takes in, by more than `allowed`."""
    gain = -library.p_lost
    if gain.max() <= allowed:
        return []
    message = (
        f"The prediction is not passive: {where_largest(gain, library, load)} it gives out {gain.max():.1%} more "
        f"power than comes in. {cause}"
    )
    return [Finding("non-passive", message)]


def where_largest(values: Real, library: Library, load: Load) -> str:
    """Name the state and frequency of the largest of `values[state, f]`."""
    state, point = np.unravel_index(np.argmax(values), values.shape)
    return f"at {load.label(library.states[state])} and {format_quantity(library.f[point], 'GHz')}"
