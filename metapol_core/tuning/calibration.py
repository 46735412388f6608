"""From runs to a tunable circuit, step by step: the bare run gives the circuit, a shorted one L_p, a loaded one n².

With the bare circuit known, each run's α_m tells the impedance that hangs across the gap, and that is linear in both
unknowns:

    Z_branch = jω L_p + 1/(n² Y)
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Real
from ..circuits import MODELS, Circuit, Multiplier
from ..circuits.multiplier import effective_length, equation_66, gap_capacitance, root_two
from ..extraction import Polarizability
from ..findings import Finding, MetapolError
from ..fitting import Fit, fit
from .by_circuit import CircuitTuner, assumptions, law_of
from .exact import MIN_LOADS, ExactTuner
from .series import LoadedRun, Series

ESTIMATES = ("root2", "eq66", "length")
"""The estimates of n² that can be asked for by name: √2, eq. 66 of the cELC paper, and the effective length."""

_JOINT_SAMPLES = 10_000


@dataclass(frozen=True)
class CircuitChoices:
    """What the user settles in place of the runs; None leaves it to them.

    `model` names the circuit to fit, or is a `Circuit` to take as it is. `n2` is a number or one of `ESTIMATES`, of
    which "length" needs the element's `extent` (m) across the guide. `Lp` is in henries.
    """

    model: str | Circuit = "auto"
    n2: float | str | None = None
    extent: float | None = None
    Lp: float | None = None


def tuner_for(circuit: Circuit, f: ArrayLike, choices: CircuitChoices) -> CircuitTuner:
    """Tune a circuit with no runs to calibrate it: n² and L_p are the chosen ones, or else its own."""
    if choices.Lp is not None:
        circuit = circuit.bare.with_values(Lp=choices.Lp)
    multiplier = _multiplier(circuit.bare, choices)
    tuner = CircuitTuner.of(circuit.with_values(n2=multiplier.value), f)
    lp_source = tuner.lp_source if choices.Lp is None else "given"
    return replace(tuner, multiplier=multiplier, lp_source=lp_source, findings=assumptions(multiplier, lp_source))


def calibrate(series: Series, choices: CircuitChoices, exact: ExactTuner | None) -> CircuitTuner:
    """Find the circuit, L_p and n². Given more than one run of each kind, or no bare one, fit all runs jointly."""
    free: tuple[str, ...] = ()
    findings: list[Finding] = []
    if isinstance(choices.model, Circuit):
        bare = choices.model
    else:
        fitted = _fit_bare(_bare_element(series, exact), choices.model)
        bare, free = fitted.circuit, tuple(name for name in fitted.free if name != "Ce")
        findings = [found for found in fitted.findings if found.code == "poor-fit"]
    first = tuner_for(bare, series.runs[0].element.f, choices)
    runs = [series.runs[group[0]] for group in series.groups]
    evidence = _evidence(runs, choices)
    circuit = _solve_branch(first.circuit, evidence)
    sources = {name: f"from {_named(witnesses)}" for name, witnesses in evidence.items()}
    roles = [run.role for run in runs]
    if free and (len(set(roles)) < len(roles) or "bare" not in roles):
        circuit = _fit_jointly(circuit, series, (*free, *evidence))
        sources = dict.fromkeys(evidence, f"from a joint fit of {len(series.runs)} runs")
    elif "n2" in evidence and (losses := [name for name in free if bare.model.parameter(name).group == "loss"]):
        circuit = _fit_jointly(circuit, series, losses)  # a bare run far from resonance barely shows them
    multiplier = Multiplier(circuit.values["n2"], sources["n2"]) if "n2" in sources else first.multiplier
    tuner = replace(
        CircuitTuner.of(circuit, first.f), multiplier=multiplier, lp_source=sources.get("Lp", first.lp_source)
    )
    return replace(tuner, findings=(*findings, *assumptions(multiplier, tuner.lp_source)))


def _fit_bare(element: Polarizability, model: str) -> Fit:
    """Fit a model that has a place for a load."""
    fitted = fit(element, model)
    if model == "auto" and not fitted.circuit.model.tunable:
        return fit(element, next(other.model for other in fitted.runners_up if MODELS[other.model].tunable))
    if "Cp" in fitted.free:
        raise MetapolError(
            "The runs bring their own loads. Choose the bare model, such as slot or celc.", field="model"
        )
    return fitted


def _bare_element(series: Series, exact: ExactTuner | None) -> Polarizability:
    """Return the bare run, or else the bare element that the `exact` law implies."""
    for run in series.runs:
        if run.role == "bare":
            return run.element
    if exact is None:
        raise MetapolError(
            f"Tuning needs a bare run, or else runs with {MIN_LOADS} different loads; these have {len(series.groups)}. "
            "Add a run with no load, and give it 0 pF.",
            field="loads",
        )
    return exact.predict(0.0).element(0)


def _multiplier(bare: Circuit, choices: CircuitChoices) -> Multiplier:
    if choices.n2 is None:
        return bare.multiplier if choices.extent is None else _multiplier(bare, replace(choices, n2="length"))
    if not isinstance(choices.n2, str):
        return Multiplier(bare.model.parameter("n2").checked(choices.n2), "given")
    if choices.n2 == "root2":
        return root_two()
    if choices.n2 == "eq66":
        gap = gap_capacitance(bare)
        if bare.f0 is None or gap <= 0:
            raise MetapolError("Eq. 66 needs a bare circuit that resonates. Choose another n².", field="n2")
        return equation_66(bare.guide, gap, bare.f0)
    if choices.n2 != "length":
        raise MetapolError(f"n² cannot be “{choices.n2[:20]}”. Give a number, or {', '.join(ESTIMATES)}.", field="n2")
    if choices.extent is None:
        raise MetapolError("The effective length needs the element's extent across the guide. Give it.", field="extent")
    return effective_length(bare.guide, choices.extent, "celc" if bare.model.gap == "celc" else "slot")


def _evidence(runs: Sequence[LoadedRun], choices: CircuitChoices) -> dict[str, list[LoadedRun]]:
    """Return the runs that will settle n² and L_p, leaving out whichever the user chose or no run can show."""
    shorted, loaded = ([run for run in runs if run.role == role] for role in ("shorted", "loaded"))
    evidence = {
        "n2": loaded if choices.n2 is None else [],
        "Lp": [] if choices.Lp is not None else shorted or (loaded if len(loaded) > 1 else []),
    }
    return {name: witnesses for name, witnesses in evidence.items() if witnesses}


def _solve_branch(circuit: Circuit, evidence: dict[str, list[LoadedRun]]) -> Circuit:
    """Solve for 1/n² and L_p by least squares, each on its own runs, with weights |∂α/∂Z_branch|²."""
    names = ("n2", "Lp")
    known = np.array([1 / circuit.values["n2"], circuit.values["Lp"]])
    matrix, right = np.eye(2), known.copy()
    for name, witnesses in evidence.items():
        f = witnesses[0].element.f
        law = law_of(circuit.with_values(n2=1.0, Lp=0.0), f)
        x = (np.array([run.element.alpha_m for run in witnesses]) - law.bare[0]) / law.slope[0]
        weight = law.slope[0] * x**2
        terms = [weight / np.array([run.admittance for run in witnesses]), weight * 2j * np.pi * f]
        row = names.index(name)
        matrix[row] = [np.vdot(terms[row], term).real for term in terms]
        right[row] = np.vdot(terms[row], law.slope[0] * x * (1 - law.r * x)).real
    with np.errstate(all="ignore"):
        matrix, right = matrix / np.diag(matrix)[:, None], right / np.diag(matrix)
        inductance = np.fmax((right[1] - matrix[1, 0] * right[0]) / (1 - matrix[1, 0] * matrix[0, 1]), 0)
        n2 = 1 / (right[0] - matrix[0, 1] * inductance)
    if "n2" in evidence and not 1e-3 < n2 < 1e4:
        raise MetapolError(
            "No n² turns the bare element into the loaded one. Check that each load belongs to its run, and its unit.",
            field="loads",
        )
    return circuit.with_values(n2=n2, Lp=inductance)


def _fit_jointly(circuit: Circuit, series: Series, free: Sequence[str]) -> Circuit:
    """Polish the `free` values on the magnetic wave of every run at once."""
    from scipy.optimize import least_squares

    sample = np.s_[..., :: 1 + series.admittance.size // _JOINT_SAMPLES]
    f, admittance, waves = series.runs[0].element.f[sample], series.admittance[sample], series.waves[:, 0][sample]
    per_alpha = 1j * circuit.guide.magnetic_damping(f)
    parameters = [circuit.model.parameter(name) for name in free]
    sizes = np.array([abs(circuit.values[x.name]) or x.span[1] / 100 for x in parameters])
    low, high = np.array([x.limits for x in parameters]).T

    def built(scaled: Real) -> Circuit:
        return circuit.with_values(**dict(zip(free, np.clip(scaled * sizes, low, high), strict=True)))

    def residual(scaled: Real) -> Real:
        return (per_alpha * built(scaled).alpha_m(f, admittance) - waves).ravel().view(float)

    start = np.array([circuit.values[name] for name in free]) / sizes
    bounds = (low / sizes, np.inf)  # the upper limits are so far away that they would only distort the steps
    return built(least_squares(residual, start, bounds=bounds, x_scale="jac", ftol=1e-6, max_nfev=60).x)


def _named(runs: Sequence[LoadedRun]) -> str:
    return f"the {runs[0].label} run" if len(runs) == 1 else f"{len(runs)} runs"
