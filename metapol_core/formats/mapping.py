"""Giving each column of a table its role: by its header, by the user's word, or by asking."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Complex, Real
from ..findings import MetapolError, Remedy
from .account import Account, listed
from .roles import COLUMN_ROLES, AmbiguousColumns, Role, find_entry, role_of
from .sources import quoted, refusal
from .tables import Column, Table

_PREVIEW_ROWS = 5
_FULL_TURN = 2 * np.pi + 1e-3
_SURELY_HERTZ = 1e8  # in kHz this would be 100 GHz, which nobody writes so


def names_s_parameters(table: Table) -> bool:
    """Tell whether any header names an S-parameter."""
    return any(role_of(header).entry for header in table.headers)


def roles_from_headers(table: Table, frequency_unit: str | None, account: Account) -> list[Role]:
    """Return each column's role, or raise `AmbiguousColumns` where the headers leave a choice."""
    roles = _with_entries(table, [role_of(header) for header in table.headers])
    if not any(role.kind == "s" for role in roles):
        _refuse_fields(table)
    degrees = any(
        role.part == "phase" and _largest(column) > _FULL_TURN
        for role, column in zip(roles, table.columns, strict=True)
    )
    roles = [_settle(table, *pair, degrees, account) for pair in zip(roles, table.columns, strict=True)]
    roles = _with_sweeps(table, _with_unit(table, roles, frequency_unit, account))
    if doubt := _doubt(table, roles):
        raise _ask(table, roles, doubt)
    return roles


def roles_from_user(table: Table, chosen: Sequence[Role], frequency_unit: str | None, account: Account) -> list[Role]:
    """Return the `chosen` roles, completed by the variations and the frequency unit in the headers."""
    stated = [role_of(header) for header in table.headers]
    if len(chosen) != len(stated):
        raise _ask(table, stated, f"The table has {len(stated)} columns, but {len(chosen)} roles were given.")
    roles = [
        replace(
            role,
            unit=role.unit or (header.unit if role.kind == "f" else ""),
            entry=role.entry or (find_entry(table.name)[0] if role.kind == "s" else None),
            parameters=header.parameters,
            tag=header.tag,
        )
        for role, header in zip(chosen, stated, strict=True)
    ]
    roles = _with_unit(table, roles, frequency_unit, account)
    if doubt := _doubt(table, roles):
        raise _ask(table, roles, doubt)
    return roles


def _with_entries(table: Table, roles: list[Role]) -> list[Role]:
    """A column named only "Phase" or "Im" belongs to the S-parameter before it, or to the one in the file's name."""
    named = any(role.entry for role in roles)
    before = Role("s", entry=None if named else find_entry(table.name)[0])
    completed = []
    for role in roles:
        before = role if role.entry else before
        if role.kind == "s":  # before any S-parameter, "Phase" or "Angle" is rather a swept parameter
            role = replace(before, part=role.part) if before.entry or not named else Role("skip")
        completed.append(role)
    return completed


def _settle(table: Table, role: Role, column: Column, degrees: bool, account: Account) -> Role:
    """Let the values decide what a header leaves open, where only one reading fits them."""
    if role.kind != "s":
        return role
    if np.iscomplexobj(column.values):
        return replace(role, part="" if role.part else "complex")
    if role.part == "phase" and degrees:
        account.note(table.name, "assumed-degrees", "The phase has no unit and exceeds 2π, so it was read as degrees.")
        return replace(role, part="deg")
    if role.part == "mag" and np.any(column.values < 0):
        if np.any(column.values > 0) and not np.any(column.values < -1):
            return replace(role, part="")
        account.note(table.name, "assumed-db", "A magnitude holds negative values, so it was read as dB.")
        return replace(role, part="db")
    return role


