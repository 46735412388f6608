"""One cELC fit against scikit-rf's vector fitting, and its errors against an unweighted fit and against the truth."""

import logging
import warnings

import numpy as np
import skrf
from scipy.interpolate import CubicSpline
from scipy.optimize import curve_fit
from skrf.vectorFitting import VectorFitting

from metapol_core import Polarizability, Run, example, extract
from metapol_core.circuits import PRESETS
from metapol_core.fitting import fit

from .timing import best_times, report

TRUTH = PRESETS["celc-v3"].circuit
NOISE = 0.003  # the standard deviation of the real and of the imaginary part of each S-parameter
TRIALS = 400
BATCH = 20  # fits timed together, so that both sides run for long enough to meet the same interruptions


def noisy_run(rng: np.random.Generator, points: int = 1001, noise: float = NOISE) -> Run:
    """Return the cELC's S-parameters from 8 to 12 GHz, with white noise."""
    clean = TRUTH.response(np.linspace(8e9, 12e9, points))
    s11, s21 = (s + noise * rng.standard_normal(2 * points).view(complex) for s in (clean.s11, clean.s21))
    return Run.symmetric(clean.f, s11, s21)


def full_wave_run(points: int = 1001) -> Run:
    """Return the bundled cELC, whose guide is the same, interpolated onto as many points."""
    run = example("celc_v3").run
    f = np.linspace(run.f[0], run.f[-1], points)
    return Run.symmetric(f, *(CubicSpline(run.f, s)(f) for s in (run.s11, run.s21)))


def unweighted_linear(element: Polarizability) -> float:
    """Return α_m0 from Re(1/α_m) = (1 − f²/f0²)/(α_m0 (1 − f²/f1²)), multiplied out and solved without weights."""
    x, y = (element.f / 1e10) ** 2, (1e-8 / element.alpha_m).real
    return 1e-8 / np.linalg.lstsq(np.array([x**0, x, x * y]).T, y, rcond=None)[0][0]


def unweighted_nonlinear(element: Polarizability) -> float:
    """Return α_m0 from the same formula as it stands, searched from the true values."""

    def inverse(f: np.ndarray, alpha: float, f0: float, f1: float) -> np.ndarray:
        return (1 - (f / f0) ** 2) / (alpha * (1 - (f / f1) ** 2))

    start = (TRUTH.alpha_m0 * 1e9, TRUTH.f0 / 1e9, TRUTH.f1 / 1e9)
    return curve_fit(inverse, element.f / 1e9, (1e-9 / element.alpha_m).real, start)[0][0] * 1e-9


def speed(run: Run, label: str) -> None:
    """Time both fits on the same run, each with its input ready."""
    network = skrf.Network(frequency=skrf.Frequency.from_f(run.f, unit="Hz"), s=run.s)
    element = extract(run, TRUTH.guide)
    ours, automatic, theirs = best_times(
        lambda: [fit(element, "celc") for _ in range(BATCH)],
        lambda: [fit(element) for _ in range(BATCH)],
        lambda: VectorFitting(network).auto_fit(),
    )
    ours, automatic = ours / BATCH, automatic / BATCH
    measured = f"{theirs / ours:.0f} times faster ({ours * 1e3:.1f} ms against {theirs * 1e3:.0f} ms)"
    report(f"cELC fit with errors against auto_fit, {label}", measured, "50 times", theirs / ours >= 50)
    report(f"Choosing the model too, {label}", f"{automatic / ours:.1f} times one fit")


def growth(rng: np.random.Generator) -> None:
    """Time the longest run allowed against an ordinary one."""
    elements = [extract(noisy_run(rng, points), TRUTH.guide) for points in (1001, 100_001)]
    short, long = best_times(*(lambda element=element: fit(element) for element in elements), repeats=3)
    report("Automatic fit of 100,001 points against 1,001", f"{long / short:.0f} times as long ({long:.2f} s)")


def rms_error(alpha_m0: list[float]) -> float:
    """Return the relative error of many estimates of α_m0."""
    return float(np.sqrt(np.mean((np.array(alpha_m0) / TRUTH.alpha_m0 - 1) ** 2)))


def accuracy(rng: np.random.Generator) -> None:
    """Repeat the fit on fresh noise."""
    elements = [extract(noisy_run(rng), TRUTH.guide) for _ in range(TRIALS)]
    fits = [fit(element, "celc") for element in elements]
    ours = rms_error([x.parameters["alpha_m0"] for x in fits])
    for label, plain_fit in (("linear", unweighted_linear), ("nonlinear", unweighted_nonlinear)):
        plain = rms_error([plain_fit(element) for element in elements])
        measured = f"{plain / ours:.1f} times smaller ({ours:.2%} against {plain:.2%} RMS)"
        report(f"Error in α_m0 against the unweighted {label} fit", measured, "3 times", plain / ours >= 3)
    truth = {**TRUTH.values, **TRUTH.derived}
    for name in ("alpha_m0", "f0", "Li", "Q"):
        covered = np.mean([abs(x.parameters[name] - truth[name]) <= x.sigma[name] for x in fits])
        report(f"±1σ covers the true {name}", f"{covered:.1%} of {TRIALS} trials", "60-76%", 0.6 <= covered <= 0.76)


def main() -> None:
    """Run every comparison."""
    logging.disable(logging.WARNING)
    warnings.filterwarnings("ignore", module="skrf")
    rng = np.random.default_rng(2)
    speed(noisy_run(rng), f"noise of {NOISE}")
    speed(noisy_run(rng, noise=0), "no noise")
    speed(full_wave_run(), "full-wave data")
    growth(rng)
    accuracy(rng)


if __name__ == "__main__":
    main()
