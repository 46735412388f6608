"""The circuits against the papers' numbers, their formulas written out, and the full-wave files."""

import pickle

import numpy as np
import pytest
from scipy.optimize import brentq

from metapol_core import Guide, MetapolError, example, example_path, extract
from metapol_core.circuits import DERIVED, MODELS, PRESETS, Circuit, default_multiplier
from metapol_core.circuits.bethe import bethe
from metapol_core.circuits.multiplier import effective_length, root_two
from metapol_core.constants import C0, ETA0, MU0
from metapol_core.units import lookup

LOW, HIGH = Guide(22.9e-3, 3e-3), Guide(22.9e-3, 5e-3)
F = np.linspace(8e9, 12e9, 401)
W = 2 * np.pi * F
SLOT = {"L": 384e-12, "C": 0.15e-12}
CELC = {"Le": 223e-12, "Li": 131e-12, "Ci": 0.58e-12}
LOAD = {"Lp": 40e-12, "n2": 6.8, "Cp": 0.02e-12}
POLE_ZERO = {"alpha_m0": 14e-9, "f0": 9.1e9, "f1": 10.4e9, "tau0": 0.4e-12, "tau1": 0.3e-12}


def close(value, rel):
    return pytest.approx(value, rel=rel, abs=0)


def preset(name):
    return PRESETS[name].circuit


def usual(model, guide=HIGH):
    return Circuit(model, guide, **{x.name: x.default for x in MODELS[model].parameters})


def both(*impedances):
    return 1 / sum(1 / z for z in impedances)


def test_the_published_slot():
    assert preset("slot").alpha_m0 == close(1.049e-8, 5e-4)
    assert preset("slot").values["C"] == close(0.149e-12, 4e-3)
    shorted = preset("slot").with_values(C=0, Lp=359.9e-12, Cp=1e-6)
    assert shorted.impedance(10e9).imag / (2 * np.pi * 10e9) == close(185.72e-12, 2e-4)
    radiated = preset("loaded-slot").response(F).power.radiated
    assert (radiated.max(), F[radiated.argmax()]) == (close(0.422, 2e-3), close(10.19e9, 1e-6))


@pytest.mark.parametrize(
    ("width", "f0", "radiated"), [("0.2", 9.72, 0.14), ("0.5", 9.55, 0.21), ("1.0", 9.32, 0.28), ("2.0", 9.08, 0.35)]
)
def test_the_published_patches(width, f0, radiated):
    patch = preset(f"patch-{width}mm")
    assert patch.f0 / 1e9 == pytest.approx(f0, abs=0.005)
    assert patch.response(F).power.radiated.max() == pytest.approx(radiated, abs=0.006)


@pytest.mark.parametrize(("version", "f0", "n2"), [("v1", 11.12, 5.15), ("v2", 11.11, 6.81), ("v3", 10.98, 4.03)])
def test_the_published_celcs(version, f0, n2):
    assert preset(f"celc-{version}").f0 / 1e9 == pytest.approx(f0, abs=0.005)
    assert default_multiplier(preset(f"celc-{version}")).value == close(n2, 4e-3)


def test_the_published_loaded_celcs():
    assert [preset(f"loaded-celc-v{n}").f0 / 1e9 for n in (2, 3)] == pytest.approx([9.98, 9.13], abs=0.005)


def test_impedances_match_their_formulas():
    s = 1j * W
    load = s * 40e-12 + 1 / (s * 6.8 * 0.02e-12)
    u = 2 * W * (ETA0 * 0.4 / 13) / 82e-12 / np.tan(W / C0 * 14.41e-3 / 2)
    cases = [
        (Circuit("slot", LOW, **SLOT, **LOAD, R=0.3, G=1e-4), both(0.3 + s * 384e-12, 1 / (s * 0.15e-12), 1e4, load)),
        (
            Circuit("loaded-celc", HIGH, **CELC, **LOAD, Re=0.2, Ri=0.4, G=2e-4),
            both(0.2 + s * 223e-12, 0.4 + s * 131e-12 + both(1 / (s * 0.58e-12), 5e3, load)),
        ),
        (Circuit("coupled", LOW, L2=82e-12, C=3e-12, n=0.42), s * 82e-12 / 0.42**2 / (1 - W**2 * 82e-12 * 3e-12)),
        (preset("patch-2.0mm"), s * 82e-12 / 0.42**2 * u / (u - W**2)),
    ]
    for circuit, expected in cases:
        np.testing.assert_allclose(circuit.impedance(F), expected, rtol=1e-9)


