"""The one reader of numeric tables: text in any encoding, separator and decimal mark, or an xlsx workbook."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complex, Real
from ..units import lookup, size
from .blocks import Block, Cells, parse_rows, split_blocks
from .dialects import COMMENT, Dialect, detect
from .headers import find_header, split_unit, standard_unit, uncomment
from .sources import SourceLike, as_source, quoted, refusal
from .workbooks import is_workbook, sheets_as_text


@dataclass(frozen=True, eq=False)
class Column:
    """One column as written: `header` is "Freq [GHz]", `name` "Freq" and `unit` "GHz"; all are "" without a header.

    `values` are real or complex, in `unit`, and NaN where a cell is empty or holds text. `fault` names the first such
    text, as in "line 7 holds “abc”".
    """

    header: str
    name: str
    unit: str
    values: Complex
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of numbers from the file `name`.

    `comments` are the lines above the rows (titles, comments, the header) without their comment marks, `lines` the
    line number of each row, and `layout` says how the file was written. Columns are looked up by any of several names,
    with or without the unit, ignoring case, spaces and punctuation.
    """

    name: str
    columns: tuple[Column, ...]
    comments: tuple[str, ...]
    lines: NDArray[np.int64]
    layout: str

    @property
    def headers(self) -> tuple[str, ...]:
        """Each column's header."""
        return tuple(column.header for column in self.columns)

    def find(self, *names: str) -> Column | None:
        """Return the column with the first of `names` that the table has, or None."""
        for key in map(_key, names):
            matches = [column for column in self.columns if key in (_key(column.header), _key(column.name))]
            if len(matches) > 1:
                both = " and ".join(quoted(column.header) for column in matches[:2])
                raise refusal(self.name, f"The columns {both} name the same thing. Delete or rename one.")
            if matches:
                return matches[0]
        return None

    def column(self, *names: str) -> Column:
        """Return the column as `find` does, and refuse a table that lacks it."""
        found = self.find(*names)
        if found is None:
            seen = ", ".join(quoted(header) for header in self.headers[:8] if header) or "no names"
            raise refusal(self.name, f"No column is named “{names[0]}”; the header has {seen}. Add or rename it.")
        return found

    def numbers(self, column: Column) -> Complex:
        """Return a column's values as written, refusing text, empty cells and infinities."""
        unusable = ~np.isfinite(column.values)
        if unusable.any():
            fault = column.fault or f"line {self.lines[unusable.argmax()]} has no finite number"
            raise refusal(self.name, f"In column {quoted(column.header)}, {fault}. Mend or delete that row.")
        return column.values

    def si(self, *names: str, unit: str, assume: str | None = None) -> Real:
        """Return a real column in SI (angles in degrees); its unit must be of the same kind as `unit`.

        A column that states no unit is in `assume`, and is refused if that is None.
        """
        column = self.column(*names)
        values = self.numbers(column)
        if np.iscomplexobj(values):
            raise refusal(self.name, f"Column {quoted(column.header)} holds complex numbers. Give real ones.")
        written = column.unit or (assume if unit else "")
        if written and written.lower() == "rad" and unit == "°":
            return np.degrees(values.real)
        symbol = None if written is None else standard_unit(written)
        if symbol is None or _kind(symbol) != _kind(unit):
            seen = f"is in {quoted(written)}, which does not fit" if written else "states no unit"
            raise refusal(self.name, f"Column {quoted(column.header)} {seen}. Name it like “{names[0]} [{unit}]”.")
        with np.errstate(over="ignore"):
            return self.numbers(replace(column, values=values * size(symbol))).real

    def complex_values(self, *names: str) -> Complex:
        """Return a quantity, as written, from complex cells or from two columns such as "Ex_re" and "Im(Ex)"."""
        for name in names:
            real = self.find(f"{name} re", f"{name} real", f"re {name}", f"real {name}")
            if real is not None:
                imaginary = self.column(f"{name}_im", f"{name} imag", f"im {name}", f"imag {name}")
                return self.numbers(real) + 1j * self.numbers(imaginary)
        return self.numbers(self.column(*names)).astype(complex)


