"""Starting values from linear least squares, so that a fit needs no guess."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Real
from ..circuits.models import Model, Values, volume_per_henry
from ..constants import C0, ETA0
from ..extraction import Polarizability
from .solver import as_real, power
from .waves import Waves

_FAR = 30  # a pole or zero that the data put beyond infinity starts this many times above the band


@dataclass(frozen=True)
class Sketch:
    """α_0 = `alpha_m0` (1 + s `tau1` + s² `zero`)/(1 + s `tau0` + s² `pole`), and its `cost` mean|residual in S|².

    `pole` and `zero` are 1/ω0² and 1/ω1². Nothing constrains their signs.
    """

    alpha_m0: float
    pole: float
    zero: float
    tau0: float
    tau1: float
    cost: float


def sketch(waves: Waves, radiation_factor: float, *, zero: bool, stride: int = 1) -> Sketch:
    """Fit a pole, and a `zero` if asked, to every `stride`-th point by Sanathanan and Koerner's iteration.

    With α_0 = N/D, the relation α_m (D + j g N) = N is linear in the coefficients of N and D. Dividing it by the last
    round's D + j g N weights each point as its noise in S deserves. The first round is weighted towards the peak.
    """
    alpha, into_guide, omega = waves.element.alpha_m[::stride], waves.guide_damping[::stride], 1 / waves.typical["s"]
    s, coupling = waves.s[::stride] * (1 / omega), np.abs(into_guide)
    damping = 1j * (into_guide + radiation_factor * waves.half_space[::stride])
    powers, order = np.array([np.ones_like(s), s, s * s]), 3 if zero else 1
    terms = as_real(np.vstack([powers[:order] * (1 - damping * alpha), powers[1:] * -alpha, alpha]))
    weight, lowest, best = coupling * np.abs(alpha), math.inf, [0.0] * (order + 2)
    for _ in range(6):
        found = _least_squares(terms * weight.repeat(2))
        numerator = found[:order] @ powers[:order]
        denominator = 1 + found[order:] @ powers[1:] + damping * numerator
        cost = power(coupling * (alpha - numerator / denominator)) / alpha.size
        settled = not abs(cost - lowest) > 0.1 * cost
        if cost < lowest:
            lowest, best = cost, found.tolist()
        if settled:
            break
        weight = coupling / np.abs(denominator)
    static, *top, tau0, pole = best
    tau1, inverse_zero = (value / static for value in top) if zero and static else (0.0, 0.0)
    return Sketch(static, pole / omega**2, inverse_zero / omega**2, tau0 / omega, tau1 / omega, lowest)


def apparent_radiation_factor(element: Polarizability) -> float:
    """Return the F that would explain all of an element's loss as radiation."""
    return Waves(element).apparent_f


def has_zero(model: Model) -> bool:
    """Return whether the bare model's impedance has a zero as well as a pole."""
    return not {"Li", "l", "f1"}.isdisjoint(model.names)


def start(model: Model, found: Sketch, element: Polarizability, held: Values) -> dict[str, float]:
    """Turn a sketch into the nearest physical values of `model`, given those that are `held`."""
    far = (2 * math.pi * _FAR * element.f[-1]) ** -2
    pole = max(found.pole, 2 * far)
    alpha_m0 = found.alpha_m0 if found.alpha_m0 > 0 else float(np.median(np.abs(element.alpha_m)))
    f0, f1 = (1 / (2 * math.pi * math.sqrt(inverse)) for inverse in (pole, max(found.zero, far)))
    inductance = alpha_m0 / volume_per_henry(element.guide)
    share = min(max(found.zero / pole, 0.0), 0.999)  # L_i/(L_e + L_i) = ω0²/ω1²
    names = model.names
    if "tau0" in names:
        values = {"alpha_m0": alpha_m0, "f0": f0, "f1": f1 * (1 + 1e-6), "tau0": found.tau0, "tau1": found.tau1}
    elif "Le" in names:
        values = {"Le": inductance, "Li": inductance * share / (1 - share), "f0": f0}
    elif "l" in names:
        values = _patch(inductance, f0, max(share, 0.25), held)
    elif "L2" in names:
        values = {"L2": inductance * held.get("n", 1.0) ** 2, "n": 1.0, "f0": f0}
    elif "lx" in names:
        values = dict.fromkeys(("lx", "lz"), (0.75 * alpha_m0) ** (1 / 3))
    else:
        values = {"L": inductance, "f0": f0}
    if model.tank:
        values[model.tank.capacitor] = model.tank.capacitance({**values, **held, "f0": f0})
    return values | _load(model, values, held, inductance, pole)


