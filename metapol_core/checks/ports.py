"""Whether the ports are those of the guide: its propagation constant, and its own mode as their reference."""

from dataclasses import replace

import numpy as np

from ..arrays import Complex, Real
from ..constants import MU0, wavenumber
from ..extraction import Planes
from ..findings import Finding, Remedy
from ..guides import Guide
from ..planes import Survey, survey
from ..runs import Run
from ..units import format_quantity

EXPORT_AGAIN = (
    "That cannot be undone reliably, so export again without it: in HFSS choose “Do Not Renormalize” on the ports "
    "and on export, in CST untick the renormalisation."
)

_BETA_TOLERANCE = 0.01
_IMPEDANCE_TOLERANCE = 0.03


def guide_mismatch(run: Run, guide: Guide) -> Finding | None:
    """Compare a, b and ε_r with the propagation constant and port impedance, where the file gives them."""
    if run.gamma is not None and (found := _wrong_beta(run.f, run.gamma[:, 0], guide)):
        return found
    if run.port_impedance is not None:
        return _wrong_impedance(run.f, run.port_impedance[:, 0], guide)
    return None


def renormalised(raw: Run, seen: Survey, removed: Planes) -> Finding | None:
    """Report `raw` data that make sense only when taken from 50 Ω back to one of the mode's impedances.

    Long ports then lose their ripple, and short ones show the lengths that were `removed`.
    """
    stated, rippled = removed.d1 + removed.d2, seen.misfit > 0.05
    too_short = stated > 0 and seen.line.length < -stated / 2
    if not (rippled or too_short):
        return None
    guide = seen.guide
    raw = raw.within(seen.run.f[0], seen.run.f[-1])
    for factor in _impedance_factors(guide):
        undone = _from_50_ohms(raw, factor * guide.impedance(raw.f).real)
        if np.median(np.abs(undone.s21)) < 0.7:
            continue
        trial = survey(undone, guide)
        smoothed = rippled and trial.misfit < seen.misfit / 4
        lengthened = too_short and abs(trial.line.length - stated) < stated / 10
        if trial.straight and (smoothed or lengthened):
            return Finding(
                "renormalised",
                "The data behave as if the guide lay between two 50 Ω ports, and make sense only at the "
                f"mode's own impedance. They were probably renormalised to 50 Ω. {EXPORT_AGAIN}",
            )
    return None


def _wrong_beta(f: Real, gamma: Complex, guide: Guide) -> Finding | None:
    """Fit the file's −Re γ² = ε_r k² − (π/a)², and name the one of a and ε_r that explains the difference."""
    k_squared, stated = wavenumber(f) ** 2, -(gamma**2).real
    if not np.isfinite(stated).all() or not np.any(stated > 0):
        return None

    def error(eps_r: float, transverse: float) -> float:
        return float(np.median(np.abs(eps_r * k_squared - transverse - stated)) / (2 * np.median(np.abs(stated))))

    transverse = (np.pi / guide.a) ** 2
    if error(guide.eps_r, transverse) < _BETA_TOLERANCE:
        return None
    trials = [(guide.eps_r, float(np.mean(guide.eps_r * k_squared - stated)))]
    trials.append((float(np.sum(stated + transverse) / k_squared.sum()), transverse))
    best = min(trials, key=lambda trial: error(*trial))
    if error(*best) > _BETA_TOLERANCE / 10 and f.size > 2:
        slope, intercept = np.polyfit(k_squared, stated, 1)
        best = (float(slope), -float(intercept))
    if error(*best) > _BETA_TOLERANCE or best[0] < 0.99 or best[1] < 1e-3 * best[0] * k_squared[0]:
        message = "The file's propagation constant is not that of TE10 in any evenly filled guide. Check port 1's mode."
        return Finding("guide-mismatch", message)
    return _other_guide(np.pi / np.sqrt(best[1]), max(best[0], 1.0), guide)


def _other_guide(a: float, eps_r: float, guide: Guide) -> Finding:
    remedy = Remedy("Use the file's ε_r", "eps-r", f"{eps_r:.4g}")
    if abs(a / guide.a - 1) > abs(eps_r / guide.eps_r - 1) / 2:
        remedy = Remedy("Use the file's width", "a", f"{a * 1e3:.5g}mm")
    return Finding(
        "guide-mismatch",
        f"The file's propagation constant is that of a guide with a = {format_quantity(a, 'mm')} and ε_r = "
        f"{eps_r:.3g}, not {format_quantity(guide.a, 'mm')} and {guide.eps_r:.3g}. The guide was probably mistyped.",
        remedy,
    )


def _wrong_impedance(f: Real, impedance: Complex, guide: Guide) -> Finding | None:
    """A port's impedance is ωμ0/β times a constant, which is 1 or else tells b/a."""
    usable = (f > 1.05 * guide.cutoff) & (impedance.real > np.abs(impedance.imag))
    f, ohms = f[usable], impedance.real[usable]
    if f.size < 2 or np.ptp(ohms) < 1e-6 * ohms[0]:  # a fixed reference says nothing of the guide
        return None
    ratio = ohms * guide.beta(f).real / (2 * np.pi * f * MU0)
    factor = float(np.median(ratio))
    if np.ptp(ratio) > _IMPEDANCE_TOLERANCE * factor:
        return Finding(
            "guide-mismatch",
            "The file's port impedance does not vary with frequency as it would for a cutoff of "
            f"{format_quantity(guide.cutoff, 'GHz')}. Probably a or ε_r is mistyped.",
        )
    factors = _impedance_factors(guide)
    if np.abs(factor / factors - 1).min() < _IMPEDANCE_TOLERANCE:
        return None
    z_pi, z_vi, z_pv = (format_quantity(guide.b * factor / known, "mm", 3) for known in factors[1:])
    return Finding(
        "guide-mismatch",
        f"The file's port impedance is that of a guide with b = {z_pi} (if it is Zpi, the default in HFSS), {z_vi} "
        f"(Zvi) or {z_pv} (Zpv), not {format_quantity(guide.b, 'mm')}. Check b, since α scales with it.",
    )


def _impedance_factors(guide: Guide) -> Real:
    """The wave impedance, Zpi, Zvi and Zpv of TE10, each over the wave impedance."""
    aspect = guide.b / guide.a
    return np.array([1, np.pi**2 / 8 * aspect, np.pi / 2 * aspect, 2 * aspect])


def _from_50_ohms(run: Run, impedance: Real) -> Run:
    """Refer both ports to `impedance`: S ← (1 − ρS)⁻¹ (S − ρ), with ρ = (Z − 50)/(Z + 50)."""
    rho = (impedance - 50) / (impedance + 50)
    (s11, s12), (s21, s22) = run.s.transpose(1, 2, 0)
    loop = rho * s12 * s21
    scale = (1 - rho * s11) * (1 - rho * s22) - rho * loop
    rows = [
        [(s11 - rho) * (1 - rho * s22) + loop, s12 * (1 - rho**2)],
        [s21 * (1 - rho**2), (s22 - rho) * (1 - rho * s11) + loop],
    ]
    return replace(run, s=(np.array(rows) / np.where(scale == 0, 1, scale)).transpose(2, 0, 1))
