"""The circuits. Each is one `Model`: its parameters, and a function that joins them into a network.

They follow Smith, Sazegar and Yoo (slot: eq. 88; coupled resonator: 59; patch: 65-68) and Smith, Noh, Yoo et al.
(cELC: eq. 37). One relation turns any of their impedances into a polarizability:

    α_0 = ab Z/(2μ0 s),    α_m = α_0/(1 + j α_0 (g_m + F k³/3π)),    α_e0 = ab C_e/(2 ε0 ε_r)
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from ..constants import EPS0, ETA0, MU0
from ..findings import MetapolError
from ..guides import Guide
from . import parameters as p
from .bethe import bethe
from .network import Capacitor, Conductance, Inductor, Load, Node, Resistor, Stub, Term, Transformer, parallel, series
from .parameters import Parameter

Values: TypeAlias = Mapping[str, Term]
"""Parameter values in SI. The extra key "load" holds an admittance that takes the place of C_p."""


@dataclass(frozen=True)
class Tank:
    """The `capacitor` that resonates with the sum of the `inductors`, so that f0 can be given in its place."""

    capacitor: str
    inductors: tuple[str, ...]

    def capacitance(self, values: Values) -> Term:
        """Return C = 1/(ω0² ΣL), which makes the bare element resonate at `values["f0"]`."""
        return 1 / ((2 * np.pi * values["f0"]) ** 2 * sum(values[name] for name in self.inductors))


def _given_shunt(values: Values, guide: Guide) -> Term:
    return values["Ce"]


@dataclass(frozen=True)
class Model:
    """A kind of element.

    `network` builds its series impedance and `shunt` gives its electric dipole's capacitance. `gap` says what a load
    is placed across, which decides how n² is estimated. `ohmic` names the losses, the likeliest first.
    """

    name: str
    title: str
    parameters: tuple[Parameter, ...]
    network: Callable[[Values, Guide], Node]
    ohmic: tuple[str, ...] = ()
    gap: Literal["slot", "celc", "secondary"] | None = None
    tank: Tank | None = None
    shunt: Callable[[Values, Guide], Term] = _given_shunt

    @property
    def tunable(self) -> bool:
        """Whether the model has a place for a load."""
        return self.gap is not None

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every name that takes a value: the parameters, and f0 where it may stand in for a capacitance."""
        return tuple(self._by_name)

    def parameter(self, name: str) -> Parameter:
        """Return the parameter called `name`, which may be any of `names`."""
        if name not in self.names:
            raise MetapolError(
                f"The {self.name} model has no “{name[:20]}”. Choose from {', '.join(self.names)}.", field=name
            )
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in (*self.parameters, *([p.F0] if self.tank else []))}


def find_model(name: str) -> Model:
    """Return the model of that name, in any letter case."""
    key = str(name).lower().replace("_", "-")
    if key not in MODELS:
        raise MetapolError(f"There is no model “{key[:30]}”. Choose from {', '.join(MODELS)}.", field="model")
    return MODELS[key]


def volume_per_henry(guide: Guide) -> float:
    """Return ab/2μ0, which turns an inductance into a magnetic polarizability."""
    return guide.a * guide.b / (2 * MU0)


def volume_per_farad(guide: Guide) -> float:
    """Return ab/2ε, which turns a shunt capacitance into an electric polarizability."""
    return guide.a * guide.b / (2 * EPS0 * guide.eps_r)


def _gap(symbol: str, capacitance: Term, conductance: Term, v: Values) -> Node:
    """A capacitance with its dielectric loss, and the load across it."""
    load = series(Inductor("L_p", v["Lp"]), Load("C_p", v["Cp"], v["n2"], v.get("load")))
    return parallel(Capacitor(symbol, capacitance), Conductance("G", conductance), load)


def _slot(v: Values, guide: Guide) -> Node:
    return parallel(series(Inductor("L", v["L"]), Resistor("R", v["R"])), _gap("C", v["C"], v["G"], v))


def _celc(v: Values, guide: Guide) -> Node:
    outer = series(Inductor("L_e", v["Le"]), Resistor("R_e", v["Re"]))
    inner = series(Inductor("L_i", v["Li"]), Resistor("R_i", v["Ri"]), _gap("C_i", v["Ci"], v["G"], v))
    return parallel(outer, inner)


def _coupled(v: Values, guide: Guide) -> Node:
    coil = series(Inductor("L_2", v["L2"]), Resistor("R", v["R"]))
    return Transformer(v["n"], parallel(coil, _gap("C", v["C"], v["G"], v)))


