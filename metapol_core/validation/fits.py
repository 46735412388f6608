"""Extraction and fitting, against what the manifest records of the same full-wave runs."""

import numpy as np

from ..examples import example
from ..extraction import Polarizability
from ..fitting import Fit, fit
from .comparison import Comparison, Curve, Evidence, Overlay, Series, Topic, compare
from .references import FREQUENCY, GHZ, MANIFEST, MM3, element, measured, rms
from .tolerances import FIT, MESH_FREQUENCY, MESH_SIZE, SOLVER_SIZE

_FITTED = ("slot", "slot_b6", "slot_C0p2pF", "celc_v3", "celc_v3_C0p02pF", "iris", "patch")
_LOSSLESS = ("slot", "slot_C0p2pF", "iris", "celc_v3", "celc_v3_C50pF")

_WEIGHTING = "The reference fits Re(1/α_m) unweighted and we fit S, so the circuit's small misfit falls elsewhere."
_SIZE_CAUSES = dict.fromkeys(("slot_C0p2pF", "celc_v3", "celc_v3_C0p02pF"), _WEIGHTING)
_DAMPING_CAUSES = {"celc_v3_C50pF": "The shorted cELC radiates less than a point dipole would. A fit frees F for this."}


def run() -> Evidence:
    """Fit each run with no guess and no choice of model."""
    elements = {name: element(name) for name in (*_FITTED, *_LOSSLESS)}
    fits = {name: fit(elements[name]) for name in _FITTED}
    line_model = fit(elements["patch"], "patch")
    misfits = [_misfit(name, elements[name], result) for name, result in fits.items()]
    cause = "The paper's line model is too simple for this patch; the automatic choice passes it over."
    misfits.append(_misfit("patch", elements["patch"], line_model, cause))
    dampings = [_damping(name, elements[name]) for name in _LOSSLESS]
    series = [
        Series("Fitted values", f"{MANIFEST}, from a separate fit", [x for n in fits for x in _values(n, fits[n])]),
        Series("RMS misfit, as a share of the magnetic dipole's wave", "each run's S-parameters", misfits),
        Series("Radiation damping: 1/Im(1/α_m) at 10 GHz against 1/(g_m + s)", MANIFEST, dampings),
    ]
    overlays = [_overlay(name, elements[name], fits[name]) for name in ("slot_C0p2pF", "celc_v3", "patch")]
    return Evidence(series, overlays, [MANIFEST, *(f"{name}.s2p" for name in elements)])


def _values(name: str, result: Fit) -> list[Comparison]:
    record, title, circuit = measured(name), example(name).title, result.circuit
    rows = []
    if "fit" in record:
        size, cause = record["fit"]["alpha_m0_m3"], _SIZE_CAUSES.get(name, "")
        rows.append(compare(f"{title}: α_m0", size, circuit.alpha_m0, "mm³", MESH_SIZE, cause))
    if name != "iris":  # its pole, ten times above the band, is no resonance
        resonance = record["resonance_GHz"] or record["fit"]["f0_GHz"]
        rows.append(compare(f"{title}: f_0", resonance * GHZ, circuit.f0, "GHz", MESH_FREQUENCY))
    return rows


def _misfit(name: str, data: Polarizability, result: Fit, cause: str = "") -> Comparison:
    share = result.rms_s / rms((data.s21 - data.s11 - 1) / 2)
    return Comparison(f"{example(name).title}, by the {result.model} model", share, FIT, cause)


def _damping(name: str, data: Polarizability) -> Comparison:
    full_wave = (1 / complex(*measured(name)["alpha_mx_10GHz_m3"])).imag
    theory = float(np.interp(10e9, data.f, data.damping))
    return compare(example(name).title, 1 / full_wave, 1 / theory, "mm³", SOLVER_SIZE, _DAMPING_CAUSES.get(name, ""))


def _overlay(name: str, data: Polarizability, result: Fit) -> Overlay:
    curves = []
    for alpha, is_reference in ((data.alpha_m, True), (result.circuit.alpha_m(data.f), False)):
        parts = {"Re": alpha.real, "Im": alpha.imag}
        curves += [Curve(label, data.f / GHZ, part / MM3, is_reference) for label, part in parts.items()]
    return Overlay(example(name).title, FREQUENCY, "α_m (mm³)", curves)


TOPIC = Topic("fits", "Fits", "Automatic circuit fits and the radiation damping, against finite-element runs.", run)
