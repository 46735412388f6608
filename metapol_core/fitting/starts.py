"""Starting values from linear least squares, so that a fit needs no guess."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Real
from ..circuits.models import Model, Values, volume_per_henry
from ..constants import C0, ETA0
from ..extraction import Polarizability, magnetic_reaction
from .solver import as_real, power

_FAR = 30  # a pole or zero that the data put beyond infinity starts this many times above the band


@dataclass(frozen=True)
class Sketch:
    """α_0 = `alpha_m0` (1 + s `tau1` + s² `zero`)/(1 + s `tau0` + s² `pole`), and its `cost` Σ|residual in S|².

    `pole` and `zero` are 1/ω0² and 1/ω1². Nothing constrains their signs.
    """

    alpha_m0: float
    pole: float
    zero: float
    tau0: float
    tau1: float
    cost: float


def sketch(element: Polarizability, radiation_factor: float, *, zero: bool) -> Sketch:
    """Fit a pole, and a `zero` if asked, by Sanathanan and Koerner's iteration.

    With α_0 = N/D, the relation α_m (D + j g N) = N is linear in the coefficients of N and D. Dividing it by the last
    round's D + j g N weights each point as its noise in S deserves. The first round is weighted towards the peak.
    """
    alpha, coupling = element.alpha_m, np.abs(element.guide.magnetic_damping(element.f))
    omega = 2 * math.pi * float(element.f.mean())
    s = 2j * np.pi * element.f / omega
    damping = 1j * magnetic_reaction(element.guide, element.f, radiation_factor)
    top, bottom = np.array([s**0, s, s * s][: 3 if zero else 1]), np.array([s, s * s])
    terms = np.vstack([top * (1 - damping * alpha), -bottom * alpha])
    weight, best = coupling * np.abs(alpha), (math.inf, np.zeros(len(terms)))
    for _ in range(6):
        found = _least_squares(as_real(terms * weight), as_real(alpha * weight))
        numerator = found[:-2] @ top
        denominator = 1 + found[-2:] @ bottom + damping * numerator
        cost = power(coupling * (alpha - numerator / denominator))
        settled = not abs(cost - best[0]) > 0.02 * cost
        if cost < best[0]:
            best = cost, found
        if settled:
            break
        weight = coupling / np.abs(denominator)
    cost, found = best
    tau1, inverse_zero = found[1:3] / found[0] if zero and found[0] else (0.0, 0.0)
    return Sketch(found[0], found[-1] / omega**2, inverse_zero / omega**2, found[-2] / omega, tau1 / omega, cost)


def apparent_radiation_factor(element: Polarizability) -> float:
    """Return the F that would explain all the loss, from Im(1/α_m) = g_m + F s weighted by |α_m|⁴."""
    strength = np.abs(element.alpha_m) ** 2
    guide, both = (magnetic_reaction(element.guide, element.f, factor).real for factor in (0, 1))
    lost, radiated = -element.alpha_m.imag - guide * strength, (both - guide) * strength
    return max(float(lost @ radiated / (radiated @ radiated)), 0.0)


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
    load = {"Lp": 0.2 * inductance, "n2": added / held["Cp"] if "Cp" in held else 1.0, "Cp": added / held.get("n2", 1)}
    return load | ({gap: 0.6 * total, "f0": 1.3 * values["f0"]} if gap else {})


def _least_squares(rows: Real, target: Real) -> Real:
    """Solve `found @ rows` ≈ `target`, whatever the rows' sizes."""
    norms = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    if not (np.isfinite(norms).all() and norms.all()):
        return np.zeros(len(rows))
    found: Real = np.linalg.lstsq((rows / norms[:, None]).T, target, rcond=1e-12)[0] / norms
    return found
