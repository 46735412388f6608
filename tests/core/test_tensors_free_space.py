"""The plane-wave methods against textbook fields: Jackson's dipoles, and Mie's field inside a sphere."""

import numpy as np
import pytest
from scipy.special import spherical_jn, spherical_yn

from metapol_core import MetapolError
from metapol_core.constants import C0, EPS0, ETA0, wavenumber
from metapol_core.tensors import PlaneWave, Tensor, check_tensor, tensor_from_currents, tensor_from_far_field

F = 10e9
K = float(wavenumber(F))
SIX_WAVES = (*PlaneWave.along_z(), PlaneWave((1, 0, 0), (0, 0, 1)), PlaneWave((0, 2, 0), (3j, 0, 0)))


def random_tensor(rng):
    return (rng.normal(size=(6, 6)) + 1j * rng.normal(size=(6, 6))) * 1e-8


def dipole_field(alpha, wave, point):
    """Jackson's 9.18 and 9.36 in SI moments, conjugated for exp(+jωt)."""
    e = np.array(wave.field)
    h = np.cross(wave.direction, e) / np.linalg.norm(wave.direction) / ETA0
    p, m_over_c = np.split(alpha @ np.concatenate([EPS0 * e, h / C0]), 2)
    r = np.linalg.norm(point)
    n = np.array(point) / r
    electric = K**2 * np.cross(np.cross(n, p), n) / r + (3 * n * (n @ p) - p) * (1 / r**3 + 1j * K / r**2)
    magnetic = -ETA0 * K**2 * np.cross(n, m_over_c * C0) / r * (1 + 1 / (1j * K * r))
    return (electric / EPS0 + magnetic) * np.exp(-1j * K * r) / (4 * np.pi)


def from_far_field(alpha, waves, points):
    return tensor_from_far_field(F, waves, points, [[[dipole_field(alpha, w, at) for at in points] for w in waves]])


def test_six_waves_and_three_points_give_all_36_entries(rng):
    alpha = random_tensor(rng)
    found = from_far_field(alpha, SIX_WAVES, [(0, 0, 0.05), (0, 0, -0.08), (0.04, 0.03, 0)])
    np.testing.assert_allclose(found.alpha[0], alpha, rtol=1e-9)


def test_the_papers_set_up_gives_the_transverse_entries_and_leaves_the_rest_unknown(rng):
    alpha, h, waves = random_tensor(rng), 300.0, PlaneWave.along_z()
    found = from_far_field(alpha, waves, [(0, 0, h), (0, 0, -h)])
    np.testing.assert_allclose(found.transverse.alpha[0], alpha[np.ix_([0, 1, 3, 4], [0, 1, 3, 4])], rtol=1e-9)
    assert np.isnan(found.alpha[0, [2, 5]]).all()
    assert np.isnan(found.alpha[0, :, [2, 5]]).all()
    assert np.isnan(check_tensor(found).reciprocity).all()

    # Equation II.1, with the 1/h that its γ lacks.
    (forward, _, backward, _) = ([dipole_field(alpha, w, (0, 0, z))[0] for z in (h, -h)] for w in waves)
    gamma = K**2 * np.exp(-1j * K * h) / (4 * np.pi * h)
    assert found.entry("ex", "ex") == pytest.approx((sum(forward) + sum(backward)) / (4 * gamma), rel=1e-3, abs=0)
    assert found.entry("ex", "my") == pytest.approx((sum(forward) - sum(backward)) / (4 * gamma), rel=1e-3, abs=0)


def test_one_wave_cannot_tell_electric_from_magnetic_response(rng):
    found = from_far_field(random_tensor(rng), PlaneWave.along_z()[:1], [(0, 0, 1), (0, 0, -1)])
    assert np.isnan(found.alpha).all()


