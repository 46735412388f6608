"""Patterns against textbook arrays; holograms, gradients and the optimiser; findings; tables."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from metapol_core import Guide, MetapolError, Polarizability, example, extract
from metapol_core.aperture import (
    Aperture,
    Coupling,
    Direction,
    Layout,
    Response,
    beam_findings,
    find_beam,
    frequency_response,
    model_findings,
    optimise,
    pattern_cut,
    pattern_map,
    slot_array_example,
    solve,
    steer,
    steerable_example,
)
from metapol_core.aperture.optimiser import Trial
from metapol_core.aperture.solution import Model
from metapol_core.constants import C0, wavenumber
from metapol_core.formats.layouts import read_layout, states_csv
from metapol_core.formats.sources import Source

F = 10e9
WAVELENGTH = C0 / F
AIR = Guide(20e-3, 5e-3)
FAINT = Polarizability(AIR, [9e9, F, 11e9], 1e-13, 0)
"""So weak that a row of them is the textbook's uniform travelling-wave array."""


def leaky_angle(f):
    return np.degrees(np.arcsin(AIR.beta(f).real / wavenumber(f)))


def codes(findings):
    return [found.code for found in findings]


def short_example(count=32, **layout):
    return replace(steerable_example(), layout=Layout.regular(count, 6e-3, length=4.8e-3, **layout))


def test_one_dipole_has_directivity_three_and_no_sidelobe():
    beam = find_beam(solve(Aperture(FAINT, Layout([0.0])), F))
    assert beam.directivity_dbi == pytest.approx(10 * np.log10(3))
    assert (beam.width_along_deg, beam.sidelobe_db) == (None, None)
    assert beam.direction.theta_deg == 0
    assert beam.width_across_deg == pytest.approx(90, abs=0.01)


def test_a_uniform_row_has_the_textbook_beam():
    beam = find_beam(solve(Aperture(FAINT, Layout.regular(100, WAVELENGTH / 4)), F))
    assert beam.direction.theta_deg == pytest.approx(leaky_angle(F), abs=0.005)
    assert beam.sidelobe_db == pytest.approx(-13.26, abs=0.02)
    assert beam.width_along_deg == pytest.approx(np.degrees(0.886 / 25) / np.cos(np.radians(leaky_angle(F))), rel=2e-3)


def test_feed_phases_steer_across_the_guides_with_the_directivity_of_the_area():
    layout = Layout.regular(48, WAVELENGTH / 3, guides=24, spacing=AIR.a)
    phases = -np.degrees(wavenumber(F) * AIR.a * 0.2) * np.arange(24)
    solution = solve(Aperture(FAINT, layout, feed_phases_deg=phases), F)
    beam = find_beam(solution)
    assert (beam.direction.u, beam.direction.v) == pytest.approx((np.sin(np.radians(leaky_angle(F))), 0.2), abs=1e-3)
    area = 48 * WAVELENGTH / 3 * 24 * AIR.a * np.cos(np.radians(beam.direction.theta_deg))
    assert beam.directivity_dbi == pytest.approx(10 * np.log10(4 * np.pi * area / WAVELENGTH**2), abs=0.15)
    assert beam.width_across_deg == pytest.approx(np.degrees(0.886 * WAVELENGTH / (24 * AIR.a)), rel=0.03)
    for plane in ("along", "across"):
        cut = pattern_cut(solution, plane, beam.direction, [beam.direction.angle_in(plane)])
        assert cut.directivity_dbi == pytest.approx([beam.directivity_dbi])


def test_the_map_holds_the_literal_sum_over_elements(rng):
    z, offsets = np.cumsum(rng.uniform(4e-3, 9e-3, 12)), rng.uniform(-5e-3, 5e-3, 12)
    solution = solve(Aperture(replace(FAINT, alpha_m=3e-8), Layout(z, offsets)), F)
    pattern = pattern_map(solution)
    u, v = np.meshgrid(pattern.u, pattern.v)
    factor = np.exp(1j * wavenumber(F) * (u[..., None] * z + v[..., None] * offsets)) @ solution.magnetic
    visible = u**2 + v**2 < 0.999
    difference = pattern.directivity_dbi[visible] - 10 * np.log10(((1 - v**2) * np.abs(factor) ** 2)[visible])
    assert np.ptp(difference) < 1e-6
    assert np.isnan(pattern.directivity_dbi[u**2 + v**2 > 1.001]).all()


def test_the_beam_squints_with_the_guided_wave():
    aperture = Aperture(FAINT, Layout.regular(60, 8e-3))
    response = Response.joined([frequency_response(aperture, f) for f in ([11e9, 9e9], [F])])
    assert response.beam_along_deg == pytest.approx(leaky_angle(FAINT.f), abs=0.01)
    assert response.power.transmitted == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("theta", range(-45, 46, 5))
