"""The plots of the four views."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from metapol_core.arrays import Real
from metapol_core.tuning import Library, LoadedRun, PinDiode, Tuner, Tuning, locus, resonances
from metapol_core.tuning.exact import MIN_LOADS
from metapol_core.tuning.loads import Load
from metapol_core.tuning.loci import phase_degrees
from metapol_core.tuning.peaks import Resonances, resonances_of

from ... import palette
from ...memo import memo
from ...plots import FREQUENCY, Mark, Plot, Style, Trace, band, decibels, heatmap, key, line, points
from ..workbench.quantities import MM3
from .model import Tuned
from .scene import FREQUENCY_KEY, STATE, Scene

_MAGNITUDE = "|α_m| (mm³)"
_LOOKS: dict[str, tuple[str, Style]] = {"exact": (palette.BLUE, "model"), "circuit": (palette.VERMILION, "dash")}
_LIVE = palette.GREEN
MOST_RUNS = 8  # beside the worst ones, so that a long sweep stays legible
_MOST_CURVES = 5
_MAP_COLUMNS = 600
_MAPPED: dict[str, tuple[str, Callable[[Library], Real]]] = {
    "|α_m|": ("mm³", lambda library: MM3 * np.abs(library.alpha_m)),
    "Phase of α_m": ("deg", lambda library: phase_degrees(library.alpha_m)),
    "Radiated power": ("%", lambda library: 100 * library.p_rad),
}
_PEAKS: dict[str, tuple[str, Callable[[Resonances], Real]]] = {
    "Resonance": ("f_0 (GHz)", lambda found: found.f0 / 1e9),
    "Loaded Q": ("Q", lambda found: found.Q),
    "Peak radiated power": ("P_rad (%)", lambda found: 100 * found.p_rad),
}


def methods(scene: Scene) -> list[Plot]:
    """Both methods over the runs, so that the user sees which to trust."""
    tuned = scene.tuned
    overlay, errors = _against_runs(tuned.tuning, tuned.spare)
    live = line(scene.live.f / 1e9, MM3 * np.abs(scene.live.alpha_m[0]), tuned.load.label(scene.state), _LIVE)
    title = "Runs and predictions" if overlay else "Prediction"
    top = _over_frequency(scene, title, _MAGNITUDE, [*overlay, live])
    if exact := tuned.tuning.exact:
        expected = exact.standard_error(np.array([scene.state]), tuned.load)[0]
        errors = [*errors, line(exact.f / 1e9, expected, "exact, expected", _LIVE, "dot")]
    misses = replace(_over_frequency(scene, "Error: worst run, and this state", "|ΔS_11|", errors), log_y=True)
    return [replace(top, span=2), _peak_plot(scene, "Resonance"), misses if errors else _scattering(scene)]


def curves(scene: Scene) -> list[Plot]:
    """The resonance, its Q and its radiated power against the load, and the chosen state's S-parameters."""
    return [*(_peak_plot(scene, title) for title in _PEAKS), _scattering(scene)]


def maps(scene: Scene) -> list[Plot]:
    """|α|, its phase and the radiated power over frequency × load, and a cut through the last at the chosen state."""
    tuned, live = scene.tuned, scene.live
    marks = [Mark(scene.frequency / 1e9), Mark(scene.state / tuned.scale, axis="y")]
    if tuned.library.states.size > _MOST_CURVES:
        found = _maps(tuned.library, tuned.scale)
        plots = [Plot(title, FREQUENCY, _axis(tuned), [found[title]], marks, click=FREQUENCY_KEY) for title in found]
    else:
        plots = [_curve_for_each_state(scene, title) for title in _MAPPED]
    shares = (("radiated", live.p_rad, palette.RADIATED), ("absorbed", live.p_lost - live.p_rad, palette.ABSORBED))
    traces = [line(live.f / 1e9, 100 * share[0], name, colour) for name, share, colour in shares]
    return [*plots, _over_frequency(scene, f"Power, {tuned.load.label(scene.state)}", "Share (%)", traces)]


