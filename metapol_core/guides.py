"""The rectangular guide that feeds an element: TE10 runs along +z, and y points out through the top wall."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complex, Real, frequencies, positive
from .constants import C0, ETA0, MU0, wavenumber
from .findings import Finding, MetapolError, Remedy
from .units import format_quantity

_INCH = 0.0254

STANDARD_SIZES: dict[str, tuple[float, float]] = {
    f"WR{name}": (round(a * _INCH, 9), round(b * _INCH, 9))
    for name, a, b in (
        ("650", 6.5, 3.25), ("430", 4.3, 2.15), ("340", 3.4, 1.7), ("284", 2.84, 1.34), ("229", 2.29, 1.145),
        ("187", 1.872, 0.872), ("159", 1.59, 0.795), ("137", 1.372, 0.622), ("112", 1.122, 0.497), ("90", 0.9, 0.4),
        ("75", 0.75, 0.375), ("62", 0.622, 0.311), ("51", 0.51, 0.255), ("42", 0.42, 0.17), ("34", 0.34, 0.17),
        ("28", 0.28, 0.14), ("22", 0.224, 0.112), ("19", 0.188, 0.094), ("15", 0.148, 0.074), ("12", 0.122, 0.061),
        ("10", 0.1, 0.05), ("8", 0.08, 0.04), ("6", 0.065, 0.0325), ("5", 0.051, 0.0255), ("4", 0.043, 0.0215),
        ("3", 0.034, 0.017), ("2.2", 0.022, 0.011), ("1.5", 0.015, 0.0075),
    )
}  # fmt: skip
"""Inner a × b of the EIA guides, in metres."""


@dataclass(frozen=True)
class Guide:
    """An `a` × `b` guide (m), filled with `eps_r`(1 − j `tan_delta`), with its element `offset` from the centre line.

    >>> round(Guide.standard("WR90").cutoff / 1e9, 3)
    6.557
    """

    a: float
    b: float
    eps_r: float = 1.0
    tan_delta: float = 0.0
    offset: float = 0.0

    def __post_init__(self) -> None:
        for name in ("a", "b"):
            if not 1e-7 < positive(name, getattr(self, name)) < 5:
                raise MetapolError(
                    f"{name} = {getattr(self, name):g} m is no guide's size. Check its unit.", field=name
                )
        if not 1 <= self.eps_r <= 1e4:
            raise MetapolError(f"ε_r cannot be {self.eps_r:g}. Give 1 (air) to 10,000.", field="eps_r")
        if not 0 <= self.tan_delta <= 1:
            raise MetapolError(f"tan δ cannot be {self.tan_delta:g}. Give 0 (lossless) to 1.", field="tan_delta")
        if not abs(self.offset) < self.a / 2:
            raise MetapolError(
                f"An offset of {format_quantity(self.offset, 'mm')} is not inside the guide. Measure it from the "
                f"centre line, and keep it within ±{format_quantity(self.a / 2, 'mm')}.",
                field="offset",
            )

    @classmethod
    def standard(cls, name: str, *, eps_r: float = 1.0, tan_delta: float = 0.0, offset: float = 0.0) -> "Guide":
        """Return the guide of an EIA name such as "WR90" or "WR-90"."""
        key = name.upper().replace("-", "").replace(" ", "")
        if key not in STANDARD_SIZES:
            known = ", ".join(STANDARD_SIZES)
            raise MetapolError(f"“{name}” is not a standard guide. Give a and b, or one of {known}.", field="guide")
        return cls(*STANDARD_SIZES[key], eps_r, tan_delta, offset)

    @property
    def permittivity(self) -> complex:
        """The fill's complex relative permittivity."""
        return self.eps_r * complex(1, -self.tan_delta)

    @property
    def coupling(self) -> float:
        """u = cos²(π x0/a): how much of the centre line's coupling the offset leaves."""
        return math.cos(math.pi * self.offset / self.a) ** 2

    @property
    def cutoff(self) -> float:
        """The TE10 cutoff in Hz."""
        return C0 / (2 * self.a * math.sqrt(self.eps_r))

    @property
    def next_cutoff(self) -> float:
        """The frequency in Hz from which a second mode, TE20 or TE01, propagates."""
        return self.cutoff * min(2, self.a / self.b)

    def beta(self, f: ArrayLike) -> Complex:
        """Return β = √(ε_r k² − (π/a)²) in rad/m, with Im β ≤ 0 so that exp(−jβz) never grows."""
        k_squared = wavenumber(f) ** 2
        lossless = self.eps_r * k_squared - (np.pi / self.a) ** 2
        if self.tan_delta == 0 and (lossless > 0).all():
            return np.sqrt(lossless) + 0j  # the usual case, at a fraction of a complex root's cost
        root = np.sqrt(lossless - 1j * self.eps_r * self.tan_delta * k_squared)
        return root.real - 1j * np.abs(root.imag)

    def impedance(self, f: ArrayLike) -> Complex:
        """Return the wave impedance Z0 = ωμ0/β in ohms."""
        return 2 * np.pi * np.asarray(f, dtype=float) * MU0 / self.beta(f)

    def magnetic_damping(self, f: ArrayLike) -> Complex:
        """Return g_m = uβ/ab in 1/m³: what scattering into the guide adds to Im(1/α_m)."""
        return self.coupling * self.beta(f) / (self.a * self.b)

    def electric_damping(self, f: ArrayLike) -> Complex:
        """Return g_e = u ε_r k²/(β ab) in 1/m³: what scattering into the guide adds to Im(1/α_e)."""
        return self.coupling * self.permittivity * wavenumber(f) ** 2 / (self.beta(f) * self.a * self.b)

    def radiation_resistance(self, f: ArrayLike) -> Real:
        """Return R_rad = 6πη/(ab k²) in ohms. R_rad/F lies in parallel with the element's impedance."""
        return 6 * np.pi * ETA0 / (self.a * self.b * wavenumber(f) ** 2)

    def propagating(self, f: ArrayLike) -> Real:
        """Return `f` as an array, refusing frequencies at which TE10 does not propagate."""
        f = frequencies(f)
        below = np.count_nonzero(f <= self.cutoff)
        if below:
            cutoff = format_quantity(self.cutoff, "GHz")
            raise MetapolError(
                f"{'All' if below == f.size else f'{below} of the'} {f.size} frequencies lie below the TE10 cutoff of "
                f"{cutoff}, where no wave travels. Check a and ε_r, or use only frequencies above {cutoff}.",
                field="a",
                remedy=self._band_remedy(f),
            )
        return f

    def mode_findings(self, f: ArrayLike) -> tuple[Finding, ...]:
        """Warn if a second mode propagates at any of `f`."""
        f = frequencies(f)
        if f.max() < self.next_cutoff:
            return ()
        message = (
            f"{'TE20' if self.a >= 2 * self.b else 'TE01'} also propagates above "
            f"{format_quantity(self.next_cutoff, 'GHz')}. Power that the element scatters into it is counted as "
            "lost, so α is unreliable there. Check a, b and ε_r, or stay below that frequency."
        )
        return (Finding("higher-mode", message, self._band_remedy(f)),)

    def _band_remedy(self, f: Real) -> Remedy | None:
        # 1% above cutoff, because α_m ∝ 1/β magnifies every error in S right at it.
        usable = f[(f > 1.01 * self.cutoff) & (f < self.next_cutoff)]
        if usable.size < 2:
            return None
        return Remedy("Keep the single-mode band", "band", f"{usable[0] / 1e9:.10g}GHz {usable[-1] / 1e9:.10g}GHz")