def read_table(source: SourceLike) -> Table:
    """Read a file that holds one table. Blocks of rows under the same header are joined."""
    tables = read_tables(source)
    if len({table.headers for table in tables}) > 1:
        raise refusal(tables[0].name, f"The file holds {len(tables)} different tables. Keep one in each file.")
    return join_tables(tables)


def read_tables(source: SourceLike) -> list[Table]:
    """Read every block of rows in a file, such as stacked curves or a workbook's sheets; there is at least one."""
    file = as_source(source)
    if is_workbook(file):
        sheets = sheets_as_text(file).items()
        tables = [found for title, text in sheets for found in _tables(file.name, text, f"xlsx sheet {quoted(title)}")]
    else:
        tables = list(_tables(file.name, file.text()))
    if not tables:
        raise refusal(file.name, "The file holds no rows of numbers. Export the data as Touchstone, CSV, text or xlsx.")
    return tables


def join_tables(tables: Sequence[Table]) -> Table:
    """Join tables that have the same columns, one below the other."""
    columns = [
        replace(
            parts[0],
            values=np.concatenate([part.values for part in parts]),
            fault=next((part.fault for part in parts if part.fault), ""),
        )
        for parts in zip(*(table.columns for table in tables), strict=True)
    ]
    comments = tuple(comment for table in tables for comment in table.comments)
    lines = np.concatenate([table.lines for table in tables])
    return replace(tables[0], columns=tuple(columns), comments=comments, lines=lines)


def _tables(name: str, text: str, sheet: str = "") -> Iterator[Table]:
    lines = text.split("\n")
    dialect = replace(detect(lines, ["\t"]), decimal=".") if sheet else detect(lines)
    blocks = split_blocks(name, lines, dialect)
    headers: list[str] = []
    titles: list[str] = []
    for block in blocks:
        cells = parse_rows(name, block, dialect)
        filled = [column.filled for column in cells]
        found = find_header(block.above, dialect, filled)
        if found and any(headers) and _is_remark(block.above[-1], found, headers):
            found = None
        if not headers and block is not blocks[-1] and len(block.rows) == 1 and (not found or sum(filled) == 1):
            titles += [*block.above, *block.rows]  # a stray number among the titles
            continue
        headers = found or (headers if len(headers) >= len(cells) else [""] * len(cells))
        comments = tuple(uncomment(line).strip() for line in (*titles, *block.above))
        columns = _columns(name, headers, cells, block, dialect)
        if columns:
            yield Table(name, columns, comments, np.array(block.lines), sheet or str(dialect))
        titles = []


def _is_remark(line: str, words: list[str], headers: list[str]) -> bool:
    """Tell a comment between the rows, which happens to have a plain word for each column, from a new header."""
    is_plain = all(re.fullmatch(r"[^\W\d_]*[.,:]?", word) for word in words)
    return bool(COMMENT.match(line)) and is_plain and not set(map(_key, words)) & set(map(_key, headers))


def _columns(name: str, headers: list[str], cells: list[Cells], block: Block, dialect: Dialect) -> tuple[Column, ...]:
    empty = Cells(np.full(len(block.rows), np.nan))
    columns = []
    for at, header in enumerate(headers):
        found = cells[at] if at < len(cells) else empty
        known = ~np.isnan(found.values)
        if not header and at == len(headers) - 1 and 0 < 2 * known.sum() < known.size:
            line = block.lines[known.argmax()]
            raise refusal(name, f"Line {line} has more values ({dialect}) than the other rows. Mend or delete it.")
        if header or known.any():
            label, unit = split_unit(header)
            columns.append(Column(header, label, found.unit or unit, found.values, found.fault))
    return tuple(columns)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _kind(symbol: str) -> str | None:
    found = lookup(symbol)
    return found[0] if found else None
