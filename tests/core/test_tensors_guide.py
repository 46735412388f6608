"""The two-mode guide against treams, the jump conditions and Mie; and the tensor checks."""

from dataclasses import replace

import numpy as np
import pytest

from metapol_core import MetapolError, Run, example, example_path, read
from metapol_core.constants import wavenumber
from metapol_core.formats.tables import read_table
from metapol_core.tensors import Tensor, TwoModeGuide, check_tensor, extract_tensor, split_coupling

NAMES = ("ex", "ey", "mx", "my")
EMPTY = TwoModeGuide(0.0165, 0.015)
HALF_FILLED = TwoModeGuide(0.0187, 0.017, 1.0, 2.2)
LARGE = TwoModeGuide(0.165, 0.15)
F = np.linspace(12e9, 13e9, 5)


def four_port(name):
    return read(example_path(f"guide_{name}.s4p")).runs[0]


def reference(name, prefix):
    table = read_table(example_path(f"guide_{name}_alpha.csv"))
    return np.moveaxis([[table.complex_values(f"{prefix}_{i}_{j}") for j in NAMES] for i in NAMES], -1, 0)


def assert_close(found, expected):
    """To 1e-8 of the tensor's size at each frequency."""
    assert np.all(np.abs(found - expected).max(axis=(1, 2)) < 1e-8 * np.abs(expected).max(axis=(1, 2)))


def codes(result):
    return [found.code for found in result.findings]


def lossless(rng, f):
    """A random reciprocal static tensor, with free space's radiation damping added."""
    matrix = rng.normal(size=(4, 4)) * 2e-8
    phases = np.diag([1, 1, 1j, 1j])
    static = phases @ (matrix + matrix.T) @ phases.conj()
    return np.linalg.inv(np.linalg.inv(static) + 1j * wavenumber(f)[:, None, None] ** 3 / (6 * np.pi) * np.eye(4))


def delayed(run, guide, d1, d2):
    k = wavenumber(run.f)[:, None]
    beta = np.sqrt(k**2 * np.repeat([guide.eps1, guide.eps2], 2) - (np.pi / np.tile([guide.a, guide.b], 2)) ** 2)
    phase = np.exp(-1j * beta * [d1, d1, d2, d2])
    return replace(run, s=run.s * phase[:, :, None] * phase[:, None, :]), beta


def test_bianisotropic_particle_matches_treams():
    result = extract_tensor(four_port("tensor"), EMPTY)
    assert_close(result.in_guide.alpha, reference("tensor", "eff"))
    assert_close(result.free_space.alpha, reference("tensor", "alpha"))
    assert result.findings == ()
    assert max(departure.max() for departure in vars(result.checks).values()) < 1e-8
    assert check_tensor(result.free_space).sipe_kranendonk.max() < 1e-8


def test_half_filled_guide_matches_the_jump_conditions_and_has_no_free_space_tensor():
    result = extract_tensor(four_port("halffilled"), HALF_FILLED)
    assert_close(result.in_guide.alpha, reference("halffilled", "eff"))
    assert result.free_space is None
    assert codes(result) == ["no-free-space"]
    assert result.checks.sipe_kranendonk.max() < 1e-8
    with pytest.raises(MetapolError, match="no free-space tensor"):
        HALF_FILLED.to_free_space(result.in_guide)


def test_forward_model_gives_the_reference_four_ports():
    run = four_port("tensor")
    assert_close(EMPTY.to_run(Tensor.free_space(run.f, reference("tensor", "alpha"))).s, run.s)
    run = four_port("halffilled")
    tensor = HALF_FILLED.tensor(run.f, reference("halffilled", "eff"))
    assert_close(HALF_FILLED.to_run(tensor, (0.07, 0.03)).s, delayed(run, HALF_FILLED, 0.07, 0.03)[0].s)
    run = four_port("sphere_lmax1")
    assert_close(LARGE.to_run(Tensor.sphere(run.f, 0.01, 13.3, 11)).s, run.s)


def test_an_empty_guide_gives_zero():
    through = Run(F, np.tile(np.roll(np.eye(4), 2, axis=0), (F.size, 1, 1)))
    result = extract_tensor(delayed(through, EMPTY, 0.05, 0.02)[0], EMPTY, (0.05, 0.02))
    assert np.abs([result.in_guide.alpha, result.free_space.alpha]).max() < 1e-19
    assert result.findings == ()
    result = extract_tensor(four_port("halffilled_empty"), HALF_FILLED)
    assert np.abs(result.in_guide.alpha).max() < 1e-17  # a particle's is near 1e-7
    assert codes(result) == ["no-free-space"]


