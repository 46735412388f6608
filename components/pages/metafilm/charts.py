"""R and T against frequency, and over angle and frequency."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from metapol_core.arrays import Complex, Real
from metapol_core.constants import C0
from metapol_core.metafilm import AngleMap, Lattice, Particle, Response, angle_map
from metapol_core.metafilm.sheets import POLARISATIONS

from ... import palette
from ...memo import memo
from ...plots import FREQUENCY, Mark, Plot, Style, Trace, heatmap, line, points
from .scene import DYNAMIC, H_M, K_B, Scene

MAP_ANGLES = np.arange(0, 88, 3.0)
MAP_FREQUENCIES = 170
"""The map is coarser than the curves, to keep up with the sliders."""

_LOOKS: dict[str, tuple[str, Style]] = {
    DYNAMIC: (palette.BLUE, "solid"),
    K_B: (palette.ORANGE, "dash"),
    H_M: (palette.GREEN, "dot"),
}
_DATA_COLOURS = (palette.PURPLE, palette.GREY, palette.VERMILION)
_MOST_DOTS = 200
_FAINT = 1e-9  # an amplitude that is only rounding, and so has no phase
_PHASE_RANGE = (-190, 190)


@dataclass(frozen=True)
class Axis:
    """The horizontal axis: its `label`, its units per hertz, its `ends`, and the stretch with grating lobes."""

    label: str
    scale: float
    ends: tuple[float, float] | None
    lobes: tuple[Mark, ...]

    @classmethod
    def of(cls, scene: Scene, in_wavelengths: bool) -> "Axis":
        """Span the particle's frequencies, and any data that would otherwise be wholly out of sight."""
        label, scale = ("a/λ", scene.lattice.a / C0) if in_wavelengths else (FREQUENCY, 1e-9)
        low, high = scene.source.particle.f[[0, -1]]
        for _, data in scene.overlays:
            if data.f[0] > high or data.f[-1] < low:
                low, high = min(low, data.f[0]), max(high, data.f[-1])
        onset = scene.lattice.grating_onset(scene.incidence)
        lobes = (Mark(scale * max(onset, low), "Grating lobes", scale * high),) if onset < high else ()
        return cls(label, scale, (scale * low, scale * high) if high > low else None, lobes)

    def plot(self, title: str, y: str, traces: list[Trace], y_range: tuple[float, float] | None = None) -> Plot:
        """Return a plot over this axis."""
        return Plot(title, self.label, y, traces, self.lobes, self.ends, y_range)

    def curve(self, f: Real, y: ArrayLike, name: str, colour: str, style: Style = "solid") -> Trace:
        """Return a line, or a marker if there is only one frequency."""
        return line(self.scale * f, y, name, colour, style) if f.size > 1 else points(self.scale * f, y, name, colour)


def waves(scene: Scene, axis: Axis, entry: str) -> list[Plot]:
    """Magnitude and phase of one entry of R and T by every model, and the power lost from its incident wave."""
    out, into = map(POLARISATIONS.index, entry)

    def traces(quantity: Callable[[Response], Real], is_phase: bool = False) -> list[Trace]:
        drawn = []
        for (name, data), colour in zip(scene.overlays, cycle(_DATA_COLOURS)):
            drawn += _dots(axis.scale * data.f, quantity(data), name, colour)
        for name, film in scene.films.items():
            f, y = film.response.f, quantity(film.response)
            drawn.append(axis.curve(*(_without_wraps(f, y) if is_phase else (f, y)), name, *_LOOKS[name]))
        return drawn

    def magnitude(title: str, amplitude: Callable[[Response], Complex]) -> Plot:
        largest = max(np.abs(amplitude(film.response)).max() for film in scene.films.values())
        limits = (0, 1.04 * np.clip(largest, 1, 2))  # fixed, so that a slider moves the curves and not the axis
        return axis.plot(title, "Magnitude", traces(lambda x: np.abs(amplitude(x))), limits)

    def phase(title: str, amplitude: Callable[[Response], Complex]) -> Plot:
        without_legend = [replace(trace, name="") for trace in traces(lambda x: _phase(amplitude(x)), True)]
        return axis.plot(title, "Phase (°)", without_legend, _PHASE_RANGE)

    r, t = (lambda x: x.r[:, out, into]), (lambda x: x.t[:, out, into])
    shown = [film.response for film in scene.films.values()] + [data for _, data in scene.overlays]
    low, high = _lost_range(np.concatenate([response.p_lost[:, into] for response in shown]))
    lost = traces(lambda x: x.p_lost[:, into])
    limits = (low - 0.05 * high, 1.05 * high)
    return [
        magnitude(f"Reflection |R_{entry}|", r),
        magnitude(f"Transmission |T_{entry}|", t),
        phase(f"Phase of R_{entry}", r),
        phase(f"Phase of T_{entry}", t),
        replace(axis.plot(_lost_title(entry, bool(axis.lobes)), "Share of the power", lost, limits), span=2),
    ]