@pytest.mark.parametrize("changes", [{}, {"tau1": -0.2e-12}, {"f1": 7e9}, {"tau0": 0, "tau1": 0}])
def test_the_pole_zero_network_is_its_formula(changes):
    v = POLE_ZERO | changes
    circuit = Circuit("pole-zero", LOW, **v)
    top, bottom = (1 - (F / v[f"f{n}"]) ** 2 + 1j * W * v[f"tau{n}"] for n in (1, 0))
    expected = v["alpha_m0"] * top / (bottom + 1j * v["alpha_m0"] * top * circuit.response(F).damping)
    np.testing.assert_allclose(circuit.alpha_m(F), expected, rtol=1e-8, atol=1e-20)
    assert (circuit.f0, circuit.f1, circuit.alpha_m0) == close((v["f0"], v["f1"], v["alpha_m0"]), 1e-9)


def test_the_response_is_a_series_element_with_the_radiation_resistance_across_it():
    circuit = Circuit("celc", HIGH, **CELC, Ri=0.3, F=1.15)
    z = both(circuit.impedance(F), HIGH.radiation_resistance(F) / 1.15) / HIGH.impedance(F)
    response = circuit.response(F)
    np.testing.assert_allclose(response.s11, z / (2 + z), rtol=1e-10)
    np.testing.assert_allclose(response.s21, 2 / (2 + z), rtol=1e-10)


def test_the_electric_dipole_is_a_shunt_capacitance():
    admittance = Circuit("slot", LOW, **SLOT, Ce=-1e-17).response(F).shunt_admittance
    np.testing.assert_allclose(admittance.imag, W * -1e-17, rtol=1e-6)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_conserves_energy_and_describes_itself(name):
    guide = Guide(12e-3, 2e-3, eps_r=3.5, offset=2e-3)
    circuit = usual(name, guide)
    assert np.abs(circuit.response(F).power.absorbed).max() < 1e-12
    for loss in circuit.model.ohmic[:1]:
        lossy = circuit.with_values(**{loss: circuit.model.parameter(loss).span[1] / 10})
        assert lossy.response(F).power.absorbed.min() >= 0
        assert lossy.response(F).power.absorbed.max() > 1e-3
    assert list(circuit.values) == [x.name for x in circuit.model.parameters]
    assert list(circuit.derived) == list(DERIVED)
    for x in circuit.model.parameters:
        assert lookup(x.unit)
        assert x.span[0] <= x.default <= x.span[1]
        for end in x.span:
            assert np.isfinite(circuit.with_values(**{x.name: end}).response(F).s21).all()


def test_poles_and_zeros_have_their_closed_forms():
    celc = Circuit("celc", HIGH, **CELC)
    assert celc.f0 == close(1 / (2 * np.pi * np.sqrt(354e-12 * 0.58e-12)), 1e-12)
    assert celc.f1 == close(1 / (2 * np.pi * np.sqrt(131e-12 * 0.58e-12)), 1e-12)
    assert celc.with_values(Re=0.5).alpha_m0 == close(22.9e-3 * 5e-3 * 223e-12 / (2 * MU0), 1e-12)
    patch = preset("patch-2.0mm")
    assert patch.f1 == close(C0 / (2 * 14.41e-3), 1e-11)
    assert patch.f0 == close(brentq(lambda f: (1 / patch.impedance(f)[0]).imag, 8e9, 10e9), 1e-10)
    assert {Circuit("slot", LOW, L=1e-10, C=0).derived[name] for name in ("f0", "f1", "Q")} == {None}


