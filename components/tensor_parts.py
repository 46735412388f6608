"""What the tensor, field and ring pages share: choosing data and a frequency, and showing a tensor."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from metapol_core import MetapolError
from metapol_core.arrays import Complex, Real
from metapol_core.formats import Source
from metapol_core.tensors import Tensor
from metapol_core.units import format_quantity, size

from . import palette
from .blocks import Message, Table
from .controls import Group
from .form import Form
from .plots import FREQUENCY, Mark, Plot, Style, Trace, key, line, points

T = TypeVar("T")

SOURCES = {"example": "Example", "upload": "Your file"}

_PARTS = {"parts": "Re, Im", "magnitude": "|α|", "phase": "∠α"}
_FEW_POINTS = 12  # up to which a curve shows its points too
_NOISE = 1e-6  # of the largest entry: anything smaller is drawn as zero, and has no phase
_NOTHING = 1e-10  # of 6π/k³: the same, where there is no particle


@dataclass(frozen=True)
class Look:
    """How a tensor is drawn: which `part`, whether `normalised` by 6π/k³, and whether all entries share one scale."""

    part: str
    normalised: bool
    same_scale: bool


@dataclass(frozen=True)
class Layer:
    """One of the tensors that are drawn over each other."""

    name: str
    tensor: Tensor
    style: Style = "solid"


def read_one(form: Form, key: str, reader: Callable[[Source], T]) -> tuple[T, Source]:
    """Read a drop zone's one file. A file that only needs a setting changed stays loaded, so that it can be."""

    def accept(sources: tuple[Source, ...]) -> Source:
        if len(sources) != 1:
            raise MetapolError(f"{len(sources)} files were dropped, and this takes one. Choose one.")
        try:
            reader(sources[0])
        except MetapolError as error:
            if error.field == "files" or form.control_for(error.field) is None:
                raise
        return sources[0]

    source = form.read(key, accept)
    return reader(source), source


def confirm_sizes(form: Form, group: Group, sizes: Mapping[str, float], question: str) -> None:
    """Warn that the lengths in `sizes` (by key) are only defaults, until the user sets or accepts one."""
    if not sizes.keys() & form.values.keys():
        accepted = {name: f"{1e3 * length:.10g}" for name, length in sizes.items()}
        form.tell(Message(question, "warning", "assumed-size", "Yes, that is right", accepted), group)


def choose_frequency(form: Form, key: str, f: Real, usual: int) -> int:
    """Ask for a frequency, and return the index of the nearest that the data have."""
    about = "The data's nearest frequency is shown. Or click on a plot against frequency."
    typed = form.optional(key, "Frequency", "GHz", blank=f"{f[usual] / 1e9:.5g}", help=about)
    return usual if typed is None else int(np.abs(f - typed).argmin())


def choose_look(form: Form, page: str) -> Look:
    """Ask how to draw a tensor."""
    part = form.choice(f"{page}.part", "Show", _PARTS, tabs=True, help="Which part of each complex entry to draw.")
    scales = {"volume": "Volume", "normalised": "÷ 6π/k³"}
    about = "As a volume, or as a share of the most that a dipole in free space can reach."
    normalised = form.choice(f"{page}.scale", "Unit", scales, tabs=True, help=about) == "normalised"
    same = form.toggle(f"{page}.same_scale", "One scale", page == "tensor", help="Give every entry the same y axis.")
    return Look(part, normalised, same)


def strongest(tensor: Tensor) -> int:
    """Return the index of the frequency at which a tensor is largest."""
    return int(np.linalg.norm(np.nan_to_num(tensor.alpha), axis=(1, 2)).argmax())


def volume_unit(alpha: Complex) -> str:
    """Return the unit in which the largest value is short to write."""
    return "cm³" if np.abs(np.nan_to_num(alpha)).max() > 1e-5 else "mm³"


def curve(f: Real, y: Real, name: str, colour: str, style: Style = "solid", *, legend: bool = True) -> list[Trace]:
    """A line against frequency, with its points if they are few."""
    dots = [points(f / 1e9, y, name, colour, size=5, legend=False)] if f.size <= _FEW_POINTS else []
    return [line(f / 1e9, y, name, colour, style, legend=legend), *dots]


