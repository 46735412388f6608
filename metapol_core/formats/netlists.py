"""A circuit as a SPICE subcircuit, written from the same tree of parts that gives its impedance.

The subcircuit is the element as a series impedance of the guide's line:

    Z = u (Z_el ‖ R_rad/F),        1/R_rad = ab ω²/(6π η c²)

No resistor rises as ω², so two differentiators in a row make it: a current ∝ −s² V. That is exact in an AC analysis
but unstable in a transient one, for which R_rad can be frozen at one frequency instead.
"""

import itertools
import math
from collections.abc import Iterator

from ..circuits import Circuit
from ..circuits import network as parts
from ..constants import C0
from ..findings import MetapolError
from ..tuning.loads import Capacitor, Load, Package, PinDiode, Varactor
from ..units import format_quantity
from ..version import __version__
from .writing import comment_text

_LETTERS = {parts.Resistor: "R", parts.Inductor: "L", parts.Capacitor: "C", parts.Conductance: "R"}


def to_spice(
    circuit: Circuit, state: float | None = None, load: Load | None = None, *, frozen_at: float | None = None
) -> str:
    """Write the subcircuit `element` between the pins `p` and `n`.

    `load`, by default an ideal capacitor, sits in the gap in that `state`; without a state the circuit keeps its own
    C_p. With `frozen_at` (Hz), R_rad is the plain resistor that it equals at that frequency.
    """
    load = load or Capacitor()
    if state is None:
        writer, about = _Writer(None), circuit.model.title
    else:
        writer, about = _Writer(_load_network(load, state)), f"{circuit.model.title}, load {load.label(state)}"
        circuit = circuit.bare.with_values(Cp=1e-12)  # any C_p keeps the load's place in the tree
    coupling = circuit.guide.coupling
    body = [*writer.lines(circuit.network, "p", "n", coupling), *_radiation(circuit, frozen_at)]
    comments = [f"{about}. Written by metapol {__version__}.", *_explanation(circuit, frozen_at)]
    return "\n".join([*(f"* {_ascii(line)}" for line in comments), ".subckt element p n", *body, ".ends element", ""])


class _Writer:
    """Turns nodes into SPICE lines, numbering parts and nets as it goes. `load` takes the place of C_p."""

    def __init__(self, load: parts.Node | None) -> None:
        self._load = load
        self._numbers = itertools.count(1)

    def lines(self, node: parts.Node, start: str, end: str, scale: float) -> Iterator[str]:
        """Yield `node` between two nets, with its impedance multiplied by `scale`: all that a transformer does."""
        if node.is_open:
            return
        if isinstance(node, parts.Series):
            nets = [start, *(self._net() for _ in node.parts[1:]), end]
            if not self._is_open(node):
                for part, (left, right) in zip(node.parts, itertools.pairwise(nets), strict=True):
                    yield from self.lines(part, left, right, scale)
        elif isinstance(node, parts.Parallel):
            for part in node.parts:
                yield from self.lines(part, start, end, scale)
        elif isinstance(node, parts.Transformer):
            yield from self.lines(node.secondary, start, end, scale / node.n**2)
        elif isinstance(node, parts.Load):
            yield from self.lines(self._load or parts.Capacitor("C_p", node.value), start, end, scale / node.n2)
        elif isinstance(node, parts.Stub):
            far = f"{self._net()} {end} Z0={node.impedance * scale:.10g} TD={node.length / C0:.10g}"
            yield f"T{next(self._numbers)} {start} {end} {far}"
        elif isinstance(node, parts.Lumped):
            yield self._lumped(node, start, end, scale)

    def _is_open(self, branch: parts.Series) -> bool:
        return bool(self._load and self._load.is_open and any(isinstance(x, parts.Load) for x in branch.parts))

    def _lumped(self, part: parts.Lumped, start: str, end: str, scale: float) -> str:
        if isinstance(part, parts.Capacitor):
            value = part.value / scale
        else:
            value = scale / part.value if isinstance(part, parts.Conductance) else scale * part.value
        name = f"{_LETTERS[type(part)]}{next(self._numbers)}_{part.symbol.replace('_', '')}"
        return f"{name} {start} {end} {value:.10g}"

    def _net(self) -> str:
        return f"n{next(self._numbers)}"


def _load_network(load: Load, state: float) -> parts.Node:
    load.checked(state)
    if isinstance(load, Capacitor):
        return parts.Capacitor("C_p", float(state * load.scale))
    if isinstance(load, Varactor):
        return _packaged(parts.Capacitor("C_j", float(load.junction.capacitance(state))), load.package)
    if isinstance(load, PinDiode):
        return _packaged(
            parts.Resistor("R_on", load.Ron) if state else parts.Capacitor("C_off", load.Coff), load.package
        )
    raise MetapolError(
        "A measured load has no circuit to write as SPICE. Export Touchstone, or describe the part as a varactor.",
        field="load",
    )


def _packaged(junction: parts.Node, package: Package) -> parts.Node:
    leads = parts.series(parts.Resistor("R_s", float(package.Rs)), parts.Inductor("L_s", float(package.Ls)), junction)
    return parts.parallel(leads, parts.Capacitor("C_pkg", float(package.Cpkg)))


def _radiation(circuit: Circuit, frozen_at: float | None) -> list[str]:
    guide, factor = circuit.guide, circuit.values["F"]
    if not factor:
        return []
    f = guide.cutoff if frozen_at is None else float(guide.propagating(frozen_at)[0])
    resistance = guide.coupling * float(guide.radiation_resistance(f)) / factor
    if frozen_at is not None:
        return [f"Rrad p n {resistance:.10g}"]
    henries = 1 / (2 * math.pi * f)
    return [
        "* Radiation: V(d1) = (s/w) V(p,n) and V(d2) = (s/w) V(d1), with w at the guide's cutoff",
        "Gd1 0 d1 p n 1",
        f"Ld1 d1 0 {henries:.10g}",
        "Gd2 0 d2 d1 0 1",
        f"Ld2 d2 0 {henries:.10g}",
        f"Grad p n d2 0 {-1 / resistance:.10g}",
    ]


def _explanation(circuit: Circuit, frozen_at: float | None) -> list[str]:
    guide = circuit.guide
    if frozen_at is None:
        radiation = "follows 1/f^2 exactly, through controlled sources. Use AC analysis only: a transient diverges."
    else:
        radiation = f"is frozen at {format_quantity(frozen_at, 'GHz')}; its true value follows 1/f^2."
    example = frozen_at or 1.5 * guide.cutoff
    return [
        f"Put it in series with the TE10 line of a {guide.a * 1e3:g} x {guide.b * 1e3:g} mm guide, "
        f"eps_r = {guide.eps_r:g}.",
        f"Z0 is not included. It depends on frequency: Z0 = 376.73/sqrt(eps_r (1 - ({guide.cutoff:.6g}/f)^2)) ohm,",
        f"which is {float(guide.impedance(example).real):.5g} ohm at {format_quantity(example, 'GHz')}. "
        "Then S11 = Z/(Z + 2 Z0) and S21 = 1 - S11.",
        f"R_rad/F lies across the pins and {radiation}",
        f"The load's impedances are divided by n^2 = {circuit.values.get('n2', 1):.5g}, and all are multiplied by the "
        f"offset's coupling u = {guide.coupling:.5g}.",
        f"The electric dipole, a shunt capacitance of {circuit.shunt_capacitance:.4g} F, is not included.",
    ]


def _ascii(text: str) -> str:
    return comment_text(text).encode("ascii", "replace").decode()
