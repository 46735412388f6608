"""The dynamic model over angle and frequency."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..findings import Finding, MetapolError
from ..lattice import interaction_matrix
from .geometry import Incidence, Lattice
from .models import array_response, check_film
from .particles import Particle

MAX_MAP_POINTS = 500_000
_BATCH = 10_000  # points whose lattice sums are held at once; angles in one batch share work


@dataclass(frozen=True, eq=False)
class AngleMap:
    """`r` and `t` as [θ, f, out, in] in the order s p, and each angle's `grating_onset` in Hz.

    The findings are those of the steepest angle.
    """

    f: Real
    theta_deg: Real
    r: Complex
    t: Complex
    grating_onset: Real
    findings: tuple[Finding, ...] = ()

    @property
    def p_lost(self) -> Real:
        """1 − Σ|R|² − Σ|T|² as [θ, f, in]: the power absorbed, plus any that leaves in grating lobes."""
        return 1 - np.sum(np.abs(self.r) ** 2 + np.abs(self.t) ** 2, axis=2)


def angle_map(particle: Particle, lattice: Lattice, theta_deg: ArrayLike, phi_deg: float = 90.0) -> AngleMap:
    """Return the dynamic model's R and T at each of `theta_deg`."""
    angles = np.ravel(np.asarray(theta_deg, dtype=float))
    if not 0 < angles.size * max(particle.f.size, 100) <= MAX_MAP_POINTS:
        raise MetapolError(
            f"A map cannot have {angles.size:,} angles at {particle.f.size:,} frequencies. Choose 1 to "
            f"{MAX_MAP_POINTS // max(particle.f.size, 100):,} angles.",
            field="theta",
        )
    waves = [Incidence(theta, phi_deg) for theta in angles]
    findings = check_film(particle, lattice, waves[angles.argmax()])
    from_below = np.empty((angles.size, particle.f.size, 4, 2), dtype=complex)
    step = max(1, _BATCH // particle.f.size)
    for start in range(0, angles.size, step):
        batch = waves[start : start + step]
        interactions = interaction_matrix(particle.f, lattice.a, lattice.b, [wave.kt(particle.f) for wave in batch])
        for row, (wave, interaction) in enumerate(zip(batch, interactions, strict=True), start):
            from_below[row] = array_response(particle, lattice, wave, interaction).s[:, :, :2]
    onsets = np.array([lattice.grating_onset(wave) for wave in waves])
    return AngleMap(particle.f, angles, from_below[:, :, :2], from_below[:, :, 2:], onsets, findings)
