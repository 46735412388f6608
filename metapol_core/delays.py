"""The length of guide that best explains a wave's phase, and the noise on a curve."""

from dataclasses import dataclass

import numpy as np

from .arrays import Complex, Real


@dataclass(frozen=True, eq=False)
class Delay:
    """A wave fitted by exp(−jβ `length`), with the `length`'s standard error `sigma` (m).

    `residual` is the phase left at each frequency, and `scatter` its RMS value, noise included (rad).
    """

    length: float
    sigma: float
    residual: Real
    scatter: float


def fit_delay(wave: Complex, beta: Real) -> Delay:
    """Fit wave ∝ exp(−jβL), weighting each phase by the wave's magnitude.

    The slope of the phase counts the whole turns, and the phase itself then fixes L. Nothing is unwrapped, so neither
    noise nor a zero of the wave can slip a turn.
    """
    weight = np.abs(wave) + 1e-100
    weight /= weight.sum()
    length = _count_turns(wave, beta, weight)
    residual = np.angle(wave * np.exp(1j * beta * length))
    leverage = weight * beta / (weight @ beta**2)
    step = float(leverage @ residual)
    residual -= beta * step
    sigma = float(np.linalg.norm(leverage * residual))
    return Delay(length - step, sigma, residual, float(np.sqrt(weight @ residual**2)))


def noise_level(wave: Complex) -> float:
    """Estimate the RMS complex noise on a wave from the median third difference of its magnitude.

    The magnitude does not depend on the planes, and the median ignores a resonance.
    """
    if wave.size < 6:
        return 0.0
    differences = np.abs(np.diff(np.abs(wave), 3))
    middle = differences.size // 2
    # A third difference has 20 times the variance of one sample, whose magnitude carries half of the noise power.
    return float(np.partition(differences, middle)[middle] / (0.6745 * np.sqrt(10)))


def _count_turns(wave: Complex, beta: Real, weight: Real) -> float:
    """Return the length that matches the mean phase and, of all that do, comes closest to the phase's slope."""
    centre = float(weight @ beta)
    offset = beta - centre
    spread = float(weight @ offset**2)
    if spread <= (1e-9 * centre) ** 2:
        return -float(np.angle(wave.sum())) / centre
    group = _strongest_delay(wave, beta)
    levelled = wave * np.exp(1j * offset * group)
    mean = levelled.sum()
    residual = np.angle(levelled * mean.conjugate())
    slope = float((weight * offset) @ residual) / spread
    slope_error = float(np.linalg.norm(weight * offset * (residual - slope * offset))) / spread
    group -= slope
    shortest, turn = -float(np.angle(mean)) / centre, 2 * np.pi / centre
    if abs(group - shortest) < 5 * slope_error:  # a narrow, noisy band cannot count turns
        return shortest
    return shortest + turn * round((group - shortest) / turn)


def _strongest_delay(wave: Complex, beta: Real) -> float:
    """Return the L at which |Σ wave exp(+jβL)| peaks, from an FFT of the wave binned evenly in β."""
    step = (beta[-1] - beta[0]) / (2 * (beta.size - 1))
    bins = np.rint((beta - beta[0]) / step).astype(int)
    binned = np.bincount(bins, wave.real) + 1j * np.bincount(bins, wave.imag)
    size = 1 << (2 * binned.size).bit_length()
    lengths = 2 * np.pi * np.fft.fftfreq(size, step)
    sampled = np.abs(lengths) <= np.pi / (2 * step)  # longer delays turn over half a cycle between points
    return float(lengths[np.argmax(np.abs(np.fft.ifft(binned, size)) * sampled)])