def maps(scene: Scene, axis: Axis, entry: str) -> list[Plot]:
    """The dynamic model over angle and frequency, with the present angle and the onset of grating lobes."""
    out, into = map(POLARISATIONS.index, entry)
    found = _coarse_map(scene.source.particle, scene.lattice, scene.incidence.phi_deg)
    x, r, t = axis.scale * found.f, found.r[..., out, into], found.t[..., out, into]
    has_lobes = bool(found.grating_onset.min() < found.f.max())
    onset = [line(axis.scale * found.grating_onset, found.theta_deg, "Grating lobes begin", palette.VERMILION)]
    lost = found.p_lost[..., into]
    layers = {
        f"Reflection |R_{entry}|": heatmap(x, found.theta_deg, np.abs(r), limits=(0, 1)),
        f"Transmission |T_{entry}|": heatmap(x, found.theta_deg, np.abs(t), limits=(0, 1)),
        _lost_title(entry, has_lobes): heatmap(x, found.theta_deg, lost, limits=_lost_range(lost)),
        f"Phase of T_{entry}": heatmap(x, found.theta_deg, _phase(t), "degrees", scale="phase", limits=(-180, 180)),
    }
    here, x_range = [Mark(scene.incidence.theta_deg, axis="y")], (x[0], x[-1]) if x.size > 1 else None
    return [
        Plot(title, axis.label, "θ (°)", [layer, *onset * has_lobes], here, x_range, (0, MAP_ANGLES[-1]))
        for title, layer in layers.items()
    ]


@memo
def _coarse_map(particle: Particle, lattice: Lattice, phi_deg: float) -> AngleMap:
    step = -(-particle.f.size // MAP_FREQUENCIES)
    return angle_map(Particle(particle.f[::step], particle.alpha[::step]), lattice, MAP_ANGLES, phi_deg)


def _lost_title(entry: str, has_lobes: bool) -> str:
    return f"Absorbed{' or diffracted' * has_lobes} from the {entry[1]} wave"


def _lost_range(lost: Real) -> tuple[float, float]:
    """Include zero and 1%, so that the rounding error of a lossless film stays flat."""
    return max(float(np.nanmin(lost, initial=0)), -1), float(np.nanmax(lost, initial=0.01))


def _phase(amplitude: Complex) -> Real:
    return np.where(np.abs(amplitude) > _FAINT, np.angle(amplitude, deg=True), np.nan)


def _without_wraps(f: Real, degrees: Real) -> tuple[Real, Real]:
    """Put a gap wherever the phase wraps, instead of a line across the plot."""
    wraps = np.flatnonzero(np.abs(np.diff(degrees)) > 180) + 1
    return np.insert(f, wraps, f[wraps]), np.insert(degrees, wraps, np.nan)


def _dots(x: Real, y: Real, name: str, colour: str) -> list[Trace]:
    if np.isnan(y).all():
        return []
    return [points(x, y, name, colour, size=6) if x.size <= _MOST_DOTS else line(x, y, name, colour, "data")]
