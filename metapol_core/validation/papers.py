"""The numbers that the two circuit papers print. They stand here as text, so that their last digit is known."""

from collections.abc import Callable
from decimal import Decimal

import numpy as np

from ..circuits import PRESETS, Circuit
from ..circuits.multiplier import equation_66
from ..fitting import fit
from ..units import parse_quantity, size
from .comparison import Comparison, Evidence, Series, Topic, compare
from .references import element
from .tolerances import SOLVER_FREQUENCY, SOLVER_SIZE, rounding

_SSY = "Smith, Sazegar and Yoo (2024)"
_CELC = "Smith, Noh, Yoo et al. (2024)"

_SLOT = {"alpha_m0": "10.5 mm³", "C": "0.15 pF", "L": "383.7 pH", "f0": "21.02 GHz", "P_rad": "0.41"}
_SHORTED_SLOT = {"L": "185.72 pH", "Lp": "360.72 pH"}
_PATCHES = {
    "0.2": {"f0": "9.8 GHz", "P_rad": "0.12"},
    "0.5": {"f0": "9.6 GHz", "P_rad": "0.19"},
    "1.0": {"f0": "9.3 GHz", "P_rad": "0.25"},
    "2.0": {"f0": "9.1 GHz", "P_rad": "0.32"},
}
_CELCS = {
    "v1": {"alpha_m0": "24.7 mm³", "f0": "11.04 GHz", "f1": "30.94 GHz", "n2": "5.15"},
    "v2": {"alpha_m0": "10.2 mm³", "f0": "11.11 GHz", "f1": "18.26 GHz", "n2": "6.8", "loaded": "9.9 GHz"},
    "v3": {"alpha_m0": "30.4 mm³", "f0": "10.93 GHz", "f1": "18.11 GHz", "n2": "4.03", "loaded": "9.2 GHz"},
}

_HALF_UNITS = {
    **dict.fromkeys(("L", "Le", "Li"), 0.05e-12),
    "Ci": 0.005e-12,
    "L2": 0.5e-12,
    "l": 0.07e-3,  # the patch's length follows from a resonance printed as 10.4 GHz
}
"""Half a unit of the last digit to which the papers print each input."""

_BAND = np.linspace(8e9, 12e9, 2001)


def run() -> Evidence:
    """Recompute the papers' tables, and set our own simulations of their elements beside them."""
    series = [
        Series("Slot", f"{_SSY}, Tables I and II and the text on Fig. 10", _slot(), "paper"),
        Series("Slot-fed patch", f"{_SSY}, Table III", _patches(), "paper"),
        Series("cELC", f"{_CELC}, Table II and the text on Fig. 10", _celcs(), "paper"),
        Series("Bundled runs of their elements", "the same tables, which fit the papers' own runs", _runs(), "paper"),
    ]
    return Evidence(series, files=("slot.s2p", "slot_C50pF.s2p", "patch.s2p", "celc_v3.s2p"))


def _slot() -> list[Comparison]:
    slot, loaded = PRESETS["slot"].circuit, PRESETS["loaded-slot"].circuit
    shorted = _value(_SHORTED_SLOT["L"])
    return [
        _recomputed("α_m0", _SLOT["alpha_m0"], slot, lambda c: c.alpha_m0),
        _recomputed("C", _SLOT["C"], slot, lambda c: c.values["C"]),
        _recomputed(
            "L_p from the shorted slot",
            _SHORTED_SLOT["Lp"],
            slot,
            lambda c: 1 / (1 / shorted - 1 / c.values["L"]),
            "The printed L and L_p in parallel do not quite give the printed total.",
        ),
        _recomputed(
            "Peak P_rad with 0.2 pF",
            _SLOT["P_rad"],
            loaded,
            _peak_radiated,
            "The paper's estimate of P_rad names no frequency; ours is the peak of its circuit.",
        ),
    ]


def _patches() -> list[Comparison]:
    cause = "The paper lists the simulated power, which its hand-fitted line model overestimates."
    resonances, powers = [], []
    for width, printed in _PATCHES.items():
        patch, power = PRESETS[f"patch-{width}mm"].circuit, _value(printed["P_rad"])
        resonances.append(_recomputed(f"f_0, {width} mm slot", printed["f0"], patch, lambda c: c.f0))
        powers.append(compare(f"Peak P_rad, {width} mm slot", power, _peak_radiated(patch), "", SOLVER_SIZE, cause))
    return resonances + powers


