"""From S-parameters to polarizabilities and back (Smith, Sazegar and Yoo, eqs. 9-12 and 28).

    A_m = j (S21 − S11 − 1) = 2 g_m α_m          S21 = 1 − j (A_e + A_m)/2
    A_e = j (S21 + S11 − 1) = 2 g_e α_e          S11 = j (A_m − A_e)/2

Time runs as exp(+jωt), so a passive element has Im α < 0. S is modal: referred to TE10 itself.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complex, Real, positive
from .constants import half_space_damping
from .findings import MetapolError
from .guides import Guide
from .runs import Run, RunLike, as_run, band_mask


@dataclass(frozen=True)
class Planes:
    """The lengths of guide (m) from port 1 and port 2 to the element, and the standard error of their mean."""

    d1: float = 0.0
    d2: float = 0.0
    sigma: float = 0.0

    def __post_init__(self) -> None:
        if not (np.isfinite(self.d1) and np.isfinite(self.d2)):
            raise MetapolError("A port length is not a finite number. Give both in metres.", field="planes")
        positive("sigma", self.sigma, zero=True)


@dataclass(frozen=True, eq=False)
class PowerBudget:
    """Where the incident power goes, as fractions that sum to one."""

    reflected: Real
    transmitted: Real
    radiated: Real
    absorbed: Real


@dataclass(frozen=True, eq=False)
class PiNetwork:
    """A `series` impedance (ohms) between two equal `shunt` admittances (siemens)."""

    series: Complex
    shunt: Complex


@dataclass(frozen=True, eq=False)
class Polarizability:
    """An element's dynamic magnetic and electric polarizabilities (m³) in its `guide`, at frequencies `f`.

    Extraction and every circuit give this same type. Its S-parameters have their planes at the element; `planes`
    records the port lengths that were removed to get there. S-parameters tell only how much power is lost: splitting
    it into radiated and absorbed rests on `radiation_factor`, F, which is 1 for a small iris.
    """

    guide: Guide
    f: Real
    alpha_m: Complex
    alpha_e: Complex
    radiation_factor: float = 1.0
    planes: Planes = Planes()

    def __post_init__(self) -> None:
        object.__setattr__(self, "f", self.guide.propagating(self.f))
        positive("radiation_factor", self.radiation_factor, zero=True)
        for name in ("alpha_m", "alpha_e"):
            alpha = np.asarray(getattr(self, name), dtype=complex)
            if alpha.shape not in ((), self.f.shape) or not np.isfinite(alpha).all():
                raise MetapolError(f"{name} needs one finite value for each of the {self.f.size} frequencies.")
            object.__setattr__(self, name, np.broadcast_to(alpha, self.f.shape))

    @property
    def s11(self) -> Complex:
        """The reflection."""
        return 0.5j * (self._a_m - self._a_e)

    @property
    def s21(self) -> Complex:
        """The transmission."""
        return 1 - 0.5j * (self._a_m + self._a_e)

    @property
    def p_lost(self) -> Real:
        """1 − |S11|² − |S21|²: the power radiated plus the power absorbed."""
        a_m, a_e = self._a_m, self._a_e  # this form keeps its digits where the element is weak
        return -(a_m + a_e).imag - (np.abs(a_m) ** 2 + np.abs(a_e) ** 2) / 2

    @property
    def power(self) -> PowerBudget:
        """The power budget, with P_rad = 2 g_m F s |α_m|² + 2 g_e (s/ε_r) |α_e|²."""
        magnetic = self.guide.magnetic_damping(self.f).real * self.radiation_factor * np.abs(self.alpha_m) ** 2
        electric = self.guide.electric_damping(self.f).real / self.guide.eps_r * np.abs(self.alpha_e) ** 2
        radiated = 2 * half_space_damping(self.f) * (magnetic + electric)
        return PowerBudget(np.abs(self.s11) ** 2, np.abs(self.s21) ** 2, radiated, self.p_lost - radiated)

    @property
    def damping(self) -> Real:
        """g_m + F s in 1/m³: the value of Im(1/α_m) for an element that absorbs nothing."""
        return self.guide.magnetic_damping(self.f).real + self.radiation_factor * half_space_damping(self.f)

    @property
    def static_alpha_m(self) -> Complex:
        """α_0 = α_m/(1 − j α_m (g_m + F s)): the magnetic polarizability without its radiation damping."""
        return dress(self.alpha_m, -magnetic_reaction(self.guide, self.f, self.radiation_factor))

    @property
    def static_alpha_e(self) -> Complex:
        """The electric polarizability without its radiation damping."""
        return dress(self.alpha_e, -electric_reaction(self.guide, self.f))

    @property
    def series_impedance(self) -> Complex:
        """Z = Z0 j A_m/(1 − j A_m/2) in ohms: the magnetic dipole as a series element of the line."""
        return self.guide.impedance(self.f) * 1j * self._a_m / (1 - 0.5j * self._a_m)

    @property
    def shunt_admittance(self) -> Complex:
        """Y = (j A_e/Z0)/(1 − j A_e/2) in siemens: the electric dipole as a shunt element of the line."""
        return 1j * self._a_e / (1 - 0.5j * self._a_e) / self.guide.impedance(self.f)

    @property
    def pi_network(self) -> PiNetwork:
        """Both dipoles as one π network: 1/Z_series = 1/Z − Y/4, with Y/2 on each side."""
        z, y = self.series_impedance, self.shunt_admittance
        return PiNetwork(series=z / (1 - z * y / 4), shunt=y / 2)

    @property
    def abcd(self) -> Complex:
        """The chain matrix as [frequency, 2, 2]."""
        z, y = self.series_impedance, self.shunt_admittance
        return np.moveaxis(np.array([[1 + z * y / 4, z], [y, 1 + z * y / 4]]) / (1 - z * y / 4), -1, 0)

    def to_run(self, planes: Planes | tuple[float, float] = (0.0, 0.0), name: str = "") -> Run:
        """Return the S-parameters, seen from ports `planes` away: the inverse of `extract`."""
        lengths = _as_planes(planes)
        return move_planes(Run.symmetric(self.f, self.s11, self.s21, name), self.guide, -lengths.d1, -lengths.d2)

    def within(self, low: float, high: float) -> "Polarizability":
        """Return the points from `low` to `high` Hz, both included."""
        keep = band_mask(self.f, low, high)
        return replace(self, f=self.f[keep], alpha_m=self.alpha_m[keep], alpha_e=self.alpha_e[keep])

    @property
    def _a_m(self) -> Complex:
        return 2 * self.guide.magnetic_damping(self.f) * self.alpha_m

    @property
    def _a_e(self) -> Complex:
        return 2 * self.guide.electric_damping(self.f) * self.alpha_e


def extract(data: RunLike, guide: Guide, planes: Planes | tuple[float, float] = (0.0, 0.0)) -> Polarizability:
    """Extract α_m and α_e from a two-port's S11 and S21, measured `planes` (m) away from the element.

    `data` is a `Run`, a one-run `Dataset`, a scikit-rf `Network`, `(f, s)` or `(f, s11, s21)`.

    >>> element = extract(([10e9], [0.01j], [1 - 0.01j]), Guide.standard("WR90"))
    >>> print(f"{element.alpha_m[0].real:.3e}")
    1.468e-08
    """
    run, lengths = as_run(data, ports=2), _as_planes(planes)
    f = guide.propagating(run.f)
    run = move_planes(run, guide, lengths.d1, lengths.d2)
    alpha_m = 0.5j * (run.s21 - run.s11 - 1) / guide.magnetic_damping(f)
    alpha_e = 0.5j * (run.s21 + run.s11 - 1) / guide.electric_damping(f)
    return Polarizability(guide, f, alpha_m, alpha_e, planes=lengths)


def move_planes(run: Run, guide: Guide, d1: float, d2: float) -> Run:
    """Move a two-port's planes inwards by `d1` and `d2`: S_ij ← S_ij exp(+jβ(d_i + d_j)).

    Only phases are multiplied. Cascading an inverse line would insert a mismatch into data labelled 50 Ω.
    """
    exponent = 1j * guide.beta(run.f)[:, None] * np.array([d1, d2])
    if np.abs(exponent.real).max() > 20:
        raise MetapolError(
            "The guide loses over 170 dB along a port length. Check the lengths' unit and tan δ.", field="planes"
        )
    factor = np.exp(exponent)
    return replace(run, s=run.s * factor[:, :, None] * factor[:, None, :])


def magnetic_reaction(guide: Guide, f: ArrayLike, radiation_factor: float) -> Complex:
    """Return g_m + F s, the whole radiation damping of a magnetic dipole in the wall."""
    return guide.magnetic_damping(f) + radiation_factor * half_space_damping(f)


def electric_reaction(guide: Guide, f: ArrayLike) -> Complex:
    """Return g_e + s/ε_r, the whole radiation damping of an electric dipole in the wall.

    The aperture's tangential field is the same on both faces, so the moment that radiates into the air is 1/ε_r of
    the one that the filled guide sees.
    """
    return guide.electric_damping(f) + half_space_damping(f) / guide.eps_r


def dress(static: ArrayLike, damping: ArrayLike) -> Complex:
    """Return the dynamic α = α_0/(1 + j α_0 g) of a `static` α_0 with `damping` g. A negative g undoes it."""
    alpha = np.asarray(static, dtype=complex)
    return alpha / (1 + 1j * alpha * np.asarray(damping))


def _as_planes(planes: Planes | tuple[float, float]) -> Planes:
    return planes if isinstance(planes, Planes) else Planes(*planes)
