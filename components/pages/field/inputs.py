"""The aperture-field page's controls: the field and its frame, the incident wave, and what to compare with."""

from dataclasses import dataclass

import numpy as np

from metapol_core import Guide, Polarizability, example, example_path
from metapol_core.analysis import analyse
from metapol_core.arrays import Complex, Real
from metapol_core.circuits import Circuit
from metapol_core.formats.fields import DIRECTIONS, read_field
from metapol_core.runs import as_run
from metapol_core.tensors import ApertureField, FieldIntegral, incident_field, integrate_field

from ...blocks import Text
from ...form import Form
from ...guide_controls import guide_group
from ...memo import memo
from ...reading_controls import read_upload
from ...scripts import guide_code
from ...setups import APERTURE
from ...tensor_parts import SOURCES, read_one

FILES, COMPARE = "field.files", "field.upload.compare"

_EXAMPLE = "iris_aperture_field.csv"
_LAYOUTS = "An HFSS or CST export of complex E, or a CSV with x_mm, z_mm, f_GHz, Ex_re, Ex_im, Ez_re and Ez_im."
_DRIVES = {"field": "Field at element", "power": "Port power"}
_BETHE_POINTS = 101

_read, _analyse = memo(read_field), memo(analyse)


@dataclass(frozen=True)
class Aperture:
    """A `field` with its `incident` wave and its `result`, the `others` to compare by name, and the `code` for all."""

    title: str
    field: ApertureField
    incident: Complex
    result: FieldIntegral
    others: dict[str, Polarizability]
    code: tuple[str, ...]


def aperture(form: Form) -> Aperture:
    """Draw the page's groups, and integrate the field."""
    with form.group("Field"):
        about = "The bundled finite-element field of a circular iris, or your own export."
        source = form.choice("field.source", "Source", SOURCES, tabs=True, help=about)
        prefix, uploaded, frequency = f"field.{source}", source == "upload", None
        fresh = {"field.source": "upload", "field.upload.frequency": None}
        form.upload(FILES, "Upload a field", help=_LAYOUTS, also=fresh)
        if uploaded:
            about = "HFSS and CST exports do not state their frequency."
            frequency = form.optional(f"{prefix}.frequency", "Exported at", "GHz", blank="in the file", help=about)
        form.show(Text("", _LAYOUTS if uploaded else "A circular iris of 2 mm radius, full-wave.", "aside"))
        form.show(APERTURE)
    frame, centre = _frame(form, prefix)
    if uploaded:
        field, upload = read_one(form, FILES, lambda upload: _read(upload, frequency, **frame))
        title, file = upload.name, f"{upload.name!r}, {frequency!r}"
    else:
        form.cite(example_path(_EXAMPLE))
        title, field, file = (
            "Circular iris",
            _read(example_path(_EXAMPLE), None, **frame),
            f"mp.example_path({_EXAMPLE!r})",
        )
    guide = guide_group(form, prefix, example("iris").guide, assumed=uploaded)
    code = [
        f"guide = {guide_code(guide)}",
        f"field = read_field({file}, along={frame['along']!r}, outward={frame['outward']!r})",
    ]
    incident = _incident(form, prefix, guide, field.f, code)
    result = integrate_field(field, guide, incident, centre)
    code += [f"result = integrate_field(field, guide, incident, centre={centre})", "others = {}"]
    for found in result.findings:
        form.warn(
            [found], {"not-passive": "Incident wave", "off-centre": "Axes", "higher-mode": "Guide"}.get(found.code)
        )
    others = _measured(form, prefix, guide, code)
    band = np.concatenate([field.f, *(other.f for other in others.values())])
    return Aperture(title, field, incident, result, others | _bethe(form, prefix, guide, band, code), tuple(code))


