"""The guide sees a lumped capacitor through a transformer, whose ratio depends on the guide."""

import math

import numpy as np

from metapol_core import Circuit, Polarizability, example, example_path, extract
from metapol_core.tuning import LoadedRun, tune
from metapol_core.tuning.peaks import resonances_of
from metapol_core.units import format_quantity

from ... import palette
from ...memo import memo
from ...plots import FREQUENCY, Plot, Trace, key, line, points
from ...scripts import keywords, script
from .lesson import GHZ, MARKER, MM3, PF, Lesson, Scene, Slider

_SPAN = (0.1e-12, 0.35e-12)
_LOADED = {"slot": ("slot_C0p15pF", "slot_C0p2pF", "slot_C0p25pF"), "slot_b6": ("slot_b6_C0p2pF",)}
"""The full-wave runs of each bare slot with a capacitor."""
_LOOKS = {"slot": (palette.BLUE, 10), "slot_b6": (palette.VERMILION, 19)}
"""Colours, and sizes of ring that both show where two runs resonate together."""


def scene(n2: float, Cp: float) -> Scene:
    loads, f = np.linspace(*_SPAN, 51), np.linspace(7.5e9, 13e9, 551)
    curves: list[Trace] = []
    lines: list[Trace] = []
    readings = {}
    for name, (colour, ring) in _LOOKS.items():
        circuit = _circuit(name).with_values(n2=n2, Cp=Cp)
        label = f"b = {format_quantity(circuit.guide.b, 'mm')}"
        full_wave, data = resonances_of([_run(loaded) for loaded in _LOADED[name]], 1.0), _element(f"{name}_C0p2pF")
        curves += [
            line(loads / PF, circuit.resonances(loads) / GHZ, label, colour),
            points(Cp / PF, circuit.resonances([Cp]) / GHZ, f"{label}, now", colour, size=MARKER, legend=False),
            points(full_wave.states / PF, full_wave.f0 / GHZ, f"full-wave, {label}", colour, hollow=True, size=ring),
        ]
        lines += [
            line(data.f / GHZ, np.abs(data.alpha_m) / MM3, f"full-wave, {label}", colour, "data", legend=False),
            line(f / GHZ, np.abs(circuit.alpha_m(f)) / MM3, label, colour),
        ]
        readings[f"f_0 at {label}"] = format_quantity(circuit.f0, "GHz")
    readings["The guide sees n² C_p"] = format_quantity(n2 * Cp, "pF", 3)
    lines.append(key("full-wave with 0.2 pF", "data"))
    plots = [
        Plot("No single n² fits both guides", "C_p (pF)", "f_0 (GHz)", curves, y_range=(6, 18)),
        Plot("The loaded slot", FREQUENCY, "|α_m| (mm³)", lines, y_range=(0, 650)),
    ]
    return Scene(plots, readings, _script(n2, Cp))


@memo
def _element(name: str) -> Polarizability:
    return extract(example(name).run, example(name).guide)


def _run(name: str) -> LoadedRun:
    return LoadedRun(_element(name), example(name).load)


@memo
def _circuit(name: str) -> Circuit:
    """L and C from the bare run, and L_p from the shorted one."""
    return tune([_run(name), _run(f"{name}_C50pF")], "circuit").require_circuit().circuit


def _script(n2: float, load: float) -> str:
    return script(
        f"for name in {tuple(_LOADED)}:",
        '    cells = [mp.example(name), mp.example(name + "_C50pF")]  # bare and shorted',
        "    runs = [LoadedRun(mp.extract(cell.run, cell.guide), cell.load) for cell in cells]",
        f'    circuit = tune(runs, "circuit").circuit.circuit.with_values({keywords({"n2": n2, "Cp": load})})',
        '    print(circuit.f0 / 1e9, "GHz for", name)',
        imports=["from metapol_core.tuning import LoadedRun, tune"],
    )


LESSON = Lesson(
    key="tuning",
    title="Tuning and n²",
    text=(
        "A capacitor C_p across the slot lowers its resonance. It feels the voltage across the gap, but the circuit "
        "is written for the guide's mode, so C_p enters multiplied by a transformer ratio n². The bare slot's "
        "S-parameters do not reveal n², and it is no constant: it grows with the guide's cross-section. The rings are "
        "full-wave runs of one 7 mm slot in two guides, and L_p is the inductance of the capacitor's mounting."
    ),
    equation="1/(ω_0² L) = C + C′/(1 − ω_0² L_p C′)\nC′ = n² C_p\nn² ≈ ab / 2l_{eff}²",
    question="Start from the published n² = √2. Which n² puts each curve through its rings?",
    answer=(
        "About 1.56 for b = 3 mm and 3.1 for b = 6 mm: twice the height, twice the n². One loaded run is enough to "
        "find it, and it then holds for the other loads."
    ),
    sliders=[
        Slider("n2", "n²", math.sqrt(2), "", (1, 4), "How many times larger the capacitor looks to the guide."),
        Slider("Cp", "C_p", 0.2e-12, "pF", _SPAN, "The capacitor across the middle of the slot."),
    ],
    scene=scene,
    files=[example_path(f"{run}.s2p") for name, runs in _LOADED.items() for run in (name, f"{name}_C50pF", *runs)],
)
