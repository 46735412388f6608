"""Files about tuning: C-V tables and vendors' one-ports come in, and element libraries go out."""

import io
import re
import zipfile
from collections.abc import Sequence

import numpy as np

from ..findings import MetapolError
from ..tuning.library import Library
from ..tuning.loads import CVTable, Load
from ..tuning.measured import MeasuredLoad, MeasuredPart
from ..units import lookup
from .datasets import read
from .headers import standard_unit
from .sources import Source, SourceLike, as_source, refusal
from .tables import Table, read_table
from .touchstone import is_touchstone
from .touchstone_text import impedances, take_apart
from .writing import to_csv, to_touchstone

MAX_EXPORTED = 500_000
"""The most states × frequencies in one export."""

_BIAS = ("V", "bias", "VR", "voltage", "reverse voltage", "reverse bias", "bias voltage", "Vbias", "volts", "U")
_CAPACITANCE = ("C", "capacitance", "Cj", "CT", "Cd", "junction capacitance", "total capacitance", "cap")
_STATE_COLUMNS = {"F": "load_F", "V": "bias_V", "": "state"}


def read_cv_table(source: SourceLike) -> CVTable:
    """Read a table with a column of biases, such as "V [V]", and one of capacitances that states its unit: "C [pF]"."""
    table = read_table(source)
    bias = table.si(_header(table, _BIAS, "V"), unit="V", assume="V")
    capacitance = table.si(_header(table, _CAPACITANCE, "F"), unit="pF")
    try:
        return CVTable(bias, capacitance)
    except MetapolError as error:
        raise refusal(table.name, str(error)) from None


def read_load(*sources: SourceLike, biases: Sequence[float] | None = None) -> MeasuredLoad:
    """Read a vendor's one-port Touchstone files, one for each state, with their `biases` (V) if these are known."""
    parts = tuple(_part(as_source(source)) for source in sources)
    return MeasuredLoad(parts, None if biases is None else tuple(biases))


def library_csv(library: Library) -> str:
    """Write α(f, state) with the S-parameters and the radiated power: one row for each state and frequency, in SI."""
    _check_size(library)
    return to_csv(
        {
            _STATE_COLUMNS[library.state_unit]: np.repeat(library.states, library.f.size),
            "f_Hz": np.tile(library.f, library.states.size),
            "alpha_m_m3": library.alpha_m.ravel(),
            "alpha_e_m3": library.alpha_e.ravel(),
            "S11": library.s11.ravel(),
            "S21": library.s21.ravel(),
            "P_radiated": library.p_rad.ravel(),
        }
    )


def library_touchstones(library: Library, load: Load) -> bytes:
    """Write a zip archive with one Touchstone file for each state, the planes at the element."""
    _check_size(library)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for index, state in enumerate(library.states):
            label = load.label(state)
            name = re.sub(r"[^A-Za-z0-9-]", "", label.replace(".", "p"))[:40]
            text = to_touchstone(library.element(index).to_run(), [f"Predicted for the load {label}"])
            archive.writestr(zipfile.ZipInfo(f"state{index:03}_{name}.s2p"), text, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _header(table: Table, names: Sequence[str], kind: str) -> str:
    """Name the column that is called one of `names`, or else the only one with a unit of that `kind`."""
    by_unit = [x for x in table.columns if (lookup(standard_unit(x.unit) or "") or ("",))[0] == kind]
    column = table.find(*names) or (by_unit[0] if len(by_unit) == 1 else None)
    if column is None or not column.header:
        raise refusal(
            table.name, "The bias and the capacitance cannot be told. Head their columns “V [V]” and “C [pF]”."
        )
    return column.header


def _part(file: Source) -> MeasuredPart:
    text = file.text()
    runs = read(file).runs if is_touchstone(file.name, text) else ()
    if len(runs) != 1 or runs[0].ports != 1:
        raise refusal(file.name, "A load must be one sweep of a one-port. Use the part's .s1p Touchstone file.")
    parts = take_apart(file.name, text)
    stated = impedances(file.name, parts.words("reference")) or (parts.options.references if parts.options else ())
    references = runs[0].port_impedance if runs[0].port_impedance is not None else np.array(stated or [50])
    reference = complex(references.flat[0])
    if parts.options is None or reference.imag or reference.real <= 0 or np.any(references != reference):
        raise refusal(
            file.name, "The file states no one real reference. Export it with a line such as “# Hz S RI R 50”."
        )
    return MeasuredPart(runs[0].f, runs[0].s11, reference.real, file.name)


def _check_size(library: Library) -> None:
    if library.alpha_m.size > MAX_EXPORTED:
        raise MetapolError(
            f"An export holds up to {MAX_EXPORTED:,} states × frequencies. Ask for fewer states.", field="states"
        )
