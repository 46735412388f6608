"""A circuit's network as a standalone SVG: black lines on nothing, made for an image about 320 pixels wide.

schemdraw draws each kind of part once. Placing, wiring and labelling the copies here keeps up with a slider.
"""

from dataclasses import dataclass, field
from functools import cache
from xml.sax.saxutils import escape

import schemdraw
import schemdraw.elements as elm

from metapol_core.circuits import Circuit
from metapol_core.circuits import network as net
from metapol_core.units import format_quantity

# Lengths are pixels, with y pointing down.
_BODY = 28  # the length of a part without its leads
_ROW = 38
_COILS = 17  # between a transformer's windings
_INSET = 8  # of a group's rails, so that they clear those of the group around it
_FONT = 12
_LETTER = 6.6  # the mean width of a label's characters
_FRAME = 320
_STROKE = 1.3
_RADIATION = "R_rad"

_SYMBOLS: dict[type, type[elm.Element2Term]] = {
    net.Resistor: elm.Resistor,
    net.Conductance: elm.ResistorIEC,
    net.Inductor: elm.Inductor,
    net.Capacitor: elm.Capacitor,
    net.Load: elm.CapacitorVar,
    net.Stub: elm.ResistorIEC,
}


def schematic(circuit: Circuit) -> str:
    """Draw the element in series with the line, with R_rad/F across it and the electric dipole to ground."""
    factor, shunt = circuit.values["F"], circuit.shunt_capacitance
    radiation = [net.Resistor(_RADIATION, factor)] if factor else []
    network = net.parallel(*radiation, circuit.network)
    width, depth = _size(network)
    width = max(width, 0.55 * _FRAME)
    left, right = -12, width + (48 if shunt else 12)
    sheet = _Sheet()
    sheet.node(network, 0, 0, width)
    for inner, terminal in ((0, left), (width, right)):
        sheet.wire(inner, 0, terminal, 0)
        sheet.dot(terminal, 0)
    if shunt:
        sheet.shunt(width + 26, shunt)
        depth = max(depth, 72)
    return sheet.svg(f"Equivalent circuit: {circuit.model.title}", left - 6, right + 12, depth)