def loci(scene: Scene) -> list[Plot]:
    """What the states reach at the chosen frequency."""
    tuned = scene.tuned
    path = traced(tuned.tuner, scene.frequency, tuned.span, tuned.load)
    now, x, alpha = MM3 * scene.live.at(scene.frequency).alpha_m[0], path.states / tuned.scale, MM3 * path.alpha_m
    draw = _drawing(tuned)
    plane = [
        draw(alpha.real, alpha.imag, "reachable", palette.MAGNITUDE),
        points(now.real, now.imag, tuned.load.label(scene.state), _LIVE, size=11),
    ]
    if tuned.span:
        edges = alpha[[path.phase.argmin(), path.phase.argmax()]]
        rays = np.array([edges[0], 0, edges[1]]) * np.abs(alpha).max() / np.abs(edges[[0, 0, 1]]).clip(1e-30) / 2
        plane.append(line(rays.real, rays.imag, f"{path.phase_range:.0f}° of phase", palette.PHASE, "dot"))
    power = [
        draw(x, 100 * path.p_rad, "of incident", palette.RADIATED),
        draw(x, 100 * path.efficiency, "of lost (efficiency)", palette.ABSORBED),
    ]
    return [
        Plot(f"Locus at {scene.frequency / 1e9:.5g} GHz", "Re α_m (mm³)", "Im α_m (mm³)", plane, equal=True),
        _over_states(scene, "Phase", "∠α_m (°)", [draw(x, path.phase, "", palette.PHASE)]),
        _over_states(scene, "Magnitude", _MAGNITUDE, [draw(x, np.abs(alpha), "", palette.MAGNITUDE)]),
        _over_states(scene, "Radiated power", "Share (%)", power),
    ]


def _peak_plot(scene: Scene, title: str) -> Plot:
    tuned = scene.tuned
    label, of = _PEAKS[title]
    traces = []
    if scene.band:
        x, low, high = scene.band.low.states / tuned.scale, of(scene.band.low), of(scene.band.high)
        colour = _LOOKS[tuned.tuner.method][0]
        spread = points(x, (low + high) / 2, "5 to 95%", colour, size=1, sigma=(high - low) / 2)
        traces.append(band(x, low, high, "5 to 95%", colour) if tuned.span else spread)
    for tuner in _tuners(tuned.tuning):
        found, (colour, style) = _peaks(tuner, tuned.library, tuned.load), _LOOKS[tuner.method]
        x, y = found.states / tuned.scale, of(found)
        hollow = tuner.method == "circuit"
        trace = points(x, y, tuner.method, colour, hollow=hollow, size=14 if hollow else 7)
        traces.append(line(x, y, tuner.method, colour, style) if tuned.span else trace)
    for name, runs in (("runs", tuned.tuning.runs), ("unseen", tuned.spare)):
        shown = tuple(run for run in runs if run.load == tuned.load and _in_range(run.state, tuned))
        if shown:
            found = _run_peaks(shown, tuned.tuner.radiation_factor)
            traces.append(points(found.states / tuned.scale, of(found), name, palette.GREY, hollow=name == "unseen"))
    traces.append(points([scene.state / tuned.scale], of(scene.peak), "", _LIVE, size=10, legend=False))
    return _over_states(scene, title, label, traces)


def _curve_for_each_state(scene: Scene, title: str) -> Plot:
    """A few states, such as a PIN diode's two, make no map."""
    library, (unit, of) = scene.tuned.library, _MAPPED[title]
    rows = zip(library.states, of(library), palette.ramp(library.states.size), strict=True)
    traces = [line(library.f / 1e9, values, scene.tuned.load.label(state), colour) for state, values, colour in rows]
    return _over_frequency(scene, title, f"{title} ({unit})", traces)


