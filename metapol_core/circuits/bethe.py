"""Bethe's static polarizabilities of an elliptical hole in a thin wall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import elliprd, elliprg

from ..arrays import Real
from ..findings import MetapolError


@dataclass(frozen=True, eq=False)
class Iris:
    """Static polarizabilities in m³: magnetic along x and along z, and electric along the wall's normal."""

    alpha_mx: Real
    alpha_mz: Real
    alpha_e: Real


def bethe(lx: ArrayLike, lz: ArrayLike) -> Iris:
    """Return the polarizabilities of an iris with semi-axes `lx` and `lz` (m), with one medium on both sides.

        α_mx = π/R_D(0, l_z², l_x²)      α_mz = π/R_D(0, l_x², l_z²)      α_e = −π l_x² l_z²/(6 R_G(0, l_x², l_z²))

    Carlson's integrals hold whichever axis is longer, and for a circle, where they give 4R³/3 and −2R³/3.

    >>> round(float(bethe(3.0, 3.0).alpha_mx), 9)
    36.0
    """
    x, z = np.asarray(lx, dtype=float), np.asarray(lz, dtype=float)
    for name, axis in (("lx", x), ("lz", z)):
        if not np.all(np.isfinite(axis) & (axis > 0)):
            raise MetapolError(f"{name} is not a positive length. Give the semi-axis in metres.", field=name)
    xx, zz = x**2, z**2
    return Iris(np.pi / elliprd(0, zz, xx), np.pi / elliprd(0, xx, zz), -np.pi * xx * zz / (6 * elliprg(0, xx, zz)))
