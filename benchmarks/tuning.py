"""Tuning: its accuracy on unseen runs, and a 1,001 × 201 map against building each state in scikit-rf."""

import numpy as np
import skrf

from metapol_core import example, extract
from metapol_core.arrays import Complex, Real
from metapol_core.circuits import Circuit
from metapol_core.tuning import CircuitTuner, LoadedRun, resonances, tolerance_band, tune
from metapol_core.tuning.exact import fit_exact
from metapol_core.tuning.peaks import resonances_of
from metapol_core.tuning.series import gather

from .timing import best_times, report

F = np.linspace(8e9, 12e9, 1001)
LOADS = np.linspace(0.001e-12, 0.04e-12, 201)


def with_scikit_rf(circuit: Circuit, loads: Real) -> Complex:
    """Return α_m as [load, f]. Whatever does not depend on the load is built once, as a careful user would."""
    values, guide = circuit.values, circuit.guide
    media = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(F, unit="Hz"), z0=50)
    end, short = media.open(), media.short()
    radiation = media.resistor(guide.radiation_resistance(F) / values["F"])
    outer = media.shunt(radiation**short) ** media.shunt_inductor(values["Le"])
    fixed = outer ** media.inductor(values["Li"]) ** media.shunt_capacitor(values["Ci"]) ** media.inductor(values["Lp"])
    z = np.array([(fixed ** (media.shunt_capacitor(values["n2"] * load) ** end)).z[:, 0, 0] for load in loads])
    return z / (z + 2 * guide.impedance(F)) / (1j * guide.magnetic_damping(F))


def full_wave(name: str, noise: float = 0.0, rng: np.random.Generator | None = None) -> LoadedRun:
    """Return a bundled run, with complex white noise of that RMS size in S11 and S21."""
    cell = example(name)
    s = np.array([cell.run.s11, cell.run.s21])
    if rng:
        s += noise * (rng.normal(size=s.shape) + 1j * rng.normal(size=s.shape)) / np.sqrt(2)
    return LoadedRun(extract((cell.run.f, s[0], s[1]), cell.guide), cell.load)


def accuracy(base: str, middle: str, low: str, high: str) -> None:
    """Judge both methods on two runs that they were not shown, then the exact one on noisy runs."""
    names = [base, f"{base}_C50pF", f"{base}_{middle}"]
    tuning, unseen = tune([full_wave(name) for name in names]), [full_wave(f"{base}_{end}") for end in (low, high)]
    loads = [run.state for run in unseen]
    off = np.abs(resonances(tuning.require_circuit(), loads).f0 / resonances_of(unseen, 1.0).f0 - 1).max()
    report(f"{base}, resonance by circuit", f"{off:.3%} off", "0.3%", off < 0.003)
    error = np.abs(tuning.tuner.library(loads).s11 - [run.element.s11 for run in unseen]).max()
    report(f"{base}, largest exact error in S11", f"{error:.0e}", "1e-6", error < 1e-6)
    rng = np.random.default_rng(0)
    for used, smoothing in ((names, False), (names, True), ([*names, f"{base}_{low}"], True)):
        trials = (gather([full_wave(name, 1e-3, rng) for name in used]) for _ in range(20))
        errors = np.array([fit_exact(series, smoothing=smoothing).error(unseen[1]) for series in trials])
        what = f"{base}, {len(used)} runs with noise of 1e-3, {'smoothed' if smoothing else 'raw'}"
        report(what, f"{np.sqrt(np.mean(errors**2)):.1e} RMS in S")


def speed() -> None:
    """Time the map by both methods, and the other steps of the page."""
    guide = example("celc_v3").guide
    circuit = Circuit("celc", guide, Le=587e-12, Li=343e-12, Ci=0.236e-12, Lp=80e-12, n2=4.42)
    by_circuit = CircuitTuner.of(circuit, F)
    known = by_circuit.library([0, 50e-12, 0.02e-12])
    exact = tune([LoadedRun(known.element(at), load) for at, load in enumerate(known.states)], "exact").tuner

    apart = np.abs(by_circuit.library(LOADS).alpha_m / with_scikit_rf(circuit, LOADS) - 1).max()
    report("largest relative difference in α_m from scikit-rf", f"{apart:.1e}", "under 1e-6", apart < 1e-6)
    slow, *ours = best_times(
        lambda: with_scikit_rf(circuit, LOADS),
        lambda: CircuitTuner.of(circuit, F).library(LOADS),
        lambda: exact.predict(LOADS),
        lambda: exact.library(LOADS),
        repeats=7,
    )
    report("scikit-rf", f"{slow * 1e3:.0f} ms")
    for name, seconds in zip(("by circuit", "exactly"), ours, strict=False):
        ratio = slow / seconds
        report(f"map {name}", f"{seconds * 1e3:.1f} ms, {ratio:.0f} times faster", "100 times", ratio >= 100)
    report("map exactly, with its passivity and noise checks", f"{ours[-1] * 1e3:.1f} ms")

    runs = [full_wave(name) for name in ("celc_v3", "celc_v3_C50pF", "celc_v3_C0p02pF")]
    jobs = {
        "both methods from three runs of 401 points": lambda: tune(runs),
        "resonance, Q and radiated power of 201 states": lambda: resonances(exact, LOADS),
        "tolerance band of 21 states": lambda: tolerance_band(by_circuit, LOADS[::10], of_load=0.05, of_circuit=0.02),
    }
    for name, seconds in zip(jobs, best_times(*jobs.values(), repeats=3), strict=True):
        report(name, f"{seconds * 1e3:.0f} ms")


if __name__ == "__main__":
    accuracy("celc_v3", "C0p02pF", "C0p01pF", "C0p03pF")
    accuracy("slot", "C0p2pF", "C0p15pF", "C0p25pF")
    speed()
