"""The guide against scikit-rf's and against tabulated values."""

import numpy as np
import pytest
import skrf
from skrf.media import RectangularWaveguide

from metapol_core import Guide, MetapolError
from metapol_core.guides import STANDARD_SIZES


@pytest.mark.parametrize(("eps_r", "tan_delta"), [(1, 0), (3.5, 0), (3.5, 0.02)])
def test_beta_and_impedance_match_scikit_rf(eps_r, tan_delta):
    guide = Guide(22.9e-3, 5e-3, eps_r, tan_delta)
    f = np.linspace(1.05, 1.9, 7) * guide.cutoff
    theirs = RectangularWaveguide(
        skrf.Frequency.from_f(f, unit="Hz"), a=guide.a, b=guide.b, ep_r=eps_r * (1 - 1j * tan_delta), rho=None
    )
    np.testing.assert_allclose(1j * guide.beta(f), theirs.gamma, rtol=1e-8)
    np.testing.assert_allclose(guide.impedance(f), theirs.z0_characteristic, rtol=1e-8)


@pytest.mark.parametrize(("name", "cutoff"), [("WR650", 0.908), ("wr-90", 6.557), ("WR 28", 21.077), ("WR10", 59.015)])
def test_standard_cutoffs(name, cutoff):
    assert Guide.standard(name).cutoff / 1e9 == pytest.approx(cutoff, abs=1e-3)


def test_a_standard_name_is_the_width_in_hundredths_of_an_inch():
    for name, (a, b) in STANDARD_SIZES.items():
        assert a / 0.254e-3 == pytest.approx(float(name[2:]), abs=0.5001)
        assert 0.39 < b / a <= 0.5


def test_a_wave_below_cutoff_decays():
    beta = Guide(22.9e-3, 5e-3).beta(1e6)
    assert beta == pytest.approx(-1j * np.pi / 22.9e-3)


def test_the_coupling_follows_the_transverse_magnetic_field():
    centred, shifted = Guide(0.02, 0.005), Guide(0.02, 0.005, offset=-0.005)
    assert shifted.magnetic_damping(10e9) / centred.magnetic_damping(10e9) == pytest.approx(0.5)


@pytest.mark.parametrize(("b", "mode", "onset"), [(5e-3, "TE20", 14.99e9), (15e-3, "TE01", 9.993e9)])
def test_the_next_mode(b, mode, onset):
    guide = Guide(0.02, b)
    assert guide.mode_findings([8e9, 0.999 * onset]) == ()
    (found,) = guide.mode_findings([8e9, 9e9, 1.001 * onset])
    assert (mode in found.message, found.remedy.flag) == (True, "--band 8GHz 9GHz")


def test_frequencies_below_cutoff_are_refused_with_the_usable_band():
    with pytest.raises(MetapolError, match="1 of the 3") as refusal:
        Guide.standard("WR90").propagating([6e9, 8e9, 9e9])
    assert refusal.value.remedy.value == "8GHz 9GHz"


@pytest.mark.parametrize(
    ("field", "value"),
    [("a", 0), ("a", 22.9), ("b", -1), ("b", np.nan), ("eps_r", 0.5), ("tan_delta", -0.1), ("offset", 0.01)],
)
def test_impossible_guides(field, value):
    with pytest.raises(MetapolError) as refusal:
        Guide(**{"a": 0.02, "b": 0.005, field: value})
    assert refusal.value.field == field
