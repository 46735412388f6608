"""A real polarizability creates power; radiation damping is what prevents that."""

import numpy as np

from metapol_core import Polarizability
from metapol_core.arrays import Complex, Real
from metapol_core.extraction import dress, magnetic_reaction
from metapol_core.units import format_quantity

from ... import palette
from ...plots import Plot, line, points
from ...scripts import guide_code, script
from .lesson import GUIDE, MARKER, MM3, WORKING_FREQUENCY, Lesson, Scene, Slider

_LARGEST = 600e-9
_UNDAMPED, _DAMPED = palette.VERMILION, palette.BLUE


def scene(alpha0: float) -> Scene:
    damping = magnetic_reaction(GUIDE, WORKING_FREQUENCY, radiation_factor=1)
    static = np.linspace(0, _LARGEST, 121)
    plane, power = [], []
    for name, colour, felt in (("real α", _UNDAMPED, 0), ("with damping", _DAMPED, damping)):
        path, alpha = dress(static, felt), dress([alpha0], felt)
        plane += [
            line(path.real / MM3, path.imag / MM3, name, colour),
            points(alpha.real / MM3, alpha.imag / MM3, f"{name}, now", colour, size=MARKER, legend=False),
        ]
        power += [
            line(static / MM3, _power_out(path), name, colour),
            points(alpha0 / MM3, _power_out(alpha), f"{name}, now", colour, size=MARKER, legend=False),
        ]
    damped = dress(alpha0, damping)
    readings = {
        "Power out, real α": f"{_power_out(dress([alpha0], 0))[0]:.1%}",
        "Power out, with damping": f"{_power_out(damped[None])[0]:.1%}",
        "Re α_m": format_quantity(float(damped.real), "mm³", 3),
        "Im α_m": format_quantity(float(damped.imag), "mm³", 3),
    }
    plots = [
        Plot("Damping bends α below the real axis", "Re α_m (mm³)", "Im α_m (mm³)", plane, equal=True),
        Plot("A real α creates power", "α_0 (mm³)", "Power out / power in", power, y_range=(0, 3.5)),
    ]
    return Scene(plots, readings, _script(alpha0))


def _power_out(alpha: Complex) -> Real:
    """Reflected, transmitted and radiated together."""
    power = Polarizability(GUIDE, np.full(alpha.size, WORKING_FREQUENCY), alpha, 0 * alpha).power
    return power.reflected + power.transmitted + power.radiated


def _script(alpha0: float) -> str:
    return script(
        f"guide, f, alpha0 = {guide_code(GUIDE)}, {WORKING_FREQUENCY:g}, {alpha0:.10g}",
        "real = mp.Polarizability(guide, f, alpha0, 0)",
        "damped = mp.Polarizability(guide, f, alpha0 / (1 + 1j * alpha0 * real.damping), 0)",
        "for power in (real.power, damped.power):",
        '    print(100 * (power.reflected + power.transmitted + power.radiated)[0], "% of the power comes out")',
    )


LESSON = Lesson(
    key="damping",
    title="Why α must be complex",
    text=(
        "An iris in the wall of a guide acts as a magnetic dipole, m = α_m H. It scatters into the guide and radiates "
        "into the air, and the passing wave has to pay for both. A dipole in step with the field takes no power from "
        "it, so a real α would radiate for free. The dipole's own field makes it lag by just enough to balance the "
        "books, even when nothing absorbs. Here the guide is 22.9 × 5 mm, at 10 GHz."
    ),
    equation="α_m = α_0 / (1 + jα_{0} (g_m + s))\ng_m = β/ab,  into the guide\ns = k³/3π,  into the air",
    question="How large can α_0 be before a real α gives out 10% more power than it receives?",
    answer=(
        "About 124 mm³. The excess, 2g_{m} (g_m + s) α_0², is under 0.1% for a small slot of 10 mm³, which is why "
        "static theory serves there. Any iris near resonance is far past that."
    ),
    sliders=[
        Slider("alpha0", "α_0", 300e-9, "mm³", (0, _LARGEST), "The static polarizability: the iris's α before damping.")
    ],
    scene=scene,
)
