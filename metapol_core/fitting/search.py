"""Deciding what to fit: which parameters are free, which kind of loss, and which model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..circuits.models import MODELS, Model, Values, find_model
from ..extraction import Polarizability
from ..findings import MetapolError
from .solver import power
from .starts import Sketch, has_zero, loaded_slot, sketch, start
from .trials import Problem, Trial
from .waves import Waves

AUTOMATIC = ("slot", "celc", "patch", "pole-zero")
"""What "auto" tries, simplest first. The other models repeat these curves under other names."""

NEGLIGIBLE = 1e-3
"""A misfit below this share of the scattered wave is within any solver's own error."""

STRONG_F = 3.0
"""An element that loses this many times what an iris radiates is either a patch or very lossy."""

_SEARCH_POINTS = 1200
_HOPELESS = 0.3  # a misfit that no further kind of loss will mend
_LOSSLESS_F = 1.05  # what lossless irises reach in full-wave runs
_PLAUSIBLE_F = 1.25  # over the model's usual F, beyond which lost power is likelier absorbed than radiated


@dataclass(frozen=True, eq=False)
class Search:
    """The fits to one `element` that respect the user's `fixed` values and extra `free` parameters."""

    element: Polarizability
    fixed: Mapping[str, float]
    free: tuple[str, ...]

    def models(self, name: str) -> list[Model]:
        """Return the models that `name` stands for, having checked the user's choices against them."""
        asked = {*self.fixed, *self.free}
        if name == "auto":
            models = [MODELS[key] for key in AUTOMATIC if asked <= set(MODELS[key].names)]
        else:
            models = [find_model(name)]
        if not models:
            names = ", ".join(sorted(key[:20] for key in asked))
            raise MetapolError(
                f"No automatic model has all of {names}. Check the names, or name a model.", field="model"
            )
        for key in self.free:
            if models[0].parameter(key).name in self.fixed:
                raise MetapolError(f"{key} is both fixed and free. Choose one.", field=key)
        for key, value in self.fixed.items():
            models[0].parameter(key).checked(value)
        if models[0].tank and {"f0", models[0].tank.capacitor} <= set(self.fixed):
            raise MetapolError(f"{models[0].tank.capacitor} and f0 both set the resonance. Fix only one.", field="f0")
        return models

    def winner(self, models: Sequence[Model]) -> tuple[Trial, list[Trial]]:
        """Return the finished fit of the model that wins, and the others' fits."""
        trials = [self._best(model) for model in models]
        leader = choose(trials)
        winner = leader.finished(self.whole)
        trials[trials.index(leader)] = winner
        if winner.scatter.systematic and not leader.scatter.systematic:  # the sample was too small to show the misfit
            trials = [trial.finished(self.whole) for trial in trials]
            winner = choose(trials)
        return winner, [trial for trial in trials if trial is not winner]

    def _best(self, model: Model) -> Trial:
        """Fit `model`. One curve barely separates F from ohmic loss, so only one of them is freed unasked."""
        asked = {*self.fixed, *self.free}
        if "tau0" in model.ohmic:
            return self._trial(model, model.ohmic)
        if asked.intersection(model.ohmic) or "F" in self.free or not model.ohmic:
            return self._trial(model, () if set(self.free).intersection(model.ohmic) else ("F",))
        radiating = self._trial(model, ("F",))
        excess = radiating.values["F"] / model.parameter("F").default
        if "F" not in self.fixed and (excess < _LOSSLESS_F or model.parameter("F").span[1] > 10):
            return radiating  # no loss is left over, or a large F is the model's very point
        choices = [*((name,) for name in model.ohmic if name != "Re"), model.ohmic]
        single = min((self._trial(model, names, radiating) for names in choices[:-1]), key=lambda x: x.scatter.total)
        absorbing = single
        if NEGLIGIBLE / 10 < np.sqrt(single.unexplained.suspect / power(self.waves.magnetic)) < _HOPELESS:
            absorbing = choose([single, self._trial(model, model.ohmic, single)], NEGLIGIBLE / 10)
        radiation_first = "F" in self.fixed or excess < _PLAUSIBLE_F
        return choose([radiating, absorbing] if radiation_first else [absorbing, radiating], NEGLIGIBLE / 10)

    @cached_property
    def whole(self) -> Waves:
        """All the data."""
        return Waves(self.element)

    @cached_property
    def waves(self) -> Waves:
        """The data on which models compete: of a long run, an even sample and the strongest points."""
        element, count = self.element, self.element.f.size
        if count <= _SEARCH_POINTS:
            return self.whole
        strongest = np.argpartition(np.abs(element.alpha_m - np.median(element.alpha_m.real)), -200)[-200:]
        keep = np.union1d(np.linspace(0, count - 1, _SEARCH_POINTS - 200).astype(int), strongest)
        return Waves(replace(element, f=element.f[keep], alpha_m=element.alpha_m[keep], alpha_e=element.alpha_e[keep]))

    def sketches(self, model: Model) -> Iterator[Sketch]:
        """Yield the linear fits from which `model` may start, the one of its own form first."""
        if has_zero(model):
            yield self._with_zero
            if self._shows_zero:
                return
        yield self._pole_only

    @property
    def _shows_zero(self) -> bool:
        """Whether the sketch with a zero is physical, and its resonance too strong to be a quirk of the noise."""
        found, wave = self._with_zero, np.abs(self.waves.magnetic)
        resonant = wave.max() > 3 * np.sqrt(found.cost) + 3 * min(wave[0], wave[-1])
        return bool(found.alpha_m0 > 0 and 0 < found.zero < found.pole and resonant)

    @cached_property
    def _with_zero(self) -> Sketch:
        return sketch(self.waves, self.fixed.get("F", 1.0), zero=True, stride=self._stride)

    @cached_property
    def _pole_only(self) -> Sketch:
        return sketch(self.waves, self.fixed.get("F", 1.0), zero=False, stride=self._stride)

    @cached_property
    def _stride(self) -> int:
        """How many points a sketch may step over, keeping 200 in all and 16 within the peak."""
        wave = np.abs(self.waves.magnetic)
        return max(1, min(wave.size // 200, int(np.count_nonzero(wave > 0.7 * wave.max())) // 16))

    def _trial(self, model: Model, losses: Sequence[str], earlier: Trial | None = None) -> Trial:
        free = [name for name in dict.fromkeys([*self._shape(model), *losses, *self.free]) if name not in self.fixed]
        usual = {x.name: x.default for x in model.parameters} | {"n": 1.0, "n2": 1.0}
        held = {x.name: usual[x.name] for x in model.parameters if x.name not in free} | dict(self.fixed)
        found = [earlier.settings | dict(earlier.values)] if earlier else self._starts(model, free, held)
        starts = [usual | values for values in found]
        free = [name for name in free if name != "Ce" and not (model.tank and name == "f0")]
        held["Ce"] = self.fixed.get("Ce", 0.0)
        if model.tank and model.tank.capacitor in free:
            capacitor = model.tank.capacitor
            if "f0" in held:
                free.remove(capacitor)
            elif all(values.get("f0", np.inf) < 1.5 * self.element.f[-1] for values in starts):
                free[free.index(capacitor)] = "f0"  # a near resonance is far better determined than any one part
        channels = ("magnetic",) if "Ce" in model.names else ("magnetic", "electric")
        return Problem(self.waves, model, tuple(free), held, channels).solve(starts)

    def _starts(self, model: Model, free: Sequence[str], held: Values) -> list[dict[str, float]]:
        found = [start(model, x, self.waves.element, held) for x in self.sketches(model)]
        if {"L", "Lp"} <= set(free) and (exact := loaded_slot(self.waves, held)):
            found.append(exact)
        return [{"F": self.waves.apparent_f, **values} for values in found]

    def _shape(self, model: Model) -> list[str]:
        """Name the parameters that are free unless fixed, leaving out those that only repeat another's effect."""
        repeats = ("w", "d") if "l" in model.names else ("n",)
        names = [x.name for x in model.parameters if x.group == "circuit" and x.name not in repeats]
        if model.tunable and model.parameter("Cp").required:
            names += ["Lp", "Cp"]
        return [*names, "n2"] if self.fixed.get("Cp") else names


def choose(trials: Sequence[Trial], negligible: float = NEGLIGIBLE) -> Trial:
    """Return the first of `trials`, unless a later one is clearly better.

    Its gain must stand out from the noise, halve the misfit, and exceed a `negligible` share of the scattered wave.
    """
    chosen = trials[0]
    for rival in trials[1:]:
        if rival.problem.model.name == "patch" != chosen.problem.model.name and rival.values["F"] < STRONG_F:
            continue  # whatever its curve, what radiates like an iris is no patch
        left, data = rival.unexplained, rival.problem.data
        variance = (left.total - left.systematic) / (2 * data.size - rival.x.size)
        chance = 12 * max(1, rival.x.size - chosen.x.size) * variance
        halving = 0 if _claims_less(rival, chosen) else 3 * left.systematic
        if chosen.unexplained.total - left.total > max(chance, halving, negligible**2 * power(data)):
            chosen = rival
    return chosen


def _claims_less(rival: Trial, chosen: Trial) -> bool:
    """A resistor in a cELC also mimics a patch's radiation. A pole and zero name no cause, so any gain counts."""
    lossy_celc = chosen.problem.model.name == "celc" and not {"Ri", "G"}.isdisjoint(chosen.problem.free)
    return lossy_celc and rival.problem.model.name == "pole-zero"
