"""The Aperture page's plots."""

from dataclasses import replace

import numpy as np

from metapol_core import example
from metapol_core.aperture import Direction, Response, Solution, pattern_cut, pattern_map
from metapol_core.aperture.patterns import Plane
from metapol_core.arrays import Real
from metapol_core.units import size

from ... import palette
from ...memo import memo
from ...plots import FREQUENCY, Mark, Plot, Trace, decibels, heatmap, key, line, points
from .scene import Scene
from .sources import FULL_WAVE_ARRAY

QUANTITIES = {"realised_gain_dbi": "Realised gain", "directivity_dbi": "Directivity"}

_MM, _MM3, _GHZ = size("mm"), size("mm³"), size("GHz")
_RANGE_DB = 40
_FEW = 32
_MOST_ROWS = 4
"""With more guides than this, values along the aperture are drawn as a map."""
_COLOURS = {"realised_gain_dbi": palette.RADIATED, "directivity_dbi": palette.BLUE}
_STATE_AXES = {"F": ("Capacitance", "pF"), "V": ("Bias", "V"), "": ("State", "")}

_cut, _map = memo(pattern_cut), memo(pattern_map)


def beam(scene: Scene, quantity: str) -> list[Plot]:
    """The cut along the guides, above the dipoles that make it."""
    last = _locus(scene) if scene.design.steering else _phases(scene)
    return [replace(_pattern(scene, "along", quantity), span=2), _strengths(scene), last]


def sky(scene: Scene, quantity: str) -> list[Plot]:
    """The u-v map and both cuts through the beam."""
    pattern, peak = _map(scene.solution), getattr(scene.beam, quantity)
    limits = (peak - _RANGE_DB, peak)
    traces = [heatmap(pattern.u, pattern.v, getattr(pattern, quantity), "dBi", limits=limits)]
    if scene.design.steering:
        target = scene.design.steering.target
        traces.append(points([target.u], [target.v], "Target", palette.VERMILION, hollow=True, size=14))
    axes = ("u, along the guides", "v, across them")
    image = Plot(QUANTITIES[quantity], *axes, traces, x_range=(-1, 1), y_range=(-1, 1), equal=True)
    return [image, _pattern(scene, "across", quantity), replace(_pattern(scene, "along", quantity), span=2)]


def states(scene: Scene) -> list[Plot]:
    """Each element's state, the α that it gives, and the optimiser's progress."""
    name, unit = _STATE_AXES[scene.aperture.library.state_unit]
    label = f"{name} ({unit})" if unit else name
    settings = _along(scene, f"{name} of each element", label, scene.aperture.settings / size(unit), palette.GREEN)
    steps = np.arange(len(scene.gains))
    climb = [
        line(steps, scene.gains, "Gain", palette.RADIATED, legend=False),
        points(steps, scene.gains, "Gain", palette.RADIATED, size=5, legend=False),
    ]
    progress = Plot("Optimiser", "Step", "Realised gain towards the target (dBi)", climb)
    return [replace(settings, span=2), _locus(scene), progress if scene.gains else _strengths(scene)]


def spectrum(scene: Scene, response: Response) -> list[Plot]:
    """S, the power budget, the squint and the gain, with the states held."""
    f = response.f / _GHZ

    def curve(values: Real, name: str, colour: str) -> Trace:
        return line(f, values, name, colour) if f.size > 1 else points(f, values, name, colour)

    shares = vars(response.power).items()
    powers = [curve(100 * share, name.capitalize(), getattr(palette, name.upper())) for name, share in shares]
    squint = [points(f, response.beam_along_deg, "Along", palette.BLUE, size=5)]
    if np.ptp(scene.aperture.x):
        squint.append(points(f, response.beam_across_deg, "Across", palette.VERMILION, size=5, hollow=True))
    gains = [curve(getattr(response, name), label, _COLOURS[name]) for name, label in QUANTITIES.items()]
    title = "S-parameters" if scene.aperture.layout.guides == 1 else "Mean active S-parameters"
    plots = [
        Plot(title, FREQUENCY, "|S| (dB)", _s_parameters(scene, response)),
        Plot("Power budget", FREQUENCY, "Share of the input (%)", powers),
        Plot("Squint of the strongest lobe", FREQUENCY, "Angle from the normal (°)", squint),
        Plot("Strongest lobe", FREQUENCY, "dBi", gains),
    ]
    click = "" if scene.design.steering else f"{scene.design.start.prefix}.frequency"
    return [replace(plot, marks=[Mark(scene.design.f / _GHZ)], click=click) for plot in plots]


def _s_parameters(scene: Scene, response: Response) -> list[Trace]:
    shown = {"s11": ("S_11", palette.S11), "s21": ("S_21", palette.S21)}
    if scene.aperture.layout.short is not None:
        del shown["s21"]
    compared, traces = scene.design.is_the_full_wave_array, []
    for name, (label, colour) in shown.items():
        if compared:
            run = example(FULL_WAVE_ARRAY).run
            full_wave = decibels(getattr(run, name), -60)
            traces.append(line(run.f / _GHZ, full_wave, f"{label}, full-wave", colour, "data", legend=False))
        ours = decibels(getattr(response, name), -60)
        traces.append(line(response.f / _GHZ, ours, label, colour, "model" if compared else "solid"))
    return [*traces, key("Full-wave", "data")] if compared else traces


