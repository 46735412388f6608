"""Where the elements sit: parallel guides run along +z, side by side along x, under one ground plane."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Real, positive
from ..findings import MetapolError
from ..guides import Guide
from ..units import format_quantity

Indices = NDArray[np.integer[Any]]

MAX_ELEMENTS = 16_384
"""The most elements in a regular layout."""
MAX_IRREGULAR = 4_096
"""The most elements in any other layout, where every pair is stored."""
MAX_PER_GUIDE = 2_048
"""The most elements in one guide, whose matrix is factorised."""
MAX_GUIDES = 512
CLOSEST = 1 / 50
"""The least distance between elements along a guide, in guide widths. The mode sum diverges at zero."""
_FARTHEST = 1e4


@dataclass(frozen=True, eq=False)
class Layout:
    """Elements at `z` (m) along guide number `row`, listed guide by guide and by rising z.

    `offset` is each element's distance from its guide's centre line; None leaves it where it was extracted. The
    guides' centre lines are `spacing` apart. They end matched, or in a wall `short` metres past the last element.
    An element measures `length` across the guide and `width` along it; zero makes it a point.
    """

    z: Real
    offset: Real | None = None
    row: Indices | None = None
    spacing: float = 0.0
    short: float | None = None
    length: float = 0.0
    width: float = 0.0

    def __post_init__(self) -> None:
        size = np.size(self.z)
        _check_count(size, MAX_ELEMENTS, "elements", "count")
        object.__setattr__(self, "z", per_item("z", self.z, size, "elements"))
        if self.offset is not None:
            object.__setattr__(self, "offset", per_item("offset", self.offset, size, "elements"))
        row = per_item("row", 0 if self.row is None else self.row, size, "elements")
        if row[0] != 0 or not np.isin(np.diff(row), (0, 1)).all() or np.any(np.diff(self.z)[np.diff(row) == 0] < 0):
            raise MetapolError(
                "The elements are out of order. List them guide by guide from guide 0, and by rising z.", field="z"
            )
        object.__setattr__(self, "row", row.astype(int))
        for name in ("spacing", "length", "width", *(() if self.short is None else ("short",))):
            _check_length(name, getattr(self, name), zero=True)
        _check_length("z", float(np.abs(self.z).max()), zero=True)
        _check_count(self.guides, MAX_GUIDES, "guides", "guides")
        _check_count(int(np.bincount(self.rows).max()), MAX_PER_GUIDE, "elements in one guide", "count")
        if self.pitch is None:
            _check_count(size, MAX_IRREGULAR, "elements off a regular grid", "positions")

    @classmethod
    def regular(
        cls,
        count: int,
        pitch: float,
        *,
        offset: float | None = None,
        alternate: bool = False,
        guides: int = 1,
        spacing: float = 0.0,
        short: float | None = None,
        length: float = 0.0,
        width: float = 0.0,
    ) -> "Layout":
        """Return `count` elements `pitch` apart in each of `guides`; `alternate` mirrors every second `offset`.

        >>> Layout.regular(3, 0.01, offset=0.002, alternate=True).offset
        array([ 0.002, -0.002,  0.002])
        """
        _check_count(count, MAX_PER_GUIDE, "elements in one guide", "count")
        _check_count(guides, MAX_GUIDES, "guides", "guides")
        if alternate and not offset:
            raise MetapolError("Elements on the centre line cannot alternate. Give an offset.", field="alternate")
        row, column = np.divmod(np.arange(guides * count), count)
        offsets = None if offset is None else np.where(alternate & (column % 2 == 1), -offset, offset)
        return cls(column * _check_length("pitch", pitch), offsets, row, spacing, short, length, width)

    @property
    def size(self) -> int:
        """The number of elements in all guides."""
        return self.z.size

    @property
    def rows(self) -> Indices:
        """Each element's guide, counted from 0."""
        return np.asarray(self.row)

    @property
    def guides(self) -> int:
        """The number of guides."""
        return int(self.rows[-1]) + 1

    @cached_property
    def members(self) -> list[slice]:
        """Each guide's elements."""
        return [slice(*ends) for ends in pairwise(np.searchsorted(self.rows, np.arange(self.guides + 1)).tolist())]

    @cached_property
    def gaps(self) -> Real:
        """The distances between neighbours in the same guide."""
        return np.diff(self.z)[np.diff(self.rows) == 0]

    @cached_property
    def pitch(self) -> float | None:
        """The pitch, if all guides hold one evenly spaced row whose offsets are constant or alternate; else None."""
        count = self.members[0].stop
        if any(member.stop - member.start != count for member in self.members):
            return None
        column = np.arange(self.size) % count
        pitch = float(self.z[count - 1] - self.z[0]) / max(count - 1, 1)
        even = np.abs(self.z - self.z[0] - column * pitch).max() <= 1e-10 * pitch
        return pitch if even and (self.offset is None or np.all(self.offset == self.offset[column % 2])) else None

    def offsets(self, guide: Guide) -> Real:
        """Return each element's distance (m) from its own guide's centre line."""
        return np.full(self.size, guide.offset) if self.offset is None else self.offset

    def x(self, guide: Guide) -> Real:
        """Return each element's distance (m) from the first guide's centre line."""
        return self.rows * self.spacing + self.offsets(guide)

    def check_fits(self, guide: Guide) -> None:
        """Refuse elements that overlap each other or a wall of `guide`, and guides that overlap."""
        reach = float(np.abs(self.offsets(guide)).max())
        if reach >= guide.a / 2 or reach + self.length / 2 > guide.a / 2 * (1 + 1e-9):
            raise MetapolError(
                f"An element {_mm(self.length)} long and {_mm(reach)} off centre overlaps the side wall of a guide "
                f"{_mm(guide.a)} wide. Reduce the offset or the length.",
                field="offset" if reach else "length",
            )
        if self.guides > 1 and self.spacing < guide.a * (1 - 1e-9):
            raise MetapolError(
                f"Guides {_mm(guide.a)} wide overlap at a spacing of {_mm(self.spacing)}. Space them by at least "
                "their width.",
                field="spacing",
            )
        least = max(self.width, CLOSEST * guide.a)
        if self.gaps.size and self.gaps.min() < least * (1 - 1e-9):
            raise MetapolError(
                f"Two elements of one guide overlap along it: they are {_mm(self.gaps.min())} apart in z. Keep them "
                f"at least {_mm(least)} apart, the larger of their width and a/50.",
                field="pitch",
            )
        if self.short is not None and self.short < least / 2 * (1 - 1e-9):
            raise MetapolError(
                f"A short {_mm(self.short)} away overlaps the last element. Put it at least {_mm(least / 2)} away.",
                field="short",
            )


def per_item(name: str, values: ArrayLike, size: int, items: str) -> Real:
    """Return a finite number for each of `size` items, from one number or a list of them."""
    try:
        array = np.broadcast_to(np.asarray(values, dtype=float), size).copy()
    except (TypeError, ValueError):
        array = np.array([np.nan])
    if not np.isfinite(array).all():
        raise MetapolError(f"{name} needs one finite number, or one for each of the {size:,} {items}.", field=name)
    return array


def _check_length(name: str, length: float, *, zero: bool = False) -> float:
    if positive(name, length, zero=zero) > _FARTHEST:
        raise MetapolError(f"{name} = {length:g} m is beyond any antenna's size. Check its unit.", field=name)
    return length


def _check_count(count: int, most: int, what: str, field: str) -> None:
    if not isinstance(count, int | np.integer) or not 1 <= count <= most:
        raise MetapolError(f"An aperture cannot have {count:,} {what}. Choose 1 to {most:,}.", field=field)


def _mm(length: float) -> str:
    return format_quantity(length, "mm")
