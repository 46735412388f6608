"""Both tuning methods, against full-wave runs that they were not shown and against networks built here."""

import json
from dataclasses import replace

import numpy as np
import pytest

from metapol_core import Circuit, Guide, MetapolError, Run, analyse, example, example_path, extract
from metapol_core.tuning import (
    Capacitor,
    CircuitChoices,
    CircuitTuner,
    JunctionLaw,
    LoadedRun,
    Package,
    Varactor,
    resonances,
    tune,
)
from metapol_core.tuning.exact import fit_exact
from metapol_core.tuning.series import gather, loaded_runs
from metapol_core.tuning.smoothing import roughness, smooth

SERIES = {
    "celc_v3": (("", "_C50pF", "_C0p02pF"), ("_C0p01pF", "_C0p03pF")),
    "slot": (("", "_C50pF", "_C0p2pF"), ("_C0p15pF", "_C0p25pF")),
}
MANIFEST = {entry["file"]: entry for entry in json.loads(example_path("manifest.json").read_text())["files"]}
GUIDE, F = Guide(22.9e-3, 5e-3), np.linspace(8e9, 12e9, 201)
DIODE = Varactor(JunctionLaw(0.05e-12, 0.8, 0.9), Package(Rs=3.0, Ls=200e-12, Cpkg=4e-15))


def white(rng, size, count):
    return size * (rng.normal(size=count) + 1j * rng.normal(size=count)) / np.sqrt(2)


def full_wave(name, rng=None, noise=0.0, points=np.s_[:]):
    cell = example(name)
    f, s11, s21 = (x[points] for x in (cell.run.f, cell.run.s11, cell.run.s21))
    if noise:
        s11, s21 = s11 + white(rng, noise, f.size), s21 + white(rng, noise, f.size)
    return LoadedRun(extract((f, s11, s21), cell.guide), cell.load, name=name)


def taught(base, **options):
    return [full_wave(base + suffix, **options) for suffix in SERIES[base][0]]


def measured(name, key):
    return MANIFEST[f"{name}.s2p"]["measured"][key]


def codes(result):
    return {found.code for found in result.findings}


def of_circuit(circuit, states, load=Capacitor()):  # noqa: B008
    return [LoadedRun(circuit.response(F, load.admittance(x, F)[0]), x, load) for x in states]


@pytest.fixture(scope="module", params=SERIES)
def tuned(request):
    return request.param, tune(taught(request.param))


def test_the_circuit_predicts_unseen_resonances_within_0p3_percent(tuned):
    base, tuning = tuned
    for name in (base + suffix for suffix in SERIES[base][1]):
        f0 = resonances(tuning.circuit, example(name).load).f0[0]
        assert f0 == pytest.approx(1e9 * measured(name, "resonance_GHz"), rel=0.003)


def test_the_exact_method_predicts_unseen_runs_within_1e_6(tuned):
    base, tuning = tuned
    assert tuning.tuner is tuning.exact
    for name in (base + suffix for suffix in SERIES[base][1]):
        cell = example(name)
        library, peak = tuning.exact.library(cell.load), resonances(tuning.exact, cell.load)
        assert np.abs(library.s11[0] - cell.run.s11).max() < 1e-6
        assert np.abs(library.s21[0] - cell.run.s21).max() < 1e-6
        assert peak.f0[0] == pytest.approx(1e9 * measured(name, "resonance_GHz"), rel=1e-5)
        assert peak.p_rad[0] == pytest.approx(measured(name, "peak_P_rad"), rel=0.01)
        assert not library.findings


def test_the_taller_guide_calibrates_to_n2_of_3p14():
    tuning = tune([full_wave(name) for name in ("slot_b6", "slot_b6_C50pF", "slot_b6_C0p2pF")], "circuit")
    assert tuning.circuit.multiplier.value == pytest.approx(3.14, rel=0.03)
    assert tuning.circuit.multiplier.source == "from the 0.2 pF run"
    assert "estimated-n2" not in codes(tuning)


