"""Quantities as people write them."""

import math

import pytest

from metapol_core import MetapolError
from metapol_core.units import format_quantity, parse_complex, parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("22.9mm", "m", 0.0229),
        (" 0.9 in ", "mm", 0.02286),
        ("20mil", "mm", 0.000508),
        ("50um", "mm", 50e-6),
        ("10ghz", "Hz", 1e10),
        ("900mhz", "GHz", 9e8),
        ("0.02PF", "F", 2e-14),
        ("−0.4fF", "pF", -4e-16),
        ("3.837e2pH", "H", 383.7e-12),
        ("2 ohms", "Ω", 2),
        ("2kOhm", "Ω", 2000),
        ("2mS", "S", 0.002),
        ("2ms", "ps", 0.002),
        ("10.5mm^3", "m³", 10.5e-9),
        ("5%", "", 0.05),
        (".5", "pF", 0.5e-12),
    ],
)
def test_reading(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize("text", ["", "mm", "22,9mm", "1.2.3mm", "nan", "inf", "1e999mm", "10GHz", "3 furlongs"])
def test_what_is_not_a_length(text):
    with pytest.raises(MetapolError, match=r"22\.9mm"):
        parse_quantity(text, "mm")


def test_a_unit_can_be_required_of_all_but_zero():
    assert parse_quantity("0", "pF", require_unit=True) == 0
    with pytest.raises(MetapolError, match="no unit"):
        parse_quantity("0.2", "pF", require_unit=True)


def test_complex_numbers():
    assert parse_complex("13.8 − 0.03i") == parse_complex("13.8-0.03j") == 13.8 - 0.03j
    for text in ("", "1+", "nan", "inf", "1e999j"):
        with pytest.raises(MetapolError):
            parse_complex(text)


@pytest.mark.parametrize(
    ("value", "unit", "sigma", "text"),
    [
        (10.7403e9, "GHz", None, "10.74 GHz"),
        (10.7403e9, "GHz", 2.3e5, "10.74030 ± 0.00023 GHz"),
        (123456e-12, "pH", None, "123456 pH"),
        (-0.0, "Ω", None, "0 Ω"),
        (0.05, "%", None, "5%"),
        (None, "pF", None, "unknown"),
        (math.nan, "pF", None, "unknown"),
    ],
)
def test_writing(value, unit, sigma, text):
    assert format_quantity(value, unit, sigma=sigma) == text


def test_what_is_written_can_be_read(rng):
    for unit in ("GHz", "pH", "fF", "mm³", "mS", "Ω", "ps", ""):
        for value in 10 ** rng.uniform(-20, 12, 20):
            assert parse_quantity(format_quantity(value, unit, 12), unit) == pytest.approx(value, rel=1e-11, abs=0)


def test_capitals_do_not_make_megametres_or_millihertz():
    assert [parse_quantity(*given) for given in (("5MM", "m"), ("5 Mm", "m"), ("5mhz", "Hz"))] == [5e-3, 5e-3, 5e6]
