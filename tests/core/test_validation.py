"""The comparisons behind the Validation page: what agrees, what misses, and that the stated causes are true."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

from metapol_core import Guide, example_path
from metapol_core.circuits import PRESETS
from metapol_core.validation import TOPICS, tolerances
from metapol_core.validation.comparison import Tolerance, compare
from metapol_core.validation.references import element, measured

KNOWN_MISSES = {"papers": 10, "fits": 5, "tuning": 8, "array": 1, "iris": 4, "two-mode": 2, "metafilm": 5}


@pytest.fixture(scope="module")
def found():
    return {key: topic.run() for key, topic in TOPICS.items()}


def by_quantity(evidence):
    return {comparison.quantity: comparison for comparison in evidence.comparisons}


@pytest.mark.parametrize("key", TOPICS)
def test_only_the_known_comparisons_miss_and_each_has_a_cause(found, key):
    missed = [comparison.quantity for comparison in found[key].comparisons if not comparison.passed]
    assert missed == [comparison.quantity for comparison in found[key].comparisons if comparison.cause]
    assert len(missed) == KNOWN_MISSES[key]
    assert all(np.isfinite(comparison.difference) for comparison in found[key].comparisons)


@pytest.mark.parametrize(
    ("quantity", "printed", "by_hand"),
    [
        ("α_m0", 1.05e-8, 1.049e-8),
        ("L_p from the shorted slot", 360.72e-12, 359.9e-12),
        ("Peak P_rad with 0.2 pF", 0.41, 0.422),
        ("f_0, 0.2 mm slot", 9.8e9, 9.72e9),
        ("Peak P_rad, 2.0 mm slot", 0.32, 0.35),
        ("v1: f_0", 11.04e9, 11.12e9),
        ("v2: n² by eq. 66", 6.8, 6.81),
        ("v3: f_0 with 0.02 pF", 9.2e9, 9.13e9),
        ("cELC v3: L_e", 667.3e-12, 587e-12),
    ],
)
def test_published_numbers_stand_beside_a_separate_calculation(found, quantity, printed, by_hand):
    comparison = by_quantity(found["papers"])[quantity]
    assert (comparison.reference / printed, comparison.ours / by_hand) == pytest.approx((1, 1), rel=2e-3)


def test_the_rounding_allowance_follows_the_printed_digits(found):
    allowed = by_quantity(found["papers"])["v3: f_0"].tolerance.limit
    assert allowed == pytest.approx(0.005 / 0.20 / 2 + 0.005 / 10.93, rel=0.03)  # f0 ∝ 1/√C_i


def test_a_fault_in_the_physics_shows_as_an_unexplained_miss(monkeypatch):
    beta = Guide.beta
    monkeypatch.setattr(Guide, "beta", lambda guide, f: 1.02 * beta(guide, f))
    assert any(not (comparison.passed or comparison.cause) for comparison in TOPICS["fits"].run().comparisons)


def test_a_mistyped_preset_shows_as_a_miss(monkeypatch):
    preset = PRESETS["celc-v2"]
    monkeypatch.setitem(PRESETS, "celc-v2", replace(preset, circuit=preset.circuit.with_values(Ci=0.56e-12)))
    assert not by_quantity(TOPICS["papers"].run())["v2: f_0"].passed


@pytest.mark.parametrize("name", ["slot_C0p2pF", "celc_v3", "celc_v3_C0p02pF"])
def test_weighting_is_what_sets_our_fit_apart_from_the_manifests(name):
    data = element(name)
    f, inverse = data.f / 1e9, (1e-8 / data.alpha_m).real
    unweighted = least_squares(lambda p: (1 - (f / p[1]) ** 2) / (p[0] * (1 - (f / p[2]) ** 2)) - inverse, [2, 10, 18])
    assert unweighted.x[0] == pytest.approx(1e8 * measured(name)["fit"]["alpha_m0_m3"], rel=1e-4)


def test_the_field_integrals_error_grows_as_the_square_of_frequency(found):
    errors = np.array([comparison.difference for comparison in found["iris"].series[0].comparisons[:3]])
    assert errors / errors[1] == pytest.approx(np.array([0.9, 1, 1.1]) ** 2, rel=0.01)


def test_tolerances_are_the_references_own_errors_rounded_up():
    entries = json.loads(example_path("manifest.json").read_text(encoding="utf-8"))["files"]
    files = {entry["file"]: entry for entry in entries}
    errors = [entry.get("numerical_error") or {} for entry in entries]
    (bare, bare_again), (loaded, loaded_again) = (
        (files[name]["measured"], files[name]["openEMS_0.0.35_cross_check"]) for name in ("slot.s2p", "slot_C0p2pF.s2p")
    )
    seen = {
        tolerances.MESH_SIZE: max(abs(error.get("alpha_m0_rel", 0)) for error in errors),
        tolerances.MESH_FREQUENCY: max(abs(error.get("resonance_rel", 0)) for error in errors),
        tolerances.SOLVER_SIZE: 1 - bare_again["alpha_mx_10GHz_m3"][0] / bare["alpha_mx_10GHz_m3"][0],
        tolerances.SOLVER_FREQUENCY: loaded_again["resonance_GHz"] / loaded["resonance_GHz"] - 1,
    }
    for tolerance, error in seen.items():
        assert error <= tolerance.limit < 1.25 * error


@pytest.mark.parametrize(("ours", "passed"), [(10.4, True), (9.6, True), (9.4, False), (None, False), (np.nan, False)])
def test_agreement_is_two_sided_and_an_unknown_result_misses(ours, passed):
    assert compare("x", 10, ours, "", Tolerance("", 0.05, "")).passed is passed
    assert compare("x", 10, ours, "", Tolerance("", 0.5, "", unit="")).passed is passed