def test_sphere_matches_treams_entry_by_entry():
    table = read_table(example_path("guide_sphere_alpha.csv"))
    result = extract_tensor(four_port("sphere_lmax1"), LARGE)
    images = LARGE.image_field(result.in_guide.f)
    for at, name in enumerate(NAMES):
        np.testing.assert_allclose(result.in_guide.entry(name, name), table.complex_values(f"eff_{name}"), rtol=1e-8)
        mie = table.complex_values(f"alpha_{name[0]}")
        np.testing.assert_allclose(result.free_space.entry(name, name), mie, rtol=1e-8)
        np.testing.assert_allclose(images[:, at], table.complex_values(f"Cg_{name}"), rtol=1e-8)


def test_sphere_with_higher_multipoles_gives_mie_within_a_fifth_of_a_percent():
    result = extract_tensor(four_port("sphere_lmax3"), LARGE)
    mie = Tensor.sphere(result.in_guide.f, 0.01, 13.3, 11)
    for name in NAMES:
        assert np.median(np.abs(result.free_space.entry(name, name) / mie.entry(name, name) - 1)) < 0.002
    assert np.abs(result.free_space.normalised).max() == pytest.approx(1, abs=0.02)
    assert result.findings == ()


def test_lossless_reciprocal_particles_give_unitary_symmetric_s(rng):
    for _ in range(10):
        guide = TwoModeGuide(*rng.uniform(0.014, 0.018, 2))
        s = guide.to_run(Tensor.free_space(F, lossless(rng, F)), tuple(rng.uniform(0, 0.1, 2))).s
        np.testing.assert_allclose(s, s.swapaxes(1, 2), atol=1e-12)
        np.testing.assert_allclose(s @ s.conj().swapaxes(1, 2), np.broadcast_to(np.eye(4), s.shape), atol=1e-11)


@pytest.mark.parametrize("order", [(1, 3, 2, 4), (2, 1, 4, 3), (2, -3, 4, 1)])
def test_port_order_polarity_and_lengths_are_undone(order):
    run = delayed(four_port("halffilled"), HALF_FILLED, 0.07, 0.03)[0]
    to_file = np.zeros((4, 4))
    to_file[np.abs(order) - 1, range(4)] = np.sign(order)
    result = extract_tensor((run.f, to_file @ run.s @ to_file.T), HALF_FILLED, (0.07, 0.03), order=order)
    assert_close(result.in_guide.alpha, reference("halffilled", "eff"))


@pytest.mark.parametrize(
    ("order", "code"), [((1, 3, 2, 4), "port-order"), ((1, 2, 4, 3), "port-order"), ((1, 2, -3, 4), "port-polarity")]
)
def test_wrong_ports_are_noticed_and_the_remedy_works(order, code):
    run = four_port("tensor")
    index, signs = np.abs(order) - 1, np.sign(order)
    data = (run.f, run.s[:, index][:, :, index] * np.outer(signs, signs))
    found = extract_tensor(data, EMPTY).findings[0]
    assert found.code == code
    mended = extract_tensor(data, EMPTY, order=[int(port) for port in found.remedy.value.split()])
    assert_close(mended.free_space.alpha, reference("tensor", "alpha"))


def test_forgotten_port_lengths_are_noticed():
    found = extract_tensor(delayed(four_port("tensor"), EMPTY, 0.05, 0.05)[0], EMPTY).findings[0]
    assert found.code == "port-planes"
    assert "too short" in found.message


def test_the_files_propagation_constants_expose_swapped_modes():
    run, beta = delayed(four_port("tensor"), EMPTY, 0, 0)
    run = replace(run, gamma=1j * beta)
    assert codes(extract_tensor(run, EMPTY)) == []
    assert codes(extract_tensor(run, EMPTY, order=(2, 1, 4, 3))) == ["guide-mismatch"]


