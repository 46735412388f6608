"""The aperture field: α_m and α_e by integrating the tangential E, beside the S-parameters' and Bethe's."""

import numpy as np

from metapol_core.formats.tensor_tables import field_csv
from metapol_core.units import format_quantity, size

from ... import palette
from ...blocks import Block, Table, Text
from ...form import Form
from ...plots import FREQUENCY, Mark, Plot, Style, heatmap, key, line, points
from ...scripts import script
from ...tensor_parts import choose_frequency, complex_text, volume_unit
from ...view import Download, Page, View
from .inputs import Aperture, aperture

_MARKER = "field.marker"
_OTHERS: dict[str, tuple[str, Style]] = {"s_parameters": ("S-parameters", "data"), "bethe": ("Bethe", "dash")}
_COMPONENTS = {"ez": "E_z", "ex": "E_x"}
_PARTS = {"imag": "Im", "real": "Re", "phase": "Phase"}
_MOST_CELLS = 300  # along each side of a map
_IMPORTS = (
    "from metapol_core import Circuit",
    "from metapol_core import read_field",
    "from metapol_core.tensors import incident_field, integrate_field",
)


def render(form: Form) -> View:
    current = aperture(form)
    f = current.field.f
    with form.toolbar():
        component = form.choice("field.component", "Map", _COMPONENTS, tabs=True, help="The second map's component.")
        about = "Relative to the incident field. In a small hole, Im E_z makes α_m and the real parts make α_e."
        part = form.choice("field.part", "Part", _PARTS, tabs=True, help=about)
        at = choose_frequency(form, _MARKER, f, f.size // 2)
    for other in current.others.values():
        current.result.compare(other)  # refuses another band here, where the last good plots can stay
    download = Download("α as CSV", f"{current.title}_alpha.csv", lambda: field_csv(current.result, current.others))
    return View(
        [*_maps(current, at, component, part), _sweep(current, "m", at), _sweep(current, "e", at)],
        beside=lambda: _numbers(current, at),
        downloads=[download],
        script=lambda: _script(current),
        subject=current.title,
    )


def _maps(current: Aperture, at: int, component: str, part: str) -> list[Plot]:
    field, incident = current.field, current.incident[at]
    rows, columns = (slice(None, None, 1 + axis.size // _MOST_CELLS) for axis in (field.x, field.z))
    z, x = field.z[columns] * 1e3, field.x[rows] * 1e3
    whole = field.magnitude[at, rows, columns] / abs(incident)
    values = getattr(field, component)[at, rows, columns] / incident
    if part == "phase":
        phase = np.where(values == 0, np.nan, np.angle(values, deg=True))
        second = heatmap(z, x, phase, "°", scale="phase", limits=(-180, 180))
    else:
        second = heatmap(z, x, np.where(whole > 0, getattr(values, part), np.nan), scale="signed")
    maps = {
        f"|E/E_y0| at {format_quantity(field.f[at], 'GHz', 5)}": heatmap(z, x, np.where(whole > 0, whole, np.nan)),
        f"{_PARTS[part]} ({_COMPONENTS[component]}/E_y0)": second,
    }
    return [Plot(title, "z (mm)", "x (mm)", [image], equal=True) for title, image in maps.items()]


def _sweep(current: Aperture, kind: str, at: int) -> Plot:
    element, name = current.result.element, f"alpha_{kind}"
    unit, traces = volume_unit(element.alpha_m), []
    for part, label, colour in ((np.real, "Re", palette.REAL), (np.imag, "Im", palette.IMAGINARY)):
        for method, other in current.others.items():
            title, style = _OTHERS[method]
            values = part(getattr(other, name)) / size(unit)
            if other.f.size > 1:
                traces.append(line(other.f / 1e9, values, f"{label}, {title}", colour, style, legend=False))
            else:
                traces.append(points(other.f / 1e9, values, f"{label}, {title}", colour, hollow=True, size=12))
        traces.append(points(element.f / 1e9, part(getattr(element, name)) / size(unit), f"{label}, field", colour))
    traces += [key(*_OTHERS[method]) for method, other in current.others.items() if other.f.size > 1]
    title = "Magnetic polarizability" if kind == "m" else "Electric polarizability"
    return Plot(title, FREQUENCY, f"α_{kind} ({unit})", traces, [Mark(element.f[at] / 1e9)], click=_MARKER)


def _numbers(current: Aperture, at: int) -> list[Block]:
    element, field = current.result.element, current.field
    unit = volume_unit(element.alpha_m)
    comparisons = {_OTHERS[method][0]: current.result.compare(other) for method, other in current.others.items()}
    alphas = {"Field": (element.alpha_m, element.alpha_e)} | {
        title: (found.alpha_m, found.alpha_e) for title, found in comparisons.items()
    }
    values = [(title, *(complex_text(alpha[at] / size(unit)) for alpha in pair)) for title, pair in alphas.items()]
    gaps = [
        (title, *(format_quantity(gap[at], "%", 2) for gap in (found.difference_m, found.difference_e)))
        for title, found in comparisons.items()
    ]
    method = "α_m = j ∫ E_z dA / (β E_y0)\nα_e = −½ ∫ (x E_x + z E_z) dA / E_y0"
    limits = (
        f"Summed over {field.x.size} × {field.z.size} cells. The integrals ignore the wave's change of phase across "
        "the aperture, so they drift from the S-parameters' values as it grows."
    )
    return [
        Table(f"α at {format_quantity(element.f[at], 'GHz', 5)} ({unit})", values, ("From", "α_m", "α_e")),
        *([Table("The field's result differs by", gaps, ("From", "α_m", "α_e"))] if gaps else []),
        Text("Method", method, "equation"),
        Text("", limits, "aside"),
    ]


def _script(current: Aperture) -> str:
    prints = (
        "print(result.element.alpha_m, result.element.alpha_e)  # m^3",
        "for name, other in others.items():",
        "    print(name, result.compare(other).difference_m, result.compare(other).difference_e)",
    )
    return script(*current.code, "", *prints, imports=_IMPORTS)


PAGE = Page("field", "Aperture field", 60, render)