def _celcs() -> list[Comparison]:
    rows = []
    for version, printed in _CELCS.items():
        bare, loaded = PRESETS[f"celc-{version}"].circuit, PRESETS[f"loaded-celc-{version}"].circuit
        rows += [
            _recomputed(f"{version}: α_m0", printed["alpha_m0"], bare, lambda c: c.alpha_m0),
            _recomputed(f"{version}: f_0", printed["f0"], bare, lambda c: c.f0),
            _recomputed(f"{version}: f_1", printed["f1"], bare, lambda c: c.f1),
            _recomputed(f"{version}: n² by eq. 66", printed["n2"], bare, _multiplier),
        ]
        if "loaded" in printed:
            rows.append(_recomputed(f"{version}: f_0 with 0.02 pF", printed["loaded"], loaded, lambda c: c.f0))
    return rows


def _runs() -> list[Comparison]:
    slot, shorted = (fit(element(name), "slot").circuit for name in ("slot", "slot_C50pF"))
    patch, celc = element("patch"), fit(element("celc_v3"), "celc").circuit
    widest, table = _PATCHES["2.0"], PRESETS["celc-v3"].circuit.values
    mounting = "Probably the short's mounting, here a 0.2 mm ribbon, differs from the paper's."
    geometry = "The bundled cELC was built from the paper's dimensions without its drawing: it is another element."
    return [
        compare("Slot: L", _value(_SLOT["L"]), slot.values["L"], "pH", SOLVER_SIZE),
        compare("Slot: f_0", _value(_SLOT["f0"]), slot.f0, "GHz", SOLVER_FREQUENCY),
        compare("Shorted slot: L", _value(_SHORTED_SLOT["L"]), shorted.values["L"], "pH", SOLVER_SIZE, mounting),
        compare("Patch: f_0", _value(widest["f0"]), fit(patch, "patch").circuit.f0, "GHz", SOLVER_FREQUENCY),
        compare("Patch: peak P_rad", _value(widest["P_rad"]), patch.p_lost.max(), "", SOLVER_SIZE),
        compare("cELC v3: f_0", _value(_CELCS["v3"]["f0"]), celc.f0, "GHz", SOLVER_FREQUENCY),
        compare("cELC v3: L_e", table["Le"], celc.values["Le"], "pH", SOLVER_SIZE, geometry),
        compare("cELC v3: L_i", table["Li"], celc.values["Li"], "pH", SOLVER_SIZE, geometry),
        compare("cELC v3: C_i", table["Ci"], celc.values["Ci"], "pF", SOLVER_SIZE, geometry),
    ]


def _recomputed(
    quantity: str, printed: str, circuit: Circuit, result: Callable[[Circuit], float | None], cause: str = ""
) -> Comparison:
    """Compare a `result` of the paper's own `circuit` with its `printed` value, allowing only for rounding."""
    digits, _, unit = printed.partition(" ")
    slack = 0.5 * 10.0 ** int(Decimal(digits).as_tuple().exponent) * size(unit)
    ours = result(circuit) or np.nan
    for name, half_unit in _HALF_UNITS.items():
        if name in circuit.values:
            nudged = circuit.with_values(**{name: circuit.values[name] + half_unit})
            slack += abs((result(nudged) or np.nan) - ours)
    return compare(quantity, _value(printed), ours, unit, rounding(slack / _value(printed)), cause)


def _value(printed: str) -> float:
    return parse_quantity(printed, printed.partition(" ")[2])


def _peak_radiated(circuit: Circuit) -> float:
    return float(circuit.response(_BAND).power.radiated.max())


def _multiplier(circuit: Circuit) -> float | None:
    return circuit.f0 and equation_66(circuit.guide, circuit.values["Ci"], circuit.f0).value


TOPIC = Topic(
    "papers",
    "Papers",
    "The tables of the two circuit papers, recomputed from their own inputs, and fits to the bundled simulations of "
    "the same elements.",
    run,
)
