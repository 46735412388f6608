"""Cutting text into blocks of numeric rows, each with the lines above it, and parsing the rows with pandas."""

import io
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Complex
from ..units import lookup
from .dialects import COMMENT, Dialect, is_number, split_quantity
from .sources import MAX_RUNS, quoted, refusal

MAX_COLUMNS = 16_384
MAX_BLOCKS = 16 * MAX_RUNS
_MAX_CELLS = 30_000_000
_MAX_TEXT_LINES = 20_000
_LONGEST_LINE = 100 * MAX_COLUMNS

_PLAIN_ROW = re.compile(r'[ \t,;|"]*+[+-]?\.?\d[\d \t,;|".eEij+-]*+')
_NOTHING = re.compile(r'[\s,;|"]*+|[\s,;|"#%!=*_+-]{3,}+')  # an empty row, or a rule


@dataclass
class Block:
    """Consecutive `rows` of numbers with their line numbers, and the text `above` them."""

    above: list[str]
    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Cells:
    """One column: NaN where a cell is empty or text. `fault` names the first text; `unit` is one found in the cells."""

    values: Complex
    fault: str = ""
    unit: str = ""

    @property
    def filled(self) -> bool:
        """Whether any cell holds anything."""
        return bool(self.fault) or not np.isnan(self.values).all()


def split_blocks(name: str, lines: list[str], dialect: Dialect) -> list[Block]:
    """Gather the rows into blocks. Text ends a block; blank lines and rules do not."""
    blocks: list[Block] = []
    above: list[str] = []
    damaged = 0
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE:
            raise refusal(name, f"Line {number} is too long for a row of a table. Export one row for each point.")
        if not _PLAIN_ROW.fullmatch(line) or _is_date(line, above, blocks):
            if _NOTHING.fullmatch(line):
                continue
            cells = [] if COMMENT.match(line) else dialect.split(line)
            numbers, filled = sum(map(is_number, cells)), sum(map(bool, cells))
            if 2 * numbers < filled or not any(map(is_number, cells[dialect.first : dialect.first + 1])):
                neighbour = blocks[-1].rows[-1:] if blocks else above[-1:]  # a row, or else the names above the first
                as_wide = any(len(cells) == len(dialect.split(other[:2000])) for other in neighbour)
                damaged = number if numbers and 2 * numbers + as_wide > filled else 0  # unless names follow it
                above.append(line)
                if len(above) > _MAX_TEXT_LINES:
                    raise refusal(name, f"Over {_MAX_TEXT_LINES:,} lines in a row hold no data. Export only the table.")
                continue
        if damaged:
            raise refusal(name, f"Line {damaged} is damaged: {quoted(above[-1])}. Mend or delete it.")
        if above or not blocks:
            blocks.append(Block(above))
            above = []
        if len(blocks) > MAX_BLOCKS:
            raise refusal(name, f"The file has over {MAX_BLOCKS:,} separate tables. Export fewer runs.")
        blocks[-1].rows.append(line)
        blocks[-1].lines.append(number)
    return blocks


def parse_rows(name: str, block: Block, dialect: Dialect) -> list[Cells]:
    """Return the block's columns."""
    import pandas as pd

    widths = _widths(block.rows, dialect)
    width, usual = max(widths), Counter(widths).most_common(1)[0][0]
    if width > MAX_COLUMNS or width * len(widths) > _MAX_CELLS:
        raise refusal(name, f"The table has {width:,} columns of {len(widths):,} rows, too many. Export fewer runs.")
    if dialect.separator == " " and min(widths) != width:  # without separators, nothing tells which cell is missing
        at = next(at for at, count in enumerate(widths) if count != usual)
        raise refusal(
            name, f"Line {block.lines[at]} has {widths[at]} values and the others {usual}. Mend or delete it."
        )
    try:
        frame = pd.read_csv(
            io.BytesIO("\n".join(block.rows).encode()),
            sep=r"\s+" if dialect.separator == " " else dialect.separator,
            decimal=dialect.decimal,
            header=None,
            names=range(width),
            dtype=float,
            skipinitialspace=True,
        )
        if isinstance(frame.index, pd.RangeIndex) and len(frame) == len(widths):
            return [Cells(column) for column in frame.to_numpy().T]
    except ValueError:  # complex numbers, text, units or grouped thousands
        pass
    rows = [dialect.split(row) for row in block.rows]
    return [_read_cells([row[at] if at < len(row) else "" for row in rows], block, dialect) for at in range(width)]


def _is_date(line: str, above: list[str], blocks: list[Block]) -> bool:
    """A title such as "2024-03-01" is made of the same characters as a row."""
    return (bool(above) or not blocks) and bool(re.fullmatch(r'"?\d+([.-])\d+\1\d+[\s,;"]*', line))


def _widths(rows: list[str], dialect: Dialect) -> list[int]:
    if dialect.separator == " ":
        return [len(row.split()) for row in rows]
    return [len(dialect.split(row)) if '"' in row else row.count(dialect.separator) + 1 for row in rows]


def _read_cells(cells: list[str], block: Block, dialect: Dialect) -> Cells:
    values = np.full(len(cells), np.nan, dtype=complex)
    dialect = dialect.for_column(cells)
    fault = unit = ""
    for at, cell in enumerate(cells):
        value = dialect.number(cell)
        if value is None and (quantity := split_quantity(cell)):
            unit = unit or quantity[1]
            value = _convert(dialect.number(quantity[0]), quantity[1], unit)
        if value is None:
            fault = fault or f"line {block.lines[at]} holds {quoted(cell)}"
        else:
            values[at] = value
    is_complex = values.imag.any() or (not unit and not fault and cells[0].rstrip(")").endswith(("i", "j")))
    return Cells(values if is_complex else values.real, fault, unit)


def _convert(value: complex | None, unit: str, wanted: str) -> complex | None:
    given, target = lookup(unit), lookup(wanted)
    if value is None or not given or not target or given[0] != target[0]:
        return None
    return value * (given[1] / target[1])