@pytest.mark.parametrize("circuit", [preset("celc-v2"), preset("loaded-slot").with_values(R=0.4, G=1e-4)])
def test_the_loaded_q_is_the_resonance_over_its_half_power_width(circuit):
    f = np.linspace(0.9, 1.1, 20001) * circuit.f0
    strength = np.abs(circuit.response(f).s11) ** 2
    assert circuit.loaded_q == close(circuit.f0 / np.ptp(f[strength > strength.max() / 2]), 0.02)


def test_resonances_are_the_lowest_poles_of_the_loaded_circuit():
    circuit = Circuit("celc", HIGH, **CELC, **LOAD)
    loads = np.array([0, 0.01e-12, 0.3e-12, 50e-12])
    for load, f0 in zip(loads, circuit.resonances(loads), strict=True):
        below = np.linspace(0.01, 1 - 1e-8, 200) * f0
        reactance = circuit.with_values(Cp=load).impedance([*below, f0 * (1 + 1e-8)]).imag
        assert (reactance[:-1] > 0).all()
        assert reactance[-1] < -1e5
    no_gap = Circuit("slot", LOW, L=1e-9, C=0, n2=1).resonances([0, 1e-12])
    np.testing.assert_allclose(no_gap, [np.nan, 1 / (2 * np.pi * np.sqrt(1e-21))])


def test_any_admittance_takes_the_place_of_the_capacitor_over_states_and_frequencies():
    circuit, loads = Circuit("celc", HIGH, **CELC, Lp=40e-12, n2=6.8), np.array([0, 0.01e-12, 0.02e-12])
    admittance = 1j * W * loads[:, None]
    states = [circuit.with_values(Cp=load) for load in loads]
    np.testing.assert_allclose(circuit.alpha_m(F, admittance), [x.response(F).alpha_m for x in states], rtol=1e-10)
    np.testing.assert_allclose(circuit.impedance(F, admittance), [x.impedance(F) for x in states], rtol=1e-9)
    assert circuit.response(F, 1 / (2 + 1 / admittance[1])).power.absorbed.min() > 0
    for bad in (admittance, admittance[1, :7], np.nan):
        with pytest.raises(MetapolError, match="load"):
            circuit.response(F, bad)


def test_an_estimated_multiplier_is_labelled_and_follows_the_circuit():
    estimated = Circuit("celc", HIGH, **CELC, Cp=0.02e-12)
    (found,) = estimated.findings(F)
    assert (found.code, "eq. 66" in found.message) == ("estimated-n2", True)
    assert estimated.with_values(Ci=0.3e-12).values["n2"] < estimated.values["n2"]
    given = estimated.with_values(n2=8)
    assert (given.findings(F), given.multiplier.source, given.values["n2"]) == ((), "given", 8)


@pytest.mark.parametrize(
    ("guide", "inductance", "f0", "n2"), [(LOW, 384.8, 20.92, 1.572), (Guide(22.9e-3, 6e-3), 192, 20.43, 3.145)]
)
def test_the_estimates_for_a_slot_against_the_full_wave_multiplier(guide, inductance, f0, n2):
    assert default_multiplier(Circuit("slot", guide, L=inductance * 1e-12, f0=f0 * 1e9)).value == close(n2, 0.1)
    assert effective_length(guide, 7e-3).value == close(n2, 0.01)
    assert "3.14" in root_two().caveat


@pytest.mark.parametrize(("height", "size"), [(2, 1), (0.3, 1), (1, 0.1)])
def test_a_celcs_estimated_tuning_belongs_to_the_element_and_not_to_its_guide(height, size):
    """In a guide of another height L ∝ 1/b and C ∝ b. Scaling the whole design scales every L and C, and 1/f."""
    moved = {name: size * value * (height if name == "Ci" else 1 / height) for name, value in CELC.items()}
    other = Circuit("celc", Guide(size * HIGH.a, size * height * HIGH.b), **moved, Cp=size * 0.02e-12)
    assert other.f0 * size == close(Circuit("celc", HIGH, **CELC, Cp=0.02e-12).f0, 1e-9)
    assert ("scaled" in other.multiplier.source) == (height != 1)


