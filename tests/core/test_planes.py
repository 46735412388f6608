"""Port lengths from the element's own data, and from an empty guide."""

from dataclasses import replace

import numpy as np
import pytest

from metapol_core import Guide, MetapolError, Run, example, read
from metapol_core.analysis import analyse
from metapol_core.delays import fit_delay, noise_level
from metapol_core.planes import estimate_planes, measure_thru

SLOT, LONG, THRU, CELC = (example(name) for name in ("slot", "slot_ports20mm", "thru_40mm", "celc_v3"))
WR90 = Guide.standard("WR90")


def line(f, guide, length, wall_loss=0.0):
    """The transmission of an empty guide, written out rather than taken from the code under test."""
    k = 2 * np.pi * f / 299_792_458
    beta = np.sqrt(guide.eps_r * (1 - 1j * guide.tan_delta) * k**2 - (np.pi / guide.a) ** 2)
    return np.exp(-(1j * beta + wall_loss) * length)


def behind_ports(run, guide, d1, d2, wall_loss=0.0):
    one, two = (line(run.f, guide, d, wall_loss) for d in (d1, d2))
    return replace(run, s=run.s * np.array([[one * one, one * two], [one * two, two * two]]).transpose(2, 0, 1))


def empty(f, guide, length, wall_loss=0.0):
    return Run.symmetric(f, 0 * f, line(f, guide, length, wall_loss))


def test_a_delay_is_found_through_heavy_noise_and_uneven_steps(rng):
    beta = np.sort(rng.uniform(100, 210, 300))
    for length in rng.uniform(-1, 1, 20):
        wave = np.exp(-1j * beta * length) + 0.3 * (rng.normal(size=300) + 1j * rng.normal(size=300))
        found = fit_delay(wave, beta)
        assert abs(found.length - length) < 4 * found.sigma < 1e-3


def test_noise_is_measured_beside_a_resonance(rng):
    noise = 0.01 * (rng.normal(size=401) + 1j * rng.normal(size=401)) / np.sqrt(2)
    assert noise_level(CELC.run.s21 + noise) == pytest.approx(0.01, rel=0.2)
    assert noise_level(CELC.run.s21) < 1e-5


def test_automatic_planes_of_the_full_wave_slot():
    planes = estimate_planes(LONG.run, LONG.guide)
    assert (planes.d1, planes.d2) == pytest.approx((0.020, 0.020), abs=0.06e-3)


@pytest.mark.parametrize("name", ["slot", "slot_b6_C0p2pF", "celc_v3", "celc_v3_C50pF", "iris", "patch"])
def test_sigma_covers_the_electric_dipoles_bias_and_stays_useful(name):
    planes = estimate_planes(example(name).run, example(name).guide)
    assert abs(planes.d1) < planes.sigma < 0.1e-3


@pytest.mark.parametrize("step", [1, 10])
@pytest.mark.parametrize("fill", [{}, {"eps_r": 2.2, "tan_delta": 0.005}])
def test_unequal_lengths_are_found_through_noise(rng, step, fill):
    guide = replace(CELC.guide, **fill)
    run = Run(CELC.run.f[::step] / np.sqrt(guide.eps_r), CELC.run.s[::step])
    for d1, d2 in rng.uniform(0, 0.1, (15, 2)):
        s = behind_ports(run, guide, d1, d2).s
        s = s + 0.01 * (rng.normal(size=s.shape) + 1j * rng.normal(size=s.shape))
        analysis = analyse((run.f, s), guide, planes="auto")
        planes = analysis.element.planes
        assert analysis.findings == ()
        assert (planes.d1, planes.d2) == pytest.approx((d1, d2), abs=0.2e-3)
        assert abs(planes.d1 + planes.d2 - d1 - d2) / 2 < 3 * planes.sigma


def test_an_element_lost_in_noise_is_said_to_be_assumed_midway(rng):
    weak = example("slot_b6_C50pF")
    s = behind_ports(weak.run, weak.guide, 0.01, 0.03).s
    s = s + 0.02 * (rng.normal(size=s.shape) + 1j * rng.normal(size=s.shape))
    (note,) = analyse((weak.run.f, s), weak.guide, planes="auto").findings
    assert (note.code, note.level) == ("assumed-centre", "note")


def test_too_few_points_give_no_estimate():
    with pytest.raises(MetapolError, match="from 3 points"):
        estimate_planes(LONG.run.within(8e9, 8.02e9), LONG.guide)


