"""What counts as agreement. Each limit follows from the reference's accuracy or from a designer's need."""

from dataclasses import replace

from .comparison import Tolerance

EXACT = Tolerance("Same physics", 1e-8, "Both sides solve the same equations, so only the files' rounding is left.")
EXACT_WAVE = replace(EXACT, unit="")

MESH_SIZE = Tolerance("Mesh error in α", 0.004, "A second mesh moves the full-wave α_m0 by up to this much.")
MESH_FREQUENCY = Tolerance("Mesh error in f_0", 0.0012, "A second mesh moves a resonance by up to this much.")

SOLVER_SIZE = Tolerance("Two solvers' α", 0.05, "NGSolve and openEMS differ by about this much on the bare slot.")
SOLVER_FREQUENCY = Tolerance("Two solvers' f_0", 0.02, "NGSolve and openEMS differ this much on the loaded slot.")

FIT = Tolerance("Fit", 0.01, "Such a misfit in the scattered wave is under 0.1 dB and 0.6°.")
LINEWIDTH = Tolerance("Linewidth", 0.01, "With Q under 50, the prediction then lies within the half-power band.")
WAVE = Tolerance("Error in a wave", 0.02, "This is −34 dB, past which metapol warns of its own predictions.", "")
DIRECTIVITY = Tolerance("Directivity", 0.2, "This is 5% in power, which an antenna range barely resolves.", "dB")
BEAM_ANGLE = Tolerance("Beam angle", 0.5, "The full-wave pattern is sampled in steps of this size.", "°")


def rounding(limit: float) -> Tolerance:
    """Return the tolerance of a number that is recomputed from a paper's rounded inputs."""
    reason = "Half a unit in the result's last printed digit, plus the effect of half a unit in each input's."
    return Tolerance("Rounding", limit, reason)
