"""The coupled-dipole solution against full-wave results, conservation laws and independent formulas."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import j1

from metapol_core import Guide, MetapolError, Polarizability, example, example_path, extract
from metapol_core.aperture import (
    Aperture,
    Coupling,
    Layout,
    frequency_response,
    pattern_cut,
    slot_array_example,
    solve,
    system,
)
from metapol_core.aperture.green import half_space
from metapol_core.constants import half_space_damping, wavenumber
from metapol_core.extraction import dress, electric_reaction, magnetic_reaction
from metapol_core.tuning import Library

F = 10e9
FILLED = Guide(16e-3, 4e-3, eps_r=2.2, offset=2e-3)


def lossless_library(rng, guide=FILLED, factor=1.0, electric=3e-8):
    """Sixteen states that absorb nothing, with electric dipoles as strong as an iris's."""
    alpha_m = dress(rng.normal(0, 1.5e-7, (16, 1)), magnetic_reaction(guide, F, factor))
    alpha_e = dress(-electric * rng.random((16, 1)), electric_reaction(guide, F))
    return Library(guide, [F], np.arange(16), "", alpha_m, alpha_e, factor)


def random_aperture(rng, layout, **element):
    states, phases = rng.integers(0, 16, layout.size), rng.uniform(0, 360, layout.guides)
    return Aperture(lossless_library(rng, **element), layout, states, phases)


def scattered_layout(rng, short=None):
    counts = [7, 1, 4]
    z = np.concatenate([np.cumsum(rng.uniform(2e-3, 12e-3, count)) for count in counts])
    return Layout(z, rng.uniform(-5e-3, 5e-3, z.size), np.repeat(range(3), counts), 18e-3, short, length=3e-3)


