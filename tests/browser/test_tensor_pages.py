"""The tensor, field and ring pages in a real browser."""

import numpy as np
from scipy.special import hankel2

from metapol_core import example_path
from metapol_core.constants import wavenumber
from metapol_core.formats.writing import to_csv


def test_a_half_filled_four_port_is_uploaded_described_and_exported(user):
    user.open("tensor").upload("tensor.files", [example_path("guide_halffilled.s4p")])
    user.type("tensor.upload.a", "18.7").type("tensor.upload.b", "17").type("tensor.upload.eps2", "2.2")
    assert "no free-space tensor" in user.text("#banner")
    assert "Warning" not in user.text()
    _, content = user.download("In-guide tensor")
    assert content.splitlines()[1].startswith(b"9500000000,3.881743930")


def test_the_bethe_slider_moves_the_comparison(user):
    user.open("field")
    assert "5.5%" in user.text("#beside")
    user.drag("field.example.lx", 0.8)
    assert "5.5%" not in user.text("#beside")
    assert "4.2%" in user.text("#beside")


def test_a_grid_without_a_frequency_is_kept_until_one_is_typed(user, tmp_path):
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.arange(-19.5, 20) * 1e-3] * 2))
    k = wavenumber(10e9)
    incident = np.exp(-1j * k * (x + y) / np.sqrt(2))
    total = incident - 1j * k**2 / (4 * 1.27e-3) * (-3e-9 - 1e-9j) * hankel2(0, k * np.hypot(x, y))
    path = tmp_path / "grid.csv"
    path.write_text(to_csv({"x_m": x, "y_m": y, "Ez_total": total, "Ez_incident": incident}))
    user.open("ring").upload("ring.files", [path])
    assert "does not state its frequency" in user.text("#banner")
    user.type("ring.upload.frequency", "10")
    assert "−3.00−1.00j" in user.text()
    user.choose("ring.view", "Field")
    assert user.traces()[0]["x"][0] == -19.5
