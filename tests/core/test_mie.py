"""A sphere's dipoles against treams and the textbook limits."""

import numpy as np
import pandas as pd
import pytest

from metapol_core import MetapolError, example_path
from metapol_core.constants import C0, wavenumber
from metapol_core.mie import quadrupole_strength, quasistatic_polarizabilities, sphere_polarizabilities

VOLUME = 4 / 3 * np.pi * 1e-9  # of a sphere of radius 1 mm


@pytest.mark.parametrize(("name", "loss"), [("lossless", 1), ("lossy", 1 - 0.002j)])
def test_matches_treams(name, loss):
    table = pd.read_csv(example_path(f"metafilm_sphere_{name}.csv"), comment="#")
    sphere = sphere_polarizabilities(table.f_Hz, 0.9e-3, 13.8 * loss, 11 * loss)
    np.testing.assert_allclose(sphere.alpha_e, table.alpha_e_re + 1j * table.alpha_e_im, rtol=1e-8)
    np.testing.assert_allclose(sphere.alpha_m, table.alpha_m_re + 1j * table.alpha_m_im, rtol=1e-8)


@pytest.mark.parametrize("formula", [sphere_polarizabilities, quasistatic_polarizabilities])
@pytest.mark.parametrize("eps", [0, 2.2, -5 - 1j])
def test_a_small_sphere_follows_clausius_and_mossotti(formula, eps):
    sphere = formula(1e3, 1e-3, eps, 3)
    assert sphere.alpha_e[0] / VOLUME == pytest.approx(3 * (eps - 1) / (eps + 2), rel=1e-9)
    assert sphere.alpha_m[0] / VOLUME == pytest.approx(3 * 2 / 5, rel=1e-9)


def test_a_good_conductor_shuts_out_both_fields():
    sphere = sphere_polarizabilities(1e9, 1e-3, -1e12j)
    assert np.array([sphere.alpha_e[0], sphere.alpha_m[0]]) / VOLUME == pytest.approx([3, -1.5], rel=1e-3)


def test_a_lossless_sphere_only_radiates(rng):
    f = rng.uniform(1e9, 60e9, 50)
    sphere = sphere_polarizabilities(f, 1e-3, 20, 2)
    for alpha in (sphere.alpha_e, sphere.alpha_m):
        np.testing.assert_allclose((1 / alpha).imag, wavenumber(f) ** 3 / (6 * np.pi), rtol=1e-9)


def test_the_quasistatic_formula_is_the_papers():
    f, eps, mu = np.linspace(5e9, 20e9, 7), 13.8 - 0.1j, 11
    y = wavenumber(f) * 1e-3 * np.sqrt(eps * mu)
    lewin = 2 * (np.sin(y) - y * np.cos(y)) / ((y**2 - 1) * np.sin(y) + y * np.cos(y))
    expected = 3 * VOLUME * (lewin * eps - 1) / (lewin * eps + 2)
    np.testing.assert_allclose(quasistatic_polarizabilities(f, 1e-3, eps, mu).alpha_e, expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("formula", "magnetic", "electric"),
    [(sphere_polarizabilities, 0.3530, 0.3589), (quasistatic_polarizabilities, 0.3559, 0.3615)],
)
def test_the_two_formulas_resonate_apart(formula, magnetic, electric):
    size = np.linspace(0.35, 0.365, 1501)
    sphere = formula(size * C0 / 6e-3, 0.9e-3, 13.8, 11)
    assert size[np.abs(sphere.alpha_m).argmax()] == pytest.approx(magnetic, abs=1e-4)
    assert size[np.abs(sphere.alpha_e).argmax()] == pytest.approx(electric, abs=1e-4)


def test_a_small_spheres_quadrupole_has_the_textbook_size():
    x, eps = wavenumber(1e8) * 1e-3, 4.0
    assert quadrupole_strength(1e8, 1e-3, eps)[0] / x**5 == pytest.approx((eps - 1) / (2 * eps + 3) / 15, rel=1e-4)


@pytest.mark.parametrize(
    ("radius", "eps", "field"), [(0, 2, "radius"), (1e6, 2, "radius"), (1e-3, np.nan, "eps"), (1e-3, 1e30, "eps")]
)
def test_refusals(radius, eps, field):
    with pytest.raises(MetapolError) as refusal:
        sphere_polarizabilities(1e9, radius, eps)
    assert refusal.value.field == field
