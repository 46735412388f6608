"""With the peak fixed by the guide, the inductance can only set the width."""

import numpy as np

from metapol_core import Circuit
from metapol_core.arrays import Real
from metapol_core.units import format_quantity

from ... import palette
from ...memo import memo
from ...plots import FREQUENCY, Plot, line, points
from ...scripts import guide_code, keywords, script
from .lesson import GHZ, GUIDE, MARKER, PH, WORKING_FREQUENCY, Lesson, Scene, Slider

_SPAN = (100e-12, 1000e-12)
_YARDSTICK = 200e-12
_INDUCTANCES = np.geomspace(*_SPAN, 41)


def scene(L: float) -> Scene:
    slot, f = _slot(L), np.linspace(8e9, 12e9, 801)
    q = slot.loaded_q or np.nan
    yardstick = format_quantity(_YARDSTICK, "pH")
    lines = [
        line(f / GHZ, _slot(_YARDSTICK).response(f).power.radiated, yardstick, palette.THEORY, "dash"),
        line(f / GHZ, slot.response(f).power.radiated, "your L", palette.RADIATED),
    ]
    law = [
        line(_INDUCTANCES / PH, _quality_factors(), "loaded Q", palette.RESONANCE),
        points(L / PH, q, "your L", palette.RADIATED, size=MARKER),
    ]
    plots = [
        Plot("The same peak, a different width", FREQUENCY, "Radiated share", lines, y_range=(0, 0.52)),
        Plot("Q falls as 1/L", "L (pH)", "Q", law, y_range=(0, 100)),
    ]
    readings = {
        "Q": format_quantity(q, "", 3),
        "Bandwidth f_0/Q": format_quantity(WORKING_FREQUENCY / q, "MHz", 3),
        "Radiated at f_0": f"{slot.response(WORKING_FREQUENCY).power.radiated[0]:.1%}",
        "α_m0": format_quantity(slot.alpha_m0, "mm³", 3),
        "C for 10 GHz": format_quantity(slot.values["C"], "pF", 3),
    }
    code = script(
        f'slot = mp.Circuit("slot", {guide_code(GUIDE)}, {keywords({"L": L, "f0": WORKING_FREQUENCY})})',
        'print(slot.loaded_q, "is the loaded Q")',
        'print(slot.response(np.linspace(8e9, 12e9, 801)).power.radiated.max(), "is the peak radiated share")',
    )
    return Scene(plots, readings, code)


def _slot(inductance: float) -> Circuit:
    return Circuit("slot", GUIDE, L=inductance, f0=WORKING_FREQUENCY)


@memo
def _quality_factors() -> Real:
    return np.array([_slot(inductance).loaded_q for inductance in _INDUCTANCES])


LESSON = Lesson(
    key="inductance",
    title="Inductance sets Q",
    text=(
        "Current in the wall has to go round the iris, and that detour is an inductance L. Many pairs of L and C "
        "resonate at 10 GHz, and all reach the same peak, but they are not equally sharp. A larger L is a larger "
        "static polarizability, which couples more strongly and so radiates its stored energy sooner. Here C follows "
        "L to hold the resonance still. A cELC's Q is higher: its inner inductance stores energy too."
    ),
    equation="α_m0 = ab L / 2μ_{0}\nQ = 1 / (α_m0 (g_m + s))",
    question="An element needs 500 MHz of bandwidth. What L does that take, and does it then radiate any more at f_0?",
    answer="About 465 pH, for Q = 20. It radiates 48.5% at f_0 whatever L is: inductance buys bandwidth, not strength.",
    sliders=[Slider("L", "L", 600e-12, "pH", _SPAN, "The iris's inductance. A longer slot has more.")],
    scene=scene,
)
