"""The angular harmonics of samples on a ring, E(θ) = Σ c_n exp(jnθ), and how far they can be trusted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import jv

from ..arrays import Complex, Real
from ..findings import MetapolError

_MOST_ORDERS = 40
_MOST_SAMPLES = 10_000
_WORST_CONDITION = 10


@dataclass(frozen=True, eq=False)
class Harmonics:
    """The `orders` n that samples at `theta` (rad) resolve, with the least-squares `analysis[order, sample]`.

    For equally spaced samples that is the mean of E exp(−jnθ).
    """

    theta: Real
    orders: NDArray[np.int64]
    analysis: Complex

    @classmethod
    def at(cls, angles: Real) -> "Harmonics":
        """Resolve as many orders as the `angles` (degrees) allow, refusing too few to tell a dipole from the next."""
        if not 5 <= angles.size <= _MOST_SAMPLES:
            raise MetapolError(
                f"The ring has too {'few' if angles.size < 5 else 'many'} samples: {angles.size}. Telling a dipole "
                f"from a quadrupole takes 5; export 16 to {_MOST_SAMPLES:,}, equally spaced.",
                field="files",
            )
        theta = np.radians(angles)
        orders = np.arange(-_MOST_ORDERS, _MOST_ORDERS + 1)
        basis = np.exp(1j * np.outer(theta, orders))
        gram = basis.conj().T @ basis
        for highest in range(min((angles.size - 1) // 2, _MOST_ORDERS), 1, -1):
            keep = np.abs(orders) <= highest
            spread = np.linalg.eigvalsh(gram[keep][:, keep])
            if spread[-1] < _WORST_CONDITION**2 * spread[0]:
                return cls(theta, orders[keep], np.linalg.solve(gram[keep][:, keep], basis[:, keep].conj().T))
        raise MetapolError(
            "The samples leave too much of the ring empty. Export the whole circle, with its angles in degrees.",
            field="files",
        )

    @property
    def dipolar(self) -> NDArray[np.bool_]:
        """Marks the orders −1, 0 and 1."""
        return np.abs(self.orders) <= 1

    def aliasing(self, kr: float) -> float:
        """Return how much of a passing wave's unresolved orders, of size |J_n(kr)|, is mistaken for −1, 0 and 1."""
        beyond = np.arange(self.orders[-1] + 1, self.orders[-1] + kr + 20)
        mistaken = self.analysis[self.dipolar] @ np.exp(1j * np.outer(self.theta, beyond))
        return float(np.max(np.abs(mistaken) @ np.abs(jv(beyond, kr))) / np.hypot(jv(0, kr), jv(1, kr)))