@pytest.mark.parametrize(
    ("choices", "source", "off_by"),
    [
        (CircuitChoices(n2="root2"), "√2", (0.25, 0.35)),
        (CircuitChoices(n2="length", extent=7e-3), "effective length", (0, 0.005)),
        (CircuitChoices(), "effective length of a half-wave slot", (0, 0.05)),
    ],
)
def test_without_a_loaded_run_n2_is_a_labelled_estimate(choices, source, off_by):
    tuning = tune([full_wave("slot_b6"), full_wave("slot_b6_C50pF")], circuit=choices)
    assert tuning.tuner.multiplier.source == source
    assert source in next(found.message for found in tuning.findings if found.code == "estimated-n2")
    error = resonances(tuning.tuner, 0.2e-12).f0[0] / (1e9 * measured("slot_b6_C0p2pF", "resonance_GHz")) - 1
    assert off_by[0] <= abs(error) <= off_by[1]


def test_a_bare_run_alone_warns_of_both_unknowns():
    tuning = tune([full_wave("celc_v3")], circuit=CircuitChoices(n2="eq66"))
    assert tuning.tuner.multiplier.value == pytest.approx(4.37, rel=0.02)
    assert {x.code for x in tuning.findings if x.level == "warning"} == {"estimated-n2", "no-shorted-run"}


@pytest.mark.parametrize("base", SERIES)
def test_a_joint_fit_needs_no_bare_run_and_beats_the_steps(base):
    names = [base + suffix for suffix in (SERIES[base][0][2], *SERIES[base][1])]
    tuner = tune([full_wave(name) for name in names], "circuit").tuner
    assert "joint fit of 3 runs" in tuner.multiplier.source
    found = resonances(tuner, [example(name).load for name in names]).f0
    assert found == pytest.approx([1e9 * measured(name, "resonance_GHz") for name in names], rel=2e-4)


def test_a_lossy_off_centre_cell_is_recovered_from_biases_of_a_packaged_varactor():
    guide = Guide(15e-3, 1.5e-3, eps_r=2.2, offset=3e-3)
    truth = Circuit("celc", guide, Le=700e-12, Li=300e-12, Ci=0.2e-12, Ri=0.8, Lp=90e-12, n2=2.5)
    tuning = tune(of_circuit(truth, [0, 2, 6, 20], DIODE), circuit=CircuitChoices("celc"))
    for name in ("Le", "Ci", "n2", "Lp"):
        assert tuning.circuit.circuit.values[name] == pytest.approx(truth.values[name], rel=0.01, abs=0)
    assert tuning.exact.error(of_circuit(truth, [0.1e-12])[0]) < 1e-8


def test_the_exact_method_holds_for_any_passive_three_port(rng):
    """The third port of a random reciprocal network is closed by the load, with the textbook formula."""
    for _ in range(10):
        unitary = np.linalg.qr(white(rng, 1, (F.size, 3, 3)))[0]
        s = 0.95 * unitary @ unitary.transpose(0, 2, 1)

        def closed(state, load, s=s):
            y = 300 * load.admittance(state, F)[0]
            gamma = (1 - y) / (1 + y)
            s11, s21 = (s[:, i, 0] + s[:, i, 2] * s[:, 2, 0] * gamma / (1 - s[:, 2, 2] * gamma) for i in (0, 1))
            return LoadedRun(extract((F, s11, s21), GUIDE), state, load)

        runs = [closed(state, Capacitor()) for state in rng.uniform(0, 0.2e-12, 3)]
        assert fit_exact(gather(runs), smoothing=False).error(closed(rng.uniform(0, 20), DIODE)) < 1e-9


@pytest.mark.parametrize("smoothing", [True, False])
@pytest.mark.parametrize("base", SERIES)
def test_noise_degrades_the_exact_method_gracefully_and_more_runs_help(base, smoothing, rng):
    extra, target = (base + suffix for suffix in SERIES[base][1])
    errors, expected = np.zeros((2, 3, 2))
    for trial in range(3):
        three = taught(base, rng=rng, noise=1e-3)
        more = [*three, full_wave(extra, rng, 1e-3), *taught(base, rng=rng, noise=1e-3)]
        for column, runs in enumerate((three, more)):
            tuner = fit_exact(gather(runs), smoothing=smoothing)
            errors[trial, column] = tuner.error(full_wave(target))
            expected[trial, column] = np.sqrt(np.mean(tuner.standard_error([example(target).load]) ** 2))
            f0 = resonances(tuner, example(target).load).f0[0]
            assert f0 == pytest.approx(1e9 * measured(target, "resonance_GHz"), rel=0.001 if smoothing else 0.005)
    few, many = np.sqrt(np.mean(errors**2, axis=0))
    assert few < (0.01 if smoothing else 0.1)
    assert many < 0.85 * few
    assert 0.4 < few / expected[:, 0].mean() < 2.5


