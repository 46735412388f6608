"""The polarizability tensor that every method of this package returns.

[p, m/c] = α [ε0 E, H/c]          α in m³, a row for each moment, time as exp(+jωt)
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real, frequencies
from ..constants import free_space_damping
from ..findings import MetapolError
from ..mie import sphere_polarizabilities

ALL = ("ex", "ey", "ez", "mx", "my", "mz")
TRANSVERSE = ("ex", "ey", "mx", "my")
UNKNOWN = complex(np.nan, np.nan)

Host: TypeAlias = Literal["free space", "guide", "interface", "plates"]


@dataclass(frozen=True, eq=False)
class Tensor:
    """`alpha[frequency, moment, field]` in m³, over `components` such as "ex" and "my". Unknown entries are NaN.

    A dynamic polarizability includes the particle's own field as its `host` returns it, so it holds for that host
    only. `damping` is the host's radiation matrix R in 1/m³: a lossless particle obeys α⁻¹ − (α⁻¹)ᴴ = 2jR.
    """

    f: Real
    alpha: Complex
    components: tuple[str, ...]
    host: Host
    damping: Real

    def __post_init__(self) -> None:
        f, size = frequencies(self.f), len(self.components)
        shape = (f.size, size, size)
        alpha = np.asarray(self.alpha, dtype=complex)
        if alpha.shape not in (shape, shape[1:]) or np.isinf(alpha).any():
            raise MetapolError(
                f"alpha has shape {alpha.shape}. Give a finite {size} × {size} matrix, or one for each of the "
                f"{f.size} frequencies.",
                field="alpha",
            )
        object.__setattr__(self, "f", f)
        object.__setattr__(self, "alpha", np.broadcast_to(alpha, shape))
        object.__setattr__(self, "damping", np.broadcast_to(self.damping, shape))

    @classmethod
    def free_space(cls, f: ArrayLike, alpha: ArrayLike) -> "Tensor":
        """Wrap a free-space α: 6 × 6 in the order ex ey ez mx my mz, or 4 × 4 in the order ex ey mx my."""
        f = frequencies(f)
        components = ALL if np.shape(alpha)[-1:] == (6,) else TRANSVERSE
        damping = free_space_damping(f)[:, None, None] * np.eye(len(components))
        return cls(f, np.asarray(alpha), components, "free space", damping)

    @classmethod
    def sphere(cls, f: ArrayLike, radius: float, eps: complex, mu: complex = 1) -> "Tensor":
        """Return the free-space 6 × 6 tensor of a sphere, from Mie's dipole coefficients."""
        mie = sphere_polarizabilities(frequencies(f), radius, eps, mu)
        diagonal = np.stack([mie.alpha_e] * 3 + [mie.alpha_m] * 3, axis=-1)
        return cls.free_space(f, diagonal[:, :, None] * np.eye(6))

    @property
    def normalised(self) -> Complex:
        """α divided by 6π/k³, the most that a dipole in free space can reach."""
        return self.alpha * free_space_damping(self.f)[:, None, None]

    @property
    def transverse(self) -> "Tensor":
        """The rows and columns ex ey mx my."""
        keep = [self._index(name) for name in TRANSVERSE]
        return Tensor(self.f, self.alpha[:, keep][:, :, keep], TRANSVERSE, self.host, self.damping[:, keep][:, :, keep])

    def entry(self, moment: str, field: str) -> Complex:
        """Return one entry at every frequency: `entry("ex", "my")` is p_x for a unit H_y/c."""
        return self.alpha[:, self._index(moment), self._index(field)]

    def _index(self, name: str) -> int:
        if name not in self.components:
            raise MetapolError(f"This tensor has no component “{name}”. It has {', '.join(self.components)}.")
        return self.components.index(name)


def parity(components: tuple[str, ...]) -> Real:
    """Return the diagonal of P: +1 for each electric component and −1 for each magnetic one."""
    return np.array([1.0 if name.startswith("e") else -1.0 for name in components])
