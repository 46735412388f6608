"""A model with its values, in its guide."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real, frequencies
from ..extraction import Polarizability, dress, electric_reaction, magnetic_reaction
from ..findings import Finding, MetapolError
from ..guides import Guide
from ..units import format_quantity
from .models import Model, Values, find_model, volume_per_henry
from .multiplier import Multiplier, default_multiplier
from .network import Node, Term
from .roots import Roots, known


@dataclass(frozen=True, init=False, repr=False)
class Circuit:
    """An element's equivalent circuit: a `model` with SI values, which belong to the host `guide` (L ∝ 1/ab).

    Losses and the load default to none. `f0`, the bare resonance, may be given in place of C or Ci. If `n2` is left
    out it is estimated, and `multiplier` and `findings` say how.

    >>> slot = Circuit("slot", Guide(22.9e-3, 3e-3), L=383.7e-12, f0=21.02e9)
    >>> print(f"{slot.values['C']:.3g} F, {slot.alpha_m0:.4g} m³")
    1.49e-13 F, 1.049e-08 m³
    """

    model: Model
    guide: Guide
    _given: tuple[tuple[str, float], ...]

    def __init__(self, model: str | Model, guide: Guide, /, **values: float) -> None:
        model = model if isinstance(model, Model) else find_model(model)
        object.__setattr__(self, "model", model)
        object.__setattr__(self, "guide", guide)
        object.__setattr__(self, "_given", tuple(_checked(model, values).items()))

    def __repr__(self) -> str:
        usual = {(x.name, x.default) for x in self.model.parameters if not x.required and x.name != "n2"}
        values = "".join(f", {name}={value!r}" for name, value in self._given if (name, value) not in usual)
        return f"Circuit({self.model.name!r}, {self.guide!r}{values})"

    @property
    def values(self) -> Mapping[str, float]:
        """Every parameter's value, an estimated n² included."""
        given = dict(self._given) | ({"n2": self.multiplier.value} if self.model.tunable else {})
        return MappingProxyType({parameter.name: given[parameter.name] for parameter in self.model.parameters})

    def with_values(self, **changes: float) -> "Circuit":
        """Return this circuit with some values changed. An estimated n² is estimated afresh."""
        replaced = self.model.tank.capacitor if self.model.tank and "f0" in changes else None
        kept = {name: value for name, value in self._given if name != replaced}
        return Circuit(self.model, self.guide, **(kept | changes))

    @property
    def bare(self) -> "Circuit":
        """This circuit without its load."""
        self._require_load()
        return self.with_values(Cp=0.0)

    @cached_property
    def multiplier(self) -> Multiplier:
        """The n² in use, with its source."""
        given = dict(self._given)
        return Multiplier(given["n2"], "given") if "n2" in given else default_multiplier(self)

    @cached_property
    def network(self) -> Node:
        """The tree of parts, without those whose value makes them absent."""
        return self.model.network(self._roots.values, self.guide)

    @property
    def shunt_capacitance(self) -> float:
        """The electric dipole as a capacitance across the line, in farads."""
        return float(self.model.shunt(dict(self._given), self.guide))

    def impedance(self, f: ArrayLike, load: ArrayLike | None = None) -> Complex:
        """Return the element's impedance in ohms, radiation apart; it is infinite on a lossless pole.

        `load` is an admittance (S) that takes the place of C_p. It broadcasts against `f`, as [state, frequency].
        """
        f = frequencies(f)
        top, bottom = self._loaded(f, load).ratio(2j * np.pi * f)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(bottom == 0, np.inf, top / bottom)

    def alpha_m(self, f: ArrayLike, load: ArrayLike | None = None) -> Complex:
        """Return the dynamic α_m in m³. `load` broadcasts as for `impedance`, so one call gives a whole tuning map."""
        f = self.guide.propagating(f)
        damping = magnetic_reaction(self.guide, f, dict(self._given)["F"])
        return dynamic_alpha(self._loaded(f, load), self.guide, 2j * np.pi * f, damping)

    def response(self, f: ArrayLike, load: ArrayLike | None = None) -> Polarizability:
        """Return both polarizabilities, and with them S and the powers. `load` is one state's admittance (S)."""
        if load is not None and np.ndim(load) > 1:
            raise MetapolError("A response holds one state. Pass one load, or use alpha_m for many.", field="load")
        alpha_m = self.alpha_m(f, load)
        alpha_e = dress(self.alpha_e0, electric_reaction(self.guide, f))
        return Polarizability(self.guide, frequencies(f), alpha_m, alpha_e, dict(self._given)["F"])

    @property
    def alpha_m0(self) -> float:
        """α_m0 = ab L/2μ0 in m³, where L is the lossless network's inductance at zero frequency."""
        return float(self._roots.alpha_m0)

    @property
    def alpha_e0(self) -> float:
        """α_e0 = ab C_e/2ε in m³."""
        return float(self._roots.alpha_e0)

    @property
    def f0(self) -> float | None:
        """The resonance in Hz: |s|/2π at the impedance's lowest oscillating pole, or None if it has none."""
        return known(self._roots.f0)

    @property
    def f1(self) -> float | None:
        """The impedance's lowest oscillating zero in Hz, or None if it has none."""
        return known(self._roots.f1)

    @property
    def loaded_q(self) -> float | None:
        """Q with radiation into the guide and the half-space. None without a resonance above cutoff."""
        return known(self._roots.loaded_q)

    @property
    def derived(self) -> dict[str, float | None]:
        """The quantities of `DERIVED`, by name."""
        return {name: known(value) for name, value in self._roots.derived.items()}

    def resonances(self, capacitances: ArrayLike) -> Real:
        """Return f0 (Hz) with each of `capacitances` (F) as C_p, or NaN where there is none. It uses `multiplier`."""
        self._require_load()
        loads = np.asarray(capacitances, dtype=float)
        for extreme in (loads.min(initial=0), loads.max(initial=0)):
            self.model.parameter("Cp").checked(extreme)
        return Roots(self.model, self.guide, {**self.values, "Cp": loads[..., None]}).f0 if loads.size else loads

    def findings(self, f: ArrayLike) -> tuple[Finding, ...]:
        """Return what a reader of `response(f)` should know: an estimated n², gain, or an iris too large for Bethe."""
        given, found = dict(self._given), []
        if given.get("Cp") and "n2" not in given:
            n2 = self.multiplier
            message = f"n² = {n2.value:.3g} is an estimate ({n2.source}). {n2.caveat} One loaded run calibrates it."
            found.append(Finding("estimated-n2", message))
        if given.get("tau1") and self.response(f).p_lost.min() < -1e-3:
            message = "The model gives out more power than it takes in at some frequencies. Bring τ_1 nearer to zero."
            found.append(Finding("active-model", message))
        if "lx" in given:
            found += _iris_findings(self.guide, given["lx"], given["lz"], float(frequencies(f).max()))
        return tuple(found)

    @cached_property
    def _roots(self) -> Roots:
        given = dict(self._given)
        return Roots(self.model, self.guide, self.values if given.get("Cp") else {"n2": 1.0, **given})

    def _loaded(self, f: Real, load: ArrayLike | None) -> Node:
        if load is None:
            return self.network
        self._require_load()
        admittance = np.asarray(load, dtype=complex)
        if admittance.shape[-1:] not in ((), (1,), f.shape) or not np.isfinite(admittance).all():
            raise MetapolError("The load needs a finite admittance at each frequency, on its last axis.", field="load")
        return self.model.network({**self.values, "load": admittance}, self.guide)

    def _require_load(self) -> None:
        if not self.model.tunable:
            message = f"The {self.model.name} model has no place for a load. Use a slot, a cELC or a pole and zero."
            raise MetapolError(message, field="model")