def _patch(v: Values, guide: Guide) -> Node:
    """The two halves of the patch are open lines in series, each with Z_p = ηd/w."""
    coil = series(Inductor("L_2", v["L2"]), Resistor("R", v["R"]))
    halves = Stub(2 * ETA0 * v["d"] / v["w"], v["l"] / 2)
    return Transformer(v["n"], parallel(coil, halves, Conductance("G", v["G"])))


def _pole_zero(v: Values, guide: Guide) -> Node:
    """α_0 = α_m0 (1 + sτ1 + s²/ω1²)/(1 + sτ0 + s²/ω0²) is exactly a cELC whose parts may be negative."""
    outer = v["alpha_m0"] / volume_per_henry(guide)
    pole, zero = (2 * np.pi * v["f0"]) ** -2, (2 * np.pi * v["f1"]) ** -2
    spread, damping = pole - zero, v["tau0"] - v["tau1"]
    resistance = outer / spread * (v["tau1"] - damping * zero / spread)
    scale = 1 / (outer - resistance * damping)
    parts = {"Le": outer, "Li": outer * zero / spread, "Ci": scale * spread, "Ri": resistance, "G": scale * damping}
    return _celc({**v, **parts, "Re": 0.0}, guide)


def _iris(v: Values, guide: Guide) -> Node:
    return Inductor("L", bethe(v["lx"], v["lz"]).alpha_mx / volume_per_henry(guide))


def _iris_shunt(v: Values, guide: Guide) -> Term:
    """With air outside a filled guide, the potential in the hole rises by 2ε_r/(ε_r + 1)."""
    return bethe(v["lx"], v["lz"]).alpha_e * 2 * guide.eps_r / (guide.eps_r + 1) / volume_per_farad(guide)


def _variant(model: Model, name: str, title: str, *changed: Parameter) -> Model:
    by_name = {parameter.name: parameter for parameter in changed}
    return replace(model, name=name, title=title, parameters=tuple(by_name.get(x.name, x) for x in model.parameters))


_LOAD = (p.CP, p.LP, p.N2)
_COUPLED_C = replace(p.C, default=3e-12, span=(0.0, 1e-11))
_COUPLED_F = replace(p.F, span=(0.0, 40.0))
_PATCH_F = _COUPLED_F.starting_at(9, required=True)

_SLOT = Model(
    "slot",
    "Slot",
    (p.L, p.C, p.CP, p.LP, p.N2.starting_at(1.5), p.R, p.G, p.F, p.CE),
    _slot,
    ohmic=("R", "G"),
    gap="slot",
    tank=Tank("C", ("L",)),
)
_CELC = Model(
    "celc",
    "cELC",
    (p.LE, p.LI, p.CI, *_LOAD, p.RE, p.RI, p.G, p.F, p.CE),
    _celc,
    ohmic=("Ri", "Re", "G"),
    gap="celc",
    tank=Tank("Ci", ("Le", "Li")),
)
_COUPLED = Model(
    "coupled",
    "Coupled resonator",
    (p.L2, _COUPLED_C, p.N, p.CP, p.LP, p.N2.starting_at(1), p.R, p.G, _COUPLED_F, p.CE),
    _coupled,
    ohmic=("R", "G"),
    gap="secondary",
    tank=Tank("C", ("L2",)),
)

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        _SLOT,
        _variant(_SLOT, "loaded-slot", "Loaded slot", p.CP.starting_at(0.2, required=True)),
        _CELC,
        _variant(_CELC, "loaded-celc", "Loaded cELC", p.CP.starting_at(0.02, required=True)),
        _variant(_CELC, "disconnected-celc", "Disconnected cELC", p.F.starting_at(1.15)),
        _COUPLED,
        Model(
            "patch",
            "Slot-fed patch",
            (p.L2, p.N, p.LENGTH, p.WIDTH, p.HEIGHT, p.R, p.G, _PATCH_F, p.CE),
            _patch,
            ohmic=("R", "G"),
        ),
        Model(
            "pole-zero",
            "Lossy pole and zero",
            (p.ALPHA_M0, p.F0, p.F1, *_LOAD, p.TAU0, p.TAU1, p.F, p.CE),
            _pole_zero,
            ohmic=("tau0", "tau1"),
            gap="celc",
        ),
        Model("iris", "Bethe iris", (p.SEMI_X, p.SEMI_Z, p.F), _iris, shunt=_iris_shunt),
    )
}
"""Every model by name."""