def _with_unit(table: Table, roles: list[Role], chosen: str | None, account: Account) -> list[Role]:
    """Give the frequency its unit, and skip further frequency columns, which repeat or convert the first."""
    places = [at for at, role in enumerate(roles) if role.kind == "f"]
    if not places:
        return roles
    first = table.columns[places[0]]
    unit = roles[places[0]].unit or (first.unit if f"f:{first.unit}" in COLUMN_ROLES else "")
    if unit and chosen not in (None, unit):
        account.note(table.name, "unused-option", f"The frequency is stated in {unit}, so {chosen} was not applied.")
    if not (unit or chosen) and _largest(first) >= _SURELY_HERTZ:
        account.note(table.name, "assumed-unit", "The frequency has no unit; by its size it was read as Hz.")
        unit = "Hz"
    roles = list(roles)
    roles[places[0]] = Role("f", unit or chosen or "")
    for at in places[1:]:
        if _proportional(first.values, table.columns[at].values):
            roles[at] = Role("skip")
    return roles


def _with_sweeps(table: Table, roles: list[Role]) -> list[Role]:
    kinds = [role.kind for role in roles]
    if "f" not in kinds or "s" not in kinds:
        return roles
    f = table.columns[kinds.index("f")].values.real
    leading = max(kinds.index("f"), kinds.index("s"))
    swept = [
        at
        for at, column in enumerate(table.columns)
        if kinds[at] == "skip" and column.header and _is_swept(column, f, at < leading)
    ]
    if any(at < leading and np.unique(table.columns[at].values).size > 1 for at in swept):
        swept = [at for at in swept if at < leading]  # the rest are results that happen to repeat
    return [Role("sweep") if at in swept else role for at, role in enumerate(roles)]


def _is_swept(column: Column, f: Real, leads: bool) -> bool:
    """A swept parameter holds each value over several rows, and is not just a function of the frequency.

    Solvers put it before the results, which decides where it, or the frequency, has only one value.
    """
    known = np.isfinite(column.values)
    values, f = column.values[known], f[known]
    if np.iscomplexobj(values) or 2 * values.size <= known.size:
        return False
    distinct, frequencies = np.unique(values).size, np.unique(f).size
    if distinct == 1 or frequencies == 1:
        return leads and f.size > 1
    if 2 * distinct > f.size:
        return False
    in_blocks = np.count_nonzero(np.diff(values)) == distinct - 1
    restarts = np.any(f[1:] < f[:-1]) and np.any(f[1:] > f[:-1])
    return bool((in_blocks and restarts) or np.unique(np.stack([f, values], axis=1).view(complex)).size > frequencies)


def _doubt(table: Table, roles: Sequence[Role]) -> str:
    """Say what keeps the roles from being used, if anything does."""
    curves = [(role, column) for role, column in zip(roles, table.columns, strict=True) if role.kind == "s"]
    frequencies = [role for role in roles if role.kind == "f"]
    if not curves and not any(table.headers):
        return "The columns have no names."
    if not curves:
        receivers = any(re.match(r"([A-D]|R\d|[ab]\d),\s*\d", header) for header in table.headers)
        seen = "receiver traces" if receivers else listed([quoted(header) for header in table.headers])
        return f"No column is S11 or S21; the table holds {seen}."
    if len(frequencies) != 1:
        return f"{'More than one' if frequencies else 'No'} column is the frequency."
    seen_curves = set()
    for role, column in curves:
        curve = (role.entry, role.part, role.tag, tuple(role.parameters.items()))
        if problem := _curve_doubt(role, column, curve in seen_curves):
            return f"Column {quoted(column.header) if column.header else table.columns.index(column) + 1} {problem}."
        seen_curves.add(curve)
    return "" if frequencies[0].unit else "The frequency has no unit."


def _curve_doubt(role: Role, column: Column, repeated: bool) -> str:
    if role.entry is None:
        return "does not say which S-parameter it is, and nor does the file's name"
    if role.part == "phase":
        return "could be in degrees or in radians"
    if not role.part:
        return "could be a real or imaginary part, a magnitude, dB or a phase"
    if role.part != "complex" and np.iscomplexobj(column.values):
        return "holds complex numbers"
    if role.part == "mag" and np.any(column.values < 0):
        return "holds negative values, so it is not a linear magnitude"
    return f"repeats a part of {role.entry}" if repeated else ""


