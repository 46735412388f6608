"""Tuning a resonance moves α round a circle, so its phase fixes its amplitude."""

import numpy as np

from metapol_core import Circuit
from metapol_core.arrays import Complex
from metapol_core.tuning import Capacitor
from metapol_core.tuning.loci import phase_degrees
from metapol_core.units import format_quantity

from ... import palette
from ...memo import memo
from ...plots import Mark, Plot, line, points
from ...scripts import guide_code, keywords, script
from .lesson import GUIDE, MARKER, MM3, WORKING_FREQUENCY, Lesson, Scene, Slider

_INDUCTANCE = 400e-12


def scene(f0: float, R: float) -> Scene:
    alpha, reachable, lossless = _slot(f0, R).alpha_m(WORKING_FREQUENCY) / MM3, _locus(R) / MM3, _locus(0.0) / MM3
    plane = [
        line(lossless.real, lossless.imag, "lossless", palette.THEORY, "dash"),
        line(reachable.real, reachable.imag, "reachable", palette.MAGNITUDE),
        line([0, alpha[0].real], [0, alpha[0].imag], "", palette.PHASE, "thin"),
        points(alpha.real, alpha.imag, "now", palette.PHASE, size=MARKER),
    ]
    locked = [
        line(phase_degrees(lossless), np.abs(lossless), "lossless", palette.THEORY, "dash"),
        line(phase_degrees(reachable), np.abs(reachable), "reachable", palette.MAGNITUDE),
        points(phase_degrees(alpha), np.abs(alpha), "now", palette.PHASE, size=MARKER),
    ]
    beyond = [Mark(0, "out of reach", to=180)]
    plots = [
        Plot("Tuning moves α round a circle", "Re α_m (mm³)", "Im α_m (mm³)", plane, equal=True),
        Plot("The phase fixes the amplitude", "Phase of α_m (°)", "|α_m| (mm³)", locked, beyond, x_range=(-180, 180)),
    ]
    readings = {
        "Phase φ": format_quantity(phase_degrees(alpha)[0], "°"),
        "|α_m|": format_quantity(abs(alpha[0]) * MM3, "mm³", 3),
        "Share of the peak": f"{abs(alpha[0]) / np.abs(reachable).max():.0%}",
    }
    code = script(
        f'slot = mp.Circuit("slot", {guide_code(GUIDE)}, {keywords({"L": _INDUCTANCE, "f0": f0, "R": R})})',
        f"alpha = slot.alpha_m({WORKING_FREQUENCY:g})[0]",
        'print(np.angle(alpha, deg=True), "degrees, at", 1e9 * abs(alpha), "mm³")',
    )
    return Scene(plots, readings, code)


def _slot(f0: float, resistance: float) -> Circuit:
    return Circuit("slot", GUIDE, L=_INDUCTANCE, f0=f0, R=resistance)


@memo
def _locus(resistance: float) -> Complex:
    """Return α_m as a load takes the resonance from far above the working frequency to far below it."""
    slot, f = _slot(4 * WORKING_FREQUENCY, resistance).with_values(n2=1.0), np.array([WORKING_FREQUENCY])
    resonant = _slot(WORKING_FREQUENCY, resistance).values["C"] - slot.values["C"]
    loads = resonant * (1 + np.linspace(-1, 1, 401) ** 3)  # closest together where α moves fastest
    return slot.alpha_m(f, Capacitor().admittance(loads, f))[:, 0]


LESSON = Lesson(
    key="lorentzian",
    title="Phase and amplitude, locked on a Lorentzian",
    text=(
        "A phased array sets each element's phase and amplitude separately. A resonant element has one knob, its "
        "resonance f_0. At a fixed frequency, here 10 GHz, that knob changes only the real part X of 1/α, so α runs "
        "round a circle through the origin. The element is strong only near a lag of 90°, fades as its phase nears 0° "
        "or −180°, and can never lead. Loss adds to the damping D and shrinks the circle."
    ),
    equation="α_m = 1 / (X + jD)\n|α_m| = |sin φ| / D,   −180° < φ < 0°\nD = g_m + s + loss",
    question="How much phase can you cover with the amplitude above 71% of its peak (−3 dB)? Does loss change that?",
    answer=(
        "90°, from −45° to −135°, with or without loss. Loss lowers the peak, and f_0 has to move further to cover the "
        "same phases."
    ),
    sliders=[
        Slider("f0", "f_0", 10.2e9, "GHz", (9e9, 11e9), "Where the element is tuned to. It works at 10 GHz."),
        Slider("R", "R", 0.0, "Ω", (0, 2), "Loss: a resistance in series with the slot's 400 pH."),
    ],
    scene=scene,
)