def field_in_sphere(wave, points, radius, index):
    """The dipole terms of Bohren and Huffman's 4.40 and 4.53, for exp(+jωt)."""

    def riccati(bessel, z):
        return bessel(1, z) + z * bessel(1, z, derivative=True)

    def hankel(order, z, derivative=False):
        return spherical_jn(order, z, derivative) - 1j * spherical_yn(order, z, derivative)

    x, y = K * radius, K * radius * index
    wronskian = spherical_jn(1, x) * riccati(hankel, x) - hankel(1, x) * riccati(spherical_jn, x)
    inner, outer = spherical_jn(1, y) * riccati(hankel, x), hankel(1, x) * riccati(spherical_jn, y)
    c1, d1 = wronskian / (inner - outer), index * wronskian / (index**2 * inner - outer)
    r = np.linalg.norm(points, axis=1, keepdims=True)
    unit, rho, e = points / r, index * K * r, np.array(wave.field)
    h = np.cross(wave.direction, e) / np.linalg.norm(wave.direction)
    radial = unit * (unit @ e)[:, None]
    electric = 2 * spherical_jn(1, rho) / rho * radial + riccati(spherical_jn, rho) / rho * (e - radial)
    return 1.5 * (d1 * electric - 1j * c1 * spherical_jn(1, rho) * np.cross(h, unit))


def test_currents_in_a_resonant_dielectric_sphere_give_mies_polarizabilities():
    radius, eps = 3.6e-3, 16 - 0.2j
    nodes, weights = np.polynomial.legendre.leggauss(12)
    r, cosine, phi = np.meshgrid(radius * (nodes + 1) / 2, nodes, np.arange(8) * np.pi / 4, indexing="ij")
    volumes = (r**2 * np.outer(weights * radius / 2, weights)[:, :, None] * np.pi / 4).reshape(-1, 1)
    sine = np.sqrt(1 - cosine**2)
    points = np.stack([r * sine * np.cos(phi), r * sine * np.sin(phi), r * cosine], axis=-1).reshape(-1, 3)
    fields = np.array([field_in_sphere(wave, points, radius, np.sqrt(eps)) for wave in SIX_WAVES])
    currents = 2j * np.pi * F * EPS0 * (eps - 1) * fields * volumes
    mie = Tensor.sphere(F, radius, eps).alpha
    found = tensor_from_currents(F, SIX_WAVES, points, currents[None])
    np.testing.assert_allclose(found.alpha, mie, atol=1e-9 * np.abs(mie).max())


def test_an_electric_particle_on_an_interface_has_no_false_coupling():
    alpha, n1, n2 = 3e-8, 1.0, np.sqrt(2.2)
    waves = PlaneWave.along_z()
    reflections = np.repeat([(n1 - n2) / (n1 + n2), (n2 - n1) / (n1 + n2)], 2)
    moments = [EPS0 * alpha * (1 + gamma) * np.array(w.field) for w, gamma in zip(waves, reflections, strict=True)]
    currents = 2j * np.pi * F * np.array(moments)[None, :, None, :]
    found = tensor_from_currents(F, waves, [(0, 0, 0)], currents, media=(1, 2.2))
    np.testing.assert_allclose(found.transverse.alpha[0], np.diag([alpha, alpha, 0, 0]), atol=1e-20)
    assert found.host == "interface"


def test_the_interface_doubles_h_and_cancels_e_as_it_becomes_a_mirror():
    field = PlaneWave((0, 0, 1), (1, 0, 0)).local_field((1, 1e12))
    np.testing.assert_allclose(field, [0, 0, 0, 0, 2, 0], atol=1e-5)


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: PlaneWave((0, 0, 1), (0, 1, 1)), "perpendicular"),
        (lambda: PlaneWave((0, 0, 0), (1, 0, 0)), "direction"),
        (lambda: tensor_from_far_field(F, SIX_WAVES, [(0, 0, 1)], np.ones((6, 1, 3))), r"\(1, 6, 1, 3\)"),
        (lambda: tensor_from_far_field(F, SIX_WAVES, [(0, 0, 0)], np.ones((1, 6, 1, 3))), "on the particle"),
        (lambda: tensor_from_currents(F, SIX_WAVES, [(0, 0, 0)], np.ones((1, 6, 1, 3)), (1, 4)), "along ±z"),
    ],
)
def test_refusals_name_the_cause(action, cause):
    with pytest.raises(MetapolError, match=cause):
        action()