def test_the_example_points_within_a_degree(theta):
    target = Direction(theta)
    hologram = steer(steerable_example(), F, target)
    assert hologram.layout.size >= 64
    assert find_beam(solve(hologram, F)).direction.degrees_from(target) < 1


@pytest.mark.parametrize(("method", "count"), [("phase", 126), ("on-off", 2), ("quantised", 4)])
def test_every_hologram_steers_with_only_the_states_it_may_use(method, count):
    whole, target = steerable_example(), Direction(-20)
    hologram = steer(whole, F, target, method)
    refined = optimise(hologram, F, target, steps=8).aperture
    assert refined.library.states.size == count
    assert np.isin(refined.settings, whole.library.states).all()
    for aperture in (hologram, refined):
        cut = pattern_cut(solve(aperture, F), theta_deg=np.linspace(-30, -10, 81))
        assert cut.theta_deg[cut.directivity_dbi.argmax()] == pytest.approx(-20, abs=2)
        assert cut.directivity_dbi.max() > 12


def test_a_hologram_steers_in_two_dimensions_whatever_the_feeds(rng):
    aperture = replace(short_example(guides=8, spacing=16e-3), feed_phases_deg=rng.uniform(0, 360, 8))
    target = Direction(25, 50)
    assert find_beam(solve(steer(aperture, F, target), F)).direction.degrees_from(target) < 2


@pytest.mark.parametrize("method", ["dense", "iterative"])
@pytest.mark.parametrize("short", [None, 4e-3])
def test_gradients_agree_with_finite_differences(rng, method, short):
    library = replace(steerable_example().library, alpha_e=np.full(201, -4e-8 - 1e-9j), radiation_factor=2.0)
    layout = Layout.regular(7, 6e-3, offset=4e-3, alternate=True, guides=3, spacing=17e-3, short=short)
    aperture, target = Aperture(library, layout, rng.integers(0, 126, 21), [0, 50, 200]), Direction(35, 40)
    model = Model(aperture, F, method)
    receivers = model.receivers(target.u, target.v)
    trial = Trial(model, receivers, aperture.indices)
    assert trial.gain == pytest.approx(solve(aperture, F).realised_gain(target.u, target.v), rel=1e-7)

    def gain(change):
        moved = copy.copy(model)
        moved.alpha = model.alpha[:, aperture.indices] + change
        return Trial(moved, receivers, np.arange(21)).gain

    for kind in (0, 1):
        change = np.zeros((2, 21), complex)
        change[kind] = 2e-11 * (rng.normal(size=21) + 1j * rng.normal(size=21))
        assert (gain(change) - gain(-change)) / 2 == pytest.approx(np.sum(trial.gradient() * change).real, rel=1e-4)


@pytest.mark.parametrize("theta", [-45, 0, 45])
def test_the_optimiser_only_raises_the_gain_and_keeps_the_aim(theta):
    target = Direction(theta)
    hologram = steer(steerable_example(), F, target)
    result = optimise(hologram, F, target)
    assert result.converged
    assert np.all(np.diff(result.gains_dbi) > 0)
    before, after = (solve(aperture, F) for aperture in (hologram, result.aperture))
    gains = [10 * np.log10(solution.realised_gain(target.u)) for solution in (before, after)]
    assert result.gains_dbi[[0, -1]] == pytest.approx(gains)
    assert gains[1] > gains[0] + 0.5
    assert find_beam(after).direction.degrees_from(target) < 0.2


def test_no_single_element_can_improve_on_the_optimum():
    target = Direction(-30)
    result = optimise(steer(short_example(12), F, target), F, target)
    changes = np.vstack([step * np.eye(12, dtype=int) for step in (-20, -1, 1, 20)])
    nearby = (replace(result.aperture, states=np.clip(result.aperture.indices + step, 0, 125)) for step in changes)
    best = max(solve(aperture, F).realised_gain(target.u) for aperture in nearby)
    assert 10 * np.log10(best) < result.gains_dbi[-1] + 0.01


def test_the_optimiser_stops_when_told_and_resumes_from_its_states():
    target = Direction(10)
    start = steer(short_example(), F, target)
    first = optimise(start, F, target, stop=lambda progress: progress.gains_dbi.size == 3)
    assert (first.gains_dbi.size, first.converged) == (3, False)
    resumed = optimise(replace(start, states=first.aperture.indices.tolist()), F, target)
    assert resumed.gains_dbi[0] == pytest.approx(first.gains_dbi[-1])
    assert resumed.gains_dbi[-1] == pytest.approx(optimise(start, F, target).gains_dbi[-1], abs=0.1)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: steer(slot_array_example(), F, Direction(0)), "one state cannot steer"),
        (lambda: steer(short_example(), F, Direction(0), "quantised", 1), "Choose 2 to 64"),
        (lambda: steer(short_example(), F, Direction(0), "best"), "no steering method"),
        (lambda: Direction(100), "−90° to 90°"),
        (lambda: solve(short_example(), F).directivity(0.9, 0.9), "outside visible space"),
        (lambda: find_beam(solve(Aperture(replace(FAINT, alpha_m=0), Layout([0.0])), F)), "radiate nothing"),
    ],
)
def test_impossible_requests_are_refused(attempt, words):
    with pytest.raises(MetapolError, match=words):
        attempt()


