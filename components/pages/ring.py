"""Parallel plates: an element's cylindrical modes, moments and tensor, from E_z on a ring round it."""

from dataclasses import dataclass, replace

import numpy as np

from metapol_core import example_path
from metapol_core.formats.rings import read_ring
from metapol_core.formats.tensor_tables import ring_csv
from metapol_core.tensors import RingTensor, extract_ring
from metapol_core.units import format_quantity

from .. import palette
from ..blocks import Block, Table, Text
from ..form import Form
from ..memo import memo
from ..plots import FREQUENCY, Mark, Plot, heatmap, line, points
from ..scripts import script
from ..setups import PLATES
from ..tensor_parts import (
    SOURCES,
    Layer,
    choose_frequency,
    choose_look,
    complex_text,
    confirm_sizes,
    curve,
    entry_plots,
    read_one,
    strongest,
    tensor_table,
)
from ..view import Download, Page, View

FILES = "ring.files"

_MARKER = "ring.marker"
_EXAMPLES = {"ppw_ring_rotated": "Turned 30°, two sources", "ppw_ring_diagonal": "Aligned, one source"}
_VIEWS = {"tensor": "Tensor", "modes": "Modes", "field": "Field"}
_MOMENTS = {"p_z/ε_0": palette.ELECTRIC, "η m_x": palette.GREEN, "η m_y": palette.PURPLE}
_COLUMNS = (
    "Columns: f_GHz, source_deg, angle_deg (or a grid's x_mm, y_mm), and the _re and _im of Ez_total and Ez_incident."
)
_FAINTEST_SHARE = 1e-8
_HIGHEST_SHOWN = 6

_read, _extract = memo(read_ring), memo(extract_ring)


@dataclass(frozen=True)
class _Scene:
    """A result at one frequency, `at`, for one `source`."""

    result: RingTensor
    at: int
    source: int

    @property
    def marks(self) -> list[Mark]:
        return [Mark(self.result.ring.f[self.at] / 1e9)]

    @property
    def frequency(self) -> str:
        return format_quantity(self.result.ring.f[self.at], "GHz", 5)


def render(form: Form) -> View:
    title, result, code = _element(form)
    tensor, azimuths = result.tensor, result.ring.sources
    with form.toolbar():
        shown = form.choice("ring.view", "View", _VIEWS, tabs=True, help="Which plots to show.")
        look = choose_look(form, "ring") if shown == "tensor" else None
        at, source = choose_frequency(form, _MARKER, tensor.f, strongest(tensor)), 0
        if not look and azimuths.size > 1:
            names = {str(index): f"From {azimuth:g}°" for index, azimuth in enumerate(azimuths)}
            source = int(form.choice("ring.from", "Wave", names, tabs=len(names) < 5, help="Which run to show."))
    scene = _Scene(result, at, source)
    view = View(
        downloads=[Download("Tensor, moments and modes as CSV", f"{title}_tensor.csv", lambda: ring_csv(result))],
        script=lambda: _script(code),
        subject=title,
    )
    if look:
        with form.group("Tensor"):
            form.show(tensor_table("α", tensor, at))
        plots = entry_plots([Layer("", tensor)], look, _MARKER, scene.marks)
        return replace(view, plots=plots, columns=3)
    if shown == "modes":
        return replace(view, plots=_mode_plots(scene), beside=lambda: _numbers(scene))
    return replace(view, plots=_field_plots(scene))


def _element(form: Form) -> tuple[str, RingTensor, str]:
    """Draw the groups, and return the data's title, the result and the expression for it."""
    with form.group("Element"):
        source = form.choice("ring.source", "Source", SOURCES, tabs=True, help="A bundled ring, or your own file.")
        prefix, frequency = f"ring.{source}", None
        if source == "example":
            name = form.choice("ring.example", "Example", _EXAMPLES, help="Fields summed from image dipoles.")
        fresh = {"ring.source": "upload", "ring.upload.frequency": None, "ring.from": None}
        form.upload(FILES, "Upload ring or grid", help=_COLUMNS, also=fresh)
        if source == "upload":
            about = "Only for a file without a frequency column."
            frequency = form.optional(f"{prefix}.frequency", "Exported at", "GHz", blank="in the file", help=about)
            form.show(Text("", _COLUMNS, "aside"))
    with form.group("Plates and ring") as group:
        form.show(PLATES)
        height = form.number(f"{prefix}.height", "Spacing h", 1.27e-3, "mm", positive=True, help="Between the plates.")
        about = "The radius that the file was sampled at; for a grid, any radius that fits."
        radius = form.number(f"{prefix}.radius", "Ring radius r", 8e-3, "mm", positive=True, help=about)
    if source == "example":
        path = example_path(f"{name}.csv")
        form.cite(path)
        title, ring, file = _EXAMPLES[name], _read(path, radius), f"mp.example_path({path.name!r})"
    else:
        ring, upload = read_one(form, FILES, lambda upload: _read(upload, radius, frequency))
        title, file = upload.name, repr(upload.name)
        question = f"α depends on the spacing and the radius. Are they {1e3 * height:.4g} and {1e3 * radius:.4g} mm?"
        confirm_sizes(form, group, {f"{prefix}.height": height, f"{prefix}.radius": radius}, question)
    result = _extract(ring, height)
    form.warn(result.findings)
    given = "" if frequency is None else f", frequency={frequency!r}"
    return title, result, f"extract_ring(read_ring({file}, radius={radius!r}{given}), height={height!r})"


