"""Fits to the full-wave files, and to known circuits under noise."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

from metapol_core import Guide, MetapolError, Planes, example, extract, read
from metapol_core.analysis import analyse
from metapol_core.circuits import MODELS, PRESETS, Circuit
from metapol_core.fitting import fit

F = np.linspace(8e9, 12e9, 401)
V3 = PRESETS["celc-v3"].circuit


def close(value, rel):
    return pytest.approx(value, rel=rel, abs=0)


def element(name):
    case = example(name)
    return extract(case.run, case.guide, case.planes)


def noisy(circuit, rng, noise=0.003, f=F):
    clean = circuit.response(f)
    s11, s21 = (s + noise * rng.standard_normal(2 * f.size).view(complex) for s in (clean.s11, clean.s21))
    return extract((f, s11, s21), circuit.guide)


def warnings(result):
    return [found.code for found in result.findings if found.level == "warning"]


def note(result, code):
    return next(found.message for found in result.findings if found.code == code)


@pytest.mark.parametrize("name", ["slot", "slot_ports20mm"])
def test_the_full_wave_slot(name):
    result = fit(element(name))
    assert (result.model, result.free, warnings(result)) == ("slot", ("L", "C", "F", "Ce"), [])
    assert (result.parameters["L"], result.parameters["f0"]) == close((384.8e-12, 20.92e9), 1e-3)
    assert (result.parameters["f1"], result.sigma["f1"], result.sigma["R"]) == (None, None, None)


def test_the_full_wave_celc():
    data = element("celc_v3")
    result = fit(data)
    assert (result.model, warnings(result)) == ("celc", [])
    assert result.parameters["Le"] == close(587e-12, 0.02)
    assert result.parameters["f0"] == close(10.740e9, 1e-3)
    assert result.rms_s < 1e-3
    model = result.circuit.response(data.f)
    np.testing.assert_allclose(result.residual, (data.s21 - data.s11 - model.s21 + model.s11) / 2, atol=1e-12)
    assert max(np.abs(model.s11 - data.s11).max(), np.abs(model.s21 - data.s21).max()) < 0.006
    assert result.sigma.keys() == result.parameters.keys()
    assert {other.model for other in result.runners_up} == {"slot", "patch", "pole-zero"}
    assert result.runners_up[-1].rms_s > 10 * result.rms_s
    assert "F was fitted" in note(result, "loss-split")
    assert result.circuit.multiplier.source == "cELC eq. 66"


def test_the_full_wave_patch():
    automatic, line = fit(element("patch")), fit(element("patch"), "patch")
    assert (automatic.model, warnings(automatic), warnings(line)) == ("pole-zero", ["loss-split"], ["poor-fit"])
    assert (automatic.parameters["f0"], line.parameters["f0"]) == close((9.12e9, 9.12e9), 1.5e-3)
    assert automatic.rms_s < line.rms_s / 10
    # The paper's values for this patch, which were fitted by eye.
    assert [line.parameters[name] for name in ("L2", "n", "F")] == close([82e-12, 0.42, 9], 0.1)
    assert line.circuit.response(F).power.radiated.max() == close(0.33, 0.05)
    assert "d/w" in note(line, "assumed-value")


@pytest.mark.parametrize(
    ("name", "model", "f0"),
    [("slot_C0p2pF", "celc", 10.7641e9), ("celc_v3_C0p03pF", "celc", 8.54457e9), ("slot_b6_C0p2pF", "celc", 10.7182e9)],
)
def test_loaded_runs_resonate_where_the_solver_says(name, model, f0):
    result = fit(element(name))
    assert (result.model, result.parameters["f0"], warnings(result)) == (model, close(f0, 1e-4), [])


def test_the_full_wave_iris_gives_its_size():
    result = fit(element("iris"), "iris")
    assert (result.parameters["lx"], result.parameters["lz"]) == close((2e-3, 2e-3), 0.08)
    assert fit(element("iris")).model == "slot"


def test_a_loaded_run_gives_the_load_once_the_bare_circuit_is_held():
    bare = fit(element("slot")).parameters
    result = fit(element("slot_C0p2pF"), "loaded-slot", fixed={"L": bare["L"], "C": bare["C"], "Cp": 0.2e-12})
    assert result.free == ("Lp", "n2", "F", "Ce")
    assert result.circuit.resonances([0.15e-12, 0.25e-12]) == close([11.9813e9, 9.85055e9], 3e-3)


@pytest.mark.parametrize("model", ["auto", "celc"])
def test_a_shorted_celc_has_no_resonance(model):
    result = fit(element("celc_v3_C50pF"), model)
    assert (result.parameters["f0"], result.parameters["Q"]) == (None, None)
    assert "negative-f0-squared" in warnings(result)


def test_poor_fits_and_undetermined_parameters_say_so():
    assert "poor-fit" in warnings(fit(element("array8_slot_C0p2pF").within(9e9, 10.5e9), "slot"))
    misplaced = extract(example("slot_ports20mm").run, example("slot").guide)
    assert {"poor-fit", "electric-misfit"} <= set(warnings(fit(misplaced, "slot")))
    assert "Li" in note(fit(element("slot"), "celc"), "undetermined")


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_parameters_that_only_act_together_have_infinite_errors(rng, noise):
    result = fit(noisy(V3, rng, noise), "celc", free=["Cp"])
    assert (result.sigma["Ci"], result.sigma["Cp"]) == (np.inf, np.inf)
    assert result.sigma["f0"] < 1e-4 * V3.f0
    assert "undetermined" in warnings(result)


def test_an_empty_guide_is_refused(rng):
    with pytest.raises(MetapolError, match="empty guide"):
        fit(element("thru_40mm"))
    with pytest.raises(MetapolError, match="empty guide"):
        fit(noisy(V3.with_values(Le=1e-18), rng))


def test_a_measured_empty_guide_is_not_taken_for_an_element(public_files):
    empty = analyse(read(public_files / "wr90_empty_165mm.S2P"), Guide.standard("WR90"), planes="auto")
    assert "poor-fit" in warnings(fit(empty.element))


def test_the_minimum_and_its_errors_agree_with_scipy(rng):
    data = noisy(V3, rng)
    result = fit(data, "celc")
    names = ("Le", "Li", "Ci", "F")
    scale = np.array([V3.values[name] for name in names])

    def residual(x):
        model = V3.with_values(**dict(zip(names, x * scale, strict=True))).response(F)
        return ((data.s21 - data.s11 - model.s21 + model.s11) / 2).view(float)

    best = least_squares(residual, np.ones(4), xtol=1e-12, ftol=1e-12)
    sigma = scale * np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)) * 2 * best.cost / (2 * F.size - 4))
    assert np.all(np.abs([result.parameters[name] for name in names] - best.x * scale) < 0.1 * sigma)
    assert [result.sigma[name] for name in names] == close(list(sigma), 0.05)


def test_one_sigma_covers_the_truth_two_times_in_three(rng):
    truth = V3.with_values(Ce=-0.4e-15)
    fits = [fit(noisy(truth, rng), "celc") for _ in range(200)]
    for name in ("alpha_m0", "f0", "Ci", "Q", "Ce"):
        true = {**truth.values, **truth.derived}[name]
        assert 0.6 <= np.mean([abs(x.parameters[name] - true) < x.sigma[name] for x in fits]) <= 0.76
    assert sum(found.code == "systematic-residual" for x in fits for found in x.findings) <= 5
    assert not any(warnings(x) for x in fits)


def test_a_systematic_residual_does_not_average_away():
    data = element("celc_v3")
    sparse = replace(data, f=data.f[::8], alpha_m=data.alpha_m[::8], alpha_e=data.alpha_e[::8])
    dense, thinned = fit(data, "celc"), fit(sparse, "celc")
    assert "systematic" in note(dense, "systematic-residual")
    assert dense.sigma["Le"] == close(thinned.sigma["Le"], 0.35)  # noise would give a ratio of 2.8


def test_the_planes_uncertainty_reaches_the_parameters():
    case, sigma = example("celc_v3"), 0.035e-3
    uncertain = fit(extract(case.run, case.guide, Planes(0, 0, sigma)))
    ahead, behind = (fit(extract(case.run, case.guide, (d, d)), "celc").parameters for d in (sigma, -sigma))
    assert uncertain.sigma["Le"] == close(abs(ahead["Le"] - behind["Le"]) / 2, 0.05)
    assert uncertain.sigma["Le"] / uncertain.parameters["Le"] == close(0.15, 0.15)
    assert uncertain.sigma["Ce"] == close(abs(ahead["Ce"] - behind["Ce"]) / 2, 0.05)
    assert uncertain.sigma["f0"] < 1e-3 * uncertain.parameters["f0"]
    assert fit(extract(case.run, case.guide, Planes(sigma, sigma, sigma))).model == "celc"


@pytest.mark.parametrize("scale", [0.1, 1, 60])
@pytest.mark.parametrize("losses", [{}, {"Ri": 1.0}, {"G": 4e-4}, {"Re": 0.5, "Ri": 0.8, "G": 2e-4}])
def test_lossy_cells_in_a_filled_guide_at_any_scale(scale, losses):
    guide = Guide(12e-3 / scale, 1.5e-3 / scale, eps_r=3.5, tan_delta=0.004, offset=2e-3 / scale)
    values = {"Le": 6e-10 / scale, "Li": 4e-10 / scale, "Ci": 2.5e-13 / scale, "Ce": -3e-16 / scale, **losses}
    result = fit(Circuit("celc", guide, **values).response(F * scale))
    assert result.model == "celc"
    assert {name: result.parameters[name] for name in values} == close(values, 1e-4)


@pytest.mark.parametrize(
    ("name", "fixed"),
    [("slot", {}), ("disconnected-celc", {}), ("patch-0.5mm", {}), ("iris", {}), ("loaded-slot", {"Cp": 0.2e-12})],
)
def test_each_model_is_recovered_without_a_guess(name, fixed):
    truth = PRESETS[name].circuit
    result = fit(truth.response(F[::4]), truth.model.name, fixed=fixed)
    names = [name for name in result.free if name != "Ce"]
    assert [result.parameters[name] for name in names] == close([truth.values[name] for name in names], 1e-4)


def test_a_coupled_resonator_needs_its_turns_ratio():
    data = Circuit("coupled", V3.guide, L2=82e-12, C=3e-12, n=0.42, F=9).response(F)
    assert fit(data, "coupled", fixed={"n": 0.42}).parameters["L2"] == close(82e-12, 1e-6)
    assert "n was held at 1" in note(fit(data, "coupled"), "assumed-value")


def test_fixing_and_freeing(rng):
    data = noisy(V3.with_values(Ri=0.5), rng, 1e-3)
    assert fit(data, "celc", free=["F"]).parameters["F"] > 1.2
    assert fit(data, "celc", fixed={"F": 1}).parameters["Ri"] == close(0.5, 0.02)
    assert "both fitted" in note(fit(data, "celc", free=["F", "Ri"]), "loss-split")
    held = fit(data, fixed={"Le": 500e-12, "f0": 11e9, "Ce": 0})
    assert (held.model, held.circuit.values["Le"], held.circuit.f0) == ("celc", 500e-12, close(11e9, 1e-4))
    assert (held.sigma["Le"], held.sigma["Ce"], "Ci" in held.free) == (None, None, False)
    everything = fit(data, "celc", fixed=dict(V3.with_values(Ri=0.5).values))
    assert (everything.free, everything.rms_s) == ((), close(1e-3, 0.1))
    assert fit(data, band=(10e9, 11.5e9)).f[[0, -1]].tolist() == [10e9, 11.5e9]


def test_a_narrow_line_in_the_longest_run(rng):
    truth = V3.with_values(Le=20e-12, f0=10.3e9)
    result = fit(noisy(truth, rng, 1e-3, np.linspace(8e9, 12e9, 100_001)), "celc")
    assert truth.loaded_q > 5000
    assert result.residual.size == 100_001
    assert abs(result.parameters["Q"] - truth.loaded_q) < 4 * result.sigma["Q"] < 0.01 * truth.loaded_q


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"model": "horn"}, "no model"),
        ({"band": (1e9, 2e9)}, "No data"),
        ({"band": (9e9, 9.02e9)}, "needs 5"),
        ({"fixed": {"Q": 3}}, "No automatic model"),
        ({"model": "slot", "free": ["Le"]}, "has no"),
        ({"fixed": {"F": 1}, "free": ["F"]}, "both fixed and free"),
        ({"fixed": {"Le": -1}}, "cannot be"),
        ({"fixed": {"f0": 1e10, "Ci": 1e-13}}, "both set"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(MetapolError, match=words):
        fit(element("celc_v3"), **options)


def test_arbitrary_data_give_a_warning_or_a_refusal(rng):
    for model in ["auto", *MODELS]:
        f = np.linspace(8e9, 12e9, rng.choice([5, 12, 40]))
        s11, s21 = 10 ** rng.uniform(-2, 1) * rng.standard_normal((2, 2 * f.size)).view(complex).cumsum(axis=1)
        try:
            result = fit(extract((f, s11, s21), V3.guide), model)
        except MetapolError:
            continue
        assert "poor-fit" in warnings(result)
        assert np.isfinite(result.circuit.response(f).s21).all()