def entry_plots(layers: Sequence[Layer], look: Look, click: str = "", marks: Sequence[Mark] = ()) -> list[Plot]:
    """One plot for each entry of the first layer's tensor, row by row. The first carries the legend."""
    tensor, unit = layers[0].tensor, volume_unit(layers[0].tensor.alpha)
    parts = [_parts(_shown(layer.tensor, look, unit), look.part) for layer in layers]
    label = "∠α (°)" if look.part == "phase" else "α k³/6π" if look.normalised else f"α ({unit})"
    limits = _limits([y for part in parts for y in part.values()])
    legend = [Trace({}, name, colour, "━━") for name, colour in parts[0]]
    legend += [key(layer.name, layer.style) for layer in layers if layer.name]
    plots: list[Plot] = []
    for row, column in np.ndindex(tensor.alpha.shape[1:]):
        traces = [] if plots else legend
        for layer, part in zip(layers, parts, strict=True):
            for (name, colour), y in part.items():
                hover = f"{layer.name} {name}".strip()
                traces += curve(tensor.f, y[:, row, column], hover, colour, layer.style, legend=False)
        title = _entry_name(tensor.components[row], tensor.components[column])
        plot = Plot(title, FREQUENCY, "" if column else label, traces, marks, click=click)
        if np.isnan(tensor.alpha[:, row, column]).all():
            shaded = Mark(tensor.f[0] / 1e9, "not determined", tensor.f[-1] / 1e9)
            plots.append(replace(plot, title=f"{title}: unknown", marks=[shaded], blank=True))
        else:
            plots.append(replace(plot, y_range=limits if look.same_scale else None))
    return plots


def complex_text(value: complex, largest: float = 0.0) -> str:
    """Write a value to three digits of itself, or of the `largest` beside it."""
    if np.isnan(value):
        return "unknown"
    decimals = int(np.clip(2 - np.floor(np.log10(max(abs(value), largest) or 1)), 0, 9))
    real, imaginary = (round(part, decimals) + 0.0 for part in (value.real, value.imag))
    return f"{real:.{decimals}f}{imaginary:+.{decimals}f}j".replace("-", "−")


def tensor_table(title: str, tensor: Tensor, at: int) -> Table:
    """A tensor's entries at one frequency."""
    unit = volume_unit(tensor.alpha)
    alpha, names = tensor.alpha[at] / size(unit), tensor.components
    floor = 1e-2 * float(np.abs(np.nan_to_num(alpha)).max())
    rows = [
        [f"{'p' if name[0] == 'e' else 'm'}_{name[1]}", *(complex_text(value, floor) for value in row)]
        for name, row in zip(names, alpha, strict=True)
    ]
    fields = [f"{'E' if name[0] == 'e' else 'H'}_{name[1]}" for name in names]
    return Table(f"{title} at {format_quantity(tensor.f[at], 'GHz', 5)} ({unit})", rows, ["", *fields])


def _entry_name(moment: str, field: str) -> str:
    """Return "α_{em,xy}" for the moment "ex" and the field "my"."""
    return f"α_{{{moment[0]}{field[0]},{moment[1]}{field[1]}}}"


def _shown(tensor: Tensor, look: Look, unit: str) -> Complex:
    """Scale a tensor, and zero what is only rounding, which an automatic axis would blow up into a result."""
    share = np.abs(np.nan_to_num(tensor.normalised))
    noise = (share < max(_NOISE * share.max(), _NOTHING)) & np.isfinite(tensor.alpha)
    return np.where(noise, 0, tensor.normalised if look.normalised else tensor.alpha / size(unit))


def _parts(alpha: Complex, part: str) -> dict[tuple[str, str], Real]:
    if part == "parts":
        return {("Re", palette.REAL): alpha.real, ("Im", palette.IMAGINARY): alpha.imag}
    if part == "magnitude":
        return {("|α|", palette.MAGNITUDE): np.abs(alpha)}
    return {("∠α", palette.PHASE): np.where(alpha == 0, np.nan, np.angle(alpha, deg=True))}


def _limits(curves: Sequence[Real]) -> tuple[float, float] | None:
    values = np.nan_to_num(curves)
    low, high = min(float(values.min()), 0), max(float(values.max()), 0)
    return (low - 0.06 * (high - low), high + 0.06 * (high - low)) if high > low else None