def far_field_power(solution):
    """∫ G dΩ/4π over the half-space, by Gauss-Legendre in cos θ."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    sine, phi = np.sqrt(1 - ((nodes + 1) / 2) ** 2)[:, None], np.arange(128) * np.pi / 64
    return weights @ solution.realised_gain(sine * np.cos(phi), sine * np.sin(phi)).mean(axis=1) / 4


def s_error(aperture, step=1):
    reference = example("array8_slot_C0p2pF").run
    solutions = [solve(aperture, f) for f in reference.f[::step]]
    return np.abs([(found.s11, found.s21) for found in solutions] - reference.s[::step, :, 0])


def test_eight_slots_match_the_full_wave_s_parameters():
    slots = slot_array_example()
    as_extracted = replace(slots, element=replace(slots.element, radiation_factor=1.0))
    assert np.sqrt(np.mean(s_error(as_extracted) ** 2)) < 0.008


@pytest.mark.parametrize("switch", ["guided", "evanescent", "half_space"])
def test_each_coupling_is_needed_to_match_the_full_wave_array(switch):
    whole = slot_array_example()
    without = replace(whole, coupling=Coupling(**{switch: False}))
    assert s_error(without, 25).mean() > 1.5 * s_error(whole, 25).mean()


@pytest.mark.parametrize("f", [9e9, 10e9, 11e9])
def test_eight_slots_match_the_full_wave_pattern_and_moments(f):
    solution = solve(slot_array_example(), f)
    table = np.loadtxt(example_path("array8_slot_C0p2pF_directivity.csv"), delimiter=",", skiprows=1)
    theta, reference = table[table[:, 0] == f, 1:].T
    cut = pattern_cut(solution)
    assert cut.theta_deg == pytest.approx(theta)
    assert cut.directivity_dbi.max() == pytest.approx(reference.max(), abs=0.15)
    assert theta[cut.directivity_dbi.argmax()] == pytest.approx(theta[reference.argmax()], abs=1)
    assert 10 ** (cut.directivity_dbi / 20) == pytest.approx(10 ** (reference / 20), abs=0.06)

    table = np.loadtxt(example_path("array8_slot_C0p2pF_moments.csv"), delimiter=",", skiprows=1)
    moments = table[table[:, 0] == f, 2:] @ [1, 1j]
    assert np.abs(solution.magnetic - moments).max() < 0.06 * np.abs(moments).max()


@pytest.mark.parametrize("name", ["iris", "celc_v3", "patch"])
@pytest.mark.parametrize("fill", [{}, {"eps_r": 1.3, "tan_delta": 0.01, "offset": -4e-3}])
def test_one_element_gives_back_its_own_s_parameters(name, fill):
    run = example(name).run
    element = extract(run, replace(example(name).guide, **fill))
    response = frequency_response(Aperture(element, Layout.regular(1, 0.01)), run.f[::40])
    assert response.s11 == pytest.approx(run.s11[::40], abs=1e-12)
    assert response.s21 == pytest.approx(run.s21[::40], abs=1e-12)
    assert response.power.radiated == pytest.approx(element.power.radiated[::40], rel=2e-3)


@pytest.mark.parametrize("short", [None, 3e-3])
@pytest.mark.parametrize("factor", [1.0, 9.0])
@pytest.mark.parametrize("method", ["dense", "iterative"])
def test_lossless_apertures_conserve_energy(rng, short, factor, method):
    regular = Layout.regular(9, 6e-3, offset=4e-3, alternate=True, guides=3, spacing=17e-3, short=short, length=4e-3)
    for layout in (regular, scattered_layout(rng, short)):
        solution = solve(random_aperture(rng, layout, factor=factor), F, method)
        radiated, power = far_field_power(solution), solution.power
        assert radiated > 0.05
        assert power.reflected + power.transmitted + radiated == pytest.approx(1, abs=1e-8)
        assert power.radiated == pytest.approx(radiated, abs=1e-10)


def test_a_lossy_element_absorbs_what_its_moments_say(rng):
    """P_abs = 2 (β/ab) Σ ρ |m|², where ρ is the ohmic part of Im(1/α), at any offset."""
    ohmic, layout = 4e5, scattered_layout(rng)
    element = Polarizability(FILLED, [F], dress(2e-7, magnetic_reaction(FILLED, F, 3) + ohmic), 0, 3)
    solution = solve(Aperture(element, layout), F)
    expected = 2 * FILLED.beta(F).real / (FILLED.a * FILLED.b) * ohmic * np.sum(np.abs(solution.magnetic) ** 2)
    assert solution.power.absorbed == pytest.approx(expected / layout.guides, rel=1e-9)


@pytest.mark.parametrize("short", [None, 7e-3])
def test_te10_alone_is_a_cascade_of_two_ports(rng, short):
    guide = replace(FILLED, tan_delta=0.02)
    library, z = lossless_library(rng, guide), np.cumsum(rng.uniform(2e-3, 12e-3, 6))
    coupling = Coupling(evanescent=False, half_space=False)
    solution = solve(Aperture(library, Layout(z, short=short), np.arange(6), coupling=coupling), F)

    beta = guide.beta(F)
    reflection, transmission = 0 if short is None else -np.exp(-2j * beta * short), float(short is None)
    for index in reversed(range(6)):
        s11, s21 = library.s11[index, 0], library.s21[index, 0]
        line = np.exp(-1j * beta * (z[index] - z[max(index - 1, 0)]))
        through = s21 / (1 - s11 * reflection)
        reflection, transmission = (s11 + s21 * reflection * through) * line**2, transmission * through * line
    assert (solution.s11, solution.s21) == pytest.approx((reflection, transmission), abs=1e-12)


def literal_coupling(guide, length, x, z, i, j):
    """G_in + G_out of two magnetic dipoles in one guide, term by term, with x from the side wall."""
    k, a, b = wavenumber(F), guide.a, guide.b
    m, n = np.mgrid[1:120, 0:40]
    gamma = np.sqrt((m * np.pi / a) ** 2 + (n * np.pi / b) ** 2 - guide.eps_r * k**2 + 0j)
    form = j1(m * np.pi * length / (2 * a)) / m / j1(np.pi * length / (2 * a))
    shapes = form**2 * np.sin(m * np.pi * x[i] / a) * np.sin(m * np.pi * x[j] / a)
    terms = (guide.eps_r * k**2 - (m * np.pi / a) ** 2) * shapes * np.exp(-gamma * abs(z[i] - z[j])) / gamma
    distance = np.hypot(x[i] - x[j] + np.array([-1e-6, 0, 1e-6]), z[i] - z[j])
    scalar = np.exp(-1j * k * distance) / (2 * np.pi * distance)
    return np.sum(np.where(n, 2, 1) * terms) / (a * b) + k**2 * scalar[1] + np.diff(scalar, 2)[0] / 1e-12


def test_moments_match_the_literal_equations(rng):
    z, offsets = np.cumsum([0, *rng.uniform(2e-3, 9e-3, 5)]), rng.uniform(-5e-3, 5e-3, 6)
    x, static = offsets + FILLED.a / 2, 2e-7
    matrix = np.array(
        [[-literal_coupling(FILLED, 4e-3, x, z, i, j) if i != j else 0 for j in range(6)] for i in range(6)]
    )
    matrix += np.diag([1 / static + 1j * magnetic_reaction(replace(FILLED, offset=at), F, 1) for at in offsets])
    expected = np.linalg.solve(matrix, np.sin(np.pi * x / FILLED.a) * np.exp(-1j * FILLED.beta(F) * z))

    element = Polarizability(FILLED, [F], dress(static, magnetic_reaction(FILLED, F, 1)), 0)
    assert solve(Aperture(element, Layout(z, offsets, length=4e-3)), F).magnetic == pytest.approx(
        expected, rel=1e-6, abs=0
    )


def test_a_hole_radiates_backwards_as_bethes_coupler_does():
    """With α_e = −α_m/2, the end-on fields are (β/k ∓ 1/2) α_m. Energy cannot tell the sign, so this must."""
    guide = Guide(22.9e-3, 5e-3)
    solution = solve(Aperture(Polarizability(guide, [F], 2e-9, -1e-9), Layout([0.0])), F)
    index = guide.beta(F).real / wavenumber(F)
    assert solution.realised_gain(-1) / solution.realised_gain(1) == pytest.approx(((index + 0.5) / (index - 0.5)) ** 2)


def test_the_half_space_kernel_tends_to_the_radiation_damping():
    kernel = half_space(float(wavenumber(F)), np.array([1e-5]), np.array([2e-5]), 2, 1.0)
    assert -kernel[[0, 2], 0].imag == pytest.approx(half_space_damping(F), rel=1e-4)


def test_transmission_is_reciprocal(rng):
    z, offsets, states = np.cumsum(rng.uniform(2e-3, 9e-3, 9)), rng.uniform(-5e-3, 5e-3, 9), rng.integers(0, 16, 9)
    library = lossless_library(rng, replace(FILLED, tan_delta=0.01))
    forwards = solve(Aperture(library, Layout(z, offsets), states), F)
    backwards = solve(Aperture(library, Layout(-z[::-1], offsets[::-1]), states[::-1]), F)
    assert forwards.s21 == pytest.approx(backwards.s21, abs=1e-12)
    assert abs(forwards.s11 - backwards.s11) > 0.01


@pytest.mark.parametrize("electric", [0, 1e-10, 3e-8])
@pytest.mark.parametrize(
    "shape",
    [{"guides": 1}, {"guides": 5, "short": 4e-3}, {"guides": 4, "offset": 3e-3, "alternate": True, "short": 1e-3}],
)
def test_the_fft_solver_agrees_with_the_dense_one(rng, shape, electric):
    layout = Layout.regular(21, 5e-3, spacing=17e-3, length=4e-3, **shape)
    aperture = random_aperture(rng, layout, electric=electric, guide=replace(FILLED, tan_delta=1e-3))
    dense, iterated = solve(aperture, F, "dense"), solve(aperture, F, "iterative")
    assert dense.iterations == 0 < iterated.iterations < 60
    assert np.abs(iterated.magnetic - dense.magnetic).max() < 1e-7 * np.abs(dense.magnetic).max()
    assert iterated.active_s11 == pytest.approx(dense.active_s11, abs=1e-7)
    assert iterated.power.radiated == pytest.approx(dense.power.radiated, abs=1e-7)


def test_an_iteration_that_does_not_converge_says_so(rng, monkeypatch):
    monkeypatch.setattr(system, "MAX_ITERATIONS", 4)
    monkeypatch.setattr(system, "_RESTART", 4)
    aperture = random_aperture(rng, Layout.regular(30, 5e-3, guides=8, spacing=17e-3))
    with pytest.raises(MetapolError, match=r"did not converge at 10 GHz.*residual"):
        solve(aperture, F, "iterative")
    response = frequency_response(aperture, method="iterative")
    assert np.isnan([*response.s11, *response.directivity_dbi]).all()
    assert [found.code for found in response.findings] == ["not-converged"]
    assert solve(aperture, F).power.absorbed == pytest.approx(0, abs=1e-10)  # it falls back on the dense solver


def test_a_resonance_narrower_than_the_frequency_step_survives_interpolation():
    def element(f):
        return Polarizability(FILLED, f, dress(1e-9 / (1 - (f / 10.03e9) ** 2), magnetic_reaction(FILLED, f, 1)), 0)

    layout, between = Layout.regular(4, 7e-3), np.array([10.035e9])
    coarse = solve(Aperture(element(np.array([10e9, 10.1e9])), layout), between[0])
    assert coarse.s11 == pytest.approx(solve(Aperture(element(between), layout), between[0]).s11, abs=0.01)
    assert abs(coarse.s11) > 0.4


def test_an_empty_lossy_guide_only_attenuates():
    guide = replace(FILLED, tan_delta=0.5)
    solution = solve(Aperture(Polarizability(guide, [F], 0, 0), Layout.regular(500, 0.02, short=0.01)), F)
    assert (solution.s11, solution.power.radiated, solution.power.absorbed) == pytest.approx((0, 0, 1))


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        (lambda: Layout.regular(4, 2e-3, width=3e-3), "overlap along it.*at least 3 mm"),
        (lambda: Layout([0, 0.01, 0.01]), "overlap along it"),
        (lambda: Layout.regular(4, 0.01, offset=6e-3, length=5e-3), "overlaps the side wall"),
        (lambda: Layout.regular(4, 0.01, guides=2, spacing=0.01), "Guides 16 mm wide overlap"),
        (lambda: Layout.regular(4, 0.01, short=1e-3, width=4e-3), "overlaps the last element"),
        (lambda: Layout.regular(10**12, 0.01), "1 to 2,048"),
        (lambda: Layout.regular(0, 0.01), "1 to 2,048"),
        (lambda: Layout.regular(129, 0.01, guides=128, spacing=0.02), "1 to 16,384"),
        (lambda: Layout(np.arange(5000.0), row=np.arange(5000) // 1500), "off a regular grid.*4,096"),
        (lambda: Layout.regular(64, 10.0), "wavelengths"),
        (lambda: Layout.regular(4, 0.01, short=1e300), "beyond any antenna's size"),
        (lambda: Layout.regular(4, -0.01), "pitch cannot be"),
        (lambda: Layout.regular(4, 0.01, alternate=True), "Give an offset"),
        (lambda: Layout([0.02, 0.01]), "out of order"),
        (lambda: Layout([0, np.nan]), "finite"),
    ],
)
def test_impossible_layouts_are_refused(rng, layout, words):
    with pytest.raises(MetapolError, match=words):
        solve(Aperture(lossless_library(rng), layout()), F)


def test_frequencies_states_and_sweeps_beyond_reach_are_refused():
    slots = slot_array_example()
    with pytest.raises(MetapolError, match=r"13 GHz lies outside the data. Choose 8 GHz to 12 GHz"):
        frequency_response(slots, [10e9, 13e9])
    with pytest.raises(MetapolError, match="indices 0 to 0"):
        replace(slots, states=1)
    with pytest.raises(MetapolError, match="carries many modes"):
        solve(Aperture(Polarizability(Guide(0.229, 0.03), [F], 1e-8, 0), slots.layout), F)
    large = replace(slots, layout=Layout.regular(128, 0.01, guides=128, spacing=0.024))
    with pytest.raises(MetapolError, match="401 frequencies are too many") as refusal:
        frequency_response(large)
    assert refusal.value.remedy.flag == "--sweep 8GHz 12GHz 17"
    with pytest.raises(MetapolError, match="too many for the dense solver"):
        solve(large, F, "dense")