def test_smoothing_leaves_clean_and_coarse_curves_alone_and_keeps_a_narrow_line(rng):
    line = 0.5 / (1 + 100j * (F / 10e9 - 1)) + 0.01 * F / 10e9
    assert smooth(F, line, 1e-5).values is line
    assert roughness(line[::5]) < 1e-4
    spiked = line + 0.03 / (1 + 3000j * (F / 11e9 - 1))
    noisy = smooth(F, spiked + white(rng, 1e-3, F.size), 1e-5)
    assert np.abs(noisy.values - spiked).max() < 4e-3
    assert roughness(line + white(rng, 1e-3, F.size)) == pytest.approx(1e-3, rel=0.25)


def test_leave_one_out_is_what_the_other_runs_predict(rng):
    runs = [*taught("celc_v3", rng=rng, noise=1e-3), full_wave("celc_v3_C0p01pF", rng, 1e-3)]
    errors = fit_exact(gather(runs), smoothing=False).leave_one_out()
    literal = [fit_exact(gather(runs[:i] + runs[i + 1 :]), smoothing=False).error(runs[i]) for i in range(4)]
    assert errors == pytest.approx(literal, rel=1e-3)
    assert np.isnan(fit_exact(gather(runs[:3])).leave_one_out()).all()


def test_close_loads_in_noise_earn_warnings_and_lose_to_the_circuit(rng):
    cell = Circuit("celc", GUIDE, Le=587e-12, Li=343e-12, Ci=0.236e-12, Lp=80e-12, n2=4.4)
    runs = [
        replace(run, element=extract((F, run.element.s11 + white(rng, 1e-3, F.size), run.element.s21), GUIDE))
        for run in of_circuit(cell, [0, 1e-16, 2e-16])
    ]
    tuning = tune(runs)
    assert codes(tuning.exact.library(0.03e-12)) >= {"loads-too-close"}
    assert not codes(tuning.exact.library(1e-16))
    assert tuning.tuner is tuning.circuit


def test_a_mislabelled_run_breaks_the_law_and_says_so():
    runs = [*taught("celc_v3"), replace(full_wave("celc_v3_C0p01pF"), state=0.012e-12)]
    tuning = tune(runs, "exact")
    assert "not-bilinear" in codes(tuning)
    assert tuning.leave_one_out.max() > 0.03


def test_swapped_loads_give_a_non_passive_prediction_and_no_circuit():
    bare, shorted, loaded = taught("celc_v3")
    tuning = tune([replace(bare, state=loaded.state), shorted, replace(loaded, state=0)])
    assert "no-circuit" in codes(tuning)
    assert "non-passive" in codes(tuning.tuner.library(5, replace(DIODE, package=Package(Rs=500))))
    with pytest.raises(MetapolError, match="No n² turns"):
        tune([replace(bare, state=loaded.state), replace(loaded, state=0)])


def test_a_repeated_load_counts_once():
    bare, shorted, loaded = taught("celc_v3")
    with pytest.raises(MetapolError, match="3 different loads, and these have 2"):
        tune([bare, loaded, loaded], "exact")
    assert "repeated-load" in codes(tune([bare, shorted, loaded, loaded]))
    assert "conflicting-runs" in codes(tune([bare, loaded, replace(full_wave("celc_v3_C0p01pF"), state=loaded.state)]))
    with pytest.raises(MetapolError, match="identical S-parameters"):
        tune([bare, loaded, replace(loaded, state=0.03e-12)])


def test_runs_on_different_grids_are_brought_together():
    bare, shorted, loaded = taught("celc_v3")
    runs = [full_wave("celc_v3", points=np.s_[::2]), full_wave("celc_v3_C50pF", points=np.s_[21::3]), loaded]
    tuning = tune(runs, "exact")
    assert "regridded" in codes(tuning)
    assert tuning.tuner.error(full_wave("celc_v3_C0p01pF", points=np.s_[21::3])) < 1e-4
    apart = [
        replace(bare, element=bare.element.within(8e9, 9e9)),
        replace(shorted, element=shorted.element.within(10e9, 12e9)),
    ]
    with pytest.raises(MetapolError, match="share 0 frequencies"):
        tune(apart)