def _scattering(scene: Scene) -> Plot:
    live = scene.live
    both = (("S_11", live.s11, palette.S11), ("S_21", live.s21, palette.S21))
    traces = [line(live.f / 1e9, decibels(s[0]), name, colour) for name, s, colour in both]
    return _over_frequency(scene, f"S-parameters, {scene.tuned.load.label(scene.state)}", "|S| (dB)", traces)


def _over_frequency(scene: Scene, title: str, label: str, traces: list[Trace]) -> Plot:
    return Plot(title, FREQUENCY, label, traces, [Mark(scene.frequency / 1e9)], click=FREQUENCY_KEY)


def _over_states(scene: Scene, title: str, label: str, traces: list[Trace]) -> Plot:
    tuned = scene.tuned
    return Plot(
        title, _axis(tuned), label, traces, [Mark(scene.state / tuned.scale)], click=STATE if tuned.span else ""
    )


def _axis(tuned: Tuned) -> str:
    numbered = "State (0 off, 1 on)" if isinstance(tuned.load, PinDiode) else "State"
    return {"pF": "Capacitor (pF)", "V": "Reverse bias (V)", "": numbered}[tuned.unit]


def _drawing(tuned: Tuned) -> Callable[[Real, Real, str, str], Trace]:
    """Fixed states are points, since nothing lies between them."""
    return line if tuned.span else points


def _in_range(state: float, tuned: Tuned) -> bool:
    states = tuned.library.states
    return bool(states[0] - 1e-9 * abs(states[0]) <= state <= states[-1] + 1e-9 * abs(states[-1]))


def _tuners(tuning: Tuning) -> list[Tuner]:
    return [tuner for tuner in (tuning.exact, tuning.circuit) if tuner]


@memo
def _against_runs(tuning: Tuning, spare: tuple[LoadedRun, ...]) -> tuple[list[Trace], list[Trace]]:
    """Return the runs with each method's prediction for them, and the worst error of each method at each frequency."""
    used = [tuning.runs[index] for index in tuning.some_runs(MOST_RUNS)]
    if not used:
        return [], []
    f = tuning.tuner.f / 1e9
    overlay = [
        line(f, MM3 * np.abs(run.element.alpha_m), f"{name}, {run.label}", colour, "data", legend=False)
        for name, runs, colour in (("run", used, palette.GREY), ("unseen run", spare, palette.ORANGE))
        for run in runs
    ]
    overlay += [key("runs", "data"), *([replace(key("unseen runs", "data"), colour=palette.ORANGE)] if spare else [])]
    errors = []
    for tuner in _tuners(tuning):
        colour, style = _LOOKS[tuner.method]
        misses = []
        for index, run in enumerate([*used, *spare]):
            predicted = tuner.predict(run.state, run.load)
            size = MM3 * np.abs(predicted.alpha_m[0])
            overlay.append(line(f, size, tuner.method, colour, style, legend=index == 0))
            misses.append(np.abs(predicted.s11[0] - run.element.s11))
        if spare or tuner.method == "circuit" or len(tuning.runs) > MIN_LOADS:  # three runs fit the law by design
            errors.append(line(f, np.max(misses, axis=0).clip(1e-12), tuner.method, colour, style))
    return overlay, errors


@memo
def _maps(library: Library, scale: float) -> dict[str, Trace]:
    some = np.s_[..., :: 1 + library.f.size // _MAP_COLUMNS]
    x, y, found = library.f[some] / 1e9, library.states / scale, {}
    for title, (unit, of) in _MAPPED.items():
        look: dict[str, Any] = {"scale": "signed", "limits": (-180, 0)} if unit == "deg" else {}
        found[title] = heatmap(x, y, of(library)[some], unit, **look)
    return found


@memo
def _peaks(tuner: Tuner, library: Library, load: Load) -> Resonances:
    return resonances(tuner, library.states, load)


_run_peaks = memo(resonances_of)
traced = memo(locus)
