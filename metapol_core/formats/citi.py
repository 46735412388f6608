"""CITI files: declarations, a list of values for each variable, then one block of values for each quantity."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arrays import MAX_POINTS, Complex, Real
from .account import Account
from .parameters import Parameter, parameter
from .points import check_runs, in_hertz
from .roles import Role, find_entry
from .sources import quoted, refusal
from .traces import MAX_TRACES, Trace, check_traces, split_traces

_START = re.compile(r"^[ \t]*CITIFILE\b", re.IGNORECASE | re.MULTILINE)
_OPENERS = {"VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END", "BEGIN": "END"}
_FORMS = {"RI": "real and imaginary parts", "MAGANGLE": "magnitude and degrees", "DBANGLE": "dB and degrees"}


@dataclass
class _Package:
    variables: list[str] = field(default_factory=list)
    quantities: list[tuple[str, str]] = field(default_factory=list)
    lists: list[Real] = field(default_factory=list)
    blocks: list[list[str]] = field(default_factory=list)


def is_citi(text: str) -> bool:
    """Tell CITI by its first keyword."""
    return bool(_START.search(text[:10_000]))


def citi_traces(name: str, text: str, account: Account) -> list[Trace]:
    """Return the S-parameters in every package of the file. Frequencies are in Hz."""
    try:
        found = (trace for part in _START.split(text)[1:] for trace in _traces(name, _package(part), account))
        traces = list(itertools.islice(found, MAX_TRACES + 1))
    except _Damage as damage:
        raise refusal(name, f"The CITI data are cut short or damaged: {damage}. Export the file again.") from None
    check_traces(name, len(traces))
    if not traces:
        raise refusal(name, "The CITI file declares no S-parameters. Export S11 and S21.")
    account.understand("format", "CITI")
    account.understand("units", "Hz")
    return traces


class _Damage(Exception):
    """What is wrong with a package."""


def _package(text: str) -> _Package:
    package = _Package()
    lines = filter(None, (line.strip() for line in text.split("\n")))
    for line in lines:
        keyword, *words = line.split()
        keyword = keyword.upper()
        if keyword == "VAR" and words:
            package.variables.append(words[0])
        elif keyword == "DATA" and len(words) > 1:
            package.quantities.append(("".join(words[:-1]), words[-1].upper()))
        elif keyword in _OPENERS:
            body = _until(_OPENERS[keyword], lines)
            if keyword == "BEGIN":
                package.blocks.append(body)
            else:
                package.lists.append(_numbers(body) if keyword == "VAR_LIST_BEGIN" else _segments(body))
    if len(package.lists) != len(package.variables) or len(package.blocks) != len(package.quantities):
        raise _Damage("not every declaration has its values")
    return package


def _until(end: str, lines: Iterator[str]) -> list[str]:
    return list(itertools.takewhile(lambda line: line.upper() != end, lines))


def _traces(name: str, package: _Package, account: Account) -> Iterator[Trace]:
    is_frequency = [variable.lower().startswith("freq") for variable in package.variables]
    shape = [values.size for values in package.lists]
    if sum(is_frequency) != 1 or not all(shape) or len(shape) > 16:
        raise _Damage("there is not one list of frequencies")
    axis = is_frequency.index(True)
    f = in_hertz(name, package.lists[axis], "Hz")
    check_runs(name, math.prod(shape) // f.size)
    others = [
        [parameter(variable, value, "") for value in values.tolist()]
        for at, (variable, values) in enumerate(zip(package.variables, package.lists, strict=True))
        if at != axis
    ]
    for (quantity, form), block in zip(package.quantities, package.blocks, strict=True):
        entry = find_entry(quantity)[0] if quantity[0] in "Ss" else None
        if entry is None:
            continue
        values = np.moveaxis(_values(block, form, math.prod(shape)).reshape(shape), axis, -1).reshape(-1, f.size)
        account.understand("columns", f"S-parameters as {_FORMS[form]}")
        for combination, curve in zip(itertools.product(*others), values, strict=True):
            swept: dict[str, Parameter] = {key: found for one in combination for key, found in one.items()}
            yield from split_traces(name, Role("s", "", entry, "complex", swept), f, curve, account)


def _values(block: list[str], form: str, count: int) -> Complex:
    numbers = _numbers(block)
    if form not in _FORMS:
        raise _Damage(f"the format {quoted(form)} is not one of {', '.join(_FORMS)}")
    if numbers.size != 2 * count:
        raise _Damage(f"a block has {numbers.size:,} numbers instead of {2 * count:,}")
    first, second = numbers[::2], numbers[1::2]
    with np.errstate(all="ignore"):  # points that are not finite are reported later
        if form == "RI":
            return first + 1j * second
        return (first if form == "MAGANGLE" else 10 ** (first / 20)) * np.exp(1j * np.radians(second))


def _segments(rows: list[str]) -> Real:
    """Expand lines of "SEG start stop count"."""
    numbers = _numbers([row[len("SEG") :] for row in rows])
    if not rows or numbers.size != 3 * len(rows) or not np.all((numbers >= 0) & (numbers < 1e18)):
        raise _Damage("a segment is not a start, a stop and a count")
    if numbers[2::3].sum() > MAX_POINTS:
        raise _Damage(f"the segments have over {MAX_POINTS:,} points")
    return np.concatenate([np.linspace(start, stop, int(count)) for start, stop, count in numbers.reshape(-1, 3)])


def _numbers(rows: list[str]) -> Real:
    try:
        return np.array(" ".join(rows).replace(",", " ").split(), dtype=float)
    except ValueError:
        raise _Damage("a list holds text") from None
