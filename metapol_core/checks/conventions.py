"""Faults of phase alone: the sign of time, the polarity of a port, and the place of the planes."""

import numpy as np

from ..arrays import Complex
from ..extraction import Planes
from ..findings import Finding, Remedy
from ..planes import Survey, is_mirrored
from ..units import format_quantity

_PLANE_PHASE = 0.05  # rad; the electric dipole of a large iris turns the even wave by 0.03
_SKEW_PHASE = 0.1  # rad, between S11 and S22
_VAGUE_PHASE = 0.15  # rad; an estimate this unsure is no use


def time_convention(seen: Survey, removed: Planes) -> Finding | None:
    """Report phases that run against causality, given the port lengths already `removed`."""
    if not _runs_backwards(seen, seen.line.length + removed.d1 + removed.d2):
        return None
    return Finding(
        "time-convention",
        "The phase advances with frequency, where a passive structure delays it. The data were probably computed "
        "with exp(−iωt), and metapol works in exp(+jωt).",
        Remedy("Conjugate the data", "conjugate"),
    )


def port_polarity(seen: Survey) -> Finding | None:
    """Report an S21 of the wrong sign."""
    if not seen.flipped:
        return None
    return Finding(
        "port-polarity",
        "S21 is 180° away from the phase of a plain guide, which swaps the electric and magnetic responses. The mode "
        "of one port probably points the other way; in HFSS, integration lines fix its direction.",
        Remedy("Reverse the sign of S21", "flip-polarity"),
    )


def reference_planes(seen: Survey, removed: Planes, *, estimated: bool) -> Finding | None:
    """Report guide that is left between the planes and the element, or an estimate that cannot be trusted."""
    beta = float(seen.beta.mean())
    if estimated:
        return _vague_estimate(removed) if _is_vague(seen, removed) else None
    delayed = abs(seen.line.length) * beta > _PLANE_PHASE and _delays_both_waves(seen)
    skewed = abs(seen.skew) > max(_SKEW_PHASE / (2 * beta), 5 * seen.skew_sigma)
    if not (delayed or skewed):
        return None
    left = seen.planes
    if not skewed and abs(left.d1 + left.d2) / 2 < 3 * left.sigma:
        return None
    if _is_vague(seen, left):
        return Finding(
            "reference-planes",
            "S21 + S11 turns with frequency, so the ports are probably not at the element, but too unevenly to tell "
            "how far away they are. Type the length from each port to the element or give a thru, and check a and "
            "ε_r. An array cannot be read as one element.",
        )
    d1, d2 = (format_quantity(round(d, 5), "mm") for d in (removed.d1 + left.d1, removed.d2 + left.d2))
    cause = (
        f"The lengths in use, {format_quantity(removed.d1, 'mm')} and {format_quantity(removed.d2, 'mm')}, are "
        "probably not this structure's."
        if removed.d1 or removed.d2
        else "The ports were probably not de-embedded."
    )
    return Finding(
        "reference-planes",
        f"The phase puts the element about {d1} from port 1 and {d2} from port 2. {cause} Known lengths or a thru "
        "are more accurate than an estimate.",
        Remedy("Estimate the planes", "planes", "auto"),
    )


def unknown_centre(seen: Survey) -> Finding | None:
    """Note that noise hides d1 − d2, so that a length was shared equally between the ports."""
    if seen.skew_sigma or is_mirrored(seen.run) or np.mean(np.abs(seen.run.s11) ** 2) > 6 * seen.noise**2:
        return None
    message = "The reflection is too weak, against the noise, to place the element. It is taken to lie midway."
    return Finding("assumed-centre", message, level="note")


def _is_vague(seen: Survey, planes: Planes) -> bool:
    return not seen.straight or 2 * float(seen.beta.mean()) * planes.sigma > _VAGUE_PHASE


def _vague_estimate(planes: Planes) -> Finding:
    return Finding(
        "reference-planes",
        f"The estimated planes are unsure by {format_quantity(planes.sigma, 'mm', 2)} or more, because S21 + S11 does "
        "not follow a plain length of this guide closely enough. The element may be strongly electric, a or ε_r "
        "wrong, or the band too narrow. Type the port lengths, or give a thru.",
    )


def _delays_both_waves(seen: Survey) -> bool:
    """Guide turns both waves, and an electric element only the even one."""
    return bool(np.median(np.abs(seen.odd - 1)) > 0.3 * np.median(np.abs(seen.even - 1)))


def _runs_backwards(seen: Survey, length: float) -> bool:
    """Weigh the evidence in order: a resonance's sense of turning, a long delay's sign, the slope of a reactance."""
    delay = length * float(seen.beta.mean())
    if not seen.straight:
        ports = np.exp(-1j * seen.beta * (length - seen.line.length))
        return min(_turning(wave * ports - np.mean(wave * ports), seen.noise) for wave in (seen.even, seen.odd)) > 1
    scattered = seen.odd * seen.even.conj() / np.mean(np.abs(seen.even) ** 2) - 1
    turning = _turning(scattered, 2 * seen.noise)
    if abs(turning) > 1:
        return turning > 0
    if delay > 0.3 or delay < -4 * np.pi:
        return delay < 0
    if 0 < scattered.imag.mean() < 1.3 * delay:  # a shunt capacitance: it delays the even wave alone
        return False
    rise = _reactance_rise(seen, scattered)
    return rise < 0 if rise else delay < -1


def _turning(wave: Complex, noise: float) -> float:
    """Return twice the area that a wave sweeps anticlockwise, over its peak power; zero if noise could do that.

    A whole resonance gives −π/2 in exp(+jωt), and +π/2 in exp(−iωt).
    """
    area = float(np.vdot(wave[:-1], wave[1:]).imag)
    peak = float(np.abs(wave).max())
    chance = 5 * noise * np.hypot(noise * np.sqrt(wave.size), peak)
    return 2 * area / peak**2 if abs(area) > chance and peak > 0.02 else 0.0


def _reactance_rise(seen: Survey, scattered: Complex) -> float:
    """Return dX/df + X/2f of a nearly lossless series element, or zero if its sign is unclear.

    Foster's theorem, dX/df ≥ |X|/f, makes it positive, with room for a hole's electric dipole, which flattens X.
    """
    if np.abs(scattered).max() > 1 or np.abs(scattered.mean()) < 0.005:
        return 0.0
    impedance = -scattered / (1 + scattered / 2) * seen.run.f / seen.beta
    if abs(impedance.imag.mean()) < 3 * abs(impedance.real.mean()):
        return 0.0
    offset = seen.run.f - seen.run.f.mean()
    reactance = impedance.imag - impedance.imag.mean()
    slope = float(offset @ reactance / (offset @ offset))
    error = float(np.linalg.norm(offset * (reactance - slope * offset)) / (offset @ offset))
    half_ratio = float(impedance.imag.mean() / (2 * seen.run.f.mean()))
    rise = slope + half_ratio
    if rise < 0 < half_ratio:  # near cutoff that dipole, with X ∝ 1/β², can even make an inductive X fall
        rise = min(rise + 4 * half_ratio * float(np.mean((np.pi / seen.guide.a / seen.beta) ** 2)), 0)
    return rise if abs(rise) > max(5 * error, abs(half_ratio) / 2) else 0.0