def test_bethe_against_quadrature_with_either_axis_across_the_guide():
    long, short, major, minor, electric = np.loadtxt(example_path("iris.csv"), delimiter=",", skiprows=3).T
    across, along = bethe(long, short), bethe(short, long)
    np.testing.assert_allclose([across.alpha_mx, across.alpha_mz, across.alpha_e], [major, minor, electric], rtol=1e-8)
    np.testing.assert_allclose([along.alpha_mx, along.alpha_mz, along.alpha_e], [minor, major, electric], rtol=1e-8)


def test_the_bethe_iris_against_the_full_wave_iris():
    simulated = extract(example("iris").run, example("iris").guide).within(10e9, 10e9)
    model = preset("iris").response(10e9)
    assert abs(model.alpha_m / simulated.alpha_m - 1) < 0.02
    assert abs(model.alpha_e / simulated.alpha_e - 1) < 0.08
    assert preset("iris").findings(F) == ()
    assert [x.code for size in (5e-3, 12e-3) for x in preset("iris").with_values(lx=size).findings(F)] == [
        "large-iris"
    ] * 2


def test_a_model_with_gain_says_so():
    assert [x.code for x in Circuit("pole-zero", LOW, **POLE_ZERO | {"tau1": 3e-12}).findings(F)] == ["active-model"]


def test_circuits_are_values():
    circuit = Circuit("slot", LOW, **SLOT)
    assert len({circuit, Circuit("Slot", LOW, C=0.15e-12, R=0, L=384e-12), circuit.with_values(R=1)}) == 2
    assert eval(repr(circuit.with_values(R=1))) == circuit.with_values(R=1)
    assert circuit.f0
    assert pickle.loads(pickle.dumps(circuit)) == circuit
    assert circuit.with_values(f0=15e9).f0 == close(15e9, 1e-12)
    with pytest.raises(TypeError):
        circuit.values["L"] = 1


@pytest.mark.parametrize(
    ("model", "values", "field"),
    [
        ("horn", {}, "model"),
        ("slot", {"L": 1e-10}, "C"),
        ("loaded-slot", SLOT, "Cp"),
        ("patch", {"L2": 8e-11, "n": 0.4, "l": 0.014, "w": 0.013, "d": 4e-4}, "F"),
        ("slot", SLOT | {"Le": 1e-10}, "Le"),
        ("slot", SLOT | {"f0": 1e10}, "f0"),
        ("pole-zero", POLE_ZERO | {"f1": 9.1e9}, "f1"),
        *[("slot", SLOT | {"L": bad}, "L") for bad in (0, -1e-10, 383.7, np.nan, np.inf, None, "x")],
        ("slot", SLOT | {"R": -1}, "R"),
    ],
)
def test_bad_values_are_refused_beside_their_field(model, values, field):
    with pytest.raises(MetapolError) as refusal:
        Circuit(model, LOW, **values)
    assert refusal.value.field == field


def test_other_refusals():
    with pytest.raises(MetapolError, match="no place for a load"):
        preset("patch-2.0mm").resonances([1e-13])
    with pytest.raises(MetapolError, match="Cp"):
        preset("slot").resonances([1e-13, -1e-13])
    with pytest.raises(MetapolError, match="cutoff"):
        preset("slot").response([5e9, 10e9])


def test_any_accepted_values_give_finite_results(rng):
    for name in list(MODELS) * 10:
        values = {x.name: x.span[1] * 10 ** rng.uniform(-9, 5) for x in MODELS[name].parameters}
        circuit = Circuit(name, HIGH, **values)
        assert np.isfinite(circuit.response(F[::40]).s11).all()
        assert all(value is None or np.isfinite(value) for value in circuit.derived.values())
