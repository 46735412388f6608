"""Quantities as people write them. Everything else in the core is SI."""

import math
import re
from decimal import Decimal

from .findings import MetapolError

_PREFIXES = {"a": -18, "f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9, "T": 12}
_PREFIXED = ("Hz", "m", "F", "H", "Ω", "S", "s", "V")

# symbol: (SI unit, its size in that unit). Decimal keeps "22.9mm" equal to the literal 0.0229.
_UNITS: dict[str, tuple[str, Decimal]] = {
    **{prefix + base: (base, Decimal(10) ** power) for base in _PREFIXED for prefix, power in _PREFIXES.items()},
    "cm": ("m", Decimal("0.01")),
    "in": ("m", Decimal("0.0254")),
    "mil": ("m", Decimal("0.0000254")),
    "m³": ("m³", Decimal(1)),
    "cm³": ("m³", Decimal("1e-6")),
    "mm³": ("m³", Decimal("1e-9")),
    "°": ("°", Decimal(1)),
    "dB": ("dB", Decimal(1)),
    "%": ("", Decimal("0.01")),
    "": ("", Decimal(1)),
}
_EXAMPLES = {"Hz": "10GHz", "m": "22.9mm", "F": "0.02pF", "H": "383.7pH", "m³": "10.5mm3", "s": "0.1ps", "": "2.2"}
_SPELLINGS = (("^u|^μ", "µ"), ("(?i:ohms?)$|\u2126", "Ω"), (r"\^?3$", "³"), ("(?i:^deg(rees?)?$)", "°"))
_ANY_CASE = {"mhz": "MHz", "mm": "mm"}  # nobody here means millihertz or megametres
_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*([^\s\d.,+-]\S*)?")


def lookup(symbol: str) -> tuple[str, float] | None:
    """Return the SI unit and size of a unit symbol, such as ("F", 1e-12) for "pF", or None if it is unknown."""
    found = _find(symbol)
    return (found[0], float(found[1])) if found else None


def size(symbol: str) -> float:
    """Return the size in SI of a unit that the program itself names, such as 1e9 for "GHz"."""
    return float(_UNITS[symbol][1])


def parse_quantity(text: str, unit: str, *, require_unit: bool = False) -> float:
    """Read text such as "0.9in" as an SI value of the same kind as `unit`.

    A bare number is in `unit`. With `require_unit` it is refused instead, unless it is zero.

    >>> parse_quantity("0.9in", "mm"), parse_quantity("22.9", "mm")
    (0.02286, 0.0229)
    """
    kind = _UNITS[unit][0]
    example = _EXAMPLES.get(kind, f"1.5{kind}")
    match = _QUANTITY.fullmatch(text.strip().replace("−", "-"))
    if not match:
        seen = f"“{text.strip()[:40]}” is not a number" if text.strip() else "The value is empty"
        comma = ", with a decimal point" if "," in text else ""
        raise MetapolError(f"{seen}. Type a value such as {example}{comma}.")
    number, symbol = Decimal(match[1]), match[2]
    if not symbol and require_unit and kind and number:
        raise MetapolError(f"“{match[1]}” has no unit. Add one, as in {example}.")
    found = _find(symbol or unit)
    if not found or found[0] != kind:
        raise MetapolError(f"“{symbol[:20]}” is not a unit for this value. Type a value such as {example}.")
    value = float(number * found[1])
    if not math.isfinite(value):
        raise MetapolError(f"“{match[1][:40]}” is too large. Type a value such as {example}.")
    return value


def parse_complex(text: str) -> complex:
    """Read a complex number such as "13.8-0.03j"."""
    try:
        value = complex(re.sub(r"\s", "", text).replace("−", "-").replace("i", "j"))
    except ValueError:
        value = complex("nan")
    if not math.isfinite(math.hypot(value.real, value.imag)):
        raise MetapolError(f"“{text.strip()[:40]}” is not a complex number. Type a value such as 13.8-0.03j.")
    return value


def format_quantity(value: float | None, unit: str, digits: int = 4, *, sigma: float | None = None) -> str:
    """Write an SI value in `unit`; with `sigma`, to the precision that two digits of its error support.

    >>> format_quantity(3.8478e-10, "pH"), format_quantity(3.8478e-10, "pH", sigma=1.23e-12)
    ('384.8 pH', '384.8 ± 1.2 pH')
    """
    if value is None or not math.isfinite(value):
        return "unknown"
    scale = size(unit)
    suffix = unit if unit in ("", "°", "%") else f" {unit}"
    value = value / scale + 0.0  # adding zero turns -0.0 into 0.0
    if sigma is None or not 0 < sigma < math.inf:
        return f"{value:.{digits}g}{suffix}" if not 10**digits <= abs(value) < 1e6 else f"{value:.0f}{suffix}"
    error = sigma / scale
    decimals = max(0, 1 - math.floor(math.log10(error)))
    if decimals > 6 or error > 1e6:
        return f"{value:.7g} ± {error:.1e}{suffix}"
    return f"{value:.{decimals}f} ± {error:.{decimals}f}{suffix}"


def _find(symbol: str) -> tuple[str, Decimal] | None:
    for spelling, standard in _SPELLINGS:
        symbol = re.sub(spelling, standard, symbol)
    symbol = _ANY_CASE.get(symbol.lower(), symbol)
    if symbol in _UNITS:
        return _UNITS[symbol]
    matches = [found for known, found in _UNITS.items() if known.lower() == symbol.lower()]
    return matches[0] if len(matches) == 1 else None