@dataclass
class _Sheet:
    """The SVG `marks` of one drawing, and its `wires` as path commands."""

    marks: list[str] = field(default_factory=list)
    wires: list[str] = field(default_factory=list)

    def node(self, node: net.Node, x: float, y: float, width: float) -> None:
        """Draw `node` from (x, y) to (x + width, y). Its branches hang below that line."""
        if isinstance(node, net.Series):
            stretch = width / _size(node)[0]
            for part in node.parts:
                share = stretch * _size(part)[0]
                self.node(part, x, y, share)
                x += share
        elif isinstance(node, net.Parallel):
            self.wire(x, y, x + _INSET, y)
            self.wire(x + width - _INSET, y, x + width, y)
            self._branches(node.parts, x + _INSET, y, width - 2 * _INSET)
        elif isinstance(node, net.Transformer):
            self._transformer(node, x, y, width)
        else:
            self._part(_SYMBOLS[type(node)], x, y, width)
            self.label(x + width / 2, y - 13, *_label(node))

    def shunt(self, x: float, capacitance: float) -> None:
        """Draw the electric dipole, from the line to ground."""
        self.dot(x, 0)
        self._place(elm.Capacitor, x, 18, "rotate(90)")
        self.wire(x, 0, x, 4)
        self.wire(x, 32, x, 36)
        for half, y in ((8, 36), (5, 40), (2, 44)):
            self.wire(x - half, y, x + half, y)
        self.label(x, 60, "C_e", "")
        self.label(x + 3, 76, "", _quantity(capacitance, "fF", 2))

    def wire(self, x1: float, y1: float, x2: float, y2: float) -> None:
        self.wires.append(f"M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}")

    def dot(self, x: float, y: float) -> None:
        self.marks.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.8"/>')

    def label(self, x: float, y: float, symbol: str, value: str) -> None:
        """Centre `symbol`, in italics and with a real subscript, and its `value`."""
        letter, _, subscript = symbol.partition("_")
        text = f'<tspan font-style="italic">{escape(letter)}</tspan>'
        if subscript:
            text += f'<tspan dy="3" font-size="{0.8 * _FONT:g}">{escape(subscript)}</tspan>'
        text += f'<tspan dy="{-3 if subscript else 0}">{escape(value)}</tspan>'
        self.marks.append(f'<text x="{x:.1f}" y="{y:.1f}">{text}</text>')

    def svg(self, title: str, left: float, right: float, depth: float) -> str:
        """Frame the drawing. A small circuit is centred rather than enlarged, so that all have the same type size."""
        width, height = max(right - left, _FRAME), depth + 42
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width:.0f}" height="{height:.0f}" '
            f'viewBox="{(left + right - width) / 2:.0f} -28 {width:.0f} {height:.0f}" text-anchor="middle" '
            f'font-family="system-ui, sans-serif" font-size="{_FONT}"><title>{escape(title)}</title>'
            f'<path d="{"".join(self.wires)}" stroke="black" stroke-width="{_STROKE}" stroke-linecap="round"/>'
            f"{''.join(self.marks)}</svg>"
        )

    def _part(self, kind: type[elm.Element2Term], x: float, y: float, width: float, turn: str = "") -> None:
        middle = x + width / 2
        self.wire(x, y, middle - _BODY / 2, y)
        self._place(kind, middle, y, turn)
        self.wire(middle + _BODY / 2, y, x + width, y)

    def _place(self, kind: type, x: float, y: float, turn: str) -> None:
        self.marks.append(f'<g transform="translate({x:.1f} {y:.1f}) {turn}">{_symbol(kind)}</g>')

    def _branches(self, parts: tuple[net.Node, ...], x: float, y: float, width: float) -> None:
        row = last = y
        for part in parts:
            self.node(part, x, row, width)
            last, row = row, row + _size(part)[1] + _ROW
        for rail in (x, x + width):
            self.wire(rail, y, rail, last)

    def _transformer(self, node: net.Transformer, x: float, y: float, width: float) -> None:
        self._part(elm.Inductor, x, y, width, "scale(1 -1)")
        self.label(x + width / 2, y - 7, "", f"1 : {node.n:.3g}")
        x, y, width = x + _INSET, y + _COILS, width - 2 * _INSET
        self._part(elm.Inductor, x, y, width)
        for rail in (x, x + width):
            self.wire(rail, y, rail, y + _ROW)
        parts = node.secondary.parts if isinstance(node.secondary, net.Parallel) else (node.secondary,)
        self._branches(parts, x, y + _ROW, width)


@cache
def _symbol(kind: type) -> str:
    """Return the SVG shapes of a part that lies along x, centred on the origin."""
    drawing = schemdraw.Drawing(canvas="svg", show=False, inches_per_unit=_BODY / 72, lw=_STROKE)
    drawing.add(kind().endpoints((-0.5, 0), (0.5, 0)))
    svg = drawing.get_imagedata("svg").decode()
    return svg[svg.index(">", svg.index("<svg")) + 1 : svg.rindex("</svg>")]


def _size(node: net.Node) -> tuple[float, float]:
    """Return the least width of `node`, and how far its lowest branch hangs below its terminals."""
    if isinstance(node, net.Transformer):
        width, depth = _size(node.secondary)
        return width, depth + _COILS + _ROW
    if not isinstance(node, net.Group):
        symbol, value = _label(node)
        return _LETTER * (max(len(symbol), 3) + len(value)) + 4, 0
    widths, depths = zip(*map(_size, node.parts), strict=True)
    if isinstance(node, net.Series):
        return sum(widths), max(depths)
    return max(widths) + 2 * _INSET, sum(depths) + _ROW * (len(depths) - 1)


def _label(node: net.Node) -> tuple[str, str]:
    """Return a part's symbol and the text that follows it."""
    if isinstance(node, net.Stub):
        return "", f"open line, {_quantity(node.impedance, 'Ω')}, {_quantity(node.length, 'mm')}"
    assert isinstance(node, net.Lumped)
    if node.symbol == _RADIATION:
        return _RADIATION, "" if node.value == 1 else f" / {node.value:.3g}"
    if isinstance(node, net.Load):
        return f"n²{node.symbol}", f" {node.n2:.3g}×{_quantity(node.value, node.unit)}"
    return node.symbol, f" {_quantity(node.value, node.unit)}"


def _quantity(value: float, unit: str, digits: int = 3) -> str:
    return format_quantity(value, unit, digits).replace("-", "−")
