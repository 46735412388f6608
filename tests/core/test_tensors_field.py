"""Aperture fields: the full-wave iris, Bouwkamp's exact field in a small hole, and solvers' export layouts."""

from dataclasses import replace

import numpy as np
import pytest

from metapol_core import Guide, MetapolError, example, example_path, extract
from metapol_core.circuits import Circuit
from metapol_core.constants import MU0
from metapol_core.formats.fields import read_field
from metapol_core.formats.sources import Source
from metapol_core.tensors import ApertureField, incident_field, integrate_field

IRIS = example("iris")
GUIDE = IRIS.guide
HFSS_HEAD = (
    "Grid Output Min: [-2mm 5mm -2mm] Max: [2mm 5mm 2mm] Grid Size: [0.1mm 0mm 0.1mm]\n"
    'X, Y, Z, Complex Vector data "<Ex,Ey,Ez>"'
)


@pytest.fixture(scope="module")
def field():
    return read_field(example_path("iris_aperture_field.csv")).within(10e9, 10e9)


def codes(result):
    return [found.code for found in result.findings]


def millimetres(remedy):
    return [float(word.removesuffix("mm")) for word in remedy.value.split()]


def export(head, columns, separator=" "):
    rows = np.column_stack([column.ravel() for column in np.broadcast_arrays(*columns)])
    return Source("e.txt", "\n".join([head, *(separator.join(f"{x:.9g}" for x in row) for row in rows)]).encode())


def assert_same(found, expected):
    for name in ("alpha_m", "alpha_e"):
        np.testing.assert_allclose(getattr(found.element, name), getattr(expected.element, name), rtol=1e-7)


def test_the_full_wave_iris_agrees_with_its_s_parameters_and_with_bethe(field):
    result = integrate_field(field, GUIDE)
    bethe = Circuit("iris", GUIDE, lx=2e-3, lz=2e-3).response(10e9)
    measured = extract(IRIS.run.within(10e9, 10e9), GUIDE)
    for other, limit in ((measured, 0.06), (bethe, 0.08)):
        comparison = result.compare(other)
        assert max(comparison.difference_m[0], comparison.difference_e[0]) < limit
    assert bethe.alpha_m == pytest.approx(measured.alpha_m, rel=0.08, abs=0)
    assert bethe.alpha_e == pytest.approx(measured.alpha_e, rel=0.08, abs=0)
    assert result.element.alpha_m / measured.alpha_m == pytest.approx(1.04221, abs=1e-3)  # the solver's own sum
    assert result.findings == ()


def test_bouwkamps_field_gives_bethes_polarizabilities():
    radius, beta = 1e-3, GUIDE.beta(10e9).real
    axis = 1.1 * radius * np.sin(np.linspace(-1, 1, 700)) / np.sin(1)  # unevenly spaced
    x, z = np.meshgrid(axis, axis, indexing="ij")
    inverse_root = np.where(x**2 + z**2 < 0.99999 * radius**2, np.abs(radius**2 - x**2 - z**2) ** -0.5, 0)
    ex = (x - 2j * beta / 3 * x * z) * inverse_root / np.pi
    ez = (z - 2j * beta / 3 * (2 * radius**2 - z**2 - 2 * x**2)) * inverse_root / np.pi
    element = integrate_field(ApertureField([10e9], axis, axis, ex[None], ez[None]), GUIDE).element
    assert element.alpha_m == pytest.approx(4 * radius**3 / 3, rel=0.02, abs=0)
    assert element.alpha_e == pytest.approx(-2 * radius**3 / 3, rel=0.02, abs=0)


def test_a_ports_field_carries_its_power():
    guide, x = Guide(0.02, 0.005, eps_r=2.2), np.linspace(0, 0.02, 201)
    ey = abs(incident_field(guide, 10e9, 0.5)[0]) * np.sin(np.pi * x / guide.a)
    poynting = ey**2 * guide.beta(10e9).real / (2 * 2 * np.pi * 10e9 * MU0)
    assert np.trapezoid(poynting, x) * guide.b == pytest.approx(0.5)
    quarter_wave = np.pi / 2 / guide.beta(10e9).real
    moved = incident_field(replace(guide, offset=guide.a / 3), 10e9, 0.5, quarter_wave)
    assert moved == pytest.approx(-0.5j * ey.max())


def test_an_hfss_export_in_metres_with_blank_points_and_a_one_watt_port(field):
    drive = incident_field(GUIDE, 10e9, 1.0, 0.02)
    ex, ez = (np.where(field.magnitude[0] > 0, e[0] * drive, complex(np.nan, np.nan)) for e in (field.ex, field.ez))
    columns = [field.x[:, None], 0.005, field.z, ex.real, ex.imag, 0 * ex.real, 0 * ex.real, ez.real, ez.imag]
    read = read_field(export(HFSS_HEAD, columns), 10e9)
    assert_same(integrate_field(read, GUIDE, drive), integrate_field(field, GUIDE))
    assert codes(integrate_field(read, GUIDE, drive)) == ["blank-points"]
    assert "not-passive" in codes(integrate_field(read, GUIDE))


