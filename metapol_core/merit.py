"""The few figures by which elements are compared in a design review."""

from dataclasses import dataclass, replace

import numpy as np

from .circuits import Circuit
from .extraction import Polarizability, extract


@dataclass(frozen=True)
class Merit:
    """Resonance and tuning range in Hz, loaded Q, the radiated fraction and S11 in dB; None where unknown."""

    f0: float | None = None
    q: float | None = None
    tuning_range: float | None = None
    radiated: float | None = None
    s11_db: float | None = None


def merit(element: Polarizability, circuit: Circuit | None, *, at: float | None, loads: tuple[float, float]) -> Merit:
    """Read `element` at the frequency `at`, or else at its `circuit`'s resonance, and tune that between two `loads`.

    Nothing is extrapolated beyond the element's band. Without a circuit there is no F, so no radiated power either.
    """
    f0, q = (circuit.f0, circuit.loaded_q) if circuit else (None, None)
    reach = abs(np.diff(circuit.resonances(loads))[0]) if circuit and circuit.model.tunable else np.nan
    tuning_range = float(reach) if np.isfinite(reach) else None
    at = f0 if at is None else at
    if at is None or not element.f[0] <= at <= element.f[-1]:
        return Merit(f0, q, tuning_range)
    s11, s21 = (np.atleast_1d(np.interp(at, element.f, s)) for s in (element.s11, element.s21))
    point = extract(([at], s11, s21), element.guide)
    radiated = float(replace(point, radiation_factor=circuit.values["F"]).power.radiated[0]) if circuit else None
    return Merit(f0, q, tuning_range, radiated, float(20 * np.log10(max(abs(s11[0]), 1e-15))))
