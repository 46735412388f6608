"""`metapol tensor`, `field` and `ring`."""

import numpy as np
import pytest

from metapol_core import Guide, example_path, read
from metapol_core.formats.tables import read_table
from metapol_core.formats.tensors import read_particle
from metapol_core.formats.writing import to_touchstone
from metapol_core.tensors import Tensor, TwoModeGuide, incident_field

TENSOR, FIELD, RING = map(example_path, ("guide_tensor.s4p", "iris_aperture_field.csv", "ppw_ring_rotated.csv"))
SIZE, IRIS_GUIDE, PLATES = "--a 16.5mm --b 15mm", "--a 21.94mm --b 5mm", "--height 1.27mm --radius 8mm"


def test_tensor_gives_both_tensors_and_a_csv_that_the_metafilm_reads(cli, tmp_path):
    out = cli.json("tensor", TENSOR, SIZE, "-o", tmp_path / "out.csv")
    table = read_table(example_path("guide_tensor_alpha.csv"))
    np.testing.assert_allclose(out["f"], table.si("f", unit="Hz"))
    np.testing.assert_allclose(out["alpha_free"][:, 0, 3], table.complex_values("alpha_ex_my"), rtol=1e-8)
    np.testing.assert_allclose(out["alpha_guide"][:, 2, 1], table.complex_values("eff_mx_ey"), rtol=1e-8)
    assert out["warnings"] == []
    np.testing.assert_allclose(read_particle(tmp_path / "out.csv").alpha[:, 0, 4], out["alpha_free"][:, 0, 3])


def test_tensor_in_a_half_filled_guide_says_that_there_is_no_free_space_value(cli):
    words = ("tensor", example_path("guide_halffilled.s4p"), "--a 18.7mm --b 17mm --media 1 2.2")
    assert cli.json(*words)["alpha_free"] is None
    text = cli.text(*words)
    assert "In-guide α" in text
    assert "Free-space α" not in text
    assert "no free-space tensor" in text


def test_tensor_takes_planes_order_and_band(cli, tmp_path):
    sphere = Tensor.sphere(np.linspace(12e9, 13e9, 11), 1e-3, 10)
    run = TwoModeGuide(0.0165, 0.015).to_run(sphere, (0.05, 0.03))
    path = tmp_path / "modes_first.s4p"
    path.write_text(to_touchstone((run.f, run.s[:, [0, 2, 1, 3]][:, :, [0, 2, 1, 3]])))
    assert "--order 1 3 2 4" in cli.text("tensor", path, SIZE)
    out = cli.json("tensor", path, SIZE, "--order 1 3 2 4 --planes 50mm 30mm --band 12.5GHz 13GHz")
    np.testing.assert_allclose(out["alpha_free"], sphere.transverse.alpha[5:], atol=1e-16)


def test_field_beside_the_s_parameters_and_bethe(cli, tmp_path):
    words = ("field", FIELD, IRIS_GUIDE, "--iris 2mm 2mm --compare", example_path("iris.s2p"))
    out = cli.json(*words, "-o", tmp_path / "out.csv")
    assert out["f"] == [9e9, 10e9, 11e9]
    assert out["alpha_m"][1] == pytest.approx(1.04221 * (1.07904e-8 - 2.80739e-10j), rel=1e-3, abs=0)
    assert out["s_parameters"]["difference_m"][1] == pytest.approx(0.042, abs=1e-3)
    assert out["bethe"]["difference_e"][1] < 0.08
    saved = read_table(tmp_path / "out.csv").complex_values("bethe_alpha_e_m3")
    np.testing.assert_allclose(saved, out["bethe"]["alpha_e"])
    assert "4.2%, 1.8%" in cli.text(*words)


def test_field_scales_with_the_incident_wave(cli):
    plain = cli.json("field", FIELD, IRIS_GUIDE)
    np.testing.assert_allclose(cli.json("field", FIELD, IRIS_GUIDE, "--incident 2j")["alpha_e"], plain["alpha_e"] / 2j)
    driven = cli.json("field", FIELD, IRIS_GUIDE, "--power 1W --planes 20mm 5mm --band 10GHz 11GHz")
    drive = incident_field(Guide(0.02194, 0.005), driven["f"], 1, 0.02)
    np.testing.assert_allclose(driven["alpha_m"] * drive, plain["alpha_m"][1:])


def test_ring_reports_unknown_entries_as_null(cli):
    out = cli.json("ring", RING, PLATES)
    expected = read_table(example_path("ppw_ring_rotated_alpha.csv")).complex_values("eff_mx_my")[::2]
    np.testing.assert_allclose(out["alpha"][:, 1, 2], expected, rtol=1e-8)
    assert np.isnan(out["alpha"][:, 0, 1:]).all()
    assert [found["code"] for found in out["warnings"]] == ["few-sources"]
    assert cli.text("ring", RING, PLATES).count(" unknown") == 5  # four entries and the note


def test_refusals(cli, tmp_path):
    iris = example_path("iris.s2p")
    assert "has 2 ports, and this method needs 4" in cli.refusal("tensor", iris, SIZE)
    assert "TE01 is cut off" in cli.refusal("tensor", TENSOR, "--a 22.9mm --b 5mm")
    other = tmp_path / "other.s4p"
    other.write_text(to_touchstone(read(example_path("guide_halffilled.s4p"))))
    assert "--run" in cli.refusal("tensor", TENSOR, other, SIZE)
    assert "No column is named" in cli.refusal("field", RING, IRIS_GUIDE)
    assert "--power and --compare" in cli.refusal("field", FIELD, IRIS_GUIDE, "--planes 20mm 20mm")
    assert "cannot be estimated" in cli.refusal("field", FIELD, IRIS_GUIDE, "--planes auto")
    assert "Ez_total" in cli.refusal("ring", FIELD, PLATES)
    assert "second mode" in cli.refusal("ring", RING, "--height 20mm --radius 8mm")
