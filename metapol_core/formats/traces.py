"""Traces, the common form of every format but Touchstone: one part of one S-parameter, for one set of parameters."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..arrays import Complex, Real
from .account import Account, listed
from .mapping import names_s_parameters, roles_from_headers, roles_from_user
from .parameters import Parameter, Parameters, parameter, settings
from .points import Rows, arrange, check_runs, in_hertz
from .roles import PARTS, AmbiguousColumns, Entry, Role
from .sources import MAX_RUNS, quoted, refusal
from .tables import Column, Table, join_tables

MAX_TRACES = 32 * MAX_RUNS
"""The most curves in one data set: both parts of a four-port in every run."""

_VENDORS = {
    "Palace CSV": "|S[",
    "CST curves": "Frequency / ",
    "COMSOL table": "freq (",
    "HFSS report": "Freq [",
    "VNA CSV": "Freq(Hz)",
}


@dataclass(frozen=True, eq=False)
class Trace:
    """`values` at rising `f` (Hz) from the file `name`; `part` is "re", "im", "mag", "phase" or "complex".

    A magnitude is linear, and a phase φ is held as exp(jφ). `tag` tells apart runs that `parameters` do not.
    """

    name: str
    entry: Entry
    part: str
    f: Real
    values: Complex
    parameters: Parameters
    tag: str = ""


@dataclass
class Choices:
    """What the user has settled. Unless `always`, `roles` serve only the tables whose headers are not enough."""

    frequency_unit: str | None
    roles: Sequence[Role] | None
    always: bool
    roles_used: bool = False


def table_traces(tables: list[Table], choices: Choices, account: Account) -> list[Trace]:
    """Return the traces in one file's tables."""
    alike = defaultdict(list)
    for table in tables:
        alike[table.headers, tuple(settings(table.comments).items())].append(table)
    joined = [(join_tables(group), dict(parameters)) for (_, parameters), group in alike.items()]
    named = [(table, parameters) for table, parameters in joined if names_s_parameters(table)]
    if 0 < len(named) < len(joined):
        account.warn(tables[0].name, "ignored-rows", "Rows under a header that names no S-parameter were left out.")
    traces: list[Trace] = []
    for table, parameters in named or joined:
        roles = _roles(table, choices, account)
        _describe(table, roles, account)
        traces += islice(_traces(table, roles, parameters, account), MAX_TRACES + 1)
        check_traces(table.name, len(traces))
    if not traces:
        raise refusal(tables[0].name, "The S-parameter columns hold no numbers. Check the simulation and the export.")
    return traces


def check_traces(name: str, count: int) -> None:
    """Refuse more than `MAX_TRACES`."""
    if count > MAX_TRACES:
        raise refusal(name, f"There are over {MAX_TRACES:,} curves. Export fewer runs or ports.")


def split_traces(name: str, role: Role, f: Real, written: Complex, account: Account) -> Iterator[Trace]:
    """Convert values that are `written` as `role` says, and yield a trace for each sweep of the band."""
    assert role.entry is not None
    with np.errstate(all="ignore"):  # points that are not finite are reported by `arrange`
        if role.part == "db":
            part, values = "mag", 10 ** (written / 20)
        elif role.part in ("deg", "rad"):
            part, values = "phase", np.exp(1j * (np.radians(written) if role.part == "deg" else written))
        else:
            part, values = role.part, written
    sweeps = arrange(name, f, values, account)
    for number, rows in enumerate(sweeps, 1):
        tag = f"{role.tag} {number}".strip() if len(sweeps) > 1 else role.tag
        yield Trace(name, role.entry, part, f[rows], values[rows], role.parameters, tag)


def _roles(table: Table, choices: Choices, account: Account) -> list[Role]:
    if choices.roles is None or not choices.always:
        try:
            return roles_from_headers(table, choices.frequency_unit, account)
        except AmbiguousColumns:
            if choices.roles is None:
                raise
    assert choices.roles is not None
    choices.roles_used = True
    return roles_from_user(table, choices.roles, choices.frequency_unit, account)


def _traces(table: Table, roles: list[Role], parameters: Parameters, account: Account) -> Iterator[Trace]:
    pairs = list(zip(roles, table.columns, strict=True))
    unit, frequency = next((role.unit, column) for role, column in pairs if role.kind == "f")
    f = in_hertz(table.name, _real(table, frequency), unit)
    curves = [(role, column) for role, column in pairs if role.kind == "s"]
    for _, column in curves:
        if column.fault:
            table.numbers(column)
    groups = _groups(table, roles)
    check_runs(table.name, len(groups) * len({(role.tag, *role.parameters.items()) for role, _ in curves}))
    for swept, rows in groups:
        for role, column in curves:
            varied = Role("s", "", role.entry, role.part, {**parameters, **swept, **role.parameters}, role.tag)
            # Palace writes NaN for a diffraction order until it propagates, which is no fault of the file.
            kept = rows[~np.isnan(column.values[rows])] if _is_order(role) else rows
            if kept.size:
                yield from split_traces(table.name, varied, f[kept], column.values[kept], account)


def _groups(table: Table, roles: list[Role]) -> list[tuple[Parameters, Rows]]:
    """Return each combination of the swept columns' values with its rows, in the file's order."""
    swept = [(at, table.columns[at], role.unit) for at, role in enumerate(roles) if role.kind == "sweep"]
    group = np.zeros(table.lines.size, dtype=np.intp)
    for _, column, _ in swept:
        levels, level = np.unique(_real(table, column), return_inverse=True)
        group = np.unique(group * levels.size + level, return_inverse=True)[1]
    check_runs(table.name, int(group.max()) + 1)
    groups: list[tuple[Parameters, Rows]] = []
    for rows in np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1]):
        parameters: dict[str, Parameter] = {}
        for at, column, unit in swept:
            value = float(column.values[rows[0]].real)
            parameters |= parameter(column.name or f"column {at + 1}", value, unit or column.unit)
        groups.append((parameters, rows))
    return sorted(groups, key=lambda found: found[1][0])


def _is_order(role: Role) -> bool:
    return role.entry is not None and ";" in role.entry.to.mode


def _real(table: Table, column: Column) -> Real:
    if np.iscomplexobj(column.values):
        raise refusal(table.name, f"Column {quoted(column.header)} holds complex numbers. Give real ones.")
    return table.numbers(column).real


def _describe(table: Table, roles: list[Role], account: Account) -> None:
    vendors = (vendor for vendor, start in _VENDORS.items() if any(name.startswith(start) for name in table.headers))
    account.understand("format", f"{next(vendors, 'Table')}, {table.layout}")
    for role, column in zip(roles, table.columns, strict=True):
        if role.kind == "f":
            account.understand("units", role.unit)
        elif role.kind == "s":
            account.understand("columns", f"{'Floquet orders' if _is_order(role) else role.entry} {PARTS[role.part]}")
        elif role.kind == "sweep":
            account.understand("columns", f"{quoted(column.header)} swept")
    skipped = [quoted(name) for role, name in zip(roles, table.headers, strict=True) if role.kind == "skip" and name]
    if skipped:
        account.understand("columns", f"not used: {listed(skipped)}")