def dynamic_alpha(network: Node, guide: Guide, s: Complex, damping: Term) -> Complex:
    """Return α_m = α_0/(1 + j α_0 `damping`) with α_0 = ab Z/(2μ0 s), in a form that is finite at the poles of Z."""
    top, bottom = network.ratio(s)
    alpha: Complex = top / (s * (1 / volume_per_henry(guide)) * bottom + 1j * damping * top)
    return alpha


def _checked(model: Model, values: Values) -> dict[str, float]:
    """Return the values in the model's order, with the defaults that are safe to assume. n² is not among those."""
    given = {name: model.parameter(name).checked(value) for name, value in values.items()}
    stood_in = model.tank.capacitor if model.tank and "f0" in given else None
    if stood_in in given:
        raise MetapolError(f"{stood_in} and f0 both set the resonance. Give only one of them.", field="f0")
    missing = [x.name for x in model.parameters if x.required and x.name not in (*given, stood_in)]
    if missing:
        raise MetapolError(f"The {model.name} model lacks {', '.join(missing)}. Give each a value.", field=missing[0])
    if model.tank and stood_in:
        given[stood_in] = model.parameter(stood_in).checked(model.tank.capacitance(given))
    if "f1" in given and math.isclose(given["f0"], given["f1"], rel_tol=1e-9):
        raise MetapolError("The pole f0 and the zero f1 coincide and cancel. Move them apart.", field="f1")
    return {x.name: given.get(x.name, x.default) for x in model.parameters if x.name != "n2" or "n2" in given}


def _iris_findings(guide: Guide, lx: float, lz: float, highest: float) -> list[Finding]:
    if lx + abs(guide.offset) > guide.a / 2:
        return [Finding("large-iris", "The iris reaches past the guide's side wall. Make l_x or the offset smaller.")]
    limit = 0.2 * guide.cutoff * guide.a / max(lx, lz)  # where the long axis is a fifth of a wavelength
    if highest <= limit:
        return []
    message = (
        f"Above {format_quantity(limit, 'GHz', 3)} the iris is over a fifth of a wavelength across, and Bethe's "
        "static theory falls short of its α_m. Fit a slot to a full-wave run instead."
    )
    return [Finding("large-iris", message)]
