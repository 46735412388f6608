"""From rows as they were saved to rising frequencies, each once, with finite values."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import MAX_POINTS, Complex, Real
from ..findings import MetapolError
from ..units import format_quantity, size
from .account import Account
from .sources import MAX_RUNS, quoted, refusal

Rows: TypeAlias = NDArray[np.intp]

FREQUENCY_UNITS = ("Hz", "kHz", "MHz", "GHz", "THz")
_HIGHEST_FREQUENCY = 1e18
_LARGEST_S = 1e6
_AGREEMENT = 1e-3  # in S, between two values saved for one frequency


def frequency_symbol(written: str) -> str | None:
    """Return the frequency unit that is written in any letter case, or None."""
    return next((unit for unit in FREQUENCY_UNITS if unit.lower() == written.strip().lower()), None)


def chosen_unit(frequency_unit: str | None) -> str | None:
    """Check the user's choice of frequency unit."""
    if frequency_unit and not frequency_symbol(frequency_unit):
        raise MetapolError(
            f"{quoted(frequency_unit)} is not a frequency unit. Choose from {', '.join(FREQUENCY_UNITS)}.",
            field="frequency_unit",
        )
    return frequency_symbol(frequency_unit or "")


def in_hertz(name: str, f: Real, unit: str) -> Real:
    """Convert frequencies, rounding to a millihertz so that 8.2 GHz and 8200 MHz are the same number."""
    if not np.all((f >= 0) & (f < _HIGHEST_FREQUENCY / size(unit))):
        raise refusal(name, "A frequency is negative, missing or impossibly high. Mend or delete that row.")
    return np.round(f * size(unit), 3)


def check_runs(name: str, count: int) -> None:
    """Refuse more than `MAX_RUNS`."""
    if count > MAX_RUNS:
        raise refusal(name, f"There are {count:,} runs, over the limit of {MAX_RUNS:,}. Export fewer swept values.")


def split_sweeps(name: str, f: Real) -> list[Rows]:
    """Return the rows of each sweep: the frequency starts another when it goes back to cross the whole band again."""
    steps = np.diff(f)
    backwards = steps < 0 if np.sum(steps > 0) >= np.sum(steps < 0) else steps > 0
    starts = np.concatenate([[0], np.flatnonzero(backwards) + 1])
    spans = np.maximum.reduceat(f, starts) - np.minimum.reduceat(f, starts)
    starts = starts if np.all(spans > 0.8 * np.ptp(f)) else starts[:1]
    check_runs(name, starts.size)
    sweeps = np.split(np.arange(f.size), starts[1:])
    points = max(np.unique(f[rows]).size if rows.size > MAX_POINTS else 0 for rows in sweeps)
    if points > MAX_POINTS:
        raise refusal(name, f"A run has {points:,} points, over the limit of {MAX_POINTS:,}. Export fewer points.")
    return sweeps


def arrange(name: str, f: Real, values: Complex, account: Account) -> list[Rows]:
    """Return the usable rows of each sweep in `values[row, ...]`, by rising frequency, and say what was done."""
    values = values.reshape(f.size, -1)
    finite = np.asarray(np.isfinite(values).all(axis=1))
    if not finite.any():
        return []
    if np.abs(values[finite].real).max() > _LARGEST_S or np.abs(values[finite].imag).max() > _LARGEST_S:
        raise refusal(name, "Some values exceed a million, which no S-parameter does. Check the format and columns.")
    if not finite.all():
        account.warn(
            name, "missing-values", "Points with an empty, NaN or infinite value were left out. Check the export."
        )
    sweeps = [rows[finite[rows]] for rows in split_sweeps(name, f)]
    sweeps = [_in_order(name, rows, f, values, account) for rows in sweeps if rows.size]
    if len(sweeps) > 1:
        account.warn(
            name,
            "repeated-sweep",
            f"The band is swept {len(sweeps)} times with no parameter to tell the sweeps apart, so they are numbered "
            "runs. Export the swept parameter too, to label them.",
        )
    return sweeps


def _in_order(name: str, rows: Rows, f: Real, values: Complex, account: Account) -> Rows:
    if np.all(np.diff(f[rows]) > 0):
        return rows
    _, first, place = np.unique(f[rows], return_index=True, return_inverse=True)
    kept = rows[first]
    gaps = np.abs(values[rows] - values[kept[place]]).max(axis=1)
    if gaps.max() > _AGREEMENT:
        account.warn(
            name,
            "conflicting-points",
            f"{format_quantity(f[rows[gaps.argmax()]], 'GHz', 6)} is saved more than once with different values, and "
            "the first was kept. If the file mixes several runs, export them apart or with their swept parameter.",
        )
    repeats = ", and repeated frequencies kept once" if kept.size < rows.size else ""
    account.note(name, "reordered", f"The rows were sorted by rising frequency{repeats}.")
    return kept
