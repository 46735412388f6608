"""The fit itself: search, polish, errors and findings."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Complex, Real
from ..circuits import Circuit
from ..circuits.models import Values, volume_per_farad
from ..extraction import Polarizability
from ..findings import Finding, MetapolError
from .review import review
from .search import Search
from .solver import power
from .trials import Problem, Trial, Waves
from .uncertainty import Quantities, standard_errors

MIN_POINTS = 5
_FAINTEST = 3e-5  # −90 dB: less is a solver's own error in an empty guide


@dataclass(frozen=True)
class RunnerUp:
    """A `model` that the automatic choice passed over, with its best `circuit`, `free` parameters and `rms_s`."""

    model: str
    circuit: Circuit
    free: tuple[str, ...]
    rms_s: float


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted `circuit`, and how far to trust it.

    `parameters` holds its values and the derived α_m0, f0, f1, Q and α_e0 (None where there is none). `sigma` holds
    their standard errors: None for what was held, infinite for what the data cannot see. `residual` is the data's
    (S21 − S11)/2 less the model's, at `f`. `runners_up` come in order of their residual.
    """

    circuit: Circuit
    parameters: Quantities
    sigma: Quantities
    free: tuple[str, ...]
    f: Real
    residual: Complex
    runners_up: tuple[RunnerUp, ...]
    findings: tuple[Finding, ...]

    @property
    def model(self) -> str:
        """The model's name."""
        return self.circuit.model.name

    @property
    def rms_s(self) -> float:
        """The root mean square of `residual`."""
        return _rms(self.residual)


def fit(
    element: Polarizability,
    model: str = "auto",
    *,
    band: tuple[float, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    free: Iterable[str] = (),
) -> Fit:
    """Fit a circuit to `element`, within `band` (Hz), by least squares on its S-parameters.

    The circuit's own values, its shunt capacitance and either F or an ohmic loss are fitted. `fixed` holds any
    parameter at an SI value, and `free` names further ones to fit. "auto" takes the simplest model that no other
    clearly beats.

    >>> from metapol_core import example, extract
    >>> cell = example("celc_v3")
    >>> result = fit(extract(cell.run, cell.guide))
    >>> print(result.model, f"{result.circuit.f0 / 1e9:.2f} GHz")
    celc 10.74 GHz
    """
    search = Search(_usable(element, band), dict(fixed or {}), (free,) if isinstance(free, str) else tuple(free))
    models = search.models(model)
    with np.errstate(all="ignore"):  # a wild trial step may overflow; its cost then rejects it
        trial, others = search.winner(models)
        _require_signal(trial)
        electric = _electric(trial, search.fixed)
        outcome = _Outcome(search, trial, electric.values["Ce"])
        parameters = outcome.report(trial.x)
        errors = standard_errors(trial, outcome.report, parameters) | _electric_errors(electric)
        sigma = {name: errors.get(name) for name in parameters}
        findings = tuple(review(search, trial, electric, parameters, sigma))
        runners_up = [replace(outcome, trial=other).runner_up(trial.problem.waves) for other in others]
    circuit, f = outcome.circuit(trial.x), search.element.f
    return Fit(
        circuit,
        parameters,
        sigma,
        outcome.free + electric.problem.free,
        f,
        trial.residual[: f.size],
        tuple(sorted(runners_up, key=lambda other: other.rms_s)),
        findings + circuit.findings(f),
    )


@dataclass(frozen=True)
class _Outcome:
    """A `trial` and the fitted `shunt` capacitance, in the user's terms."""

    search: Search
    trial: Trial
    shunt: float

    @property
    def free(self) -> tuple[str, ...]:
        """The free parameters in the model's order, with the capacitance for which f0 stood in."""
        model, free = self.trial.problem.model, set(self.trial.problem.free)
        if model.tank and "f0" in free:
            free.add(model.tank.capacitor)
        return tuple(parameter.name for parameter in model.parameters if parameter.name in free)

    def values(self, x: Real) -> dict[str, float]:
        """Return the values at `x`, without a load that nobody mentioned: n² then keeps its labelled estimate."""
        problem = self.trial.problem
        values = {**problem.values(x.tolist()), "Ce": self.shunt}
        mentioned = {*self.search.fixed, *problem.free}
        return {
            parameter.name: min(max(values[parameter.name], parameter.limits[0]), parameter.limits[1])
            for parameter in problem.model.parameters
            if parameter.group != "load" or parameter.name in mentioned or values["Cp"] or parameter.required
        }

    def circuit(self, x: Real) -> Circuit:
        """Return the circuit at `x`."""
        return Circuit(self.trial.problem.model, self.search.element.guide, **self.values(x))

    def report(self, x: Real) -> Quantities:
        """Return the values and the derived quantities at `x`. A pole or zero that ran off to infinity is None."""
        values = self.values(x)
        derived = {name: value for name, value in self.circuit(x).derived.items() if name not in values}
        absent = [name for name in ("f0", "f1") if values.get(name, 0) >= self.search.waves.horizon]
        absent += ["Q"] if "f0" in absent else []
        return {**values, **derived, **dict.fromkeys(set(absent) - set(self.search.fixed))}

    def runner_up(self, waves: Waves) -> RunnerUp:
        """Score the trial on all of `waves`."""
        model = self.trial.problem.model
        residual = waves.magnetic - waves.magnetic_of(model, self.trial.values)
        return RunnerUp(model.name, self.circuit(self.trial.x), self.free, _rms(residual))


def _usable(element: Polarizability, band: tuple[float, float] | None) -> Polarizability:
    if not isinstance(element, Polarizability):
        raise MetapolError("A fit needs a polarizability. Pass extract(data, guide).", field="element")
    element = element.within(*band) if band else element
    if np.any(np.diff(element.f) <= 0):
        raise MetapolError("The frequencies are repeated or out of order. Sort them, each once.", field="f")
    if element.f.size < MIN_POINTS:
        message = (
            f"A fit needs {MIN_POINTS} frequencies, and has {element.f.size}. Widen the band or sweep more finely."
        )
        raise MetapolError(message, field="band")
    peak = np.abs(Waves(element).magnetic).max()
    if peak < _FAINTEST:
        message = "The magnetic dipole scatters under −90 dB, as an empty guide does. Use a run with the element in it."
        raise MetapolError(message, field="files")
    if peak > 1e3:
        message = "The S-parameters are over 60 dB above any passive element's. Check the file's format and the guide."
        raise MetapolError(message, field="files")
    return element


def _require_signal(trial: Trial) -> None:
    left, data = trial.scatter, trial.problem.data
    if not left.suspect and abs(power(data) - left.total) < 20 * left.total / data.size:
        message = (
            "No magnetic dipole stands out from the noise, as in an empty guide. Use a run with the element in it."
        )
        raise MetapolError(message, field="files")


def _electric(trial: Trial, fixed: Values) -> Trial:
    """Fit the shunt capacitance, which only the electric wave sees."""
    problem = trial.problem
    free = ("Ce",) if "Ce" in problem.model.names and "Ce" not in fixed else ()
    return Problem(problem.waves, problem.model, free, trial.values, ("electric",)).solve([{"Ce": 0.0}])


def _electric_errors(electric: Trial) -> dict[str, float]:
    scale = volume_per_farad(electric.problem.waves.element.guide)

    def quantities(x: Real) -> Quantities:
        return {"Ce": x[0], "alpha_e0": x[0] * scale}

    return standard_errors(electric, quantities, quantities(electric.x)) if electric.x.size else {}


def _rms(residual: Complex) -> float:
    return math.sqrt(power(residual) / residual.size)
