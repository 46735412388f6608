"""Writing results as CSV and Touchstone text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..extraction import Polarizability
from ..runs import RunLike, as_run
from ..version import __version__


def to_csv(columns: Mapping[str, ArrayLike]) -> str:
    """Write equally long columns as CSV.

    A complex column `x` becomes `x_re` and `x_im`, and an unknown (NaN) value an empty cell. Text that a spreadsheet
    would run as a formula gets a leading apostrophe.
    """
    cells: dict[str, list[str]] = {}
    for name, values in columns.items():
        array = np.atleast_1d(values)
        parts = {f"{name}_re": array.real, f"{name}_im": array.imag} if np.iscomplexobj(array) else {name: array}
        for key, part in parts.items():
            known = np.where(np.isnan(array), np.nan, part) if np.iscomplexobj(array) else part
            cells[_cell(key)] = [_cell(value) for value in known.tolist()]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(cells), *zip(*cells.values(), strict=True)])
    return text.getvalue()


def element_csv(element: Polarizability) -> str:
    """Write an element's polarizabilities, S-parameters, powers and impedance as CSV, in SI units."""
    power = element.power
    return to_csv(
        {
            "f_Hz": element.f,
            "alpha_m_m3": element.alpha_m,
            "alpha_e_m3": element.alpha_e,
            "S11": element.s11,
            "S21": element.s21,
            "P_lost": element.p_lost,
            "P_radiated": power.radiated,
            "P_absorbed": power.absorbed,
            "Z_ohm": element.series_impedance,
            "Y_siemens": element.shunt_admittance,
        }
    )


def to_touchstone(data: RunLike, comments: Iterable[str] = ()) -> str:
    """Write S-parameters as Touchstone 1. They stay modal: the `R 50` that the format demands is only a label."""
    run = as_run(data)
    notes = [f"Written by metapol {__version__}; exp(+jwt); modal S-parameters (R 50 is nominal)", run.label, *comments]
    lines = [f"! {comment_text(note)}" for note in notes if note] + ["# Hz S RI R 50"]
    for f, s in zip(run.f, run.s, strict=True):
        rows = [s.T.ravel()] if run.ports == 2 else [row[at : at + 4] for row in s for at in range(0, run.ports, 4)]
        lines.append(f"{f:.15g} " + "\n  ".join(" ".join(f"{x.real:.12g} {x.imag:.12g}" for x in row) for row in rows))
    return "\n".join(lines) + "\n"


def comment_text(text: str) -> str:
    """Fold a user's text onto one line, so that it cannot leave the comment that it is written into."""
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = comment_text(value)
        # A spreadsheet that splits at semicolons starts a new cell after each one.
        return re.sub(r'(^|;)(?=[\s"]*[=+\-@])', r"\1'", text)
    return "" if value is None or math.isnan(value) else f"{value:.12g}"