def test_higher_modes_are_named_with_a_band_that_avoids_them():
    run = LARGE.to_run(Tensor.sphere(np.linspace(1.9e9, 2.2e9, 31), 0.005, 4))
    found = extract_tensor(run, LARGE).findings[0]
    assert (found.code, found.remedy.flag) == ("higher-mode", "--band 1.9GHz 2.05GHz")
    assert "TE21 propagates above 2.07" in found.message


def test_missing_power_above_the_tm11_cutoff_is_flagged():
    def lossy_sphere(f):
        return extract_tensor(LARGE.to_run(Tensor.sphere(f, 0.01, 4 - 2j)), LARGE)

    assert codes(lossy_sphere([1.5e9])) == ["axial-mode"]
    assert codes(lossy_sphere([1.2e9])) == []


def test_gain_and_non_reciprocity_are_flagged():
    run = four_port("tensor")
    assert codes(extract_tensor((run.f, run.s * 1.05), EMPTY)) == ["not-passive"]
    gyrotropic = 1e-8 * np.array([[1, 0.5j, 0, 0], [-0.5j, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    assert "non-reciprocal" in codes(extract_tensor(EMPTY.to_run(EMPTY.tensor(F, gyrotropic)), EMPTY))


def test_checks_tell_loss_from_gain_in_a_singular_tensor():
    damping = wavenumber(10e9) ** 3 / (6 * np.pi)

    def at_resonance(loss):
        return check_tensor(Tensor.free_space(10e9, np.diag([1 / (1j * damping * (1 + loss)), 0, 0, 0])))

    assert at_resonance(0).sipe_kranendonk == pytest.approx(0, abs=1e-12)
    assert (at_resonance(1).sipe_kranendonk, at_resonance(1).passivity) == pytest.approx((0.5, 0))  # half is absorbed
    assert at_resonance(-0.5).passivity == pytest.approx(1)


@pytest.mark.parametrize(
    ("kind", "em", "me"),
    [
        ("chiral", [[1j, 0], [0, 1j]], [[-1j, 0], [0, -1j]]),
        ("omega", [[0, -1j], [1j, 0]], [[0, -1j], [1j, 0]]),
        ("tellegen", [[1, 0], [0, 1]], [[1, 0], [0, 1]]),
        ("moving", [[0, -1], [1, 0]], [[0, 1], [-1, 0]]),
    ],
)
def test_each_textbook_coupling_is_recognised(kind, em, me):
    zero = np.zeros((2, 2))
    tensor = Tensor.free_space(1e9, np.block([[zero, np.array(em)], [np.array(me), zero]]))
    assert {name: size[0] for name, size in split_coupling(tensor).strengths.items() if size[0]} == {
        kind: pytest.approx(1)
    }
    assert (check_tensor(tensor).reciprocity[0] == 0) == (kind in ("chiral", "omega"))


def test_coupling_parts_add_up_and_keep_their_size_when_the_particle_turns(rng):
    alpha = rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4))
    turn = np.kron(np.eye(2), [[0.6, -0.8], [0.8, 0.6]])
    coupling, turned = (split_coupling(Tensor.free_space(1e9, x)) for x in (alpha, turn @ alpha @ turn.T))
    np.testing.assert_allclose(sum(vars(coupling).values())[0], alpha[:2, 2:])
    np.testing.assert_allclose(list(coupling.strengths.values()), list(turned.strengths.values()))


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: extract_tensor(example("iris").run, EMPTY), "has 2 ports, and this method needs 4"),
        (lambda: extract_tensor(four_port("tensor"), TwoModeGuide(0.0229, 0.01)), "TE01 is cut off"),
        (lambda: extract_tensor(four_port("tensor"), EMPTY, order=(1, 2, 2, 4)), "each of the ports"),
        (lambda: extract_tensor(four_port("tensor"), EMPTY, (np.nan, 0)), "port lengths"),
        (lambda: TwoModeGuide(0.01, 0.01, 0.5), "ε_r cannot be 0.5"),
        (lambda: Tensor.free_space(F, np.eye(3)), "4 × 4"),
        (lambda: EMPTY.to_run(Tensor.free_space(F, np.full((4, 4), np.nan))), "unknown"),
        (lambda: EMPTY.to_run(EMPTY.tensor(F, np.full((4, 4), np.nan))), "unknown"),
    ],
)
def test_refusals_name_the_cause(action, cause):
    with pytest.raises(MetapolError, match=cause):
        action()
