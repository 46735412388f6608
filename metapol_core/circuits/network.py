"""A one-port as a tree of parts: the single description behind a model's impedance, schematic and netlist.

`ratio(s)` gives a node's impedance at s = jω as a numerator and a denominator, so that opens, shorts and exact
resonances need no special case. Values may be arrays that broadcast against s, and s may be a `Polynomial`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from ..constants import C0
from .polynomials import Polynomial

Term: TypeAlias = Any
"""A number, an array or a `Polynomial`."""


class Node:
    """A one-port."""

    def ratio(self, s: Term) -> tuple[Term, Term]:
        """Return the numerator and denominator of the impedance in ohms."""
        raise NotImplementedError

    def walk(self) -> Iterator["Node"]:
        """Yield this node and every node below it."""
        yield self

    @property
    def is_short(self) -> bool:
        """Whether the impedance is zero at every frequency."""
        return False

    @property
    def is_open(self) -> bool:
        """Whether the admittance is zero at every frequency."""
        return False


@dataclass(frozen=True)
class Lumped(Node):
    """A part with one SI `value`, shown as `symbol` (`_` starts its subscript) in the display `unit`."""

    symbol: str
    value: Term
    unit: ClassVar[str]

    @property
    def _is_zero(self) -> bool:
        return isinstance(self.value, float) and self.value == 0


class Resistor(Lumped):
    """Z = R."""

    unit = "Ω"

    def ratio(self, s: Term) -> tuple[Term, Term]:
        return self.value, 1.0

    @property
    def is_short(self) -> bool:
        return self._is_zero


class Inductor(Lumped):
    """Z = sL."""

    unit = "pH"

    def ratio(self, s: Term) -> tuple[Term, Term]:
        return s * self.value, 1.0

    @property
    def is_short(self) -> bool:
        return self._is_zero


class Conductance(Lumped):
    """Y = G."""

    unit = "mS"

    def ratio(self, s: Term) -> tuple[Term, Term]:
        return 1.0, self.value

    @property
    def is_open(self) -> bool:
        return self._is_zero


class Capacitor(Lumped):
    """Y = sC."""

    unit = "pF"

    def ratio(self, s: Term) -> tuple[Term, Term]:
        return 1.0, s * self.value

    @property
    def is_open(self) -> bool:
        return self._is_zero


@dataclass(frozen=True)
class Load(Capacitor):
    """The tuning component as the mode sees it: Y = n² s C_p, or n² times any other `admittance` in its place."""

    n2: Term = 1.0
    admittance: Term = None

    def ratio(self, s: Term) -> tuple[Term, Term]:
        return 1.0, self.n2 * (s * self.value if self.admittance is None else self.admittance)

    @property
    def is_open(self) -> bool:
        return self.admittance is None and self._is_zero


@dataclass(frozen=True)
class Stub(Node):
    """An open-ended air line of characteristic `impedance` (ohms) and `length` (m): Z = Z_c coth(s l/c)."""

    impedance: Term
    length: Term

    def ratio(self, s: Term) -> tuple[Term, Term]:
        x = s * (self.length / C0)
        if not isinstance(x, Polynomial):
            return self.impedance * np.cos(x.imag), 1j * np.sin(x.imag)
        # Lambert's x coth x = 1 + x²/(3 + x²/(5 + …)) is exact to rounding past the first pole and zero.
        top: Term = 23.0
        bottom: Term = 1.0
        for odd in range(21, 0, -2):
            top, bottom = odd * top + x * x * bottom, top
        return self.impedance * top, x * bottom


@dataclass(frozen=True)
class Transformer(Node):
    """An ideal 1:`n` transformer: Z = Z_secondary/n²."""

    n: Term
    secondary: Node

    def ratio(self, s: Term) -> tuple[Term, Term]:
        top, bottom = self.secondary.ratio(s)
        return top, bottom * self.n**2

    def walk(self) -> Iterator[Node]:
        yield self
        yield from self.secondary.walk()


@dataclass(frozen=True)
class Group(Node):
    """Two or more `parts`. Build one with `series` or `parallel`."""

    parts: tuple[Node, ...]

    def walk(self) -> Iterator[Node]:
        yield self
        for part in self.parts:
            yield from part.walk()


class Series(Group):
    """Impedances add."""

    def ratio(self, s: Term) -> tuple[Term, Term]:
        return _sum([part.ratio(s) for part in self.parts])


class Parallel(Group):
    """Admittances add."""

    def ratio(self, s: Term) -> tuple[Term, Term]:
        return _sum([part.ratio(s)[::-1] for part in self.parts])[::-1]


def series(*parts: Node) -> Node:
    """Join parts in series, leaving out shorts. One open part opens the whole branch."""
    for part in parts:
        if part.is_open:
            return part
    return _group(Series, [part for part in parts if not part.is_short] or [parts[0]])


def parallel(*parts: Node) -> Node:
    """Join parts in parallel, leaving out opens."""
    return _group(Parallel, [part for part in parts if not part.is_open] or [parts[0]])


def _group(kind: type[Group], parts: list[Node]) -> Node:
    if len(parts) == 1:
        return parts[0]
    return kind(tuple(inner for part in parts for inner in (part.parts if isinstance(part, kind) else (part,))))


def _sum(fractions: list[tuple[Term, Term]]) -> tuple[Term, Term]:
    top, bottom = fractions[0]
    for next_top, next_bottom in fractions[1:]:
        top, bottom = _times(top, next_bottom) + _times(next_top, bottom), _times(bottom, next_bottom)
    return top, bottom


def _times(left: Term, right: Term) -> Term:
    """Multiply, but spare a large array the factors of one that half of all terms are."""
    if isinstance(left, float) and left == 1:
        return right
    return left if isinstance(right, float) and right == 1 else left * right
