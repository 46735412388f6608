"""Finding the reference planes: from the element's own data, or from an empty guide.

Seen from ports d1 and d2 away, a symmetric element has

    S11/S22 = exp(−2jβ(d1 − d2))
    even = S21 + S11 exp(+jβ(d1 − d2)) = (1 − j A_e) exp(−jβ(d1 + d2))
    odd  = S21 − S11 exp(+jβ(d1 − d2)) = (1 − j A_m) exp(−jβ(d1 + d2))

A mainly magnetic element leaves the even wave almost alone, so that wave measures the guide.
"""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Complex, Real
from .delays import Delay, fit_delay, noise_level
from .extraction import Planes, move_planes
from .findings import MetapolError, Remedy
from .guides import Guide
from .runs import Run, RunLike, as_run
from .units import format_quantity

MIN_POINTS = 5
"""The fewest frequencies from which a length is estimated."""

STRAIGHT = 0.12
"""The RMS phase (rad), beyond noise, by which a wave may stray from a plain delay and still count as one."""

_HIDDEN_SHARE = 0.1  # of the weakest reflection, allowed for an electric dipole that mimics a delay exactly
_ALIKE = 0.9  # the correlation of S11 with S22 that shows them to be one reflection, seen from two distances
_LEAST_REFLECTION = 1e-4
_MAX_THRU_REFLECTION = 0.1


@dataclass(frozen=True, eq=False)
class Survey:
    """A two-port split into its `even` and `odd` waves, over the band where TE10 alone travels freely.

    `line` is the delay of the even wave, d1 + d2. `skew` is d1 − d2, and `asymmetry` the S11 − S22 that it leaves.
    If the waves make sense only with the sign of S21 reversed, `flipped` is set and they are given with that sign.
    `noise` is the RMS noise on one S-parameter.
    """

    run: Run
    guide: Guide
    beta: Real
    noise: float
    skew: float
    skew_sigma: float
    asymmetry: Complex
    even: Complex
    odd: Complex
    line: Delay
    flipped: bool = False

    @property
    def misfit(self) -> float:
        """The RMS phase (rad) of the even wave that neither a delay nor noise explains."""
        noise = self.noise / max(float(np.abs(self.even).mean()), 0.1)
        return float(np.sqrt(max(self.line.scatter**2 - noise**2, 0)))

    @property
    def straight(self) -> bool:
        """Whether the even wave looks like one that has only crossed a length of this guide."""
        return self.misfit < STRAIGHT and float(np.abs(self.even).mean()) > 0.1

    @property
    def planes(self) -> Planes:
        """The port lengths, with an error that allows for the electric dipole."""
        hidden = _HIDDEN_SHARE * float(np.min(np.abs(self.run.s11) / self.beta))
        sigma = float(np.linalg.norm([self.line.sigma / 2, self._electric_bias() / 2, hidden]))
        return Planes((self.line.length + self.skew) / 2, (self.line.length - self.skew) / 2, sigma)

    def _electric_bias(self) -> float:
        """How far d1 + d2 moves if a constant α_e is fitted too, with that move's own error.

        Such a dipole adds a phase ∝ k²/β. The part of it that is not ∝ β stays in the residual, and tells its size.
        """
        if self.beta.size < 3:
            return 0.0
        electric = (self.run.f / self.run.f[0]) ** 2 / self.beta
        mimicked = float(electric @ self.beta / (self.beta @ self.beta))
        visible = electric - mimicked * self.beta
        norm = max(float(np.linalg.norm(visible)), 1e-100)
        strength = float(visible @ self.line.residual) / norm**2
        left = self.line.residual - strength * visible
        # What is smooth in the remainder does not average out, as noise would.
        smooth = np.sqrt(max(float(left[1:] @ left[:-1]), 0))
        error = np.hypot(np.linalg.norm(left) / np.sqrt(left.size - 2), smooth) / norm
        return min(mimicked * float(np.hypot(strength, error)), np.pi / float(self.beta.mean()))


@dataclass(frozen=True, eq=False)
class Thru:
    """An empty guide of `length` ± `sigma` (m), whose S21 is `excess` × exp(−jβ length) at frequencies `f`.

    `excess` holds what the ideal guide lacks, such as wall loss or a mesh's dispersion; `reflection` is the largest
    |S11| that noise does not explain.
    """

    length: float
    sigma: float
    f: Real
    excess: Complex
    reflection: float

    def excess_at(self, f: Real) -> Complex:
        """Interpolate `excess`, which varies slowly however long the guide is, and refuse to extrapolate it."""
        if f[0] < self.f[0] * (1 - 1e-6) or f[-1] > self.f[-1] * (1 + 1e-6):
            raise _short_thru(self.f, f)
        return np.asarray(np.interp(f, self.f, self.excess))


def survey(run: Run, guide: Guide) -> Survey:
    """Split a two-port into its even and odd waves, and fit their delays."""
    run = _clear_band(run, guide)
    lossy_beta, noise = guide.beta(run.f), noise_level(run.s21)
    beta, s22 = lossy_beta.real, run.s[:, 1, 1]
    skew, skew_sigma = _skew(run, beta, noise)
    # The weaker reflection has come further, in either time convention.
    further = np.sign(np.linalg.norm(s22) - np.linalg.norm(run.s11))
    centring = np.exp(1j * beta * skew + further * np.minimum(np.abs(lossy_beta.imag * skew), 20))
    reflection = run.s11 * centring
    even, odd, asymmetry = run.s21 + reflection, run.s21 - reflection, reflection - s22 / centring
    found = Survey(run, guide, beta, noise, skew, skew_sigma, asymmetry, even, odd, fit_delay(even, beta))
    if found.straight and abs(found.line.length) * beta.mean() < 1:
        return found
    flipped = replace(found, even=-odd, odd=-even, line=fit_delay(-odd, beta), flipped=True)
    # In a narrow band half a wavelength of guide mimics the sign; no guide at all is then the simpler account.
    lengthless = abs(flipped.line.length) * beta.mean() < 0.2
    better = flipped.misfit < (found.misfit + noise + 0.01 if lengthless else found.misfit / 3 - noise - 0.01)
    return flipped if flipped.straight and better else found


