"""What a reader of an aperture's results should know: doubts about the model, and faults of the beam."""

import math

import numpy as np

from ..constants import C0
from ..findings import Finding, Remedy
from ..fitting.search import STRONG_F
from ..units import format_quantity
from .antenna import Aperture
from .beams import Beam
from .patterns import Direction


def model_findings(aperture: Aperture) -> tuple[Finding, ...]:
    """Return the assumptions and doubts that hold at every frequency."""
    found = (_switched_off(aperture), _radiation_factor(aperture), _element_size(aperture), _moved(aperture))
    return tuple(finding for finding in found if finding)


def beam_findings(aperture: Aperture, f: float, beam: Beam, target: Direction | None = None) -> tuple[Finding, ...]:
    """Warn of grating lobes at `f` (Hz), of a beam that misses its `target` or has a rival, and of a doubtful gain."""
    grating = _grating_lobe(aperture, C0 / f, target or beam.direction)
    missed = target and _missed(aperture, f, beam, target)
    found = (grating, missed, None if grating else _rival(beam), _off_resonance(aperture, f))
    return tuple(finding for finding in found if finding)


def _switched_off(aperture: Aperture) -> Finding | None:
    if aperture.layout.size == 1 or (aperture.coupling.guided and aperture.coupling.half_space):
        return None
    message = (
        "Without coupling through both TE10 and the half-space the model does not conserve energy: the absorbed "
        "power holds the imbalance, and the gain is not a real antenna's."
    )
    return Finding("coupling-off", message)


def _radiation_factor(aperture: Aperture) -> Finding | None:
    """Compare the power that the element loses with the power that its F makes it radiate."""
    library = aperture.library
    factor, lost, radiated = library.radiation_factor, library.p_lost.sum(), library.p_rad.sum()
    if not radiated > 1e-6 * library.alpha_m.size:
        return None
    lossless = f"{max(factor * lost / radiated, 0):.3g}"
    remedy = Remedy("Count all of the loss as radiation", "radiation-factor", lossless) if lost > 0 else None
    if lost < 0.97 * radiated:
        message = (
            f"With F = {factor:.3g} the element radiates more power than its S-parameters say it loses, so the gain "
            "is overstated. Lower F, or check the data."
        )
        return Finding("over-radiating", message, remedy)
    if factor == 1 and lost > 1.2 * radiated:
        message = (
            f"With F = 1, {1 - radiated / lost:.0%} of the power that the element loses counts as absorbed. If it has "
            "little ohmic loss but radiates strongly, as a patch does, F and the gain are higher."
        )
        return Finding("assumed-absorption", message, remedy, "note")
    return None


def _off_resonance(aperture: Aperture, f: float) -> Finding | None:
    """A strong radiator, such as a patch, has its F only near its resonance: elsewhere the slot beneath it shows."""
    library, states = aperture.library, aperture.at(f)
    lost, radiated = (power[aperture.indices].sum() for power in (states.p_lost, states.p_rad))
    if library.radiation_factor < STRONG_F or min(lost, radiated) <= 0:
        return None
    share, usual = radiated / lost, library.p_rad.sum() / library.p_lost.sum()
    if 0.7 * usual <= share <= 1.4 * usual:
        return None
    message = (
        f"With F = {library.radiation_factor:.3g} the element radiates {share:.0%} of the power that it loses at "
        f"{format_quantity(f, 'GHz')}, against {usual:.0%} over the band. One F holds only near the resonance, so the "
        "gain and the absorbed power are doubtful here."
    )
    return Finding("off-resonance", message)


def _element_size(aperture: Aperture) -> Finding | None:
    layout = aperture.layout
    closest = layout.gaps.min(initial=math.inf)
    if closest < 0.8 * layout.length:
        message = (
            f"Neighbours are {format_quantity(closest, 'mm')} apart, less than their length. Point dipoles overstate "
            "their coupling through the air. Check a few of them in a full-wave solver."
        )
        return Finding("close-elements", message)
    if not layout.length and aperture.coupling.evanescent and closest < aperture.guide.a:
        message = "The elements are taken as points, which overstates their evanescent coupling. Give their length."
        return Finding("point-elements", message, level="note")
    return None


