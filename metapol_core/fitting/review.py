"""What a user must know before trusting a fit."""

import math
from collections.abc import Iterator

from ..findings import Finding
from .search import NEGLIGIBLE, STRONG_F, Search
from .solver import power
from .starts import has_zero, sketch
from .trials import Trial
from .uncertainty import Quantities

_POOR = 0.05  # misfit over the scattered wave
_LOOSE = 0.3  # standard error over value


def review(search: Search, trial: Trial, electric: Trial, values: Quantities, sigma: Quantities) -> Iterator[Finding]:
    """Yield the findings on a fit to the magnetic wave (`trial`) and the `electric` one."""
    yield from _misfit(trial)
    if not trial.point.converged:
        message = "The fit was still creeping when it stopped, so its errors are too small. Fix a parameter."
        yield Finding("not-converged", message)
    yield from _negative_pole(search, trial)
    yield from _undetermined(trial, values, sigma)
    yield from _electric_misfit(trial, electric)
    yield from _held(search, trial)
    yield _loss(search, trial)
    if trial.problem.waves.element.planes.sigma:
        yield Finding("plane-uncertainty", "The errors include that of the reference planes.", level="note")


def _misfit(trial: Trial) -> Iterator[Finding]:
    left, signal = trial.scatter, power(trial.problem.data)
    share = math.sqrt(left.suspect / signal)
    if share > _POOR:
        message = (
            f"The {trial.problem.model.name} model misses {share:.0%} of the scattered wave, so its values are rough "
            "at best. Check the reference planes and the guide, narrow the band to one resonance, or try another model."
        )
        yield Finding("poor-fit", message)
    elif left.systematic and share > NEGLIGIBLE / 100:
        message = (
            f"The residual, {100 * share:.2g}% of the scattered wave, is systematic rather than noise. The errors are "
            f"widened {math.sqrt(left.memory):.1f}-fold for it, but another band may still move the values by more."
        )
        yield Finding("systematic-residual", message, level="note")


def _negative_pole(search: Search, trial: Trial) -> Iterator[Finding]:
    model = trial.problem.model
    if "lx" in model.names or trial.values.get("Cp") or "f0" in search.fixed:
        return
    if next(search.sketches(model)).pole >= 0:
        return
    unconstrained, points = sketch(search.whole, trial.values["F"], zero=has_zero(model)), trial.residual.size
    if unconstrained.pole < 0 and unconstrained.cost * points < trial.scatter.total * (1 - 6 / points):
        message = (
            "The data fit best with f0² < 0, as a shorted cELC can: they show no resonance that this circuit can have. "
            "These are the nearest physical values. Rely on the curve within the band, not on f0 or the capacitance."
        )
        yield Finding("negative-f0-squared", message)


def _undetermined(trial: Trial, values: Quantities, sigma: Quantities) -> Iterator[Finding]:
    model = trial.problem.model
    may_vanish = {*model.ohmic, "Ce", "alpha_e0", "Q"}
    loose = [
        name
        for name, error in sigma.items()
        if error == math.inf or (error and name not in may_vanish and error > _LOOSE * abs(values[name] or 0))
    ]
    loose += [name for name in trial.problem.free if values[name] is None]
    if loose:
        message = (
            f"The data do not determine {', '.join(loose)} to within {_LOOSE:.0%}. Widen the band towards the pole or "
            f"zero, fix a parameter, or use a simpler model."
        )
        yield Finding("undetermined", message)


def _electric_misfit(trial: Trial, electric: Trial) -> Iterator[Finding]:
    misfit = electric.unexplained.systematic / electric.residual.size
    if misfit > (2 * _POOR) ** 2 * power(trial.problem.data) / trial.residual.size:
        message = (
            f"One shunt capacitance leaves {math.sqrt(misfit):.2g} RMS in (S21 + S11)/2, so the model's S11 and S21 "
            "will not lie on the data. Check the reference planes; an off-centre element also drives m_z, seen here."
        )
        yield Finding("electric-misfit", message)


def _held(search: Search, trial: Trial) -> Iterator[Finding]:
    """Name the values that the fit had to assume, because only their combination with another shows in S."""
    assumed = set(trial.problem.held) - set(search.fixed)
    if {"w", "d"} & assumed:
        ratio = trial.values["d"] / trial.values["w"]
        message = (
            f"d/w was held at {ratio:.3g}. L2 and n depend on it, the curve does not: fix w and d to your patch's."
        )
        yield Finding("assumed-value", message, level="note")
    elif "n" in assumed:
        message = "n was held at 1, as the data hold only L2/n² and n² C. Fix n to get the resonator's own values."
        yield Finding("assumed-value", message, level="note")
    if "n2" in assumed and "Cp" in trial.problem.free:
        message = "n² was held at 1, so Cp stands for n² Cp. Fix Cp to the capacitor's value to get n²."
        yield Finding("assumed-value", message, level="note")


def _loss(search: Search, trial: Trial) -> Finding:
    free, factor = trial.problem.free, trial.values["F"]
    ohmic = ", ".join(name for name in trial.problem.model.ohmic if name in free)
    if "F" in free and ohmic:
        message = f"F and the ohmic loss ({ohmic}) were both fitted, though one curve barely separates them."
    elif "F" in free:
        message = f"F was fitted ({factor:.3g}) and the ohmic loss held, so any further loss counts as radiation."
    elif ohmic and search.waves.apparent_f > STRONG_F and "F" not in search.fixed:
        message = (
            f"The element loses {search.waves.apparent_f:.0f} times what a small iris radiates. The loss ({ohmic}) was "
            f"fitted and F held at {factor:.3g}, so the excess counts as absorbed, but S cannot tell. If the "
            "element is a patch, it is radiated: use the patch model for the power budget."
        )
        return Finding("loss-split", message)
    elif ohmic:
        message = f"The loss ({ohmic}) was fitted and F held at {factor:.3g}, so any further loss counts as absorption."
    else:
        message = f"No loss was fitted: F was held at {factor:.3g}."
    return Finding("loss-split", message, level="note")