def estimate_planes(data: RunLike, guide: Guide) -> Planes:
    """Estimate the lengths from each port to a mainly magnetic element, from its S-parameters alone.

    The electric dipole's phase is taken for length, and `sigma` allows for that. Prefer known lengths or a thru.
    """
    return survey(_enough(as_run(data, ports=2), guide, "planes"), guide).planes


def measure_thru(data: RunLike, guide: Guide) -> Thru:
    """Measure the length of an empty guide from its S21, and refuse data that are not an empty guide's."""
    run = as_run(data)
    name = f"The thru {run.name}".rstrip()
    if run.ports != 2 or run.f[-1] <= guide.cutoff:
        raise MetapolError(f"{name} is not a two-port above this guide's cutoff. Check the file.", field="thru")
    run = _enough(run.within(guide.cutoff * (1 + 1e-8), np.inf), guide, "thru")
    clear = _clear_band(run, guide)
    reflection = max(float(np.abs(clear.s11).max()) - 4 * noise_level(clear.s21), 0)
    if reflection > _MAX_THRU_REFLECTION or np.abs(run.s21).min() < 1e-3:
        raise MetapolError(
            f"{name} is not an empty, matched guide: |S11| reaches {np.abs(clear.s11).max():.2g} and |S21| falls to "
            f"{np.abs(run.s21).min():.2g}. Use the same guide without the element, not renormalised.",
            field="thru",
        )
    # The polarity of the thru's own ports says nothing about its length.
    found = survey(Run.symmetric(clear.f, np.zeros(clear.f.size), clear.s21), guide)
    if not found.straight:
        raise MetapolError(
            f"{name} is not a length of this guide: its phase strays from the best fit by "
            f"{np.degrees(found.misfit):.0f}°. Check a and ε_r, and that the analyser was calibrated.",
            field="thru",
        )
    length = found.line.length
    excess = move_planes(run, guide, length, 0).s21 * (-1 if found.flipped else 1)
    sigma = float(np.hypot(found.line.sigma, found.misfit / found.beta.mean()))
    return Thru(length, sigma, run.f, excess, reflection)


def thru_planes(run: Run, guide: Guide, thru: Thru) -> Planes:
    """Share a thru's length between the two ports, as S11/S22 of the element's `run` tells."""
    skew = survey(run, guide).skew
    return Planes((thru.length + skew) / 2, (thru.length - skew) / 2, thru.sigma / 2)


def is_mirrored(run: Run) -> bool:
    """Whether S22 is a mere copy of S11, as in a file that holds only S11 and S21."""
    return bool(np.array_equal(run.s11, run.s[:, 1, 1]))


def _skew(run: Run, beta: Real, noise: float) -> tuple[float, float]:
    """Return d1 − d2 and its error; zero where the two reflections are too weak or too unlike to tell."""
    if is_mirrored(run):
        return 0.0, 0.0
    s22 = run.s[:, 1, 1]
    ratio = run.s11 * s22.conj()
    delay = fit_delay(ratio, 2 * beta)
    agreement = float(np.abs(ratio) @ np.cos(delay.residual))
    power = float(np.linalg.norm(run.s11) * np.linalg.norm(s22))
    chance = 5 * noise * np.sqrt(power)
    alike = _ALIKE * (power - 1.5 * beta.size * noise**2) - chance
    if agreement <= max(chance, alike, beta.size * _LEAST_REFLECTION**2):
        return 0.0, 0.0
    return delay.length, delay.sigma


def _clear_band(run: Run, guide: Guide) -> Run:
    """Drop the points close to cutoff and those above the next mode, if enough others remain."""
    low, high = 1.05 * guide.cutoff, guide.next_cutoff
    kept = np.count_nonzero((run.f > low) & (run.f < high))
    return run.within(low, high) if MIN_POINTS <= kept < run.f.size else run


def _enough(run: Run, guide: Guide, field: str) -> Run:
    if guide.propagating(run.f).size < MIN_POINTS:
        raise MetapolError(
            f"A length cannot be found from {run.f.size} point{'s' * (run.f.size != 1)}. "
            f"Use at least {MIN_POINTS} frequencies, or type the port lengths.",
            field=field,
        )
    return run


def _short_thru(covered: Real, wanted: Real) -> MetapolError:
    shared = wanted[(wanted >= covered[0]) & (wanted <= covered[-1])]
    band = f"{shared[0] / 1e9:.10g}GHz {shared[-1] / 1e9:.10g}GHz" if shared.size else ""
    spans = [f"{format_quantity(f[0], 'GHz')} to {format_quantity(f[-1], 'GHz')}" for f in (covered, wanted)]
    return MetapolError(
        f"The thru covers {spans[0]}, and the element {spans[1]}. Use a thru that spans the element's band.",
        field="thru",
        remedy=Remedy("Keep the shared band", "band", band) if band else None,
    )
