"""Reading E_z between parallel plates: samples on a ring, or on a grid that holds the ring."""

import numpy as np

from ..arrays import Real, positive
from ..findings import MetapolError, Remedy
from ..tensors import PlateGrid, Ring
from ..units import format_quantity
from .samples import arrange, check_field_columns, frequency_column
from .sources import SourceLike
from .tables import Table, read_table


def read_ring(source: SourceLike, radius: float, frequency: float | None = None) -> Ring:
    """Read the total and incident E_z on a ring of `radius` (m), interpolating them if the file holds a grid.

    The columns are `f_GHz` (or give `frequency` in Hz), `source_deg` (if there are several sources), `angle_deg` or
    else `x_mm` and `y_mm`, and the `_re` and `_im` parts of `Ez_total` and `Ez_incident`. Any units will do.
    """
    table = read_table(source)
    positive("radius", radius)
    check_field_columns(table)
    total, incident = table.complex_values("Ez_total", "Ez_tot"), table.complex_values("Ez_incident", "Ez_inc")
    labelled = table.find("source") is not None
    keys = {
        "frequency": frequency_column(table, frequency),
        "source": table.si("source", unit="°") if labelled else np.zeros(table.lines.size),
    }
    angles = _angles(table, radius)
    if angles is None:
        layout = arrange(table, {**keys, "x": table.si("x", unit="m"), "y": table.si("y", unit="m")})
    else:
        layout = arrange(table, {**keys, "angle": angles})
    f, sources = layout.axes[0], layout.axes[1] if labelled else np.array([np.nan])
    total, incident = total[layout.rows], incident[layout.rows]
    if angles is None:
        return PlateGrid(f, sources, layout.axes[2], layout.axes[3], total, incident).ring(radius)
    angles = layout.axes[2]
    once = angles < angles[0] + 360 - 1e-3  # a closed loop lists its first point again at the end
    return Ring(f, sources, radius, angles[once], total[..., once], incident[..., once])


def _angles(table: Table, radius: float) -> Real | None:
    """Return each row's angle in degrees, or None if the rows are a grid. Positions must agree with the `radius`."""
    if not (table.find("x") and table.find("y")):
        if table.find("radius", "r"):
            _check_radius(table, table.si("radius", "r", unit="m"), radius)
        return table.si("angle", "theta", "phi", unit="°")
    position = table.si("x", unit="m") + 1j * table.si("y", unit="m")
    if np.ptp(np.abs(position)) > 0.01 * np.abs(position).max():
        return None
    _check_radius(table, np.abs(position), radius)
    return np.round(np.angle(position, deg=True), 9) % 360


def _check_radius(table: Table, radii: Real, radius: float) -> None:
    if np.abs(radii / radius - 1).max() > 0.01:
        actual = format_quantity(float(np.median(radii)), "mm", 6)
        raise MetapolError(
            f"{table.name}: The samples lie {actual} from the element, not all at {format_quantity(radius, 'mm')}. "
            "Give the radius of the file's one ring.",
            field="radius",
            remedy=Remedy("Use the file's radius", "radius", actual.replace(" ", "")),
        )
