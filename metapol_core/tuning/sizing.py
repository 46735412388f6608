"""Backwards from a resonance and a Q to the circuit that has them.

Dividing every L and C by one number multiplies the resonance by it. Raising every L and lowering every C by another
leaves the resonance alone and widens the line, since Q ≈ 1/(α_m0 (g_m + F s)) and α_m0 ∝ L. Losses stay as they are.
"""

import numpy as np

from ..arrays import positive
from ..circuits import Circuit
from ..findings import MetapolError
from ..units import format_quantity, lookup

_LEVELS = np.geomspace(1e-3, 1e3, 61)


def circuit_for(circuit: Circuit, f0: float, q: float) -> Circuit:
    """Scale the inductances and capacitances of `circuit`, its load's included, to resonate at `f0` with a loaded `q`.

    Of several solutions, the one returned has its Q set by radiation rather than by its resistances.
    """
    from scipy.optimize import brentq

    positive("q", q)
    if not circuit.guide.cutoff < positive("f0", f0) < 100 * circuit.guide.cutoff:
        cutoff = format_quantity(circuit.guide.cutoff, "GHz")
        raise MetapolError(f"The guide cannot feed that resonance. Choose one in its band, above {cutoff}.", field="f0")
    if circuit.f0 is None or not (circuit.model.tank or "f1" in circuit.values):
        raise MetapolError("Only a slot, a cELC or another lumped resonator can be scaled. Choose one.", field="model")
    reached = np.array([_q(circuit, f0, level) for level in _LEVELS])
    brackets = np.flatnonzero((reached[:-1] >= q) & (q >= reached[1:]))
    if not brackets.size:
        seen = reached[np.isfinite(reached)]
        seen = seen[: seen.argmin() + 1] if seen.size else seen  # past its lowest Q, the guide swamps the element
        reach = f"reaches Q = {seen.min():.3g} to {seen.max():.3g}" if seen.size else "is overdamped"
        raise MetapolError(
            f"Q = {q:g} is out of reach: at {format_quantity(f0, 'GHz')} this circuit {reach}. Choose a target in "
            "that range, or lower its losses.",
            field="q",
        )
    level = brentq(lambda x: _q(circuit, f0, x) - q, *_LEVELS[brackets[0] + np.arange(2)], rtol=1e-10)
    return _at_resonance(circuit, f0, level)


def _q(circuit: Circuit, f0: float, level: float) -> float:
    try:
        scaled = _at_resonance(circuit, f0, level)
    except MetapolError:  # a part has left the range of real elements
        return np.nan
    q = scaled.loaded_q
    return q if q and scaled.f0 and abs(scaled.f0 / f0 - 1) < 1e-6 else np.nan


def _at_resonance(circuit: Circuit, f0: float, level: float) -> Circuit:
    """Set the impedance level, then the resonance. Losses shift the pole a little, so that takes a few steps."""
    scaled = _scaled(circuit, level, (circuit.f0 or f0) / f0)
    for _ in range(8):
        if scaled.f0 is None or abs(scaled.f0 / f0 - 1) < 1e-10:
            break
        scaled = _scaled(scaled, 1.0, scaled.f0 / f0)
    return scaled


def _scaled(circuit: Circuit, level: float, slowing: float) -> Circuit:
    factors = {"H": level * slowing, "m³": level * slowing, "F": slowing / level, "Hz": 1 / slowing, "s": slowing}
    values = dict(circuit.values)
    for parameter in circuit.model.parameters:
        kind, _ = lookup(parameter.unit) or ("", 1)
        if parameter.name != "Ce":
            values[parameter.name] *= factors.get(kind, 1.0)
    return circuit.with_values(**values)
