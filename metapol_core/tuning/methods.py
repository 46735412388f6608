"""Both methods on the same runs, and the choice between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Real, evenly_spread
from ..findings import Finding, MetapolError
from ..fitting.starts import apparent_radiation_factor
from .by_circuit import CircuitTuner
from .calibration import CircuitChoices, calibrate
from .exact import MIN_LOADS, ExactTuner, fit_exact
from .loci import even_states
from .series import LoadedRun, Series, gather
from .targets import capacitor_span
from .tuner import IDEAL, Tuner

METHODS = ("auto", "circuit", "exact")

_POOR_FIT = 0.02


@dataclass(frozen=True, eq=False)
class Tuning:
    """The `tuner` in use, and each method that the `runs` allow.

    `circuit_error` is the circuit's RMS error in S on each run, and `leave_one_out` the exact method's when it is not
    shown that run; both are NaN where they cannot be had. `reason` says why the tuner in use was chosen.
    """

    tuner: Tuner
    circuit: CircuitTuner | None
    exact: ExactTuner | None
    runs: tuple[LoadedRun, ...]
    circuit_error: Real
    leave_one_out: Real
    reason: str
    findings: tuple[Finding, ...]

    @classmethod
    def without_runs(cls, tuner: CircuitTuner) -> "Tuning":
        """Return the tuning of a circuit that no run backs."""
        return cls(tuner, tuner, None, (), np.zeros(0), np.zeros(0), "there are no runs", tuner.findings)

    def require_circuit(self) -> CircuitTuner:
        """Return the circuit method's tuner, refusing if no circuit fits the runs."""
        if self.circuit is None:
            raise MetapolError("No circuit fits these runs. Add a bare run, and check the loads.", field="runs")
        return self.circuit

    def some_runs(self, spread: int) -> list[int]:
        """Return the indices of so many evenly spread runs, and of the one that each method misses most."""
        worst = [np.nanargmax(error) for error in (self.circuit_error, self.leave_one_out) if np.isfinite(error).any()]
        return sorted({*evenly_spread(len(self.runs), spread), *map(int, worst)})


def tune(
    runs: Sequence[LoadedRun],
    method: str = "auto",
    *,
    circuit: CircuitChoices | None = None,
    noise: float = 0.0,
    smoothing: bool = True,
) -> Tuning:
    """Learn from `runs` how an element responds to its load. "auto" takes the method with the smaller error.

    `circuit` holds the choices for the circuit method. `noise` is an RMS error in S that the runs have and cannot
    show, such as that of meshing each anew. With `smoothing`, the exact method first removes point-to-point noise.

    >>> from metapol_core import example, extract
    >>> cells = [example(name) for name in ("celc_v3", "celc_v3_C50pF", "celc_v3_C0p02pF")]
    >>> tuning = tune([LoadedRun(extract(cell.run, cell.guide), cell.load) for cell in cells])
    >>> print(tuning.tuner.method, f"{tuning.circuit.multiplier.value:.1f}")
    exact 4.4
    """
    if method not in METHODS:
        raise MetapolError(f"There is no method “{method[:20]}”. Choose from {', '.join(METHODS)}.", field="method")
    series = gather(runs)
    exact = None
    if method == "exact" or len(series.groups) >= MIN_LOADS:
        exact = fit_exact(series, noise=noise, smoothing=smoothing)
    findings = list(series.findings)
    try:
        by_circuit = calibrate(series, circuit or CircuitChoices(), exact)
    except MetapolError as error:
        if exact is None or method == "circuit" or error.field not in ("loads", "files"):
            raise
        by_circuit = None
        findings.append(Finding("no-circuit", f"No circuit fits these runs. {error}"))
    unknown = np.full(len(series.runs), np.nan)
    misses = np.array([by_circuit.error(run) for run in series.runs]) if by_circuit else unknown
    if by_circuit and misses.max() > _POOR_FIT:
        by_circuit = replace(by_circuit, findings=(*by_circuit.findings, _worst_miss(misses, series)))
    left_out = exact.leave_one_out() if exact else unknown
    if exact and by_circuit:
        exact = replace(exact, radiation_factor=_radiation_factor(by_circuit, series))
    if by_circuit and exact and method == "auto":
        tuner, reason = _better(by_circuit, misses, exact, left_out)
    else:
        only = by_circuit if exact is None or method == "circuit" else exact
        assert only is not None
        tuner, reason = only, "as chosen" if method != "auto" else "the runs allow no other"
    findings += [*tuner.findings, _power_split(tuner)]
    return Tuning(tuner, by_circuit, exact, series.runs, misses, left_out, reason, tuple(findings))


def _better(by_circuit: CircuitTuner, misses: Real, exact: ExactTuner, left_out: Real) -> tuple[Tuner, str]:
    """Compare the errors to expect at a new load.

    Three runs leave none to test either method on. The exact method's error is then the noise as the law magnifies it
    over the tuning range, and the circuit's is whatever else sets the two apart there.
    """
    circuit_error = _typical(misses, exact.series)
    if np.isfinite(left_out).all():
        exact_error = _typical(left_out, exact.series)
    else:
        states = even_states(capacitor_span(by_circuit), IDEAL, 9)
        exact_error = np.sqrt(np.mean(exact.standard_error(states) ** 2))
        apart = np.mean(np.abs(exact.predict(states).s11 - by_circuit.predict(states).s11) ** 2)
        circuit_error = np.sqrt(max(circuit_error**2, apart - (2 * exact_error) ** 2))
    if exact_error <= circuit_error:
        return exact, f"its expected error in S is {exact_error:.1e}, against {circuit_error:.1e} by circuit"
    return by_circuit, f"its expected error in S is {circuit_error:.1e}, against {exact_error:.1e} by the exact method"


def _radiation_factor(by_circuit: CircuitTuner, series: Series) -> float:
    """Split the exact method's lost power as the circuit does. If that absorbs nothing, read F off the best run."""
    circuit = by_circuit.circuit
    lossless = [run.element for run in series.runs if not run.admittance.real.any()]
    if not lossless or any(circuit.values[name] for name in circuit.model.ohmic):
        return by_circuit.radiation_factor
    return apparent_radiation_factor(max(lossless, key=lambda element: np.abs(element.alpha_m).max()))


def _worst_miss(misses: Real, series: Series) -> Finding:
    message = (
        f"The circuit misses the {series.runs[int(misses.argmax())].label} run by {misses.max():.2g} RMS in S. "
        "Check the loads and the planes; with three different loads, trust the exact method."
    )
    return Finding("circuit-misses-runs", message)


def _power_split(tuner: Tuner) -> Finding:
    message = (
        f"The radiated power rests on a radiation factor F = {tuner.radiation_factor:.3g}. Whatever else the element "
        "takes from the guide counts as absorbed."
    )
    return Finding("loss-split", message, level="note")


def _typical(errors: Real, series: Series) -> float:
    """The RMS over the loaded runs: nobody tunes to the bare or the shorted state, where any method does well."""
    loaded = np.array([run.role == "loaded" for run in series.runs])
    return float(np.sqrt(np.mean(errors[loaded if loaded.any() else ...] ** 2)))