def _moved(aperture: Aperture) -> Finding | None:
    if np.allclose(aperture.relative_coupling, 1, rtol=1e-3):
        return None
    message = (
        f"α was extracted {format_quantity(abs(aperture.guide.offset), 'mm')} off centre. Its damping is corrected "
        "for the layout's offsets, but not the shift of its resonance towards a side wall."
    )
    return Finding("moved-element", message, level="note")


def _grating_lobe(aperture: Aperture, wavelength: float, beam: Direction) -> Finding | None:
    """A period d repeats the beam at u ± λ/d. A row that is only nearly even still does so, at its mean pitch."""
    layout, gaps = aperture.layout, aperture.layout.gaps
    even = gaps.size and gaps.std() < 0.25 * gaps.mean()
    if even and (lobe := _repeat(beam.u, beam.v, wavelength / gaps.mean())) is not None:
        return _grating("pitch", gaps.mean(), Direction.from_cosines(lobe, beam.v), wavelength, beam.u, beam.v)
    if layout.guides > 1 and (lobe := _repeat(beam.v, beam.u, wavelength / layout.spacing)) is not None:
        return _grating("spacing", layout.spacing, Direction.from_cosines(beam.u, lobe), wavelength, beam.v, beam.u)
    offsets = layout.offsets(aperture.guide)
    if layout.pitch and np.ptp(offsets) and _repeat(beam.u, 0, wavelength / (2 * layout.pitch)) is not None:
        message = (
            "Alternating offsets double the period, which lets grating lobes in to either side of the plane along "
            "the guide. See the u-v map; a smaller pitch or offset weakens them."
        )
        return Finding("grating-lobe", message)
    return None


def _repeat(cosine: float, other: float, period: float) -> float | None:
    """Return the direction cosine of the nearest repeat of the beam, if that is visible."""
    lobe = cosine - math.copysign(period, cosine)
    return lobe if math.hypot(lobe, other) <= 1 else None


def _grating(name: str, period: float, lobe: Direction, wavelength: float, cosine: float, other: float) -> Finding:
    largest = wavelength / (math.sqrt(1 - other**2) + abs(cosine))
    message = (
        f"A {name} of {format_quantity(period, 'mm')} lets in a grating lobe at {lobe}. For this beam, keep the "
        f"{name} under {format_quantity(largest, 'mm', 3)}."
    )
    return Finding("grating-lobe", message)


def _missed(aperture: Aperture, f: float, beam: Beam, target: Direction) -> Finding | None:
    errors = (
        (beam.direction.angle_in("along") - target.angle_in("along"), beam.width_along_deg),
        (beam.direction.angle_in("across") - target.angle_in("across"), beam.width_across_deg),
    )
    if all(abs(error) <= (width or 40) / 2 for error, width in errors):
        return None
    message = f"The strongest lobe points to {beam.direction}, and misses the target. "
    index = float(aperture.guide.beta(f).real) * C0 / (2 * math.pi * f)
    if abs(beam.direction.u - index) < 0.1:
        message += "It is the guide's own beam, at sin θ = β/k, which a fill that makes β exceed k removes."
    elif aperture.layout.guides == 1 and target.v:
        message += "One guide can steer only along itself."
    else:
        message += "Optimise the states, or use an element that couples more weakly or tunes further."
    return Finding("off-target", message)


def _rival(beam: Beam) -> Finding | None:
    if beam.sidelobe_db is None or beam.sidelobe_db < -3:
        return None
    return Finding("rival-lobe", f"A second lobe lies only {-beam.sidelobe_db:z.1f} dB below the beam.", level="note")
