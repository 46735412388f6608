"""What puts a ring's tensor in doubt. Moments and fields are [frequency, source, 3], scaled to a unit field."""

import numpy as np

from ..arrays import Complex, Real
from ..findings import Finding
from ..units import format_quantity
from .harmonics import Harmonics
from .rings import Ring


def misfit(alpha: Complex, moments: Complex, fields: Complex) -> Finding | None:
    """With more equations than unknowns, what is left over tests the assumptions."""
    left = np.linalg.norm(moments - fields @ np.nan_to_num(alpha).swapaxes(1, 2), axis=(1, 2))
    if np.all(left <= 0.05 * np.linalg.norm(moments, axis=(1, 2))):
        return None
    message = (
        "The tensor misses the sources' moments by over 5%. An unknown entry is not zero, or the element is too large "
        "for dipoles. Use three source directions, 120° apart."
    )
    return Finding("sources-disagree", message)


def aliased(harmonics: Harmonics, kr: float) -> Finding | None:
    """Warn if the samples are too sparse for a ring this many wavelengths round."""
    error = harmonics.aliasing(kr)
    if error < 0.003:
        return None
    message = (
        f"The ring has too few samples for its radius: higher orders alias into the dipoles' by about {error:.1%}. "
        f"Export {max(16, 4 * int(kr + 3))} or more, equally spaced round the whole circle."
    )
    return Finding("few-samples", message)


def too_near(ring: Ring, height: float) -> Finding | None:
    """Warn if the first evanescent mode, which decays as exp(−πr/h), reaches the ring."""
    if ring.radius >= 3 * height:
        return None
    message = (
        "The ring is within three plate spacings of the element, where evanescent modes add to E_z. Use a radius of "
        f"{format_quantity(3 * height, 'mm')} or more."
    )
    return Finding("ring-near", message)


def not_dipolar(higher: Real, f: Real) -> Finding | None:
    """Warn if the share of `higher[frequency, source]` multipoles is large."""
    worst = np.nan_to_num(higher).max(axis=1)
    if worst.max() < 0.05:
        return None
    message = (
        f"Higher multipoles carry {worst.max():.0%} of the scattered power at "
        f"{format_quantity(f[worst.argmax()], 'GHz')}, so dipoles describe the element poorly. Check that it is small "
        "and at the ring's centre."
    )
    return Finding("higher-multipoles", message)


def odd_wave(fields: Complex) -> Finding | None:
    """A wave from one distant source has |ηH| = |E|, which the wrong J0(kr) and J1(kr) would not give."""
    angle = np.arctan2(np.linalg.norm(fields[..., 1:], axis=-1), np.abs(fields[..., 0]))
    ratio = np.tan(np.median(angle))
    if 0.85 < ratio < 1.18:
        return None
    message = (
        f"The incident |ηH/E| at the element comes out as {ratio:.2g}, where a travelling wave has 1. Unless the "
        "source is close or the wave is standing, check the radius, and that the plates hold no dielectric."
    )
    return Finding("incident-wave", message)


def active(moments: Complex, fields: Complex, guided: Real) -> Finding | None:
    """The power taken from each source, −Im(fᴴμ), must at least cover the μᴴRμ scattered between the plates."""
    spare = -(fields.conj() * moments).imag.sum(axis=-1) - (np.abs(moments) ** 2 @ guided).sum(axis=-1)
    if np.all(spare >= -0.05 * np.linalg.norm(moments, axis=-1)):
        return None
    message = (
        "The element gives out more power than it receives. Check the radius and the height, that both fields come "
        "from the same source, and that time runs as exp(+jωt)."
    )
    return Finding("not-passive", message)
