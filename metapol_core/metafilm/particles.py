"""Particles as free-space dipoles: [p, m/c] = α [ε0 E, H/c], with α in m³."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import mie
from ..arrays import Complex, Real, frequencies, positive
from ..constants import C0, EPS0, free_space_damping, wavenumber
from ..findings import Finding, MetapolError
from .algebra import TRANSVERSE, adjoint, largest_gain, magnitude, tensor_stack, with_feedback
from .spans import span

MAX_FREQUENCIES = 20_001

NO_NORMAL_COMPONENTS = Finding(
    "no-normal-components",
    "The tensor has no z components, so they are taken as zero. At normal incidence that is exact unless the particle "
    "couples z to x or y; at an angle, the response to Ez and Hz is missing.",
    level="note",
)


@dataclass(frozen=True, eq=False)
class Particle:
    """A particle's dynamic polarizability `alpha[f, moment, field]` in m³, in the order ex ey ez mx my mz.

    Dynamic means that radiation damping is included. Where they are known, `footprint` is the particle's extent along
    x and y in metres, and `quadrupole` the size of the Mie coefficients that the dipoles leave out, |a₂| + |b₂|.
    """

    f: Real
    alpha: Complex
    footprint: tuple[float, float] = (0.0, 0.0)
    quadrupole: Real | None = None
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "f", frequencies(self.f))
        if self.f.size > MAX_FREQUENCIES:
            raise MetapolError(
                f"A particle cannot have {self.f.size:,} frequencies. Use at most {MAX_FREQUENCIES:,}.", field="f"
            )
        object.__setattr__(self, "alpha", tensor_stack("alpha", self.alpha, self.f.size))

    @property
    def alpha_static(self) -> Complex:
        """The polarizability without radiation damping: (I − j (k³/6π) α)⁻¹ α."""
        return with_feedback(self.alpha, radiation_reaction(self.f))

    @classmethod
    def from_tensor(cls, f: ArrayLike, alpha: ArrayLike, *, static: bool = False) -> "Particle":
        """Take a tensor [f, 6, 6], or [f, 4, 4] in the order ex ey mx my, and check that it is passive.

        A `static` tensor lacks radiation damping and is given it: α = (I + j (k³/6π) α_static)⁻¹ α_static.
        """
        transverse = np.shape(alpha)[-2:] == (4, 4)
        particle = cls(np.asarray(f), _padded(np.asarray(alpha)) if transverse else np.asarray(alpha))
        if static:
            particle = replace(particle, alpha=with_feedback(particle.alpha, -radiation_reaction(particle.f)))
        assumed = (NO_NORMAL_COMPONENTS,) if transverse else ()
        return replace(particle, findings=assumed + _tensor_gain(particle))

    @classmethod
    def sphere(
        cls,
        f: ArrayLike,
        radius: float,
        eps: complex,
        mu: complex = 1.0,
        *,
        formula: Literal["mie", "quasistatic"] = "mie",
    ) -> "Particle":
        """Return a sphere of relative permittivity `eps` and permeability `mu`; loss is a negative imaginary part.

        The "quasistatic" formula is eq. 33 of Dimitriadis et al. with radiation damping added. It misplaces the
        resonances, and is here for comparison.
        """
        formulas = {"mie": mie.sphere_polarizabilities, "quasistatic": mie.quasistatic_polarizabilities}
        if formula not in formulas:
            raise MetapolError(f"There is no sphere formula “{formula}”. Choose mie or quasistatic.", field="formula")
        f = frequencies(f)
        sphere = formulas[formula](f, radius, eps, mu)
        alpha = np.repeat([sphere.alpha_e, sphere.alpha_m], 3, axis=0).T[:, :, None] * np.eye(6)
        if formula == "quasistatic":
            alpha = with_feedback(alpha, -radiation_reaction(f))
        quadrupole = mie.quadrupole_strength(f, radius, eps, mu)
        return cls(f, alpha, (2 * radius, 2 * radius), quadrupole, _material_gain(eps, mu))

    @classmethod
    def omega(
        cls,
        f: ArrayLike,
        *,
        inductance: float,
        capacitance: float,
        resistance: float = 0.0,
        length: float,
        radius: float,
        alpha_y: float = 0.0,
        upright: bool = False,
    ) -> "Particle":
        """Return an omega particle: arms of effective `length` along x, in series with a loop of that `radius`.

        One current flows through Z = R + jωL + 1/jωC, where R is ohmic loss alone, and makes both moments:

            α = u uᴴ / (jωε0 Z + j (k³/6π) |u|²),    u = length on ex and jk π radius² on mz

        The loop lies in the film, or stands `upright` with its moment along y. `alpha_y` (m³) is the metal's static,
        uncoupled response to Ey.
        """
        f = frequencies(f)
        inductance, capacitance = positive("inductance", inductance), positive("capacitance", capacitance)
        resistance, alpha_y = positive("resistance", resistance, zero=True), positive("alpha_y", alpha_y, zero=True)
        length, radius = positive("length", length), positive("radius", radius)
        if max(inductance, 1 / capacitance, resistance, length, radius, alpha_y, f.max()) > 1e30:
            raise MetapolError("A value of the omega particle is out of all proportion. Check the units.")
        k, damping = wavenumber(f), free_space_damping(f)
        u = np.zeros((f.size, 6, 1), dtype=complex)
        u[:, 0, 0], u[:, 4 if upright else 5, 0] = length, 1j * k * np.pi * radius**2
        jw = 1j * k * C0
        stiffness = EPS0 * (1 / capacitance + jw * resistance + jw**2 * inductance)
        radiation = 1j * damping * np.sum(np.abs(u) ** 2, axis=(1, 2))
        alpha = u @ adjoint(u) / (stiffness + radiation)[:, None, None]
        alpha[:, 1, 1] = alpha_y / (1 + 1j * damping * alpha_y)
        return cls(f, alpha, (max(length, 2 * radius), 0.0 if upright else 2 * radius))


def radiation_reaction(f: Real) -> Complex:
    """Return j (k³/6π) I as [f, 6, 6]."""
    return 1j * free_space_damping(f)[:, None, None] * np.eye(6)


def _padded(transverse: Complex) -> Complex:
    alpha = np.zeros((*transverse.shape[:-2], 6, 6), dtype=transverse.dtype)
    alpha[..., TRANSVERSE[:, None], TRANSVERSE] = transverse
    return alpha


def _material_gain(eps: complex, mu: complex) -> tuple[Finding, ...]:
    if max(np.imag(eps), np.imag(mu)) <= 0:
        return ()
    message = (
        "The sphere has gain: time runs as exp(+jωt) here, so loss is a negative imaginary part of ε and μ. If you "
        "meant loss, change the sign."
    )
    return (Finding("gain", message),)


def _tensor_gain(particle: Particle) -> tuple[Finding, ...]:
    """A passive particle takes from the field at least what it radiates: (α − αᴴ)/2j + (k³/6π) αᴴα ≤ 0."""
    alpha, size = particle.alpha, magnitude(particle.alpha)
    excess = largest_gain(alpha + radiation_reaction(particle.f) @ adjoint(alpha) @ alpha)
    active = excess > 0.05 * free_space_damping(particle.f) * size**2 + 1e-6 * size
    if not active.any():
        return ()
    message = (
        f"The particle radiates more than it takes from the wave {span(particle.f, active)}. Its tensor may be static "
        "(without radiation damping), written for exp(−iωt), or noisy."
    )
    return (Finding("gain", message),)
