"""How a text table is written: its separator, its decimal mark, and which lines are rows of numbers."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..units import lookup

COMMENT = re.compile(r'[ \t"]*+(?:#(?!N/A|[A-Z/0]+[!?])|[%!]|//)')  # but not a spreadsheet's #DIV/0!
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}

_UNSIGNED = r"(?:\d++(?:[.,' ]\d{3}(?!\d))*+(?:[.,]\d*+)?+|[.,]\d++)(?:[ed][+-]?\d++)?+"
_NUMBER = re.compile(
    rf"\(?[+-]?(?:{_UNSIGNED}(?<!,)(?: ?[+-] ?{_UNSIGNED})?[ij]?|nan|inf(?:inity)?)\)?", re.IGNORECASE | re.ASCII
)
_WITH_UNIT = re.compile(r"([+-]?[\d.,]++(?:[eE][+-]?\d++)?+) ?([^\W\d]{1,7}|°)")
_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "null", "none"}
_GROUPED = {
    decimal: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+(?:[{decimal}]\d*)?")
    for decimal, other in (".,", ",.")
}
_SAMPLE = 60


@dataclass(frozen=True)
class Dialect:
    """`separator` is " " for any run of blanks. `first` is the position of the first column that holds numbers."""

    separator: str
    decimal: str = "."
    first: int = 0

    def split(self, line: str) -> list[str]:
        """Return a line's cells, unquoted and trimmed, without any empty ones at its end."""
        if self.separator == " ":
            return [cell.strip('"') for cell in line.split()]
        cells = line.split(self.separator)
        if '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:  # an enormous cell, which is no number or name however it is split
                return [line]
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str) -> complex | None:
        """Read a cell: NaN if it is empty or marks a missing value, None if it is not a number."""
        if cell.lower() in _MISSING:
            return math.nan
        if _GROUPED[self.decimal].fullmatch(cell):
            cell = re.sub(rf"[^\d+\-{self.decimal}]", "", cell)
        elif ("," if self.decimal == "." else ".") in cell or not _NUMBER.fullmatch(cell):
            return None
        plain = cell.lower().replace(",", ".").replace("d", "e").replace(" ", "")
        if ("(" in plain or ")" in plain) and not plain.endswith(("i)", "j)")):  # accountants mean minus by it
            return None
        try:
            return complex(plain if "inf" in plain else plain.replace("i", "j"))
        except ValueError:
            return None

    def for_column(self, cells: Sequence[str]) -> "Dialect":
        """Return the dialect with the decimal mark that one column shows, which may not be that of the others."""
        return replace(self, decimal=_evident_mark(_sample(cells)) or self.decimal)

    def __str__(self) -> str:
        return f"separated by {SEPARATORS[self.separator]}" + ", decimal commas" * (self.decimal == ",")


def is_number(cell: str) -> bool:
    """Tell whether a cell looks like a real or complex number, with either decimal mark and perhaps a unit."""
    return bool(_NUMBER.fullmatch(cell) or split_quantity(cell))


def split_quantity(cell: str) -> tuple[str, str] | None:
    """Split a cell such as "0.02pF" into its number and its unit."""
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and lookup(match[2]) else None


def detect(lines: Sequence[str], separators: Sequence[str] = (";", "\t", ",", "|", " ")) -> Dialect:
    """Find the separator that cuts a sample of the lines into the most regular rows of numbers."""
    candidates = [line for line in lines if line and not COMMENT.match(line)]
    sample = [line[:2000] for line in _sample(candidates)]
    splits = {separator: [Dialect(separator).split(line) for line in sample] for separator in separators}
    scores = {separator: _regularity(rows) for separator, rows in splits.items()}
    separator = max(scores, key=scores.__getitem__)  # the first, if there is only one column
    rows = [row for row in splits[separator] if any(map(is_number, row))]
    firsts = Counter(next(at for at, cell in enumerate(row) if is_number(cell)) for row in rows)
    decimal = _decimal_mark([cell for row in rows for cell in row if is_number(cell)])
    return Dialect(separator, decimal, firsts.most_common(1)[0][0] if firsts else 0)


def _regularity(rows: list[list[str]]) -> float:
    """Add up each row's share of numbers; rows of the usual width count a little more, which settles ties."""
    shares = [(len(row), sum(map(is_number, row)) / sum(map(bool, row))) for row in rows if sum(map(bool, row)) > 1]
    widths = Counter(width for width, share in shares if share > 0.5)
    usual = widths.most_common(1)[0][0] if widths else 0
    return sum(share * (1.01 if width == usual else 1) for width, share in shares if share > 0.3)


def _sample(items: Sequence[str]) -> Sequence[str]:
    return items[:: len(items) // _SAMPLE + 1]


def _evident_mark(cells: Sequence[str]) -> str | None:
    """A mark is evidently decimal where it cannot be grouping thousands."""
    numbers = [cell for cell in cells if is_number(cell)]
    commas = sum("," in cell and not _GROUPED["."].fullmatch(cell) for cell in numbers)
    points = sum("." in cell and not _GROUPED[","].fullmatch(cell) for cell in numbers)
    return "," if commas > points else "." if points else None


def _decimal_mark(numbers: Sequence[str]) -> str:
    """Without evidence, "1,234" is a decimal too, unless other numbers have a point or several commas."""
    most_commas = max((cell.count(",") for cell in numbers), default=0)
    return _evident_mark(numbers) or ("," if most_commas == 1 and not any("." in cell for cell in numbers) else ".")