def loaded_slot(waves: Waves, held: Values) -> dict[str, float]:
    """Start L ‖ C ‖ (L_p + n² C_p), whose second pole is too faint for a search to find from a sketch.

    With x = ω² and z = L_p n² C_p, the lossless (1 − xz) ab/(2μ0 α_0) is the quadratic
    1/L − x (z/L + C + n² C_p) + x² Cz, and Re(1/α_0) is weighted by |α_m|².
    """
    alpha, omega = waves.element.alpha_m, 1 / waves.typical["s"]
    x, weight = (waves.s.imag / omega) ** 2, np.abs(alpha) ** 2
    inverse = (alpha.real + weight * waves.guide_damping.imag) * volume_per_henry(waves.element.guide)
    rows = np.array([weight, -x * weight, x * x * weight, x * inverse]).T
    norms = np.linalg.norm(rows, axis=0)
    c0, c1, c2, z = np.linalg.lstsq(rows / norms, inverse, rcond=None)[0] / norms
    gap, added = c2 / z / omega**2, (c1 - z * c0 - c2 / z) / omega**2
    values = {"L": 1 / c0, "C": gap, "Lp": z / omega**2 / added, **_split(added, held)}
    return values if all(0 < value < math.inf for value in values.values()) else {}


def _split(added: float, held: Values) -> dict[str, float]:
    """Give n² C_p to whichever of the two is free."""
    return {"n2": added / held["Cp"] if held.get("Cp") else 1.0, "Cp": added / held.get("n2", 1)}


def _patch(inductance: float, f0: float, share: float, held: Values) -> dict[str, float]:
    """The zero is the patch's own half-wave resonance, and the pole is where ω L_2 = 2 Z_p cot(kl/2)."""
    phase = math.pi / 2 * math.sqrt(share)
    width, height = held.get("w", 13e-3), held.get("d", 0.4e-3)
    l2 = 2 * ETA0 * height / width / math.tan(phase) / (2 * math.pi * f0)
    return {"L2": l2, "n": math.sqrt(l2 / inductance), "l": phase * C0 / (math.pi * f0), "w": width, "d": height}


def _load(model: Model, values: Values, held: Values, inductance: float, pole: float) -> dict[str, float]:
    """Give a load the part of the resonating capacitance that the gap does not supply."""
    if not model.tunable or held.get("Cp") == 0:
        return {}
    gap = model.tank.capacitor if model.tank else ""
    total = values.get(gap, pole / inductance)
    added = max(total - held[gap], 0.1 * total) if gap in held else 0.4 * total
    load = {"Lp": 0.2 * inductance, **_split(added, held)}
    return load | ({gap: 0.6 * total, "f0": 1.3 * values["f0"]} if gap else {})


def _least_squares(rows: Real) -> Real:
    """Return the combination of the other `rows` that comes nearest to the last, whatever their sizes."""
    products = rows[:-1] @ rows.T
    norms = np.sqrt(products.diagonal())
    if not (np.isfinite(products).all() and norms.all()):
        return np.zeros(norms.size)
    normal = products[:, :-1] / (norms * norms[:, None]) + 1e-14 * np.eye(norms.size)
    found: Real = np.linalg.solve(normal, products[:, -1] / norms) / norms
    return found