def _mode_plots(scene: _Scene) -> list[Plot]:
    result, f = scene.result, scene.result.ring.f
    shares = 100 * result.shares[scene.at, scene.source]
    faint = result.orders[(shares < 100 * _FAINTEST_SHARE) & (np.abs(result.orders) <= _HIGHEST_SHOWN)]
    stems = [
        points(faint, np.full(faint.size, 100 * _FAINTEST_SHARE), "Fainter than the axis", palette.GREY, hollow=True)
    ]
    for name, low, high, colour in (("Dipoles", 0, 1, palette.BLUE), ("Higher", 2, _HIGHEST_SHOWN, palette.ORANGE)):
        keep = (np.abs(result.orders) >= low) & (np.abs(result.orders) <= high) & ~np.isin(result.orders, faint)
        heights = np.column_stack(np.broadcast_arrays(100 * _FAINTEST_SHARE, shares[keep], np.nan))
        stems.append(line(np.repeat(result.orders[keep], 3), heights.ravel(), name, colour, legend=False))
        stems.append(points(result.orders[keep], shares[keep], name, colour))
    higher = 100 * result.higher_share[:, scene.source]
    sizes = zip(_MOMENTS.items(), np.abs(result.moments[:, scene.source]).T * 1e6, strict=True)
    moments = [trace for (name, colour), size in sizes for trace in curve(f, size, f"|{name}|", colour)]
    spectrum = f"Cylindrical modes at {scene.frequency}"
    return [
        Plot(spectrum, "Order n", "Share of power (%)", stems, y_range=(50 * _FAINTEST_SHARE, 300), log_y=True, span=2),
        Plot("Moments", FREQUENCY, "Size (V·mm²)", moments, scene.marks, click=_MARKER),
        Plot(
            "Higher multipoles",
            FREQUENCY,
            "Share of power (%)",
            curve(f, higher, "|n| ≥ 2", palette.ORANGE),
            scene.marks,
            y_range=None if np.any(higher > 1) else (-0.05, 1),
            click=_MARKER,
        ),
    ]


def _numbers(scene: _Scene) -> list[Block]:
    result = scene.result
    moments = result.moments[scene.at, scene.source] * 1e6
    floor = 1e-2 * float(np.abs(moments).max())
    rows = [(name, f"{complex_text(value, floor)} V·mm²") for name, value in zip(_MOMENTS, moments, strict=True)]
    rows.append(("Higher multipoles", format_quantity(round(result.higher_share[scene.at, scene.source], 6), "%", 2)))
    about = (
        "The scattered field is a sum of modes A_n H_n(kr) exp(jnθ), each with a power in proportion to |A_n|². "
        "Order 0 gives p_z, and orders ±1 give m_x and m_y."
    )
    moment_table = Table(f"Moments at {scene.frequency}", rows)
    return [moment_table, tensor_table("α", result.tensor, scene.at), Text("", about, "aside")]


def _field_plots(scene: _Scene) -> list[Plot]:
    result, ring = scene.result, scene.result.ring
    maps = result.maps(scene.at, scene.source)
    reach = float(np.abs(np.nan_to_num(maps.dipole)).max()) or 1.0
    difference = maps.data - maps.dipole
    near = np.hypot(maps.x[:, None], maps.y) < 2 * ring.radius  # clear of a source that lies on the grid
    gap = max(float(np.abs(np.nan_to_num(difference[near])).max()), reach / 100)
    panels = {
        "Scattered field: data" if ring.grid else "Data, continued from the ring": (maps.data, reach),
        "Dipoles": (maps.dipole, reach),
        "Difference": (difference, gap),
    }
    plots = []
    for title, (field, limit) in panels.items():
        image = heatmap(
            maps.x * 1e3, maps.y * 1e3, field.real.T, "Re E_z (V/m)", scale="signed", limits=(-limit, limit)
        )
        plots.append(Plot(title, "x (mm)", "y (mm)", [image], equal=True))

    on_ring = ring.radius * np.exp(1j * np.radians(ring.angles))
    data = ring.scattered[scene.at, scene.source]
    dipole = result.field(scene.at, scene.source, on_ring.real, on_ring.imag)
    traces = [
        line(ring.angles, data.real, "Re, data", palette.REAL, "data"),
        line(ring.angles, dipole.real, "Re, dipoles", palette.REAL, "model"),
        line(ring.angles, data.imag, "Im, data", palette.IMAGINARY, "data"),
        line(ring.angles, dipole.imag, "Im, dipoles", palette.IMAGINARY, "model"),
        line(ring.angles, np.abs(data - dipole), "|Difference|", palette.GREY, "dash"),
    ]
    return [*plots, Plot(f"On the ring at {scene.frequency}", "θ (°)", "E_z (V/m)", traces)]


def _script(code: str) -> str:
    imports = ["from metapol_core import read_ring", "from metapol_core.tensors import extract_ring"]
    prints = ("print(result.tensor.alpha[0])  # m^3, in the order ez mx my", "print(result.higher_share.max())")
    return script(f"result = {code}", "", *prints, imports=imports)


PAGE = Page("ring", "Parallel plates", 70, render)
