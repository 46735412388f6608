"""The entries of χ and α against frequency."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from metapol_core.arrays import Complex, Real
from metapol_core.metafilm import Sheet
from metapol_core.units import size

from ... import palette
from ...plots import Mark, Plot, Style, Trace, key
from ...tensor_parts import volume_unit
from .charts import Axis
from .scene import Scene

_AXES = "xyz"
_ENTRY_LOOKS: dict[str, tuple[str, Style]] = {
    "xx": (palette.BLUE, "solid"),
    "yy": (palette.VERMILION, "dash"),
    "zz": (palette.GREEN, "solid"),
    "xy": (palette.ORANGE, "solid"),
    "yx": (palette.GREY, "dot"),
    "xz": (palette.PURPLE, "solid"),
    "zx": (palette.SKY, "dot"),
    "yz": (palette.GREY, "solid"),
    "zy": (palette.ORANGE, "dot"),
}
_PARTS = {"Re": np.real, "Im": np.imag}
_NEGLIGIBLE = 1e-7
_MOST_SHADED = 20
_MOST_ALPHAS = len(palette.SERIES)


def susceptibilities(scene: Scene, axis: Axis, block: str) -> list[Plot]:
    """A row for each model, with the real and imaginary parts of one 3 × 3 block on common scales."""
    unit = "mm" if scene.lattice.a > 1e-4 else "µm" if scene.lattice.a > 1e-6 else "nm"
    entries = {name: dict(_block(film.sheet.chi / size(unit), block)) for name, film in scene.films.items()}
    everything = [values for model in entries.values() for values in model.values()]
    ranges = {part: _range([take(values) for values in everything], everything) for part, take in _PARTS.items()}
    plots = []
    for name, film in scene.films.items():
        shaded = _not_passive(film.sheet, axis)
        explained = [Trace({}, "not passive", palette.GREY, "░░")] * bool(shaded)
        for part, take in _PARTS.items():
            traces = [axis.curve(film.sheet.f, take(y), at, *_ENTRY_LOOKS[at]) for at, y in entries[name].items()]
            traces = traces or [axis.curve(film.sheet.f, 0 * film.sheet.f, "all zero", palette.GREY)]
            plot = axis.plot(f"{name}: {part} χ_{block}", f"χ ({unit})", traces + explained, ranges[part])
            plots.append(replace(plot, marks=[*plot.marks, *shaded]))
    return plots


def polarizabilities(scene: Scene, axis: Axis) -> list[Plot]:
    """The particle's largest distinct entries, dynamic and static; for a sphere, its other formula too."""
    particle, rival = scene.source.particle, scene.source.rival
    unit, chosen = volume_unit(particle.alpha), _distinct_entries(particle.alpha)
    plots = []
    for kind, attribute in (("Dynamic", "alpha"), ("Static", "alpha_static")):
        layers: list[tuple[Complex, Style]] = [(getattr(particle, attribute) / size(unit), "solid")]
        layers += [(getattr(rival[1](), attribute) / size(unit), "dot")] if rival else []
        everything = [alpha[:, row, column] for alpha, _ in layers for row, column in chosen.values()]
        for part, take in _PARTS.items():
            traces: list[Trace] = [
                axis.curve(particle.f, take(alpha[:, row, column]), name, colour, style)
                for alpha, style in layers
                for (name, (row, column)), colour in zip(chosen.items(), palette.SERIES, strict=False)
            ]
            if rival:
                unnamed = [replace(trace, name="") for trace in traces[len(chosen) :]]
                traces = [*traces[: len(chosen)], *unnamed, key(f"{rival[0]} formula", "dot")]
            limits = _range([take(values) for values in everything], everything)
            plots.append(replace(axis.plot(f"{kind}: {part} α", f"α ({unit})", traces, limits), marks=()))
    return plots


def _block(tensor: Complex, block: str) -> Iterator[tuple[str, Complex]]:
    """Yield the entries of a block such as "em" that are more than rounding."""
    first_row, first_column = (3 * "em".index(letter) for letter in block)
    floor = _NEGLIGIBLE * np.abs(tensor).max(axis=(1, 2))
    for row, column in product(range(3), repeat=2):
        values = tensor[:, first_row + row, first_column + column]
        if np.any(np.abs(values) > floor):
            yield _AXES[row] + _AXES[column], values


def _distinct_entries(alpha: Complex) -> dict[str, tuple[int, int]]:
    """Name the largest entries on and above the diagonal, or below it where reciprocity does not give them."""
    if np.array_equal(alpha, alpha[:, [0, 0, 0, 3, 3, 3], [0, 0, 0, 3, 3, 3]][:, :, None] * np.eye(6)):
        return {"α_e": (0, 0), "α_m": (3, 3)}
    peaks = np.abs(alpha).max(axis=0)
    mirrored = np.tri(6, k=-1, dtype=bool) & np.isclose(peaks, peaks.T, rtol=0.02, atol=0)
    worth = np.where(mirrored, 0, peaks).ravel()
    largest = sorted(at for at in np.argsort(-worth)[:_MOST_ALPHAS] if worth[at] > _NEGLIGIBLE * worth.max())
    places = [divmod(int(at), 6) for at in largest]
    return {f"α_{{{'em'[i // 3]}{'em'[j // 3]},{_AXES[i % 3]}{_AXES[j % 3]}}}": (i, j) for i, j in places}


def _range(parts: Sequence[Real], whole: Sequence[Complex]) -> tuple[float, float] | None:
    """Cut off the poles of a lossless tensor, and keep a part that is only rounding flat."""
    if not parts:
        return None
    typical = max(float(np.percentile(np.abs(values), 97)) for values in whole)
    low, high = np.clip([min(x.min() for x in parts), max(x.max() for x in parts)], -3 * typical, 3 * typical)
    margin = 0.05 * max(high - low, typical)
    return (min(low, 0) - margin, max(high, 0) + margin) if margin else None


def _not_passive(sheet: Sheet, axis: Axis) -> list[Mark]:
    """Shade each stretch where χ has gain, halfway to its neighbours. Very many stretches become one."""
    edges = axis.scale * np.concatenate([sheet.f[:1], (sheet.f[1:] + sheet.f[:-1]) / 2, sheet.f[-1:]])
    ends = edges[np.flatnonzero(np.diff(~sheet.passive, prepend=False, append=False))]
    stretches = (ends if ends.size <= 2 * _MOST_SHADED else ends[[0, -1]]).reshape(-1, 2)
    return [Mark(start, to=stop) for start, stop in stretches]
