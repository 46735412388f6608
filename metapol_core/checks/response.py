"""Whether the response, at the element's own planes, is that of a small magnetic radiator, well sampled."""

import numpy as np

from ..constants import half_space_damping
from ..delays import noise_level
from ..findings import Finding
from ..planes import Survey
from ..units import format_quantity
from .ports import EXPORT_AGAIN

_STRONG_ELECTRIC = 0.15  # |A_e|; the reference elements stay below 0.03
_LEAST_TRANSMISSION = 0.95
_RENORMALISED_F = 0.25  # 50 Ω over the mode's impedance is 0.1 to 0.2
_LEAST_F = 0.6


def line_loss(seen: Survey) -> Finding | None:
    """Report a loss that both waves share across the band, as the guide's is."""
    even, odd = np.abs(seen.even), np.abs(seen.odd)
    if not seen.straight or even.mean() > _LEAST_TRANSMISSION or np.quantile(odd - even, 0.5) > 0.02:
        return None
    return Finding(
        "line-loss",
        f"About {1 - even.mean() ** 2:.0%} of the power is lost right across the band, and is being charged to the "
        "element. The guide is probably lossy, or the analyser uncalibrated. Give a thru, or tan δ and port lengths.",
    )


def strong_electric(seen: Survey) -> Finding | None:
    """Report an electric dipole that a series circuit cannot stand for."""
    strength = np.abs(seen.even - 1)
    if strength.max() <= _STRONG_ELECTRIC + 6 * seen.noise:
        return None
    return Finding(
        "strong-electric",
        f"|S21 + S11 − 1| reaches {strength.max():.2g} at {format_quantity(seen.run.f[strength.argmax()], 'GHz')}, "
        "so a series circuit, which describes α_m alone, misses much of the scattering. The element is strongly "
        "electric, far off the centre line or not small; otherwise its planes are wrong.",
    )


def weak_radiation(seen: Survey) -> Finding | None:
    """Report an element that loses power, but less than any opening of its strength must radiate.

    Im(1/α_m) = g_m + F s with F ≥ 1. Renormalising from Z to 50 Ω makes the element look Z/50 times stronger and
    divides F by as much. F = 0 is left alone: that is a closed, lossless model.
    """
    a_m = 1j * (seen.odd - 1)
    guided = seen.guide.magnetic_damping(seen.run.f)
    power = np.abs(a_m) ** 2
    expected = power * half_space_damping(seen.run.f) / guided.real
    if expected.max() < 0.03 + 10 * seen.noise:
        return None
    lost = 2 * (guided * a_m.conj()).imag / guided.real - power
    norm = float(expected @ expected)
    factor, error = float(expected @ lost) / norm, 8 * seen.noise / np.sqrt(norm)
    if not 0.02 + error < factor < _LEAST_F - error:
        return None
    what = f"The element loses only {factor:.0%} of the power that an opening of its strength must radiate."
    if factor < _RENORMALISED_F:
        return Finding(
            "renormalised",
            f"{what} Unless it is shielded or b is far too large, the data were renormalised to 50 Ω. {EXPORT_AGAIN}",
        )
    return Finding(
        "guide-mismatch",
        f"{what} Probably b is less than {format_quantity(seen.guide.b, 'mm')} (about "
        f"{format_quantity(factor * seen.guide.b, 'mm', 2)} would fit), or the data were renormalised to 50 Ω.",
    )


def coarse_sampling(seen: Survey) -> Finding | None:
    """Report a resonance with fewer than two points to its half-power width.

    Across a resonance Re(1/A_m) falls linearly through zero, by 2 Im(1/A_m) over the half-power width.
    """
    a_m = 1j * (seen.odd - 1)
    peak = int(np.abs(a_m).argmax())
    below = peak if a_m[peak].real > 0 else peak - 1
    if not 0 <= below < a_m.size - 1 or not a_m[below].real > 0 > a_m[below + 1].real:
        return None
    # With so few points the resonance itself passes for noise in S21, but not in the even wave.
    if abs(a_m[peak]) < 0.05 + 12 * noise_level(seen.even):
        return None
    fall = (1 / a_m[below] - 1 / a_m[below + 1]).real
    widths = fall / (2 * max((1 / a_m[peak]).imag, 0.5))
    if widths <= 0.5:
        return None
    low, high = seen.run.f[below : below + 2]
    return Finding(
        "coarse-sampling",
        f"The resonance near {format_quantity((low + high) / 2, 'GHz')} is too narrow for the frequency step of "
        f"{format_quantity(high - low, 'MHz', 3)}, so its peak and loss are poorly known. Sweep it again in steps of "
        f"{format_quantity((high - low) / widths / 5, 'MHz', 2)} or less.",
    )
