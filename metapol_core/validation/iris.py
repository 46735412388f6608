"""One circular iris by three routes: its S-parameters, the field in its opening, and Bethe's theory."""

from collections.abc import Mapping

import numpy as np

from ..circuits import PRESETS
from ..circuits.bethe import bethe
from ..examples import example_path
from ..extraction import Polarizability
from ..formats.fields import read_field
from ..tensors import integrate_field
from ..units import format_quantity
from .comparison import Comparison, Curve, Evidence, Overlay, Series, Topic, compare
from .references import FREQUENCY, GHZ, MM3, columns, element
from .tolerances import EXACT, SOLVER_SIZE

_FIELD, _QUADRATURE = "iris_aperture_field.csv", "iris.csv"
_SYMBOLS = {"alpha_m": "α_m", "alpha_e": "α_e"}

_UNIFORM = "The integral takes the incident field as uniform across the opening, an error that grows as f²."
_STATIC = "Bethe's theory is static, and this iris is over a tenth of a wavelength across."
_FIELD_CAUSES = {("alpha_m", 11e9): _UNIFORM}
_BETHE_CAUSES = {("alpha_e", f): _STATIC for f in (9e9, 10e9, 11e9)}


def run() -> Evidence:
    """Take the S-parameters' α as the reference for the other two."""
    extracted = element("iris")
    integrated = integrate_field(read_field(example_path(_FIELD)), extracted.guide).element
    theory = PRESETS["iris"].circuit
    source = "α extracted from iris.s2p"
    series = [
        Series("Field integration", source, _sizes(integrated, extracted, _FIELD_CAUSES)),
        Series("Bethe theory", source, _sizes(theory.response(integrated.f), extracted, _BETHE_CAUSES), "shortcut"),
        Series("Bethe's formulas for ellipses", f"{_QUADRATURE}, by numerical quadrature", _ellipses()),
    ]
    routes = {"S-parameters": extracted, "field integration": integrated, "Bethe": theory.response(extracted.f)}
    overlays = []
    for kind, title in (("alpha_m", "Magnetic"), ("alpha_e", "Electric")):
        curves = [Curve(name, x.f / GHZ, np.abs(getattr(x, kind)) / MM3, x is extracted) for name, x in routes.items()]
        overlays.append(Overlay(f"{title} polarizability", FREQUENCY, f"|{_SYMBOLS[kind]}| (mm³)", curves))
    return Evidence(series, overlays, ("iris.s2p", _FIELD, _QUADRATURE))


def _sizes(
    ours: Polarizability, extracted: Polarizability, causes: Mapping[tuple[str, float], str]
) -> list[Comparison]:
    rows = []
    for kind, symbol in _SYMBOLS.items():
        references = np.interp(ours.f, extracted.f, np.abs(getattr(extracted, kind)))
        for f, reference, size in zip(ours.f, references, np.abs(getattr(ours, kind)), strict=True):
            quantity = f"|{symbol}| at {format_quantity(f, 'GHz')}"
            rows.append(compare(quantity, reference, size, "mm³", SOLVER_SIZE, causes.get((kind, f), "")))
    return rows


def _ellipses() -> list[Comparison]:
    table = columns(_QUADRATURE)
    ours = bethe(table["l1_m"], table["l2_m"])
    ratios = {
        "α_m along the major axis": ours.alpha_mx / table["alpha_m_major"],
        "α_m along the minor axis": ours.alpha_mz / table["alpha_m_minor"],
        "α_e": ours.alpha_e / table["alpha_e"],
    }
    return [Comparison(f"Largest error in {name}", np.abs(ratio - 1).max(), EXACT) for name, ratio in ratios.items()]


TOPIC = Topic(
    "iris",
    "Iris",
    "A circular iris by field integration and by Bethe's theory, against its finite-element S-parameters.",
    run,
)
