"""The fit itself: search, polish, errors and findings."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Complex, Real
from ..circuits import Circuit, Parameter
from ..circuits.models import Values, volume_per_farad
from ..circuits.roots import Roots
from ..extraction import Polarizability
from ..findings import Finding, MetapolError
from .review import review
from .search import Search
from .solver import power
from .trials import Problem, Trial
from .uncertainty import Quantities, estimate, propagate
from .waves import Waves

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
    _require_scattering(search.whole)
    with np.errstate(all="ignore"):  # a wild trial step may overflow; its cost then rejects it
        trial, others = search.winner(models)
        _require_signal(trial)
        electric = _electric(trial, search.fixed)
        outcome = _Outcome(search, trial, electric.values["Ce"])
        parameters, sigma = outcome.estimates(electric)
        findings = tuple(review(search, trial, electric, parameters, sigma))
        runners_up = [replace(outcome, trial=other).runner_up() for other in others]
    circuit, f = outcome.circuit(), search.element.f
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

    @property
    def shown(self) -> list[Parameter]:
        """The parameters, without a load that nobody mentioned: n² then keeps its labelled estimate."""
        problem = self.trial.problem
        mentioned = {*self.search.fixed, *problem.free}
        loaded = "Cp" in problem.free or problem.held.get("Cp")
        return [x for x in problem.model.parameters if x.group != "load" or loaded or x.name in mentioned]

    def circuit(self) -> Circuit:
        """Return the fitted circuit."""
        found = {**self.trial.values, "Ce": self.shunt}
        values = {x.name: min(max(found[x.name], x.limits[0]), x.limits[1]) for x in self.shown}
        return Circuit(self.trial.problem.model, self.search.element.guide, **values)

    def estimates(self, electric: Trial) -> tuple[Quantities, Quantities]:
        """Return the values with the derived quantities, and their errors."""
        found = estimate(self.trial, self._quantities)
        values, sigma = found.values, found.sigma
        if electric.x.size:
            error = float(propagate(electric, np.eye(1))[0])
            sigma |= {"Ce": error, "alpha_e0": error * volume_per_farad(self.search.element.guide)}
        for name, *dependents in (("f0", "Q"), ("f1",)):
            if name in self.free and self.trial.values[name] >= self.search.whole.horizon:  # it ran off to infinity
                values |= dict.fromkeys((name, *dependents))
        return values, {name: None if value is None else sigma.get(name) for name, value in values.items()}

    def runner_up(self) -> RunnerUp:
        """Score the trial on all the data."""
        model, waves = self.trial.problem.model, self.search.whole
        residual = waves.magnetic - waves.magnetic_of(model, self.trial.values)
        return RunnerUp(model.name, self.circuit(), self.free, _rms(residual))

    def _quantities(self, batch: Values) -> Values:
        values = {**batch, "Ce": self.shunt}
        own = {parameter.name: values[parameter.name] for parameter in self.shown}
        derived = Roots(self.trial.problem.model, self.search.element.guide, values).derived
        return own | {name: value for name, value in derived.items() if name not in own}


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
    return element


def _require_scattering(waves: Waves) -> None:
    peak = np.abs(waves.magnetic).max()
    if peak < _FAINTEST:
        message = "The magnetic dipole scatters under −90 dB, as an empty guide does. Use a run with the element in it."
        raise MetapolError(message, field="files")
    if peak > 1e3:
        message = "The S-parameters are over 60 dB above any passive element's. Check the file's format and the guide."
        raise MetapolError(message, field="files")


def _require_signal(trial: Trial) -> None:
    left, data = trial.scatter, trial.problem.data
    if 2 * data.size < trial.x.size + 2:
        message = f"{data.size} frequencies cannot fix {trial.x.size} parameters. Add points, or free fewer."
        raise MetapolError(message, field="band")
    if not left.suspect and abs(power(data) - left.total) < 20 * left.total / data.size:
        message = (
            "No magnetic dipole stands out from the noise, as in an empty guide. Use a run with the element in it."
        )
        raise MetapolError(message, field="files")


def _electric(trial: Trial, fixed: Values) -> Trial:
    """Fit the shunt capacitance, which only the electric wave sees."""
    problem = trial.problem
    free = ("Ce",) if "Ce" in problem.model.names and "Ce" not in fixed else ()
    return Problem(problem.waves, problem.model, free, trial.values, ("electric",)).solve(
        [{"Ce": problem.waves.rough_shunt()}]
    )


def _rms(residual: Complex) -> float:
    return math.sqrt(power(residual) / residual.size)
