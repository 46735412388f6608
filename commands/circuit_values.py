"""A circuit's values as they are typed (`Le=223pH`) and printed."""

from argparse import ArgumentParser
from collections.abc import Iterable, Mapping
from typing import Any

from metapol_core import MetapolError
from metapol_core.circuits import DERIVED, MODELS
from metapol_core.units import format_quantity, parse_quantity

UNITS = {x.name: x.unit for x in (*(x for model in MODELS.values() for x in model.parameters), *DERIVED.values())}
"""The display unit of every parameter and derived quantity. A name means the same in every model."""


def add_fit_options(parser: ArgumentParser) -> None:
    """Add `--model`, `--fix` and `--free`."""
    group = parser.add_argument_group("fit")
    group.add_argument("--model", default="auto", help=f"auto (the default), {', '.join(MODELS)}")
    words: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    group.add_argument("--fix", **words, metavar="NAME=VALUE", help="hold parameters, such as F=1 Le=590pH")
    group.add_argument("--free", **words, metavar="NAME", help="fit further parameters, such as Ri G")


def values_from(flag: str, assignments: Iterable[str]) -> dict[str, float]:
    """Read the `NAME=VALUE` words that follow `flag` into SI values."""
    values: dict[str, float] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise MetapolError(f"{flag}: “{assignment[:40]}” is not NAME=VALUE. Write {flag} Le=223pH, with no spaces.")
        if name not in UNITS:
            raise MetapolError(f"{flag}: no model has a “{name[:20]}”. The names are {', '.join(UNITS)}.")
        if name in values:
            raise MetapolError(f"{flag}: {name} is given twice. Keep one.")
        try:
            values[name] = parse_quantity(text, UNITS[name], require_unit=True)
        except MetapolError as error:
            raise MetapolError(f"{flag} {name}: {error}") from None
    return values


def shown(name: str, values: Mapping[str, float | None], sigma: float | None = None) -> str:
    """Write one of `values` in its display unit."""
    return "none" if values.get(name) is None else format_quantity(values[name], UNITS[name], sigma=sigma)