def _frame(form: Form, prefix: str) -> tuple[dict[str, str], tuple[float, float]]:
    names = {direction: direction[::-1].replace("-", "−") for direction in DIRECTIONS}
    with form.group("Axes", folded=True) as group:
        along = form.choice(f"{prefix}.along", "Wave along", names, "z+", help="The wave's direction in your model.")
        about = "The direction in your model that leaves the guide through the aperture."
        outward = form.choice(f"{prefix}.outward", "Wall's normal", names, "y+", help=about)
        about = "The element's centre, in the axes of the sketch. α_e is measured from it."
        x, z = (form.number(f"{prefix}.{axis}0", f"Centre {axis}", 0, "mm", help=about) for axis in "xz")
        group.summary = f"along {names[along]}, out {names[outward]}"
    form.offer("centre", lambda text: dict(zip((f"{prefix}.x0", f"{prefix}.z0"), text.split(), strict=True)))
    return {"along": along, "outward": outward}, (x, z)


def _incident(form: Form, prefix: str, guide: Guide, f: Real, code: list[str]) -> Complex:
    with form.group("Incident wave", folded=prefix == "field.example") as group:
        about = "Give the incident E_y at the element, or the power that the solver's port feeds in."
        by_power = form.choice(f"{prefix}.drive", "Given as", _DRIVES, tabs=True, help=about) == "power"
        if by_power:
            about = "The time average: a wave of 1 √W peak carries 0.5 W."
            power = form.number(f"{prefix}.power", "Power (W)", 1, positive=True, help=about)
            distance = form.number(f"{prefix}.distance", "Port to element", 0, "mm", help="It sets the wave's phase.")
            group.summary = f"{power:g} W"
        else:
            given = form.complex_number(f"{prefix}.incident", "E_y0 (V/m)", 1, help="Complex, such as 1 or 800-1200j.")
            group.summary = f"{abs(given):.4g} V/m"
    if by_power:
        code.append(f"incident = incident_field(guide, field.f, power={power!r}, distance={distance!r})")
        return incident_field(guide, f, power, distance)
    code.append(f"incident = {given!r}")
    return np.full(f.shape, given)


def _measured(form: Form, prefix: str, guide: Guide, code: list[str]) -> dict[str, Polarizability]:
    planes = (0.0, 0.0)
    if prefix == "field.example":
        form.cite(example("iris").path)
        run, expression, group = example("iris").run, "mp.example('iris').run", None
    else:
        with form.group("S-parameters") as group:
            about, fresh = "The same element's two-port, to compare with.", {f"{COMPARE}.*": None}
            if not form.upload(COMPARE, "Upload S-parameters", help=about, also=fresh):
                return {}
            about = "The length of guide to remove."
            d1, d2 = (form.number(f"{prefix}.d{n}", f"Port {n} to element", 0, "mm", help=about) for n in (1, 2))
        reading, planes = read_upload(form, COMPARE), (d1, d2)
        run, expression = form.read(COMPARE, lambda _: as_run(reading.dataset, ports=2)), reading.code
        form.warn((found for found in reading.dataset.findings if found.level != "note"), group)
    analysis = _analyse(run, guide, planes=planes)
    form.warn((found for found in analysis.findings if found.level != "note"), group)
    code.append(f"others['s_parameters'] = mp.extract({expression}, guide, {planes})")
    return {"s_parameters": analysis.element}


def _bethe(form: Form, prefix: str, guide: Guide, band: Real, code: list[str]) -> dict[str, Polarizability]:
    with form.group("Bethe theory") as group:
        about = "A small elliptical hole in a thin wall, with this guide's damping."
        if not form.toggle(f"{prefix}.bethe", "Compare with an iris", prefix == "field.example", help=about):
            return {}
        span, about = (guide.a / 100, guide.a / 5), "A semi-axis: half the iris's size in this direction."
        lx, lz = (
            form.number(f"{prefix}.l{axis}", f"l_{axis}", 2e-3, "mm", span=span, positive=True, help=about)
            for axis in "xz"
        )
    iris = Circuit("iris", guide, lx=lx, lz=lz)
    f = np.unique(np.linspace(band.min(), band.max(), _BETHE_POINTS))
    form.warn(iris.findings(f), group)
    code.append(f"others['bethe'] = Circuit('iris', guide, lx={lx!r}, lz={lz!r}).response(field.f)")
    return {"bethe": iris.response(f)}
