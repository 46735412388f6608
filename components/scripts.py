"""Pieces of the scripts behind "Show as Python". A user's text enters a script only through `repr`."""

from collections.abc import Iterable
from dataclasses import fields

from metapol_core import Guide


def script(*lines: str, imports: Iterable[str] = ()) -> str:
    """Join `lines` under the usual imports."""
    return "\n".join(["import numpy as np", "", "import metapol_core as mp", *imports, "", *lines]) + "\n"


def guide_code(guide: Guide) -> str:
    """Return the expression for `guide`, without the arguments that have their defaults."""
    given = {f.name: getattr(guide, f.name) for f in fields(guide) if getattr(guide, f.name) != f.default}
    return f"mp.Guide({keywords(given)})"


def keywords(values: dict[str, float]) -> str:
    """Return "a=0.0229, b=0.005"."""
    return ", ".join(f"{name}={value:.10g}" for name, value in values.items())