def test_loads_come_from_the_one_swept_capacitance_or_are_asked_for():
    def analyses(*sweeps):
        run = example("slot").run
        units = {"Cv": "pF", "Cfix": "fF", "gap": "mm"}
        return [analyse(Run(run.f, run.s, "x", sweep, units), example("slot").guide) for sweep in sweeps]

    swept = analyses({"Cv": 1e-13, "Cfix": 1e-15, "gap": 1e-3}, {"Cv": 2e-13, "Cfix": 1e-15, "gap": 1e-3})
    assert [run.state for run in loaded_runs(swept, None, Capacitor())] == [1e-13, 2e-13]
    assert [(x.state, x.load) for x in loaded_runs(swept, ["0", "4V"], DIODE)] == [(0, Capacitor()), (4, DIODE)]
    with pytest.raises(MetapolError, match="sweep no capacitance"):
        loaded_runs(analyses({"gap": 1e-3}, {"gap": 2e-3}), None, Capacitor())
    with pytest.raises(MetapolError, match="several capacitances"):
        loaded_runs(analyses({"Cv": 1e-13, "Cfix": 0}, {"Cv": 0, "Cfix": 1e-15}), None, Capacitor())
    with pytest.raises(MetapolError, match="2 runs and 1 loads"):
        loaded_runs(swept, ["0pF"], Capacitor())


@pytest.mark.parametrize(
    ("runs", "options", "message"),
    [
        ([], {}, "1 to 1,000 runs"),
        (["slot_C0p2pF"], {}, "needs a bare run"),
        (["slot", "celc_v3_C0p02pF"], {}, "different guides"),
        (["slot"], {"method": "best"}, "no method"),
        (["slot"], {"circuit": CircuitChoices("patch")}, "no place for a load"),
        (["slot"], {"circuit": CircuitChoices(n2="length")}, "extent"),
        (["slot"], {"circuit": CircuitChoices(n2=-1)}, "above zero"),
    ],
)
def test_refusals(runs, options, message):
    with pytest.raises(MetapolError, match=message):
        tune([full_wave(name) for name in runs], **options)


def test_the_circuits_law_equals_the_papers_formula():
    le, li, ci, lp, n2 = 223e-12, 131e-12, 0.58e-12, 40e-12, 6.8
    library = CircuitTuner.of(Circuit("celc", GUIDE, Le=le, Li=li, Ci=ci, Lp=lp, n2=n2), F).library([0, 3, 12], DIODE)
    s = 2j * np.pi * F
    for bias, s11 in zip(library.states, library.s11, strict=True):
        diode = 1 / (s * 4e-15 + 1 / (3 + s * 200e-12 + (1 + bias / 0.8) ** 0.9 / (s * 0.05e-12)))
        inner = s * li + 1 / (s * ci + 1 / (s * lp + diode / n2))
        z = 1 / (1 / (s * le) + 1 / inner + 1 / GUIDE.radiation_resistance(F))
        assert s11 == pytest.approx(z / (z + 2 * GUIDE.impedance(F)), abs=1e-10)


def test_an_oversize_library_is_refused_before_it_is_built():
    tuner = CircuitTuner.of(Circuit("slot", GUIDE, L=4e-10, C=2e-13), F)
    with pytest.raises(MetapolError, match="fewer states"):
        tuner.library(np.zeros(100_000))


def test_a_long_noisy_sweep_averages_its_noise_and_is_still_tested_on_runs_left_out(rng):
    cell = Circuit("celc", GUIDE, Le=587e-12, Li=343e-12, Ci=0.236e-12, Lp=80e-12, n2=4.4)
    *clean, unseen = of_circuit(cell, [*np.linspace(0, 3e-14, 250), 1.23e-14])
    noisy = [(F, *(s + white(rng, 1e-3, F.size) for s in (run.element.s11, run.element.s21))) for run in clean]
    tuner = fit_exact(gather([replace(run, element=extract(s, GUIDE)) for run, s in zip(clean, noisy, strict=True)]))
    assert tuner.error(unseen) < 3e-4
    assert tuner.leave_one_out() == pytest.approx(np.full(250, 1e-3), rel=0.3)


def test_a_very_long_curve_is_smoothed_at_every_point(rng):
    f = np.linspace(8e9, 12e9, 20_001)
    line = 0.5 / (1 + 100j * (f / 10e9 - 1))
    assert np.abs(smooth(f, line + white(rng, 1e-3, f.size), 1e-5).values - line).max() < 5e-4
