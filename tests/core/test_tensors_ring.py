"""The parallel-plate ring against image sums, and against fields written out with Hankel functions."""

import numpy as np
import pytest
from scipy.special import hankel2, jn_zeros

from metapol_core import MetapolError, example_path
from metapol_core.constants import wavenumber
from metapol_core.formats.rings import read_ring
from metapol_core.formats.sources import Source
from metapol_core.formats.tables import read_table
from metapol_core.formats.tensor_tables import ring_csv
from metapol_core.formats.writing import to_csv
from metapol_core.tensors import PlateGrid, Ring, check_tensor, extract_ring

NAMES = ("ez", "mx", "my")
HEIGHT, RADIUS, F = 1.27e-3, 8e-3, 10e9
EVERY_TEN = np.arange(0, 360, 10.0)
COUPLED = np.array([[-2 - 1j, 1j, 0.5j], [-1j, 20 - 5j, 4], [-0.5j, 4, 8 - 2j]]) * 1e-9
UNCOUPLED = COUPLED * [[1, 0, 0], [0, 1, 1], [0, 1, 1]]


def bundled(name):
    table = read_table(example_path(f"ppw_ring_{name}_alpha.csv"))
    return extract_ring(read_ring(example_path(f"ppw_ring_{name}.csv"), RADIUS), HEIGHT), table


def fields(alpha, sources, x, y, f=(F,), quadrupole=0.0):
    """Total and incident E_z as [f, source, ...] for plane waves that come from the azimuths `sources`."""
    r, theta = np.hypot(x, y), np.arctan2(y, x)
    total, incident = [], []
    for k in wavenumber(f):
        for source in np.radians(sources):
            pz, mx, my = alpha @ [1, -np.sin(source), np.cos(source)]
            own = -1j * pz * hankel2(0, k * r) + (my * np.cos(theta) - mx * np.sin(theta)) * hankel2(1, k * r)
            incident.append(np.exp(1j * k * r * np.cos(theta - source)))
            total.append(incident[-1] + k**2 / (4 * HEIGHT) * own + quadrupole * hankel2(2, k * r) * np.exp(2j * theta))
    return np.reshape([total, incident], (2, len(f), len(sources), *r.shape))


def ring(alpha, sources, angles=EVERY_TEN, radius=RADIUS, f=(F,), **more):
    at = radius * np.exp(1j * np.radians(angles))
    return Ring(f, sources, radius, angles, *fields(alpha, sources, at.real, at.imag, f, **more))


def codes(result):
    return [found.code for found in result.findings]


def csv(**columns):
    arrays = np.broadcast_arrays(*columns.values())
    return Source("ez.csv", to_csv({name: x.ravel() for name, x in zip(columns, arrays, strict=True)}).encode())


@pytest.mark.parametrize(
    ("name", "known"), [("diagonal", np.eye(3)), ("rotated", np.array([[1, 0, 0], [0, 1, 1], [0, 1, 1]]))]
)
def test_image_sum_files_give_their_tensors_and_moments(name, known):
    result, table = bundled(name)
    rows = np.lexsort([table.si("source", unit="°"), table.si("f", unit="Hz")]).reshape(result.moments.shape[:2])
    expected = np.moveaxis([[table.complex_values(f"eff_{i}_{j}")[rows[:, 0]] for j in NAMES] for i in NAMES], -1, 0)
    np.testing.assert_allclose(result.tensor.alpha, np.where(known, expected, np.nan), rtol=1e-8)
    moments = np.transpose([table.complex_values(column) for column in ("pz_over_eps0", "eta_mx", "eta_my")])
    np.testing.assert_allclose(result.moments, moments[rows], rtol=1e-8)
    assert result.higher_share.max() < 1e-16
    assert codes(result) == ["few-sources"]


def test_the_lossless_element_is_damped_by_the_plates_and_the_half_space():
    tensor = bundled("diagonal")[0].tensor
    np.testing.assert_allclose((1 / tensor.alpha.diagonal(0, 1, 2)).imag, tensor.damping.diagonal(0, 1, 2), rtol=1e-7)


def test_three_directions_give_all_nine_entries(rng):
    for _ in range(5):
        sources = np.sort(rng.uniform(0, 60, 3)) + np.array([0, 120, 240])
        result = extract_ring(ring(COUPLED, sources, radius=rng.uniform(5e-3, 10e-3)), HEIGHT)
        np.testing.assert_allclose(result.tensor.alpha[0], COUPLED, rtol=1e-10)
        assert result.findings == ()
        assert check_tensor(result.tensor).reciprocity < 1e-10