def _ask(table: Table, roles: Sequence[Role], doubt: str) -> MetapolError:
    guess = _guess(table, roles)
    remedy = Remedy("Check this guess and pass it", "columns", ",".join(guess[:24]) + ",…" * (len(guess) > 24))
    request = "Say what each column holds."
    if doubt == "The frequency has no unit.":
        unit = next(role for role in guess if role.startswith("f:"))[2:]
        request, remedy = "Say which it is in.", Remedy("Check this guess and pass it", "frequency-unit", unit)
    rows = range(min(_PREVIEW_ROWS, table.lines.size))
    preview = tuple(tuple(_shown(column.values[row]) for column in table.columns) for row in rows)
    return AmbiguousColumns(f"{table.name}: {doubt} {request}", table.headers, preview, guess, remedy)


def _guess(table: Table, roles: Sequence[Role]) -> tuple[str, ...]:
    """Keep what is known, and fill in the rest in Touchstone's order with the form that the values suggest."""
    kinds, columns = [role.kind for role in roles], table.columns
    distinct = [np.unique(column.values).size if np.all(column.values.real >= 0) else 0 for column in columns[:2]]
    f_at = kinds.index("f") if "f" in kinds else int(len(columns) % 2 == 0 and distinct[-1] > distinct[0])
    guess = [
        "sweep" if kind == "sweep" or (at < f_at and "f" not in kinds) else "skip" for at, kind in enumerate(kinds)
    ]
    highest = _largest(columns[f_at])
    guess[f_at] = f"f:{roles[f_at].unit or ('Hz' if highest > 1e6 else 'MHz' if highest > 1e3 else 'GHz')}"

    places = [at for at in range(len(columns)) if kinds[at] == "s" or ("s" not in kinds and at > f_at)]
    entries = iter(["s"] if find_entry(table.name)[0] and len(places) <= 2 else ["s11", "s21", "s12", "s22"])
    while places:
        parts = _likely_parts([columns[at] for at in places[:2]])
        entry = next(entries, "")
        for at, part in zip(places, parts, strict=False):
            known = str(roles[at].entry).lower() if entry != "s" else ""
            stated = "rad" if roles[at].part == "phase" else roles[at].part
            guess[at] = f"{known if f'{known}:re' in COLUMN_ROLES else entry}:{stated or part}"
        places = places[len(parts) :]
    return tuple(role if role in COLUMN_ROLES else "skip" for role in guess)


def _likely_parts(pair: Sequence[Column]) -> tuple[str, ...]:
    first = pair[0].values
    if np.iscomplexobj(first):
        return ("complex",)
    size = "db" if np.any(first < 0) else "mag"
    if len(pair) == 1:
        return (size,)
    if _largest(pair[1]) > 1.1:
        return size, "deg" if _largest(pair[1]) > _FULL_TURN or size == "db" else "rad"
    return "re", "im"


def _refuse_fields(table: Table) -> None:
    coordinates = {column.name.lower() for column in table.columns} & {"x", "y", "z"}
    if len(coordinates) > 1 or any(re.match(r"(?i)grid output|x, *y, *z", line) for line in table.comments):
        raise refusal(table.name, "This is a field export (values at points) with no S-parameters. Export S11 and S21.")


def _largest(column: Column) -> float:
    values = np.abs(column.values.real)
    return float(values[np.isfinite(values)].max(initial=0))


def _proportional(first: Complex, second: Complex) -> bool:
    with np.errstate(all="ignore"):
        return bool(np.allclose(first * second[-1], second * first[-1], rtol=1e-6, atol=0))


def _shown(value: complex) -> str:
    return "" if np.isnan(value) else f"{value:.7g}"
