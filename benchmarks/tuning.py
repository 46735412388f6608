"""A tuning map of 1,001 frequencies × 201 loads, against building each state from scikit-rf's lumped elements."""

import numpy as np
import skrf

from metapol_core import example, extract
from metapol_core.arrays import Complex, Real
from metapol_core.circuits import Circuit
from metapol_core.tuning import CircuitTuner, LoadedRun, resonances, tolerance_band, tune

from .timing import best_times, report

F = np.linspace(8e9, 12e9, 1001)
LOADS = np.linspace(0.001e-12, 0.04e-12, 201)


def with_scikit_rf(circuit: Circuit, loads: Real) -> Complex:
    """Return S11 as [load, f]. Whatever does not depend on the load is built once, as a careful user would."""
    values, guide = circuit.values, circuit.guide
    media = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(F, unit="Hz"), z0=50)
    end, short = media.open(), media.short()
    radiation = media.resistor(guide.radiation_resistance(F) / values["F"])
    outer = media.shunt(radiation**short) ** media.shunt_inductor(values["Le"])
    fixed = outer ** media.inductor(values["Li"]) ** media.shunt_capacitor(values["Ci"]) ** media.inductor(values["Lp"])
    z = np.array([(fixed ** (media.shunt_capacitor(values["n2"] * load) ** end)).z[:, 0, 0] for load in loads])
    return z / (z + 2 * guide.impedance(F))


def main() -> None:
    """Time the map by both methods, and the other steps of the page."""
    guide = example("celc_v3").guide
    circuit = Circuit("celc", guide, Le=587e-12, Li=343e-12, Ci=0.236e-12, Lp=80e-12, n2=4.42)
    by_circuit = CircuitTuner.of(circuit, F)
    known = by_circuit.library([0, 50e-12, 0.02e-12])
    exact = tune([LoadedRun(known.element(at), load) for at, load in enumerate(known.states)], "exact").tuner

    apart = np.abs(by_circuit.library(LOADS).s11 - with_scikit_rf(circuit, LOADS)).max()
    report("largest difference in S11 from scikit-rf", f"{apart:.1e}", "under 1e-6", apart < 1e-6)
    slow, *ours = best_times(
        lambda: with_scikit_rf(circuit, LOADS),
        lambda: CircuitTuner.of(circuit, F).library(LOADS).s11,
        lambda: exact.predict(LOADS).s11,
        lambda: exact.library(LOADS).s11,
        repeats=7,
    )
    report("scikit-rf", f"{slow * 1e3:.0f} ms")
    for name, seconds in zip(("by circuit", "exactly"), ours, strict=False):
        ratio = slow / seconds
        report(f"map {name}", f"{seconds * 1e3:.1f} ms, {ratio:.0f} times faster", "100 times", ratio >= 100)
    report("map exactly, with its passivity and noise checks", f"{ours[-1] * 1e3:.1f} ms")

    cells = [example(name) for name in ("celc_v3", "celc_v3_C50pF", "celc_v3_C0p02pF")]
    runs = [LoadedRun(extract(cell.run, cell.guide), cell.load) for cell in cells]
    jobs = {
        "both methods from three runs of 401 points": lambda: tune(runs),
        "resonance, Q and radiated power of 201 states": lambda: resonances(exact, LOADS),
        "tolerance band of 21 states": lambda: tolerance_band(by_circuit, LOADS[::10], of_load=0.05, of_circuit=0.02),
    }
    for name, seconds in zip(jobs, best_times(*jobs.values(), repeats=3), strict=True):
        report(name, f"{seconds * 1e3:.0f} ms")


if __name__ == "__main__":
    main()
