"""How far the resonance strays when the parts are not what they are marked."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..findings import Finding, MetapolError
from .loads import Load
from .peaks import Resonances, resonances
from .tuner import IDEAL, Tuner

DRAWS = 100
MAX_STATES = 201
MAX_TOLERANCE = 0.5


@dataclass(frozen=True, eq=False)
class ToleranceBand:
    """The 5th and the 95th percentile of each quantity; NaN where some draw's resonance cannot be seen."""

    low: Resonances
    high: Resonances
    findings: tuple[Finding, ...] = ()


def tolerance_band(
    tuner: Tuner, states: ArrayLike, load: Load = IDEAL, *, of_load: float, of_circuit: float = 0.0, seed: int = 0
) -> ToleranceBand:
    """Draw each value of the load within ±`of_load`, and each of the circuit within ±`of_circuit` (0.05 is 5%).

    The draws are uniform and independent. One `seed` always gives the same band.
    """
    for name, tolerance in (("of_load", of_load), ("of_circuit", of_circuit)):
        if not 0 <= tolerance <= MAX_TOLERANCE:
            raise MetapolError(f"A tolerance cannot be {tolerance:.0%}. Give 0% to {MAX_TOLERANCE:.0%}.", field=name)
    if seed < 0:
        raise MetapolError("The seed is negative. Give a whole number from 0 up.", field="seed")
    checked = load.checked(states)
    if checked.size > MAX_STATES:
        raise MetapolError(f"A tolerance band takes up to {MAX_STATES} states. Ask for fewer.", field="states")
    rng = np.random.default_rng(seed)
    draws = []
    for _ in range(DRAWS):
        built = tuner.varied(lambda: 1 + of_circuit * rng.uniform(-1, 1)) if of_circuit else tuner
        found = resonances(built, checked, load.varied(lambda: 1 + of_load * rng.uniform(-1, 1)))
        draws.append([found.f0, found.Q, found.p_rad])
    low, high = np.quantile(draws, [0.05, 0.95], axis=0)
    message = "The exact method has no circuit values, so the band shows the load's tolerance alone."
    ignored = (Finding("load-tolerance-only", message),) if of_circuit and tuner.method == "exact" else ()
    return ToleranceBand(Resonances(checked, *low), Resonances(checked, *high), ignored)
