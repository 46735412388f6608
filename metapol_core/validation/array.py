"""The coupled-dipole model of eight slots, built from the run of one, against the full-wave run of all eight."""

import numpy as np

from ..aperture import pattern_cut, slot_array_example, solve
from ..aperture.examples import REFERENCE_FILES, slot_array_patterns
from ..examples import example
from ..units import format_quantity
from .comparison import Comparison, Curve, Evidence, Overlay, Series, Topic, compare
from .references import FREQUENCY, GHZ, MANIFEST, measured, rms
from .tolerances import BEAM_ANGLE, DIRECTIVITY, SOLVER_SIZE, WAVE

_ARRAY = "array8_slot_C0p2pF"
_DRAWN = (9e9, 11e9)
_FLOOR_DBI = -20


def run() -> Evidence:
    """Solve the array at every frequency of the full-wave run."""
    (scattering, waves), (beams, patterns) = _scattering(), _beams()
    files = (f"{_ARRAY}.s2p", "array8_single_C0p2pF.s2p", MANIFEST, REFERENCE_FILES[0])
    return Evidence([scattering, beams], [waves, patterns], files)


def _scattering() -> tuple[Series, Overlay]:
    full_wave = example(_ARRAY).run
    solutions = [solve(slot_array_example(), f) for f in full_wave.f]
    ours = np.array([(solution.s11, solution.s21) for solution in solutions]).T
    theirs = np.array([full_wave.s11, full_wave.s21])
    worst = format_quantity(full_wave.f[np.abs(ours - theirs).max(axis=0).argmax()], "GHz")
    narrow = "The largest error lies on a very narrow resonance of the whole array, which magnifies it."
    radiated = max(float(solution.power.radiated) for solution in solutions)
    rows = [
        Comparison("RMS error in complex S_11", rms(ours[0] - theirs[0]), WAVE),
        Comparison("RMS error in complex S_21", rms(ours[1] - theirs[1]), WAVE),
        Comparison(f"Largest error, at {worst}", np.abs(ours - theirs).max(), WAVE, narrow),
        compare("Peak P_rad", measured(_ARRAY)["peak_P_rad"], radiated, "", SOLVER_SIZE),
    ]
    curves = [
        Curve(name, full_wave.f / GHZ, np.abs(wave), waves is theirs)
        for waves in (theirs, ours)
        for name, wave in zip(("S_11", "S_21"), waves, strict=True)
    ]
    return Series("S-parameters, 8 to 12 GHz", f"{_ARRAY}.s2p", rows), Overlay("S-parameters", FREQUENCY, "|S|", curves)


def _beams() -> tuple[Series, Overlay]:
    peaks, angles, curves = [], [], []
    for f, full_wave in slot_array_patterns().items():
        label, theta = format_quantity(f, "GHz"), full_wave.theta_deg
        theirs = full_wave.directivity_dbi
        ours = pattern_cut(solve(slot_array_example(), f), theta_deg=theta).directivity_dbi
        peaks.append(compare(f"Directivity over isotropic at {label}", theirs.max(), ours.max(), "dB", DIRECTIVITY))
        angles.append(compare(f"Beam angle at {label}", theta[theirs.argmax()], theta[ours.argmax()], "°", BEAM_ANGLE))
        if f in _DRAWN:
            curves += [Curve(label, theta, np.maximum(cut, _FLOOR_DBI), cut is theirs) for cut in (theirs, ours)]
    overlay = Overlay("Pattern along the guide", "θ (°)", "Directivity (dBi)", curves)
    return Series("Beam", REFERENCE_FILES[0], peaks + angles), overlay


TOPIC = Topic(
    "array",
    "Array",
    "Eight coupled slots, predicted from the run of a single one, against a finite-element run of all eight.",
    run,
)
