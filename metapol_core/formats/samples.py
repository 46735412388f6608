"""Field samples, one to a row and in any order, gathered into arrays. Shared by the aperture and ring readers."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complex, Real, frequencies
from ..findings import MetapolError
from .sources import quoted, refusal
from .tables import Table

_FREQUENCY = ("f", "freq", "frequency")
_LARGEST = 1e30  # of any value in a file, so that squares and sums cannot overflow


@dataclass(frozen=True, eq=False)
class Layout:
    """The distinct, rising values along each of the `axes`, and the table's `rows` arranged along them."""

    axes: tuple[Real, ...]
    rows: NDArray[np.intp]


def arrange(table: Table, keys: Mapping[str, Real]) -> Layout:
    """Arrange the rows by `keys`, each of whose combinations must occur; only an exact repeat may occur again."""
    axes, indices = zip(*map(distinct, keys.values()), strict=True)
    shape = tuple(axis.size for axis in axes)
    if math.prod(shape) <= table.lines.size:
        cells = np.ravel_multi_index(indices, shape)
        filled, rows, first = np.unique(cells, return_index=True, return_inverse=True)
        _refuse_clashes(table, rows[first], list(keys))
        if filled.size == math.prod(shape):
            return Layout(axes, rows.reshape(shape))
    counts = " × ".join(f"{size:,} ({name})" for name, size in zip(keys, shape, strict=True) if size > 1)
    raise refusal(
        table.name,
        f"The {table.lines.size:,} rows do not fill a grid of {counts}. Export a row for every combination.",
    )


def distinct(values: Real) -> tuple[Real, NDArray[np.intp]]:
    """Return the rising values that differ by more than rounding, and which of them each value is."""
    exact, which = np.unique(values, return_inverse=True)
    starts = np.diff(exact, prepend=-np.inf) > 1e-9 * np.abs(exact).max()
    return exact[starts], (np.cumsum(starts) - 1)[which]


def frequency_column(table: Table, frequency: float | None) -> Real:
    """Return each row's frequency in Hz: from the file, or else the one given."""
    if table.find(*_FREQUENCY):
        if frequency is not None:
            raise MetapolError(f"{table.name}: The file has its own frequencies. Give none.", field="frequency")
        return frequencies(table.si(*_FREQUENCY, unit="Hz"))
    if frequency is None:
        raise MetapolError(
            f"{table.name}: The file does not state its frequency. Give the one at which the field was exported.",
            field="frequency",
        )
    return np.full(table.lines.size, frequencies(frequency)[0])


def check_field_columns(table: Table) -> None:
    """Refuse a field in any unit but V/m, and absurd values."""
    for column in table.columns:
        if re.search("[VA]/", column.unit, re.IGNORECASE) and column.unit.upper() != "V/M":
            raise refusal(table.name, f"Column {quoted(column.header)} is not in V/m. Export E in V/m.")
        if np.any(np.abs(column.values[np.isfinite(column.values)]) > _LARGEST):
            raise refusal(table.name, f"Column {quoted(column.header)} holds an absurdly large value. Mend that row.")


def _refuse_clashes(table: Table, earlier: NDArray[np.intp], keys: list[str]) -> None:
    clash = np.zeros(table.lines.size, dtype=bool)
    for column in table.columns:
        values: Complex = np.nan_to_num(column.values)
        clash |= np.abs(values - values[earlier]) > 1e-6 * np.abs(values).max()
    if clash.any():
        row = clash.argmax()
        raise refusal(
            table.name,
            f"Lines {table.lines[earlier[row]]} and {table.lines[row]} hold different values for the same "
            f"{', '.join(keys[:-1])} and {keys[-1]}. Keep one, or add the column that tells them apart.",
        )
