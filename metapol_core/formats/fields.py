"""Reading the electric field in an aperture: a table with named columns (CSV, CST), or an HFSS grid export."""

import re
from dataclasses import replace

import numpy as np

from ..arrays import Real
from ..findings import Finding, MetapolError, Remedy
from ..tensors import ApertureField
from .samples import arrange, check_field_columns, frequency_column
from .sources import SourceLike, refusal
from .tables import Column, Table, read_table

DIRECTIONS = ("x+", "x-", "y+", "y-", "z+", "z-")

_HFSS_COLUMNS = ("x", "y", "z", "Ex_re", "Ex_im", "Ey_re", "Ey_im", "Ez_re", "Ez_im")


def read_field(
    source: SourceLike, frequency: float | None = None, *, along: str = "z+", outward: str = "y+"
) -> ApertureField:
    """Read the complex E on a rectangular grid in the plane of the wall.

    A table names its columns as in `x_mm, z_mm, f_GHz, Ex_re, Ex_im, Ez_re, Ez_im`. HFSS and CST exports state no
    frequency, so give `frequency` in Hz. `along` is the file's direction in which the wave travels, and `outward` the
    one that leaves the guide through the wall; the result has them as z and y.
    """
    table, findings = _from_hfss(read_table(source))
    check_field_columns(table)
    if table.find("Hx re", "Hz re") and not table.find("Ex re", "Ez re"):
        raise refusal(table.name, "The file holds a magnetic field. Export the complex E field.")
    across = _across(along, outward)
    _check_plane(table, along, outward)
    x, z = (_sign(axis) * table.si(axis[0], unit="m") for axis in (across, along))
    ex, ez = (_sign(axis) * table.complex_values(f"E{axis[0]}") for axis in (across, along))
    if not (ex.imag.any() or ez.imag.any() or table.find(f"E{along[0]} im", f"im E{along[0]}")):
        raise refusal(table.name, "The field has no phase. Export its real and imaginary parts.")
    layout = arrange(table, {"frequency": frequency_column(table, frequency), across[0]: x, along[0]: z})
    f, x, z = layout.axes
    return ApertureField(f, x, z, ex[layout.rows], ez[layout.rows], findings)


def _from_hfss(table: Table) -> tuple[Table, tuple[Finding, ...]]:
    """Name the columns of an HFSS export. Its rows are in metres, whatever unit its first line uses."""
    title = next((line for line in table.comments if re.search(r"(?i)(vector|scalar) data", line)), None)
    if title is None:
        return table, ()
    if "complex vector" not in title.lower() or len(table.columns) != len(_HFSS_COLUMNS):
        raise refusal(table.name, "This HFSS export is not a complex vector with its points. Export <Ex,Ey,Ez> itself.")
    if re.search(r"<[^E]|_[HBDJ]\b", title):
        raise refusal(table.name, "This HFSS export is not of the electric field. Export <Ex,Ey,Ez>.")
    blank = np.all([np.isnan(column.values) & (not column.fault) for column in table.columns[3:]], axis=0)
    columns = tuple(
        Column(name, name, "m", column.values, column.fault)
        if name in "xyz"
        else Column(name, name, "V/m", np.where(blank, 0, column.values), column.fault)
        for name, column in zip(_HFSS_COLUMNS, table.columns, strict=True)
    )
    message = f"{blank.sum():,} of the {blank.size:,} points have no solution (NaN). They are taken as metal."
    return replace(table, columns=columns), (Finding("blank-points", message, level="note"),) if blank.any() else ()


def _across(along: str, outward: str) -> str:
    """Return the file's direction that completes a right-handed frame."""
    for name, direction in (("along", along), ("outward", outward)):
        if direction not in DIRECTIONS:
            raise MetapolError(f"“{direction}” is not a direction. Choose from {', '.join(DIRECTIONS)}.", field=name)
    if along[0] == outward[0]:
        raise MetapolError("The wave cannot travel along the wall's normal. Give two different axes.", field="along")
    across = np.cross(_vector(outward), _vector(along))
    return next(direction for direction in DIRECTIONS if _vector(direction) @ across > 0)


def _check_plane(table: Table, along: str, outward: str) -> None:
    spans = {axis: float(np.ptp(table.si(axis, unit="m"))) if table.find(axis) else 0.0 for axis in "xyz"}
    flat = [axis for axis, span in spans.items() if span <= 1e-6 * max(spans.values())]
    if outward[0] in flat or len(flat) > 1:
        return
    if not flat:
        raise refusal(table.name, "The points fill a volume. Export only the plane of the wall's inner face.")
    raise MetapolError(
        f"{table.name}: The points lie in a plane of constant {flat[0]}, not of constant {outward[0]}. Say which of "
        "the file's directions the wave travels along, and which leaves the guide.",
        field="outward",
        remedy=Remedy(f"Take {flat[0]} as outward", "outward", f"{flat[0]}+") if flat[0] != along[0] else None,
    )


def _sign(direction: str) -> int:
    return 1 if direction[1] == "+" else -1


def _vector(direction: str) -> Real:
    return _sign(direction) * np.eye(3)["xyz".index(direction[0])]