@pytest.mark.parametrize(("pitch", "lobes"), [(0.55, False), (0.65, True)])
def test_the_grating_lobe_warning_comes_with_the_lobe(pitch, lobes):
    aperture = Aperture(FAINT, Layout.regular(40, pitch * WAVELENGTH))
    beam = find_beam(solve(aperture, F))
    assert (beam.sidelobe_db > -1) == lobes
    findings = beam_findings(aperture, F, beam, Direction(leaky_angle(F)))[:1]
    assert codes(findings) == ["grating-lobe"] * lobes
    assert all("under 18 mm" in found.message for found in findings)


def test_widely_spaced_guides_and_alternating_offsets_warn_of_grating_lobes():
    for shape, words in [({"guides": 4, "spacing": 45e-3}, "spacing"), ({"offset": 5e-3, "alternate": True}, "double")]:
        aperture = Aperture(FAINT, Layout.regular(20, 12e-3, **shape))
        (found,) = beam_findings(aperture, F, find_beam(solve(aperture, F)))
        assert (found.code, words in found.message) == ("grating-lobe", True)


def test_a_missed_target_is_explained():
    aperture = Aperture(FAINT, Layout.regular(40, 8e-3))
    (found,) = beam_findings(aperture, F, find_beam(solve(aperture, F)), Direction(-10))
    assert (found.code, "guide's own beam" in found.message) == ("off-target", True)


def test_doubts_about_the_model_are_found():
    slots = slot_array_example()
    assert model_findings(slots) == model_findings(steerable_example()) == ()
    changes = {
        "coupling-off": {"coupling": Coupling(half_space=False)},
        "over-radiating": {"element": replace(slots.element, radiation_factor=2)},
        "point-elements": {"layout": Layout.regular(8, 0.01)},
        "close-elements": {"layout": Layout.regular(8, 3e-3, length=7e-3)},
        "moved-element": {"layout": Layout.regular(8, 0.01, offset=3e-3, length=7e-3)},
    }
    for code, change in changes.items():
        assert codes(model_findings(replace(slots, **change))) == [code]


def test_a_patch_is_offered_the_radiation_factor_that_makes_it_lossless():
    patch = extract(example("patch").run, example("patch").guide)
    (found,) = model_findings(Aperture(patch, Layout([0.0])))
    mended = Aperture(replace(patch, radiation_factor=float(found.remedy.value)), Layout([0.0]))
    assert found.code == "assumed-absorption"
    assert (
        abs(solve(mended, 9.1e9).power.absorbed)
        < 0.02
        < 0.2
        < solve(Aperture(patch, Layout([0.0])), 9.1e9).power.absorbed
    )


def test_a_position_table_is_sorted_and_converted():
    layout = read_layout(Source("cells.csv", b"guide;z [in];offset [mm]\n2;0,5;1\n1;1;-2\n1;0;3\n"), spacing=0.03)
    assert layout.z == pytest.approx([0, 0.0254, 0.0127])
    assert layout.offset == pytest.approx([3e-3, -2e-3, 1e-3])
    assert (layout.rows.tolist(), layout.pitch) == ([0, 0, 1], None)


def test_exported_states_read_back_as_the_same_regular_layout():
    aperture = steer(short_example(10, offset=5e-3, alternate=True, guides=2, spacing=0.02), F, Direction(10))
    text = states_csv(solve(aperture, F))
    assert np.genfromtxt(text.splitlines(), delimiter=",", names=True)["capacitance_F"] == pytest.approx(
        aperture.settings, rel=1e-9, abs=0
    )
    layout = read_layout(Source("states.csv", text.encode()), spacing=0.02)
    assert layout.pitch == pytest.approx(6e-3)
    assert layout.x(aperture.guide) == pytest.approx(aperture.x)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"z\n0\n10\n", "states no unit"),
        (b"x [mm],z [mm]\n0,0\n1,10\n", "ambiguous"),
        (b"guide,z [mm]\n0,0\n2,10\n", "leave a gap"),
        (b"position [mm],offset [mm]\n0,0\n1,1\n", "No column is named “z”"),
    ],
)
def test_unusable_position_tables_are_refused(text, words):
    with pytest.raises(MetapolError, match=f"cells.csv: .*{words}"):
        read_layout(Source("cells.csv", text))