def test_the_thru_gives_the_de_embedded_result():
    analysis = analyse(LONG.run, LONG.guide, thru=THRU.run)
    assert analysis.findings == ()
    assert analysis.thru.length == pytest.approx(0.040, abs=1e-6)
    np.testing.assert_allclose(analysis.run.s, SLOT.run.s, atol=1e-5)  # the mesh itself reflects 6e-6


def test_a_coarser_lossy_thru_and_an_element_off_centre():
    run = behind_ports(CELC.run, CELC.guide, 0.03, 0.09, wall_loss=1.0)
    analysis = analyse(run, CELC.guide, thru=empty(np.linspace(7.5e9, 12.5e9, 38), CELC.guide, 0.12, wall_loss=1.0))
    assert analysis.findings == ()
    assert (analysis.element.planes.d1, analysis.element.planes.d2) == pytest.approx((0.03, 0.09), abs=1e-7)
    np.testing.assert_allclose(analysis.run.s, CELC.run.s, atol=1e-6)


def test_a_thru_shares_the_runs_conventions():
    def spoil(run):
        return replace(run, s=run.s.conj() * np.array([[1, -1], [-1, 1]]))

    run, thru = spoil(LONG.run), spoil(THRU.run)
    assert [found.code for found in analyse(run, LONG.guide, thru=thru).findings] == [
        "time-convention",
        "port-polarity",
    ]
    analysis = analyse(run, LONG.guide, thru=thru, conjugate=True, flip_polarity=True)
    np.testing.assert_allclose(analysis.run.s, SLOT.run.s, atol=1e-5)  # the mesh itself reflects 6e-6


def test_without_s22_unequal_lengths_must_be_typed():
    run = behind_ports(CELC.run, CELC.guide, 0.02, 0.026)
    half = (run.f, run.s11, run.s21)
    for way in ({"planes": "auto"}, {"thru": empty(run.f, CELC.guide, 0.046)}):
        assert any("not midway" in found.message for found in analyse(half, CELC.guide, **way).findings)
    typed = analyse(half, CELC.guide, planes=(0.02, 0.026))
    assert typed.findings == ()
    np.testing.assert_allclose(typed.run.s, CELC.run.s, atol=1e-9)


@pytest.mark.parametrize(
    ("thru", "cause"),
    [
        (CELC.run, "not an empty"),
        (empty(SLOT.run.f, Guide(0.02, 0.003), 0.2), "not a length of this guide"),
        (Run(SLOT.run.f, SLOT.run.s[:, :1, :1]), "not a two-port"),
        (THRU.run.within(9e9, 11e9), "covers 9 GHz to 11 GHz"),
    ],
)
def test_an_unfit_thru_is_refused(thru, cause):
    with pytest.raises(MetapolError, match=cause) as refusal:
        analyse(LONG.run, LONG.guide, thru=thru)
    assert refusal.value.field == "thru"


def test_a_thru_with_a_weak_element_in_it_is_doubted():
    assert [found.code for found in analyse(LONG.run, LONG.guide, thru=LONG.run).findings] == ["thru-reflects"]


@pytest.mark.parametrize("ways", [{"planes": "auto", "thru": THRU.run}, {"planes": "find"}, {"planes": (1, 2, 3)}])
def test_planes_that_make_no_sense_are_refused(ways):
    with pytest.raises(MetapolError, match="planes are"):
        analyse(LONG.run, LONG.guide, **ways)


def test_the_length_of_a_measured_empty_guide(public_files):
    thru = measure_thru(read(public_files / "wr90_empty_165mm.S2P"), WR90)
    assert thru.length == pytest.approx(164.6e-3, abs=0.1e-3)
    assert thru.sigma < 0.1e-3


def test_a_measured_slab_is_placed_by_the_thru_but_not_by_an_estimate(public_files):
    slab, thru = (read(public_files / name) for name in ("wr90_fr4_2mm.S2P", "wr90_empty_165mm.S2P"))
    placed, estimated = analyse(slab, WR90, thru=thru), analyse(slab, WR90, planes="auto")
    assert placed.element.planes.d1 - placed.element.planes.d2 == pytest.approx(1e-3, abs=0.2e-3)  # 82 and 81 mm
    assert [found.code for found in placed.findings] == ["strong-electric"]
    assert [found.code for found in estimated.findings] == ["reference-planes"]
    assert abs(estimated.element.planes.d1 - placed.element.planes.d1) < 2 * estimated.element.planes.sigma
