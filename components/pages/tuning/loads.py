"""The controls of the load."""

from dataclasses import dataclass

from metapol_core import MetapolError, Source, read_cv_table, read_load
from metapol_core.tuning import Capacitor, CVTable, JunctionLaw, Package, PinDiode, Varactor
from metapol_core.tuning.loads import Load
from metapol_core.tuning.measured import MeasuredLoad
from metapol_core.units import parse_quantity

from ...form import Form
from ...memo import memo

_KINDS = {
    "capacitor": "Ideal capacitor",
    "varactor": "Varactor, by its law",
    "table": "Varactor, by a C-V table",
    "pin": "PIN diode",
    "files": "Vendor's one-port files",
}
_TABLE, _FILES, _BIASES = "tuning.load.table", "tuning.load.files", "tuning.load.biases"
_NEW_STATES = {"tuning.state.*": None}


@dataclass(frozen=True)
class Part:
    """The `load`, and the Python expression that makes it."""

    load: Load
    code: str


def choose_load(form: Form, typical: float) -> Part:
    """Draw the load's group. A diode starts out at capacitances near `typical` (F), which suits the element."""
    with form.group("Load") as group:
        about = "What sits across the element's gap."
        kind = form.choice("tuning.load", "Kind", _KINDS, help=about, also=_NEW_STATES)
        values = _diode_values(form, kind, typical)
        biases = ""
        if kind == "table":
            form.upload(_TABLE, "Upload the C-V table", help="Two columns, headed V [V] and C [pF].", also=_NEW_STATES)
        elif kind == "files":
            about = "A one-port Touchstone file for each state of the part."
            form.upload(_FILES, "Upload .s1p files", help=about, also={**_NEW_STATES, _BIASES: None})
            about = "Each file's bias in volts, in the order listed above. Without them the states are numbered."
            biases = form.text(_BIASES, "Biases", help=about, placeholder="0 2 4")
        group.summary = _KINDS[kind]
    if kind == "capacitor":
        return Part(Capacitor(), "tuning.Capacitor()")
    if kind == "files":
        return _measured(form, biases)
    case = Package(values.pop("Rs"), values.pop("Ls"), values.pop("Cpkg"))
    if kind == "pin":
        return Part(
            PinDiode(**values, package=case), f"tuning.PinDiode({values['Ron']}, {values['Coff']}, tuning.{case})"
        )
    if kind == "varactor":
        junction = JunctionLaw(**values)
        return Part(Varactor(junction, case), f"tuning.Varactor(tuning.{junction}, tuning.{case})")
    name, table = form.read(_TABLE, lambda files: (files[0].name, _table(files)))
    return Part(Varactor(table, case), f"tuning.Varactor(mp.read_cv_table({name!r}), tuning.{case})")


def _diode_values(form: Form, kind: str, typical: float) -> dict[str, float]:
    package = (
        ("R_s", 0 if kind == "pin" else 1, "Ω", "Resistance in series with the junction."),
        ("L_s", 0, "pH", "The package's inductance, in series with the junction."),
        ("C_pkg", 0, "pF", "The package's capacitance, across the whole part."),
    )
    law = (
        ("C_j0", 2 * typical, "pF", "Junction capacitance at zero bias: C = C_j0/(1 + V/V_j)^M."),
        ("V_j", 0.7, "V", "Junction potential."),
        ("M", 0.5, "", "Grading: 0.5 for an abrupt junction, 1 or more for a hyperabrupt one."),
    )
    pin = (
        ("R_on", 4, "Ω", "Resistance under forward bias."),
        ("C_off", typical, "pF", "Capacitance under reverse bias."),
    )
    values = {}
    for symbol, default, unit, about in {"varactor": law + package, "table": package, "pin": pin + package}.get(
        kind, ()
    ):
        name = symbol.replace("_", "")
        values[name] = float(form.number(f"tuning.load.{name}", symbol, default, unit, help=about))
    return values


def _measured(form: Form, typed: str) -> Part:
    try:
        biases = tuple(parse_quantity(word, "V") for word in typed.replace(", ", " ").replace(";", " ").split()) or None
    except MetapolError as error:
        raise MetapolError(f"Biases: {error}", field="biases") from None
    parts = form.read(_FILES, _parts)
    names = ", ".join(repr(part.name) for part in parts.parts)
    return Part(_with_biases(parts, biases), f"mp.read_load({names}, biases={biases})")


@memo
def _table(files: tuple[Source, ...]) -> CVTable:
    if len(files) > 1:
        raise MetapolError("A varactor has one C-V table. Upload one file.")
    return read_cv_table(files[0])


@memo
def _parts(files: tuple[Source, ...]) -> MeasuredLoad:
    return read_load(*files)


@memo
def _with_biases(load: MeasuredLoad, biases: tuple[float, ...] | None) -> MeasuredLoad:
    return MeasuredLoad(load.parts, biases)