def _pattern(scene: Scene, plane: Plane, quantity: str) -> Plot:
    direction, steering, colour = scene.beam.direction, scene.design.steering, _COLOURS[quantity]

    def curve(solution: Solution) -> tuple[Real, Real]:
        cut = _cut(solution, plane, direction)
        return cut.theta_deg, getattr(cut, quantity)

    traces, peak = [], getattr(scene.beam, quantity)
    if scene.reference and plane == "along" and quantity == "directivity_dbi":
        traces.append(line(scene.reference.theta_deg, scene.reference.directivity_dbi, "Full-wave", colour, "data"))
    if scene.baseline:
        traces.append(line(*curve(scene.baseline.solution), scene.baseline_name, palette.GREY, "thin"))
        peak = max(peak, getattr(scene.baseline.beam, quantity))
    traces.append(line(*curve(scene.solution), _own_name(scene), colour, "model", legend=bool(traces)))
    top = 5 * np.ceil((peak + 1) / 5)
    in_plane = steering and plane == "along" and not steering.target.phi_deg
    return Plot(
        f"Pattern {plane} the guide{'s' * (scene.aperture.layout.guides > 1)}, {scene.design.f / _GHZ:.5g} GHz",
        f"Angle from the normal, {'towards port 2' if plane == 'along' else 'across'} (°)",
        f"{QUANTITIES[quantity]} (dBi)",
        traces,
        _target_marks(steering.target, plane) if steering else (),
        x_range=(-90, 90),
        y_range=(top - _RANGE_DB, top),
        click=f"{scene.design.start.prefix}.theta" if in_plane else "",
    )


def _own_name(scene: Scene) -> str:
    names = {"Hologram": "Optimised", "All couplings": "As switched"}
    return names.get(scene.baseline_name, "Coupled dipoles")


def _with_others(scene: Scene, plot: Plot, others: list[Trace]) -> Plot:
    """Put traces under a single guide's points, which then need their own entry in the legend."""
    *rest, own = plot.traces
    return replace(plot, traces=[*others, *rest, replace(own, name=_own_name(scene))]) if others else plot


def _target_marks(target: Direction, plane: Plane) -> list[Mark]:
    return [Mark(target.angle_in(plane), "Target")]


def _strengths(scene: Scene) -> Plot:
    values, z = np.abs(scene.solution.magnetic) / _MM3, scene.aperture.z / _MM
    plot = _along(scene, "Dipole strengths", "|m_x/H_0| (mm³)", values, palette.MAGNITUDE)
    if scene.aperture.layout.guides > 1:
        return plot
    others = []
    if scene.reference:
        full_wave = np.abs(scene.reference.magnetic) / _MM3
        others.append(points(z, full_wave, "Full-wave", palette.MAGNITUDE, hollow=True, size=13))
    if scene.baseline:
        baseline = np.abs(scene.baseline.solution.magnetic) / _MM3
        others.append(points(z, baseline, scene.baseline_name, palette.GREY, size=4))
        values = np.maximum(values, baseline)
    return replace(_with_others(scene, plot, others), y_range=(0, 1.15 * values.max()))


def _phases(scene: Scene) -> Plot:
    plot = _along(scene, "Dipole phases", "∠m_x (°)", np.angle(scene.solution.magnetic, deg=True), palette.PHASE)
    if not scene.reference:
        return plot
    phases = np.angle(scene.reference.magnetic, deg=True)
    full_wave = points(scene.aperture.z / _MM, phases, "Full-wave", palette.PHASE, hollow=True, size=13)
    return _with_others(scene, plot, [full_wave])


def _along(scene: Scene, title: str, label: str, values: Real, colour: str) -> Plot:
    """A value for each element: against z for a few guides, and as a map for many."""
    layout, z = scene.aperture.layout, scene.aperture.z / _MM
    if layout.guides > _MOST_ROWS and layout.pitch is not None:
        x = np.arange(layout.guides) * layout.spacing / _MM
        grid = values.reshape(layout.guides, -1)
        image = heatmap(z[layout.members[0]], x, grid, label, scale="phase" if colour == palette.PHASE else "magnitude")
        return Plot(title, "z (mm)", "x (mm)", [image])
    colours = palette.ramp(layout.guides) if layout.guides > 1 else [colour]
    named, dot = 1 < layout.guides <= _MOST_ROWS, 7 if layout.size <= _FEW else 5.5
    traces = []
    for row, (members, hue) in enumerate(zip(layout.members, colours, strict=True)):
        if layout.guides == 1 and layout.size <= _FEW and colour != palette.PHASE:
            traces.append(line(z, values, "", hue, "thin"))
        name = f"Guide {row}" if layout.guides > 1 else _own_name(scene)
        traces.append(points(z[members], values[members], name, hue, size=dot, legend=named))
    return Plot(title, "z (mm)", label, traces)


def _locus(scene: Scene) -> Plot:
    f, aperture = scene.design.f, scene.aperture
    reachable = scene.design.aperture.at(f).alpha_m[:, 0] / _MM3
    used = aperture.at(f).alpha_m[np.unique(aperture.indices), 0] / _MM3
    traces = [
        points(reachable.real, reachable.imag, "Reachable", palette.GREY, size=4),
        points(used.real, used.imag, "In use", palette.GREEN, size=7),
    ]
    return Plot("States in the α plane", "Re α_m (mm³)", "Im α_m (mm³)", traces, equal=True)
