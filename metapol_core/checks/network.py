"""What every single wall element obeys, whatever its planes: passivity, reciprocity and symmetry."""

import numpy as np

from ..arrays import Complex, Real
from ..findings import Finding
from ..planes import Survey, is_mirrored
from ..units import format_quantity

# What a good waveguide calibration leaves, in units of S. Noise is allowed for on top.
_GAIN = 0.01
_NON_RECIPROCITY = 0.03
_ASYMMETRY = 0.06
_NOISE_PEAK = 6  # times the RMS noise; the largest of 100,001 samples stays below it


def faults(seen: Survey) -> list[Finding]:
    """Report gain, S12 ≠ S21 and S22 ≠ S11."""
    return [found for found in (_non_passive(seen), _non_reciprocal(seen), _asymmetric(seen)) if found]


def uncalibrated(seen: Survey, faults: list[Finding]) -> Finding | None:
    """Put `faults` down to the analyser if the even wave ripples too, and no passive, reciprocal structure would do."""
    if not faults:
        return None
    magnitude = np.abs(seen.even)
    mismatch = np.abs(seen.run.s21 - seen.run.s[:, 0, 1]).mean()
    measured_gain = faults[0].code == "non-passive" and mismatch > 0.001  # a solver's S12 equals its S21
    scrambled = not seen.straight and mismatch > 0.005 + 1.5 * seen.noise
    if not (len(faults) > 1 or measured_gain or scrambled):
        return None
    if magnitude.std() < 0.015 * magnitude.mean() + 1.5 * seen.noise:
        return None
    return Finding(
        "uncalibrated",
        f"The data are {' and '.join(fault.code for fault in faults)}, and |S21 + S11| wanders from "
        f"{magnitude.min():.2f} to {magnitude.max():.2f} where it should stay near 1. The analyser's correction was "
        "probably off, or its planes lie before the adapters. Calibrate in the guide (TRL, say) and measure again.",
    )


def _non_passive(seen: Survey) -> Finding | None:
    gain = _largest_gain(seen.run.s)
    if not (where := _worst(seen, gain - 1, _GAIN)):
        return None
    cause = "Look for an unconverged mesh or sweep, a drifted calibration, or too large a tan δ along the ports."
    if is_mirrored(seen.run) and np.hypot(np.abs(seen.run.s11), np.abs(seen.run.s21)).max() < 1 + _GAIN + seen.noise:
        cause = "That rests on S22 = S11, so the element is probably not midway between the planes. Type both lengths."
    return Finding("non-passive", f"Up to {gain.max() ** 2:.3g} times the incident power comes out, {where}. {cause}")


def _non_reciprocal(seen: Survey) -> Finding | None:
    difference = np.abs(seen.run.s21 - seen.run.s[:, 0, 1])
    if not (where := _worst(seen, difference, _NON_RECIPROCITY)):
        return None
    return Finding(
        "non-reciprocal",
        f"S12 differs from S21 by up to {difference.max():.2g}, {where}. Unless the element holds a ferrite or an "
        "amplifier, the calibration has drifted or columns are mixed up. Only S11 and S21 are used.",
    )


def _asymmetric(seen: Survey) -> Finding | None:
    difference = np.abs(seen.asymmetry)
    if not (where := _worst(seen, difference, _ASYMMETRY)):
        return None
    return Finding(
        "asymmetric",
        f"S22 differs from S11 by up to {difference.max():.2g}, {where}, whatever the port lengths. The element is "
        "probably not its own mirror image along the guide, or the two ports differ. α_m and α_e then describe it "
        "only as seen from port 1.",
    )


def _worst(seen: Survey, error: Real, tolerance: float) -> str:
    """Say where `error` peaks, or nothing if the tolerance and the noise cover it."""
    if error.max() <= tolerance + _NOISE_PEAK * seen.noise:
        return ""
    return f"at {format_quantity(seen.run.f[error.argmax()], 'GHz')}"


def _largest_gain(s: Complex) -> Real:
    """Return the larger singular value of each 2 × 2 matrix, from σ1² + σ2² = ‖S‖² and σ1 σ2 = |det S|."""
    half = (np.abs(s) ** 2).sum(axis=(1, 2)) / 2
    determinant = np.abs(s[:, 0, 0] * s[:, 1, 1] - s[:, 0, 1] * s[:, 1, 0])
    return np.sqrt(half + np.sqrt(np.maximum(half**2 - determinant**2, 0)))