@pytest.mark.parametrize("names", ["ExRe ExIm EyRe EyIm EzRe EzIm", "ExRe EyRe EzRe ExIm EyIm EzIm"])
def test_a_cst_export_in_another_frame(field, names):
    """The wave travels along −x under a wall whose normal is z, so the guide's x is the file's −y."""
    parts = {"Ex": -field.ez[0], "Ey": -field.ex[0], "Ez": np.ones_like(field.ex[0])}
    values = [parts[name[:2]].real if name.endswith("Re") else parts[name[:2]].imag for name in names.split()]
    head = "    ".join(["x [mm]", "y [mm]", "z [mm]", *(f"{name} [V/m]" for name in names.split())])
    source = export(f"{head}\n{'-' * 99}", [-field.z * 1e3, -field.x[:, None] * 1e3, 5, *values], "   ")
    assert_same(
        integrate_field(read_field(source, 10e9, along="x-", outward="z+"), GUIDE), integrate_field(field, GUIDE)
    )
    with pytest.raises(MetapolError, match="plane of constant z"):
        read_field(source, 10e9)


def test_a_misplaced_origin_is_noticed_and_the_remedy_names_the_centre(field):
    near, far = replace(field, z=field.z + 1e-3), replace(field, x=field.x + 0.011)
    found = integrate_field(near, GUIDE).findings[0]
    assert found.code == "off-centre"
    assert millimetres(found.remedy) == pytest.approx([0, 1], abs=0.02)
    assert_same(integrate_field(near, GUIDE, centre=(0, 1e-3)), integrate_field(field, GUIDE))
    with pytest.raises(MetapolError, match="outside the grid") as refusal:
        integrate_field(far, GUIDE)
    assert millimetres(refusal.value.remedy) == pytest.approx([11, 0], abs=0.02)


def test_a_cropped_or_coarse_grid_is_flagged(field):
    def part(keep):
        cut = {name: getattr(field, name)[:, keep, keep] for name in ("ex", "ez")}
        return integrate_field(replace(field, x=field.x[keep], z=field.z[keep], **cut), GUIDE)

    assert "window" in codes(part(slice(5, -5)))
    assert "coarse-grid" in codes(part(slice(0, None, 8)))


def test_a_comparison_is_unknown_outside_its_band():
    result = integrate_field(read_field(example_path("iris_aperture_field.csv")), GUIDE)
    measured = extract(IRIS.run, GUIDE)
    assert np.isnan(result.compare(measured.within(9.5e9, 12e9)).difference_m).tolist() == [True, False, False]
    with pytest.raises(MetapolError, match="cover none"):
        result.compare(measured.within(11.5e9, 12e9))


def test_a_real_hfss_export_of_h_is_refused(public_files):
    with pytest.raises(MetapolError, match="not of the electric field"):
        read_field(public_files / "hfss_field_grid.dat", 10e9)


GRID = np.meshgrid(np.arange(-2.0, 3), np.arange(-2.0, 3))
HEAD = "x_mm z_mm Ex_re Ex_im Ez_re Ez_im"


@pytest.mark.parametrize(
    ("source", "frequency", "cause"),
    [
        (export(HEAD, [*GRID, 1, 1, 1, 1]), None, "does not state its frequency"),
        (export(f"f_GHz {HEAD}", [10, *GRID, 1, 1, 1, 1]), 10e9, "has its own frequencies"),
        (export(HEAD, [GRID[0] + GRID[1] / 7, GRID[1], 1, 1, 1, 1]), 10e9, "do not fill a grid"),
        (export(HEAD, [GRID[0][0], 0, 1, 1, 1, 1]), 10e9, "too few samples along z"),
        (export(f"y_mm {HEAD}", [GRID[0] ** 2, *GRID, 1, 1, 1, 1]), 10e9, "fill a volume"),
        (export("x_mm z_mm Ex Ez", [*GRID, 1, 1]), 10e9, "no phase"),
        (export(HEAD.replace("_mm", ""), [*GRID, 1, 1, 1, 1]), 10e9, "states no unit"),
        (export(HEAD.replace("E", "H"), [*GRID, 1, 1, 1, 1]), 10e9, "magnetic field"),
        (export(f"{HEAD}[kV/m]", [*GRID, 1, 1, 1, 1]), 10e9, "not in V/m"),
        (export(HFSS_HEAD.replace("Complex ", ""), [GRID[0], 0, GRID[1], 1, 1, 1]), 10e9, "not a complex vector"),
        (export(HEAD, [*GRID, 0, 0, 0, 0]), 10e9, "zero everywhere"),
        (export(HEAD.replace("mm", "m"), [*GRID, 1, 1, 1, 1]), 10e9, "Check the units"),
        (export(HEAD, [*GRID, 1, 1, 1, 1]), 1e9, "cutoff"),
    ],
)
def test_refusals_name_the_cause(source, frequency, cause):
    with pytest.raises(MetapolError, match=cause):
        integrate_field(read_field(source, frequency), GUIDE)
