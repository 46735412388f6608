"""The Aperture page's tables, downloads and script."""

import numpy as np

from metapol_core import example
from metapol_core.aperture import Response, pattern_map
from metapol_core.aperture.patterns import decibels
from metapol_core.aperture.summary import beam_rows
from metapol_core.formats.layouts import cuts_csv, map_csv, response_csv, states_csv
from metapol_core.units import format_quantity

from ...blocks import Block, Table
from ...scripts import script
from ...view import Download
from .design import switched_off
from .scene import Scene
from .sources import FULL_WAVE_ARRAY


def beside(scene: Scene, response: Response | None) -> list[Block]:
    """The beam, the powers and the aperture in numbers."""
    tables = [_beam(scene), _power(scene), _against_baseline(scene), _against_full_wave(scene, response), _size(scene)]
    return [table for table in tables if table]


def downloads(scene: Scene, response: Response | None) -> list[Download]:
    """The CSV files. The response is offered once it is on screen."""
    solution, stem = scene.solution, f"{scene.design.start.title}_{scene.design.f / 1e9:.6g}GHz"
    elements = "States and dipoles" if scene.design.steering else "Dipoles"
    entries = [
        Download(f"{elements} as CSV", f"{stem}_elements.csv", lambda: states_csv(solution)),
        Download("Pattern cuts as CSV", f"{stem}_cuts.csv", lambda: cuts_csv(solution, scene.beam.direction)),
        Download("u-v map as CSV", f"{stem}_map.csv", lambda: map_csv(pattern_map(solution))),
    ]
    if response:
        entries.append(Download("Frequency response as CSV", f"{stem}_response.csv", lambda: response_csv(response)))
    return entries


def python(scene: Scene, response: Response | None) -> str:
    """The script for "Show as Python"."""
    design, aperture = scene.design, scene.aperture
    lines = [*design.start.code]
    if aperture.element.radiation_factor != design.start.element.radiation_factor:
        lines.append(f"element = replace(element, radiation_factor={aperture.element.radiation_factor!r})")
    arguments = ["element", "layout"]
    if np.any(aperture.feed_phases_deg):
        arguments.append(f"feed_phases_deg={aperture.feed_phases_deg}")
    if off := switched_off(aperture.coupling):
        arguments.append(f"coupling=aperture.Coupling({', '.join(f'{name}=False' for name in off)})")
    lines += [
        f"layout = {design.plan.code}",
        f"antenna = aperture.Aperture({', '.join(arguments)})",
        f"f = {design.f!r}",
    ]
    lines += [
        *_steering_code(scene),
        "",
        "solution = aperture.solve(antenna, f)",
        "beam = aperture.find_beam(solution)",
    ]
    lines += ["print(beam)", "print('S11:', solution.s11, 'S21:', solution.s21)"]
    if response:
        grid = f"np.linspace({response.f[0]:.12g}, {response.f[-1]:.12g}, {response.f.size})"
        lines.append(f"response = aperture.frequency_response(antenna, {grid})")
    packages = "aperture, tuning" if design.start.source == "tuning" else "aperture"
    header = "from dataclasses import replace\n\n" if any("= replace(" in line for line in lines) else ""
    return header + script(*lines, imports=[f"from metapol_core import {packages}"])


def _steering_code(scene: Scene) -> list[str]:
    steering = scene.design.steering
    if steering is None:
        return []
    levels = f", levels={steering.levels}" if steering.method == "quantised" else ""
    lines = [
        f"target = aperture.{steering.target!r}",
        f"antenna = aperture.steer(antenna, f, target, {steering.method!r}{levels})",
    ]
    if scene.gains:
        lines.append("# The states on screen. aperture.optimise(antenna, f, target).aperture finds such states afresh.")
        lines.append(f"antenna = replace(antenna, states={scene.aperture.indices.tolist()})")
    return lines


def _beam(scene: Scene) -> Table:
    rows = beam_rows(scene.beam)
    if scene.design.steering:
        target = scene.design.steering.target
        rows.insert(1, ("Off the target by", f"{scene.beam.direction.degrees_from(target):.2f}°"))
        rows.insert(4, ("Towards the target", f"{decibels(scene.solution.realised_gain(target.u, target.v)):.2f} dBi"))
    return Table(f"Beam at {format_quantity(scene.design.f, 'GHz', 5)}", rows)


def _power(scene: Scene) -> Table:
    shares = vars(scene.solution.power).items()
    return Table("Power", [(name.capitalize(), f"{share:z.1%}") for name, share in shares])


def _against_baseline(scene: Scene) -> Table | None:
    if scene.baseline is None:
        return None
    before, power = scene.baseline.beam, scene.baseline.solution.power
    rows = [
        ("Peak gain", f"{scene.beam.realised_gain_dbi - before.realised_gain_dbi:+z.2f} dB"),
        ("Direction", f"{scene.beam.direction.degrees_from(before.direction):.2f}°"),
        ("Radiated power", f"{scene.solution.power.radiated - power.radiated:+z.1%}"),
    ]
    return Table("Change by optimising" if scene.baseline_name == "Hologram" else "Change by switching off", rows)


def _against_full_wave(scene: Scene, response: Response | None) -> Table | None:
    rows = []
    if scene.reference:
        top = scene.reference.directivity_dbi.argmax()
        rows.append(("Direction", f"θ = {scene.reference.theta_deg[top]:.1f}°"))
        rows.append(("Directivity", f"{scene.reference.directivity_dbi[top]:.2f} dBi"))
    if response and scene.design.is_the_full_wave_array:
        run = example(FULL_WAVE_ARRAY).run
        _, ours, theirs = np.intersect1d(response.f.round(-3), run.f.round(-3), return_indices=True)
        errors = np.array([response.s11[ours] - run.s11[theirs], response.s21[ours] - run.s21[theirs]])
        if ours.size:
            rows.append(("RMS error in S", f"{np.sqrt(np.mean(np.abs(errors) ** 2)):.4f} at {ours.size} points"))
    return Table("Full-wave result", rows) if rows else None


def _size(scene: Scene) -> Table:
    aperture, iterations = scene.aperture, scene.solution.iterations
    sides = [np.ptp(aperture.z), *([np.ptp(aperture.x)] if aperture.layout.guides > 1 else [])]
    rows = [
        ("Elements", f"{aperture.layout.size:,}"),
        ("End to end", f"{' × '.join(format_quantity(1e3 * side, '') for side in sides)} mm"),
        ("Solved", f"in {iterations} iterations" if iterations else "directly"),
    ]
    return Table("Aperture", rows)
