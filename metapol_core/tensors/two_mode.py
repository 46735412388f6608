"""A particle on the axis of a guide that carries TE10 and TE01 (Bigdeli and Dehmollaian), and its S-parameters.

    S = S0 − (jk/ab) Vᵀ P α V          P = diag(1, 1, −1, −1)

S0 is the guide without the particle, and V holds the fields (Ex, Ey, ηHx, ηHy) that each port then makes at the
particle. In a half-filled guide V includes the interface's reflection. The paper leaves that out, which gives a purely
electric particle a false magnetoelectric coupling.

The ports are 1: TE10 and 2: TE01 on side 1 (z < 0), then 3: TE10 and 4: TE01 on side 2. Modal E points along +y for
TE10 and along +x for TE01, on both sides.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real, frequencies
from ..constants import C0, wavenumber
from ..findings import MetapolError, Remedy
from ..guides import Guide
from ..lattice import interaction_matrix
from ..runs import Run
from ..units import format_quantity
from .tensor import TRANSVERSE, Tensor, parity

NO_FREE_SPACE = (
    "A particle in a filled or half-filled guide has no free-space tensor, because the dielectric is part of what it "
    "responds to. Use the in-guide values, which hold for this guide only."
)

_P = parity(TRANSVERSE)[:, None]


@dataclass(frozen=True)
class TwoModeGuide:
    """A nearly square guide, `a` along x by `b` along y (m), filled with `eps1` for z < 0 and `eps2` for z > 0."""

    a: float
    b: float
    eps1: float = 1.0
    eps2: float = 1.0

    def __post_init__(self) -> None:
        Guide(self.a, self.b)
        for name in ("eps1", "eps2"):
            if not 1 <= getattr(self, name) <= 1e4:
                raise MetapolError(f"ε_r cannot be {getattr(self, name):g}. Give 1 (air) to 10,000.", field=name)

    @property
    def empty(self) -> bool:
        """Whether both sides hold vacuum."""
        return self.eps1 == self.eps2 == 1

    @property
    def cutoff(self) -> float:
        """The frequency in Hz above which TE10 and TE01 both propagate on both sides."""
        return max(port.cutoff for port in self._ports)

    def onset(self, m: int, n: int) -> float:
        """Return the frequency in Hz from which the modes of order (m, n) propagate on the denser side."""
        return float(C0 * np.hypot(m / self.a, n / self.b) / (2 * np.sqrt(max(self.eps1, self.eps2))))

    def beta(self, f: ArrayLike) -> Real:
        """Return β in rad/m as [frequency, port], refusing frequencies at which a port's mode does not propagate."""
        f = frequencies(f)
        below = np.count_nonzero(f <= self.cutoff)
        if below:
            raise MetapolError(
                f"{below} of the {f.size} frequencies lie below {format_quantity(self.cutoff, 'GHz')}, where "
                f"{'TE01' if self.b <= self.a else 'TE10'} is cut off, and the method needs both modes. Check a, b and "
                "the media, or use only higher frequencies.",
                field="b" if self.b <= self.a else "a",
                remedy=band_remedy(f[f > 1.01 * self.cutoff]),
            )
        return np.stack([port.beta(f).real for port in self._ports], axis=-1)

    def bare_s(self, f: ArrayLike) -> Real:
        """Return S0[frequency, 4, 4]: reflections ±(z2 − z1)/(z1 + z2), transmission 2√(z1 z2)/(z1 + z2)."""
        here, beyond = self._impedances(f)
        reflection, transmission = (beyond - here) / (here + beyond), 2 * np.sqrt(here * beyond) / (here + beyond)
        return reflection[:, None, :] * np.eye(4) + transmission[:, None, :] * np.roll(np.eye(4), 2, axis=0)

    def drive(self, f: ArrayLike) -> Real:
        """Return V[frequency, field, port]. From side 1, ηH = 2√z1/(z1 + z2) and E = z2 ηH."""
        here, beyond = self._impedances(f)
        magnetic = 2 * np.sqrt(here) / (here + beyond)
        electric_axes, magnetic_axes = [[0, 1, 0, 1], [1, 0, 1, 0]], [[-1, 0, 1, 0], [0, 1, 0, -1]]
        return np.hstack([(beyond * magnetic)[:, None, :] * electric_axes, magnetic[:, None, :] * magnetic_axes])

    def tensor(self, f: ArrayLike, alpha: ArrayLike) -> Tensor:
        """Wrap an in-guide 4 × 4 α, in the order ex ey mx my. Its radiation matrix is R = (k/2ab) V Vᵀ."""
        f, drive = frequencies(f), self.drive(f)
        damping = self._strength(f) / 2 * drive @ drive.swapaxes(1, 2)
        return Tensor(f, np.asarray(alpha), TRANSVERSE, "guide", damping)

    def to_run(self, tensor: Tensor, planes: tuple[float, float] = (0.0, 0.0)) -> Run:
        """Return the four-port of an in-guide or free-space tensor, seen from ports `planes` (m) away."""
        f, alpha, drive = tensor.f, _complete(self.to_guide(tensor)), self.drive(tensor.f)
        s = self.bare_s(f) - 1j * self._strength(f) * drive.swapaxes(1, 2) @ (_P * alpha) @ drive
        return Run(f, s * self.delay(f, planes))

    def from_s(self, f: Real, s: Complex) -> Tensor:
        """Return α = (j ab/k) P V⁻ᵀ (S − S0) V⁻¹, for S with its planes at the particle."""
        inverse = np.linalg.inv(self.drive(f))
        scattered = inverse.swapaxes(1, 2) @ (s - self.bare_s(f)) @ inverse
        return self.tensor(f, 1j * _P * scattered / self._strength(f))

    def delay(self, f: ArrayLike, planes: tuple[float, float]) -> Complex:
        """Return exp(−j(β_i d_i + β_j d_j)): what the lengths of guide on side 1 and side 2 multiply S_ij by."""
        if np.shape(planes) != (2,) or not np.all(np.abs(planes) < 1e3):
            raise MetapolError("The port lengths are not two finite lengths. Give both in metres.", field="planes")
        one_way = np.exp(-1j * self.beta(f) * np.repeat(planes, 2))
        return one_way[:, :, None] * one_way[:, None, :]

    def to_free_space(self, tensor: Tensor) -> Tensor:
        """Take the walls' images out of an in-guide tensor: α = (I + α_guide Cg)⁻¹ α_guide."""
        if tensor.host == "free space":
            return tensor
        return Tensor.free_space(tensor.f, self._with_images(tensor, -1))

    def to_guide(self, tensor: Tensor) -> Tensor:
        """Add the walls' images to the transverse part of a free-space tensor: α_guide = (I − α Cg)⁻¹ α."""
        if tensor.host == "guide":
            return tensor
        return self.tensor(tensor.f, self._with_images(tensor, +1))

    def image_field(self, f: ArrayLike) -> Complex:
        """Return the diagonal of Cg in 1/m³: the field of the walls' images, which form an a × b lattice.

        Cg = diag(G_xx(kb), G_yy(ka), G_xx(ka), G_yy(kb)),    with Bloch vectors ka = (π/a, 0) and kb = (0, π/b)
        """
        if not self.empty:
            raise MetapolError(NO_FREE_SPACE, field="eps1" if self.eps1 != 1 else "eps2")
        bloch = [(np.pi / self.a, 0), (0, np.pi / self.b)]
        ka, kb = interaction_matrix(frequencies(f)[:, None], self.a, self.b, bloch).swapaxes(0, 1)
        return np.stack([kb[:, 0, 0], ka[:, 1, 1], ka[:, 0, 0], kb[:, 1, 1]], axis=-1)

    def _with_images(self, tensor: Tensor, sign: int) -> Complex:
        if tensor.host not in ("guide", "free space"):
            raise MetapolError(f"A tensor for the host “{tensor.host}” does not hold here. Give a free-space one.")
        alpha = _complete(tensor)
        return np.linalg.solve(np.eye(4) - sign * alpha * self.image_field(tensor.f)[:, None, :], alpha)

    @property
    def _ports(self) -> list[Guide]:
        """Each port as a single-mode guide: TE01 is the TE10 of the guide turned on its side."""
        sides = ((self.a, self.b), (self.b, self.a))
        return [Guide(width, height, eps) for eps in (self.eps1, self.eps2) for width, height in sides]

    def _impedances(self, f: ArrayLike) -> tuple[Real, Real]:
        """Return z = k/β as [frequency, port], for each port's own side and for the side beyond the particle."""
        here = wavenumber(frequencies(f))[:, None] / self.beta(f)
        return here, np.roll(here, 2, axis=1)

    def _strength(self, f: Real) -> Real:
        return wavenumber(f)[:, None, None] / (self.a * self.b)


def _complete(tensor: Tensor) -> Complex:
    alpha = tensor.transverse.alpha
    if not np.isfinite(alpha).all():
        raise MetapolError("The tensor has unknown transverse entries. Give all 16.", field="alpha")
    return alpha


def band_remedy(usable: Real) -> Remedy | None:
    """Offer to keep only the `usable` frequencies, if there are any."""
    if usable.size == 0:
        return None
    return Remedy("Keep the two-mode band", "band", f"{usable[0] / 1e9:.10g}GHz {usable[-1] / 1e9:.10g}GHz")
