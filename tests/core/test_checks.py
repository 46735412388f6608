"""Each check fires on its fault, names nothing else, and stays quiet on good data."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import skrf

from metapol_core import Finding, Guide, MetapolError, Run, example, read
from metapol_core.analysis import analyse, gather_findings
from metapol_core.examples import examples
from metapol_core.extraction import move_planes

CELC = example("celc_v3")
RUN, GUIDE = CELC.run, CELC.guide
SINGLE = [name for name, found in examples().items() if not found.planes.d1 and not name.startswith("array8_slot")]
FLIP = np.array([[1, -1], [-1, 1]])


def codes(run, guide=GUIDE, **corrections):
    return [found.code for found in analyse(run, guide, **corrections).findings]


def noisy(run, rng, level):
    return replace(run, s=run.s + level * (rng.normal(size=run.s.shape) + 1j * rng.normal(size=run.s.shape)))


def thinned(run, step, start=0):
    return Run(run.f[start::step], run.s[start::step])


def scaled(run, factors):
    return replace(run, s=run.s * np.asarray(factors))


@pytest.mark.parametrize("name", SINGLE)
def test_full_wave_elements_raise_nothing(name, rng):
    run, guide = example(name).run, example(name).guide
    assert codes(run, guide) == codes(run, guide, planes="auto") == []
    for level in (0.003, 0.01):
        assert codes(noisy(run, rng, level), guide) == []
        assert set(codes(noisy(thinned(run, 10), rng, level), guide)) <= {"coarse-sampling"}
    for low, width in itertools.product(np.arange(8e9, 12e9, 0.75e9), (0.1e9, 1e9)):
        assert codes(run, guide, band=(low, low + width)) == []


@pytest.mark.parametrize("name", ["slot", "slot_C0p2pF", "celc_v3", "celc_v3_C50pF", "iris", "patch"])
@pytest.mark.parametrize("lengths", [(0, 0), (0.002, 0.002), (0.0237, 0.0237), (0.07, 0.015)])
def test_every_combination_of_sign_and_length_is_told_apart(name, lengths, rng):
    guide = example(name).guide
    far = noisy(move_planes(example(name).run, guide, -lengths[0], -lengths[1]), rng, 0.002)
    for conjugate, flip in itertools.product([False, True], repeat=2):
        run = replace(far, s=(far.s.conj() if conjugate else far.s) * (FLIP if flip else 1))
        signs = ["time-convention"] * conjugate + ["port-polarity"] * flip
        assert codes(run, guide) == signs + ["reference-planes"] * any(lengths)
        assert codes(run, guide, planes=lengths) == signs
        assert codes(run, guide, planes=lengths, conjugate=conjugate, flip_polarity=flip) == []


def test_faults_in_a_filled_lossy_guide():
    guide = replace(GUIDE, eps_r=2.2, tan_delta=0.02)
    run = move_planes(Run(RUN.f / np.sqrt(2.2), RUN.s), guide, -0.01, -0.04)
    assert codes(replace(run, s=run.s.conj()), guide) == ["time-convention", "reference-planes"]
    assert codes(run, guide, planes=(0.01, 0.04)) == []


@pytest.mark.parametrize("name", ["slot", "celc_v3"])
def test_too_long_a_length_is_not_taken_for_the_other_time_convention(name):
    assert codes(example(name).run, example(name).guide, planes=(0.01, 0.01)) == ["reference-planes"]


def test_swapped_lengths_are_noticed():
    (found,) = analyse(move_planes(RUN, GUIDE, -0.02, -0.022), GUIDE, planes=(0.022, 0.02)).findings
    assert "19.96 mm from port 1 and 21.96 mm from port 2" in found.message


@pytest.mark.parametrize(("switch", "code"), [("conjugate", "time-convention"), ("flip_polarity", "port-polarity")])
def test_a_needless_correction_is_applied_and_reported(switch, code):
    analysis = analyse(RUN, GUIDE, **{switch: True})
    assert [(found.code, found.remedy) for found in analysis.findings] == [(code, None)]
    assert not np.allclose(analysis.run.s, RUN.s)


def test_the_run_keeps_its_own_s22_name_and_sweep():
    run = replace(scaled(RUN, [[1, 0.999], [1, 0.99]]), name="cell", sweep={"C": 1e-12})
    far = move_planes(run, GUIDE, -0.01, -0.03)
    analysis = analyse(far, GUIDE, planes=(0.01, 0.03))
    np.testing.assert_allclose(analysis.run.s, run.s)
    np.testing.assert_allclose(analysis.before.s, far.s)
    assert (analysis.run.name, analysis.run.sweep) == ("cell", {"C": 1e-12})


@pytest.mark.parametrize(
    ("name", "length", "factor"),
    [("slot", 0, 1), ("slot_C0p2pF", 0, 1), ("iris", 0.002, 1), ("celc_v3", 0.02, 1), ("patch", 0.05, 0.1616)],
)
def test_data_renormalised_by_scikit_rf(name, length, factor):
    guide = example(name).guide
    run = move_planes(example(name).run, guide, -length, -length)
    impedance = factor * guide.impedance(run.f).real
    network = skrf.Network(f=run.f, s=run.s, z0=np.column_stack([impedance, impedance]), f_unit="Hz")
    network.renormalize(50)
    assert codes(network, guide, planes=(length, length)) == ["renormalised"]


@pytest.mark.parametrize(
    ("factors", "code"),
    [
        (1.03, "non-passive"),
        ([[1, 0.9], [1, 1]], "non-reciprocal"),
        (0.85, "line-loss"),
    ],
)
def test_faults_of_magnitude(factors, code):
    assert codes(scaled(example("slot").run, factors), example("slot").guide) == [code]


def test_a_series_then_shunt_resistor_is_asymmetric():
    z, y = 0.4, 0.4
    s = np.array([[z - y + z * y, 2], [2, z - y - z * y]]) / (2 + z + y + z * y)
    assert codes(Run(RUN.f, np.tile(s, (RUN.f.size, 1, 1)))) == ["asymmetric"]


def test_an_electric_resonance_is_too_strong_for_a_series_circuit():
    assert codes(scaled(RUN, [[-1, 1], [1, -1]])) == ["strong-electric"]


def test_an_array_is_not_offered_an_estimate():
    array = example("array8_slot_C0p2pF")
    (found,) = analyse(array.run, array.guide).findings
    assert (found.code, found.remedy) == ("reference-planes", None)


def test_uncalibrated_adapters():
    def adapter(reflection, delay):
        through = 0.9 * np.exp(-2j * np.pi * RUN.f * delay)
        s = np.array([[reflection + 0 * through, through], [through, -reflection * through**2]]).transpose(2, 0, 1)
        return skrf.Network(f=RUN.f, s=s, f_unit="Hz")

    raw = adapter(0.2, 1e-9) ** skrf.Network(f=RUN.f, s=RUN.s, f_unit="Hz") ** adapter(0.1, 1.3e-9)
    assert codes((RUN.f, raw.s * np.array([[1, 1], [0.9, 0.9]]))) == ["uncalibrated"]  # receivers of unequal gain


@pytest.mark.parametrize(
    ("name", "guide"), [("keysight_e5080b_uncorrected.s2p", "WR90"), ("wband_trl_thru.s2p", "WR10")]
)
def test_real_uncorrected_measurements(public_files, name, guide):
    guide = Guide.standard(guide)
    assert codes(read(public_files / name), guide, band=(1.1 * guide.cutoff, 1.9 * guide.cutoff)) == ["uncalibrated"]


@pytest.mark.parametrize("start", range(0, 25, 5))
def test_a_resonance_between_too_few_points(start):
    run = example("celc_v3_C0p02pF").run
    assert codes(thinned(run, 25, start)) == ["coarse-sampling"]
    assert codes(thinned(run, 10, start)) == []


def test_a_second_mode_and_its_remedy():
    guide = replace(GUIDE, a=0.027)
    (found,) = analyse(RUN, guide).findings
    assert (found.code, found.remedy.flag) == ("higher-mode", "--band 8GHz 11.1GHz")
    assert codes(RUN, guide, band=(8e9, 11.1e9)) == []


def test_zero_hertz_is_below_cutoff():
    run = Run(np.r_[0, RUN.f], np.r_[RUN.s[:1], RUN.s])
    with pytest.raises(MetapolError, match="1 of the 402 frequencies lie below") as refusal:
        analyse(run, GUIDE)
    assert refusal.value.remedy.flag == "--band 8GHz 12GHz"


def with_ports(a, eps_r):
    beta = np.sqrt(eps_r * (2 * np.pi * RUN.f / 299_792_458) ** 2 - (np.pi / a) ** 2)
    return replace(RUN, gamma=np.column_stack([1j * beta, 1j * beta]))


@pytest.mark.parametrize(("a", "eps_r", "flag"), [(0.025, 1, "--a 25mm"), (0.0229, 2.2, "--eps-r 2.2")])
def test_the_files_propagation_constant_corrects_the_guide(a, eps_r, flag):
    (found,) = analyse(with_ports(a, eps_r), GUIDE).findings
    assert (found.code, found.remedy.flag) == ("guide-mismatch", flag)


def test_a_wrong_guide_is_named_rather_than_the_cutoff_that_follows_from_it():
    with pytest.raises(MetapolError, match="a = 15 mm and ε_r = 3") as refusal:
        analyse(with_ports(0.015, 3), replace(GUIDE, a=0.015))
    assert (refusal.value.field, refusal.value.remedy.flag) == ("eps_r", "--eps-r 3")
    assert codes(with_ports(0.02286, 1)) == []


def test_too_great_a_height_shows_in_the_radiation():
    (found,) = analyse(RUN, Guide(GUIDE.a, 0.01016)).findings
    assert found.code == "guide-mismatch"
    assert "about 4.9 mm" in found.message


def test_the_guide_of_a_real_hfss_export(public_files):
    run, guide = read(public_files / "hfss_wr1p5_1inch.s2p"), Guide.standard("WR1.5")
    assert "guide-mismatch" not in codes(run, guide)
    assert analyse(run, replace(guide, a=0.35e-3)).findings[0].remedy.value.startswith("0.381")
    assert "b = 0.19 mm" in analyse(run, replace(guide, b=0.1e-3)).findings[0].message


def test_a_sweep_reports_each_fault_once_and_names_a_run():
    runs = [replace(scaled(RUN, 1 + 0.03 * n), sweep={"n": n}) for n in range(20)]
    analyses = [analyse(run, GUIDE) for run in runs]
    (found,) = gather_findings(analyses)
    assert found.message.startswith("n = 1 (and 18 more of the 20 runs): Up to 1.06 times")
    declared = [Finding("uncalibrated", "The file says so.")]
    assert gather_findings(analyses, declared) == declared


def test_arbitrary_numbers_give_finite_results_or_a_refusal(rng):
    answered = 0
    for trial in range(300):
        count = rng.choice([1, 2, 5, 13, 50])
        f = np.sort(rng.uniform(7e9, rng.choice([7.000001e9, 12e9, 1e12]), count))
        base = rng.choice([0, 1, -1]) * np.eye(2)[::-1] + rng.choice([0, 0, 1, -1]) * np.eye(2)
        run = noisy(Run(f, np.tile(base, (count, 1, 1))), rng, rng.choice([0, 1e-200, 1e-9, 0.5, 1e4, 1e300]))
        if trial % 5 == 0:
            run = replace(run, gamma=100j * rng.normal(size=(count, 2)), port_impedance=rng.normal(size=(count, 2)))
        try:
            analysis = analyse(run, GUIDE, **[{}, {"planes": "auto"}, {"thru": run}][trial % 3])
        except MetapolError:
            continue
        answered += 1
        assert np.isfinite(analysis.element.p_lost).all()
        assert not any(" nan" in found.message for found in analysis.findings)
    assert answered > 100
