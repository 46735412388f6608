"""What tuning reaches at one frequency: the path of α_m through the complex plane."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from ..findings import MetapolError
from .library import Library
from .loads import Load
from .tuner import IDEAL, Tuner

Span = tuple[float, float]
"""The lowest and the highest state to consider."""


@dataclass(frozen=True, eq=False)
class Locus:
    """`alpha_m` (m³) at one `frequency` for each of `states`, with the shares of the power radiated and lost."""

    frequency: float
    states: Real
    alpha_m: Complex
    p_rad: Real
    p_lost: Real

    @classmethod
    def of(cls, library: Library) -> "Locus":
        """Take the locus of a library that holds one frequency."""
        return cls(library.f[0], library.states, library.alpha_m[:, 0], library.p_rad[:, 0], library.p_lost[:, 0])

    @property
    def phase(self) -> Real:
        """The phase of α_m in degrees."""
        return phase_degrees(self.alpha_m)

    @property
    def phase_range(self) -> float:
        """The span of the reachable phases in degrees. One passive resonance cannot exceed 180."""
        return float(np.ptp(self.phase))

    @property
    def efficiency(self) -> Real:
        """P_rad/P_lost, at most 1: how much of the power that the element takes from the guide it radiates.

        It is NaN for states that radiate under a quarter of the most, since far from resonance one factor F no longer
        splits the lost power well.
        """
        known = (self.p_lost > 0) & (self.p_rad >= self.p_rad.max() / 4)
        return np.minimum(np.divide(self.p_rad, self.p_lost, out=np.full(self.states.size, np.nan), where=known), 1)


def locus(tuner: Tuner, frequency: float, span: Span | None, load: Load = IDEAL) -> Locus:
    """Trace α_m at `frequency` over a `span` of states, or over all the states of a load that has fixed ones."""
    return Locus.of(tuner.predict_at(frequency, search_states(span, load, 1000), load))


def phase_degrees(alpha: Complex) -> Real:
    """Return the phase from −270° to 90°, so that the passive half-plane, −180° to 0°, is never cut."""
    return np.angle(1j * alpha, deg=True) - 90


def even_states(span: Span | None, load: Load, count: int) -> Real:
    """Return `count` equally spaced states, or the load's own if it has fixed ones."""
    if load.fixed_states is not None:
        return np.sort(load.fixed_states)
    span = span or load.span
    if span is None or not span[0] < span[1]:
        raise MetapolError("The range of states does not end above its start. Give the lower end first.", field="span")
    return load.checked(np.linspace(*span, count))


def search_states(span: Span | None, load: Load, count: int) -> Real:
    """Return even states and as many again that crowd towards the low end, where capacitors and varactors act most."""
    even = even_states(span, load, count)
    if load.fixed_states is not None:
        return even
    return np.union1d(even, even[0] + (even[-1] - even[0]) * np.geomspace(1e-9, 1, count, endpoint=False))