@pytest.mark.parametrize(
    ("alpha", "sources", "known"),
    [
        (UNCOUPLED, [270], [[1, 0, 0], [0, 1, 0], [0, 1, 0]]),  # H along x alone
        (COUPLED, [0, 180], [[1, 0, 1], [1, 0, 1], [1, 0, 1]]),  # E and H_y come apart, with nothing assumed
        (UNCOUPLED, [30, 100], [[1, 0, 0], [0, 1, 1], [0, 1, 1]]),
        (COUPLED * np.eye(3), [30, 30.01], np.eye(3)),
    ],
)
def test_undetermined_entries_are_unknown_not_zero(alpha, sources, known):
    result = extract_ring(ring(alpha, sources), HEIGHT)
    np.testing.assert_allclose(result.tensor.alpha[0], np.where(known, alpha, np.nan), rtol=1e-9)
    assert codes(result) == ["few-sources"]


def test_two_sources_expose_a_coupling_that_was_assumed_absent():
    assert "sources-disagree" in codes(extract_ring(ring(COUPLED + np.diag([8e-9j, 0], 1), [0, 90]), HEIGHT))


def test_a_quadrupole_shows_in_the_share_and_the_difference_but_not_in_the_tensor():
    samples = ring(COUPLED, [0, 120, 240], quadrupole=0.05)
    result, k = extract_ring(samples, HEIGHT), wavenumber(F)
    np.testing.assert_allclose(result.tensor.alpha[0], COUPLED, rtol=1e-10)
    assert "higher-multipoles" in codes(result)

    far = 1e4 * np.exp(1j * np.radians(EVERY_TEN))
    whole, dipole = (np.subtract(*fields(COUPLED, [0], far.real, far.imag, quadrupole=q))[0, 0] for q in (0.05, 0))
    assert result.higher_share[0, 0] == pytest.approx(np.sum(np.abs(whole - dipole) ** 2) / np.sum(np.abs(whole) ** 2))
    np.testing.assert_allclose(result.field(0, 0, far.real, far.imag, dipole=False), whole, rtol=1e-7)
    at = RADIUS * np.exp(1j * np.radians(EVERY_TEN))
    difference = samples.scattered[0, 0] - result.field(0, 0, at.real, at.imag)
    np.testing.assert_allclose(np.abs(difference), 0.05 * np.abs(hankel2(2, k * RADIUS)))
    assert np.isnan(result.field(0, 0, RADIUS / 2, 0))


def test_unevenly_spaced_samples(rng):
    result = extract_ring(ring(COUPLED, [0, 120, 240], EVERY_TEN + rng.uniform(-4, 4, 36)), HEIGHT)
    np.testing.assert_allclose(result.tensor.alpha[0], COUPLED, rtol=1e-8)


@pytest.mark.parametrize("order", [0, 1])
def test_a_bessel_zero_is_named_and_spoils_only_its_own_frequency(order):
    radius = float(jn_zeros(order, 1)[0] / wavenumber(F))
    with pytest.raises(MetapolError, match=f"zero of the Bessel function J{order}"):
        extract_ring(ring(COUPLED, [0, 120, 240], radius=radius), HEIGHT)
    result = extract_ring(ring(COUPLED, [0, 120, 240], radius=radius, f=(9e9, F)), HEIGHT)
    np.testing.assert_allclose(result.tensor.alpha, [COUPLED, COUPLED * np.nan], rtol=1e-9)
    assert codes(result) == ["bessel-zero"]


def test_sparse_samples_are_flagged_exactly_when_they_matter():
    for count, flagged in ((5, True), (6, True), (10, False)):
        result = extract_ring(ring(COUPLED, [0, 120, 240], np.arange(count) * 360 / count), HEIGHT)
        assert ("few-samples" in codes(result)) == flagged
        assert (np.abs(result.tensor.alpha - COUPLED).max() > 1e-3 * np.abs(COUPLED).max()) == flagged


def test_a_wrong_radius_a_near_ring_and_the_other_time_convention_are_flagged():
    path = example_path("ppw_ring_rotated.csv")
    assert "incident-wave" in codes(extract_ring(read_ring(path, 6e-3), HEIGHT))
    good = read_ring(path, RADIUS)
    assert "ring-near" in codes(extract_ring(good, 3e-3))
    conjugated = Ring(good.f, good.sources, RADIUS, good.angles, good.total.conj(), good.incident.conj())
    assert "not-passive" in codes(extract_ring(conjugated, HEIGHT))


