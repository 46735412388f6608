"""At resonance only the radiation damping is left, and it belongs to the guide."""

from dataclasses import replace

import numpy as np

from metapol_core import Circuit
from metapol_core.arrays import Real
from metapol_core.circuits.models import volume_per_henry
from metapol_core.units import format_quantity

from ... import palette
from ...memo import memo
from ...plots import FREQUENCY, Mark, Plot, line, points
from ...scripts import guide_code, keywords, script
from .lesson import GHZ, GUIDE, MARKER, MM, MM3, WORKING_FREQUENCY, Lesson, Scene, Slider

_SIZES = (5e-9, 15e-9, 45e-9)
_COLOURS = (palette.BLUE, palette.SKY, palette.VERMILION)
_HEIGHTS = np.linspace(1e-3, 11e-3, 51)
_SHARES = {"radiated": palette.RADIATED, "reflected": palette.REFLECTED, "transmitted": palette.TRANSMITTED}


def scene(f0: float, b: float) -> Scene:
    irises = [_iris(size, f0, b) for size in _SIZES]
    f = np.union1d(np.linspace(8e9, 12e9, 801), f0)
    curves = [
        line(f / GHZ, np.abs(iris.alpha_m(f)) / MM3, f"α_m0 = {format_quantity(size, 'mm³')}", colour)
        for iris, size, colour in zip(irises, _SIZES, _COLOURS, strict=True)
    ]
    ceiling = 1 / irises[0].response(f).damping / MM3
    curves.append(line(f / GHZ, ceiling, "1/(g_m + s)", palette.THEORY, "dash"))
    shares, budget = _shares(f0, b), []
    for (name, colour), swept, now in zip(_SHARES.items(), _shares_by_height(f0), shares, strict=True):
        budget += [
            line(_HEIGHTS / MM, swept, name, colour),
            points(b / MM, now, f"{name}, now", colour, size=MARKER, legend=False),
        ]
    half = [Mark(0.5, "one half", axis="y")]
    plots = [
        Plot("Three irises, one ceiling", FREQUENCY, "|α_m| (mm³)", curves, y_range=(0, ceiling.max())),
        Plot("Power at resonance", "Guide height b (mm)", "Share of the power", budget, half, y_range=(0, 0.85)),
    ]
    readings = {"|α_m| at resonance": format_quantity(abs(irises[0].alpha_m(f0)[0]), "mm³")}
    readings |= {name.capitalize(): f"{share:.1%}" for name, share in zip(_SHARES, shares, strict=True)}
    return Scene(plots, readings, _script(irises, f0))


def _iris(size: float, f0: float, b: float) -> Circuit:
    guide = replace(GUIDE, b=b)
    return Circuit("slot", guide, L=size / volume_per_henry(guide), f0=f0)


def _shares(f0: float, b: float) -> list[float]:
    power = _iris(_SIZES[0], f0, b).response(f0).power
    return [getattr(power, name)[0] for name in _SHARES]


@memo
def _shares_by_height(f0: float) -> Real:
    return np.transpose([_shares(f0, b) for b in _HEIGHTS])


def _script(irises: list[Circuit], f0: float) -> str:
    return script(
        f"guide = {guide_code(irises[0].guide)}",
        f"for inductance in ({', '.join(format(iris.values['L'], '.6g') for iris in irises)}):",
        f'    element = mp.Circuit("slot", guide, L=inductance, {keywords({"f0": f0})}).response({f0:.10g})',
        '    print(1e9 * abs(element.alpha_m[0]), "mm³; radiated:", element.power.radiated[0])',
    )


LESSON = Lesson(
    key="ceiling",
    title="One peak α, and at most half radiated",
    text=(
        "At resonance the iris's own reactance cancels, and only the damping is left. That depends on the guide and "
        "the frequency alone, so in one guide at one frequency all small lossless irises reach the same α, whatever "
        "their shape. A single magnetic dipole scatters as much backwards as forwards, so it cannot take power from "
        "a matched guide without reflecting some. It radiates most when the guide and the air damp it equally, and "
        "even then only half."
    ),
    equation="α_m(f_0) = −j / (g_m + s)\nP_rad = 2g_{m} s / (g_m + s)² ≤ ½",
    question="Which guide height radiates the most at 10 GHz, and where does the rest of the power go?",
    answer=(
        "b = 7.1 mm, where g_m = s. A quarter is reflected and a quarter passes on. To radiate more, cancel the "
        "reflection: with an electric dipole, a second element or a short behind the iris."
    ),
    sliders=[
        Slider("f0", "f_0", WORKING_FREQUENCY, "GHz", (8.5e9, 11.5e9), "Where all three irises resonate."),
        Slider("b", "b", 3e-3, "mm", (1e-3, 11e-3), "The guide's height. A lower guide couples more strongly."),
    ],
    scene=scene,
)
