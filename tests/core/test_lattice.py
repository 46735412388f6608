"""Ewald's sums against treams, against the plain static sum, and against the laws that they must obey."""

import numpy as np
import pandas as pd
import pytest

from metapol_core import MetapolError, example_path
from metapol_core.constants import C0, wavenumber
from metapol_core.lattice import interaction_matrix


def reference(name):
    return pd.read_csv(example_path(name), comment="#")


def relative_error(found, expected):
    return np.abs(found - expected).max() / np.abs(expected).max()


@pytest.mark.parametrize("row", reference("lattice_C.csv").to_numpy())
def test_matches_treams(row):
    a, b, f = row[:3]
    theta, phi = np.radians(row[3:5])
    kt = wavenumber(f) * np.sin(theta) * np.array([np.cos(phi), np.sin(phi)])
    assert relative_error(interaction_matrix(f, a, b, kt), (row[5::2] + 1j * row[6::2]).reshape(6, 6)) < 1e-10


def test_matches_treams_at_the_edges_of_the_zone_where_orders_propagate():
    table, a, b = reference("guide_sphere_alpha.csv"), 0.165, 0.15
    along_a, along_b = (interaction_matrix(table.f_Hz, a, b, kt) for kt in ((np.pi / a, 0), (0, np.pi / b)))
    found = {"ex": along_b[:, 0, 0], "ey": along_a[:, 1, 1], "mx": along_a[:, 3, 3], "my": along_b[:, 4, 4]}
    for name, values in found.items():
        np.testing.assert_allclose(values, table[f"Cg_{name}_re"] + 1j * table[f"Cg_{name}_im"], rtol=1e-9)


def test_the_static_limit_is_the_plain_sum_of_dipole_fields():
    def plain_sum(count):
        x, y = np.meshgrid(np.arange(-count, count + 1) * 1.0, np.arange(-count, count + 1) * 0.6)
        r = np.where(np.hypot(x, y) > 0, np.hypot(x, y), np.inf)
        return np.array([np.sum((3 * (u / r) ** 2 - 1) / (4 * np.pi * r**3)) for u in (x, y, 0)])

    extrapolated = (200.5 * plain_sum(200) - 100.5 * plain_sum(100)) / 100  # the tail falls as 1/distance
    np.testing.assert_allclose(interaction_matrix(1.0, 1.0, 0.6, (0, 0)).diagonal()[:3].real, extrapolated, atol=1e-6)


def test_the_result_does_not_depend_on_the_splitting(rng):
    for _ in range(20):
        b, f, kt = 10 ** rng.uniform(-1, 1), C0 * 10 ** rng.uniform(-3, 0.3), rng.uniform(-9, 9, 2)
        usual = interaction_matrix(f, 1.0, b, kt)
        assert relative_error(interaction_matrix(f, 1.0, b, kt, splitting=0.7), usual) < 1e-10
        assert relative_error(interaction_matrix(f, 1.0, b, kt, splitting=3.0), usual) < 1e-10


def test_a_bound_wave_radiates_nothing(rng):
    """With every order evanescent, the neighbours exactly cancel a dipole's own radiation."""
    f = 0.2 * C0
    c = interaction_matrix(f, 1.0, 0.8, rng.uniform(1.5, 3, (10, 2)))
    expected = wavenumber(f) ** 3 / (6 * np.pi) * np.eye(6)
    np.testing.assert_allclose((c - c.conj().swapaxes(1, 2)) / 2j, np.broadcast_to(expected, c.shape), atol=1e-13)


def test_frequencies_broadcast_against_bloch_vectors(rng):
    f, kt = rng.uniform(0.1, 0.9, 700) * C0, rng.uniform(-3, 3, (3, 1, 2))
    together = interaction_matrix(f, 1.0, 0.7, kt)
    assert together.shape == (3, 700, 6, 6)
    for row, column in ((0, 0), (1, 333), (2, 699)):
        assert relative_error(together[row, column], interaction_matrix(f[column], 1.0, 0.7, kt[row, 0])) < 1e-12


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((C0, 1.0, 1.0, (0, 0)), "grating lobe"),
        ((1e15, 1.0, 1.0, (0, 0)), "too many wavelengths"),
        ((1e6, 1.0, 1e-9, (0, 0)), "too slender"),
        ((np.full(10_000, 25.1 * C0), 1.0, 1.0, (0, 0)), "too long"),
        ((0.0, 1.0, 1.0, (0, 0)), "frequency"),
        ((1e6, -1.0, 1.0, (0, 0)), "above zero"),
        ((1e6, 1.0, 1.0, (0, np.nan)), "kt"),
        (([1e6, 2e6], 1.0, 1.0, np.zeros((3, 2))), "broadcast"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(MetapolError, match=cause):
        interaction_matrix(*arguments)
