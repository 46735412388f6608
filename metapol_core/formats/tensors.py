"""A particle's free-space polarizability as a table: `f_Hz`, then `alpha_ex_my_re`, `alpha_ex_my_im` and so on."""

from dataclasses import replace
from itertools import product

import numpy as np

from ..arrays import MAX_POINTS, Complex, Real
from ..findings import Finding
from ..metafilm import Particle
from ..metafilm.algebra import COMPONENTS
from ..metafilm.particles import NO_NORMAL_COMPONENTS
from ..units import format_quantity, lookup
from .sources import SourceLike, quoted, refusal
from .tables import Column, Table, read_table
from .writing import to_csv

_ENTRIES = {f"{moment}_{field}": at for at, (moment, field) in enumerate(product(COMPONENTS, repeat=2))}


def read_particle(source: SourceLike, *, static: bool = False) -> Particle:
    """Read columns `alpha_<moment>_<field>`, or `alpha_e` and `alpha_m` for an isotropic particle.

    Values are in m³ unless their header gives another unit, and entries without a column are zero. A `static` tensor
    lacks radiation damping, and is given it.
    """
    table = read_table(source)
    entries = {at: _volume(table, f"alpha_{entry}") for entry, at in _ENTRIES.items()}
    if all(values is None for values in entries.values()):
        isotropic = _volume(table, "alpha_e"), _volume(table, "alpha_m")
        entries = {7 * index: isotropic[index // 3] for index in range(6)}
    given = {at: values for at, values in entries.items() if values is not None}
    if not given:
        raise refusal(
            table.name, "No column holds a polarizability. Name them like “alpha_ex_ex_re”, “alpha_ex_ex_im”."
        )
    alpha = np.zeros((table.lines.size, 36), dtype=complex)
    alpha[:, list(given)] = np.transpose(list(given.values()))
    f, alpha = once_each(table, frequency_column(table), alpha)
    particle = Particle.from_tensor(f, alpha.reshape(-1, 6, 6), static=static)
    return replace(particle, findings=(*_left_out(set(given)), *particle.findings))


def particle_csv(particle: Particle) -> str:
    """Write the dynamic α, as `read_particle` reads it, and then the static one."""
    dynamic, static = tensor_columns("alpha", particle.alpha), tensor_columns("static", particle.alpha_static)
    return to_csv({"f_Hz": particle.f, **dynamic, **static})


def tensor_columns(prefix: str, tensor: Complex) -> dict[str, Complex]:
    """Return the 36 entries of `tensor[f, 6, 6]` under names such as "chi_ex_mz"."""
    return {f"{prefix}_{entry}": tensor.reshape(-1, 36)[:, at] for entry, at in _ENTRIES.items()}


def frequency_column(table: Table) -> Real:
    """Return the table's frequencies in Hz, in the order of its rows."""
    f = table.si("f", "freq", "frequency", unit="Hz")
    if f.min() <= 0:
        raise refusal(table.name, f"Line {table.lines[f.argmin()]} has a frequency of zero or less. Delete that row.")
    return f


def once_each(table: Table, f: Real, rows: Complex) -> tuple[Real, Complex]:
    """Sort `rows` by frequency. A frequency may repeat only with the same values."""
    distinct, first, of_row = np.unique(f, return_index=True, return_inverse=True)
    if distinct.size > MAX_POINTS:
        raise refusal(table.name, f"The table has over {MAX_POINTS:,} frequencies. Export fewer.")
    differs = ~np.isclose(rows, rows[first][of_row], rtol=1e-9, atol=0, equal_nan=True).all(axis=1)
    if differs.any():
        repeated = format_quantity(f[differs.argmax()], "GHz", 6)
        raise refusal(table.name, f"{repeated} appears twice with different values. Keep one sweep in each file.")
    return distinct, rows[first]


def complex_columns(table: Table, name: str) -> list[Column]:
    """Return whichever columns hold the quantity `name`, whole or as real and imaginary parts."""
    parts = [(f"{name} {part}", f"{part} {name}") for part in ("re", "real", "im", "imag")]
    return [column for names in ((name,), *parts) if (column := table.find(*names))]


def _volume(table: Table, name: str) -> Complex | None:
    """Return a polarizability in m³, or None if the table has no such column or leaves it empty."""
    columns = complex_columns(table, name)
    if all(np.isnan(column.values).all() and not column.fault for column in columns):
        return None
    units = {lookup(column.unit or "m³") for column in columns}
    unit = units.pop()
    if units or unit is None or unit[0] != "m³":
        raise refusal(table.name, f"The unit of {quoted(columns[0].header)} is unclear. Give both parts in m³ or mm³.")
    return table.complex_values(name) * unit[1]


def _left_out(given: set[int]) -> tuple[Finding, ...]:
    missing = [entry for entry, at in _ENTRIES.items() if at not in given]
    findings = []
    if sum("z" in entry for entry in missing) == 20:
        findings.append(NO_NORMAL_COMPONENTS)
        missing = [entry for entry in missing if "z" not in entry]
    if missing:
        message = f"{len(missing)} entries of α, such as {missing[0]}, are not in the file and are taken as zero."
        findings.append(Finding("missing-entries", message, level="note"))
    return tuple(findings)