def test_no_element_gives_zero():
    result = extract_ring(ring(np.zeros((3, 3)), [0, 120, 240]), HEIGHT)
    assert not result.tensor.alpha.any()
    assert np.isnan(result.higher_share).all()
    assert result.findings == ()


def test_a_grid_is_interpolated_onto_the_ring():
    x, y = np.meshgrid(np.arange(-12.3, 12), np.arange(-11.6, 13), indexing="ij")
    sources = np.array([0, 120, 240])
    total, incident = fields(COUPLED, sources, x * 1e-3, y * 1e-3)
    source = csv(x_mm=x, y_mm=y, source_deg=sources[:, None, None], Ez_total=total, Ez_incident=incident)
    result = extract_ring(read_ring(source, RADIUS, F), HEIGHT)
    np.testing.assert_allclose(result.tensor.alpha[0], COUPLED, atol=1e-4 * np.abs(COUPLED).max())
    maps, outside = result.maps(0, 1), np.hypot(x, y) >= 8
    np.testing.assert_allclose(maps.data, np.where(outside, (total - incident)[0, 1], np.nan), atol=1e-10)
    np.testing.assert_allclose(maps.dipole, maps.data, atol=1e-4 * np.nanmax(np.abs(maps.data)))
    for radius, cause in ((20e-3, "leaves the grid"), (3e-3, "too few samples")):
        with pytest.raises(MetapolError, match=cause):
            read_ring(source, radius, F)


def test_a_singular_sample_at_the_element_does_not_reach_the_ring():
    axis = np.arange(-12, 13) * 1e-3
    with np.errstate(invalid="ignore"):
        total, incident = fields(COUPLED, [0, 120, 240], *np.meshgrid(axis, axis, indexing="ij"))
    result = extract_ring(PlateGrid([F], [0, 120, 240], axis, axis, total, incident).ring(RADIUS), HEIGHT)
    np.testing.assert_allclose(result.tensor.alpha[0], COUPLED, atol=1e-4 * np.abs(COUPLED).max())


def test_a_closed_loop_of_angles_and_a_ring_of_positions_read_alike():
    angles = np.arange(-180, 181, 10.0)
    samples, at = ring(UNCOUPLED, [270], angles), 8 * np.exp(1j * np.radians(angles))
    values = {"f_GHz": 10, "Ez_total": samples.total, "Ez_incident": samples.incident}
    positions = csv(x_mm=at.real, y_mm=at.imag, **values)
    for source in (csv(angle_rad=np.radians(angles), **values), positions):
        read = read_ring(source, RADIUS)
        assert read.angles.size == 36
        assert extract_ring(read, HEIGHT).tensor.alpha[0, 1, 1] == pytest.approx(UNCOUPLED[1, 1], rel=1e-8, abs=0)
    with pytest.raises(MetapolError, match="lie 8 mm from the element"):
        read_ring(positions, 9e-3)


def test_csv_leaves_unknown_entries_empty():
    result = bundled("rotated")[0]
    table = read_table(Source("out.csv", ring_csv(result).encode()))
    assert np.isnan(table.column("eff_ez_mx_re").values).all()
    np.testing.assert_allclose(table.complex_values("eff_mx_my")[::2], result.tensor.entry("mx", "my"))
    np.testing.assert_allclose(table.complex_values("eta_my")[1::2], result.moments[:, 1, 2])


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: extract_ring(ring(COUPLED, [0], [0, 90, 180, 270]), HEIGHT), "too few samples: 4"),
        (lambda: extract_ring(ring(COUPLED, [0], np.radians(EVERY_TEN)), HEIGHT), "whole circle"),
        (lambda: extract_ring(ring(COUPLED, [0]), 0.02), "second mode"),
        (lambda: extract_ring(ring(COUPLED, [0], radius=8), HEIGHT), "units of the radius"),
        (lambda: extract_ring(Ring(F, 0, RADIUS, EVERY_TEN, *np.zeros((2, 1, 1, 36))), HEIGHT), "field is zero"),
        (lambda: read_ring(csv(f_GHz=10, angle_deg=EVERY_TEN, Ez_total=1j), RADIUS), "Ez_incident"),
        (
            lambda: read_ring(csv(f_GHz=10, angle_deg=[0, 0], Ez_total=[1j, 2j], Ez_incident=1j), RADIUS),
            "Lines 2 and 3",
        ),
        (lambda: read_ring(csv(f_GHz=[9, 10], angle_deg=[0, 9], Ez_total=1j, Ez_incident=1j), RADIUS), "do not fill"),
    ],
)
def test_refusals_name_the_cause(action, cause):
    with pytest.raises(MetapolError, match=cause):
        action()
