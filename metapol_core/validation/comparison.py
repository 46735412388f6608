"""One of our results against a reference, and the groups in which such comparisons are shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from ..arrays import Real


@dataclass(frozen=True)
class Tolerance:
    """The largest difference that counts as agreement: a share of the reference if it is shown in the `unit` "%"."""

    name: str
    limit: float
    reason: str
    unit: str = "%"

    @property
    def relative(self) -> bool:
        """Whether differences are shares of the reference."""
        return self.unit == "%"


@dataclass(frozen=True)
class Comparison:
    """A `difference` from a reference, in the sense of its `tolerance`. `cause` explains a known miss.

    `reference` and `ours` are in SI and shown in `unit`. Both are None where whole curves are compared.
    """

    quantity: str
    difference: float
    tolerance: Tolerance
    cause: str = ""
    reference: float | None = None
    ours: float | None = None
    unit: str = ""

    @property
    def passed(self) -> bool:
        """Whether the difference is within the tolerance. An unknown one is not."""
        return bool(abs(self.difference) <= self.tolerance.limit)


def compare(
    quantity: str, reference: float, ours: float | None, unit: str, tolerance: Tolerance, cause: str = ""
) -> Comparison:
    """Set two numbers side by side. If there is none of ours, that is a miss."""
    found = float("nan") if ours is None else float(ours)
    difference = found / reference - 1 if tolerance.relative else found - reference
    return Comparison(quantity, float(difference), tolerance, cause, float(reference), found, unit)


@dataclass(frozen=True)
class Series:
    """Comparisons whose references have one `source`.

    What a miss `concerns` is one of metapol's methods, a shortcut that it offers beside them, or the papers' tables.
    """

    title: str
    source: str
    comparisons: Sequence[Comparison]
    concerns: Literal["method", "shortcut", "paper"] = "method"


@dataclass(frozen=True, eq=False)
class Curve:
    """A line in its overlay's units. A reference and our result for it have the same `name`."""

    name: str
    x: Real
    y: Real
    is_reference: bool = False


@dataclass(frozen=True)
class Overlay:
    """Curves to draw on one set of axes, labelled `x` and `y`."""

    title: str
    x: str
    y: str
    curves: Sequence[Curve]


@dataclass(frozen=True)
class Evidence:
    """What a topic found, and the names of the bundled `files` that it read."""

    series: Sequence[Series]
    overlays: Sequence[Overlay] = ()
    files: Sequence[str] = ()

    @property
    def comparisons(self) -> list[Comparison]:
        """The comparisons of every series."""
        return [comparison for series in self.series for comparison in series.comparisons]


@dataclass(frozen=True)
class Topic:
    """One part of the library under test. `about` says what is compared with what, and `run` does it."""

    key: str
    title: str
    about: str
    run: Callable[[], Evidence]
