"""Free space, in SI units."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants

from .arrays import Real

C0: float = constants.c
MU0: float = constants.mu_0
EPS0: float = 1 / (MU0 * C0**2)
ETA0: float = MU0 * C0


def wavenumber(f: ArrayLike) -> Real:
    """Return k = ω/c in rad/m."""
    return np.asarray(f, dtype=float) * (2 * np.pi / C0)


def free_space_damping(f: ArrayLike) -> Real:
    """Return k³/6π in 1/m³: what radiating into free space adds to Im(1/α)."""
    k = wavenumber(f)
    return k * k * k / (6 * np.pi)


def half_space_damping(f: ArrayLike) -> Real:
    """Return s = k³/3π in 1/m³: what radiating from a ground plane adds to Im(1/α)."""
    return 2 * free_space_damping(f)
