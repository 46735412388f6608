"""What a column can be, and what the headers of HFSS, CST, COMSOL, Palace, VNAs and people say it is."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..findings import MetapolError, Remedy
from .parameters import ASSIGNMENT, Parameters, assignments
from .points import FREQUENCY_UNITS, frequency_symbol
from .sources import quoted

PARTS = {
    "re": "real part",
    "im": "imaginary part",
    "mag": "magnitude",
    "db": "magnitude in dB",
    "deg": "phase in degrees",
    "rad": "phase in radians",
    "complex": "complex",
}
_ENTRIES = {"s11": "S11", "s21": "S21", "s12": "S12", "s22": "S22", "s": "S in the file's name"}

COLUMN_ROLES: dict[str, str] = {
    "skip": "Not used",
    **{f"f:{unit}": f"Frequency in {unit}" for unit in FREQUENCY_UNITS},
    "sweep": "Swept parameter",
    **{f"{key}:{part}": f"{entry}, {label}" for key, entry in _ENTRIES.items() for part, label in PARTS.items()},
}
"""The roles that `columns` can give, with a label for each."""


class AmbiguousColumns(MetapolError):
    """A table does not say what its columns are.

    `names` has each column's header ("" if it has none), `preview` the first rows as text, and `guess` a key of
    `COLUMN_ROLES` for each column. Read again with `columns=",".join(roles)`.
    """

    def __init__(
        self,
        message: str,
        names: tuple[str, ...] = (),
        preview: tuple[tuple[str, ...], ...] = (),
        guess: tuple[str, ...] = (),
        remedy: Remedy | None = None,
    ) -> None:
        super().__init__(message, field="columns", remedy=remedy)
        self.names, self.preview, self.guess = names, preview, guess


class Port(NamedTuple):
    """A port's name and one of its modes, as the file labels them."""

    name: str
    mode: str = "1"


class Entry(NamedTuple):
    """One element of the S-matrix."""

    to: Port
    excited: Port

    def __str__(self) -> str:
        labels = [port.name + f":{port.mode}" * (port.mode != "1") for port in self]
        return f"S{''.join(labels)}" if len("".join(labels)) == 2 else f"S({','.join(labels)})"


@dataclass(frozen=True)
class Role:
    """What one column is. `kind` is "f", "s", "sweep" or "skip".

    `part` is a key of `PARTS`, "phase" where the angle's unit is unknown, or "". `parameters` and `tag` (a run number,
    a setting that is no number) tell the curve from others of the same entry.
    """

    kind: str
    unit: str = ""
    entry: Entry | None = None
    part: str = ""
    parameters: Parameters = field(default_factory=dict)
    tag: str = ""


_S = r"(?:(?<![a-z])|(?<=re)|(?<=im)|(?<=db)|(?<=mag)|(?<=ang)|(?<=abs)|(?<=arg)|(?<=real)|(?<=phase))s"
_CST_PORT = r"(\d++|z ?m(?:in|ax))(?:\((\d++)\))?"
_HFSS_PORT = r" ?([^\s()\[\],:]++)(?::(\d++))? ?"
_ENTRY_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_S}\[p?(\d++)([^\]]++)?\]\[(\d++)()\]",  # Palace: S[2][1], S[P2(0;0)TE][1]
        rf"{_S}t?[(\[]{_HFSS_PORT},{_HFSS_PORT}[)\]]",  # HFSS and CITI: S(2,1), S(Port2:1,Port1:1), S[2,1]
        rf"{_S}{_CST_PORT},{_CST_PORT}",  # CST: S2,1, S2(1),1(1), SZmax(1),Zmin(1)
        rf"{_S}[_ ]?[{{(]?([1-9])()_?([1-9])()(?!\d)",  # S21, S_21, ReS21
        r"s-parameter\D{0,12}([1-9])()([1-9])()[- ]component",  # COMSOL
    )
]
_PART_WORDS = {
    "re": "re|real",
    "im": "im|imag|imaginary",
    "rad": "rad|radians?",
    "deg": "deg|degrees?|°",
    "phase": "phase|ph|c?ang|angle|arg",
    "db": "db|logmag|log",
    "mag": "mag|magnitude|linmag|lin|linear|abs|amp|amplitude|modulus",
}
_DERIVED = re.compile(
    r"\^|²|\*\*|db10|10 ?\*? ?log|delay|vswr|deriv|loss|power|smooth|conj|\b[YZ]in"  # other quantities
    r"|^\d* ?- ?\w|\) ?[-+*/] ?\w*\("  # arithmetic
    r"|%|\b(?:mU|[munpf](?:deg|rad)|degmin|degsec)\b",  # scaled units
    re.IGNORECASE,
)
_FREQUENCY = re.compile(r"(?:f|(?:\w+[ .])?fr[eé][a-z]*|stimulus)(?:(?:[\W_]| in )*([kmgt]?hz))?[\W_]*", re.IGNORECASE)


def role_of(header: str) -> Role:
    """Read a header. Its entry or its part may be left open; a header that gives neither is "skip"."""
    if frequency := _FREQUENCY.fullmatch(header):
        return Role("f", frequency_symbol(frequency[1] or "") or "")
    variations = ASSIGNMENT.findall(header)
    rest = ASSIGNMENT.sub(" ", header)
    entry, rest = find_entry(rest)
    words = re.findall(r"[a-z]+|°", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", rest).lower())
    parts = [_part_of(word) for word in words if word != "part"]
    part = _one_part(parts) or "mag" * (rest.count("|") == 2 and not any(parts))
    is_derived = _DERIVED.search(header.partition(" - ")[0] if variations else header)
    if is_derived or find_entry(rest)[0] not in (None, entry) or not (entry or (part and all(parts))):
        return Role("skip")
    parameters = assignments(header, swept=True)
    tags = [f"{name}={text}" for name, text in variations if not assignments(f"{name}={text}", swept=True)]
    return Role("s", "", entry, part, parameters, " ".join(tags + re.findall(r" \((\d+)\) ", rest)))


def find_entry(text: str) -> tuple[Entry | None, str]:
    """Return the S-parameter that a header or a file's name mentions, and the text without it."""
    for pattern in _ENTRY_PATTERNS:
        if match := pattern.search(text):
            to, to_mode, excited, excited_mode = (group or "1" for group in match.groups())
            entry = Entry(Port(to.capitalize(), to_mode), Port(excited.capitalize(), excited_mode))
            rest = f"{text[: match.start()]} {'dB' * ('db' in match[0].lower())} {text[match.end() :]}"
            return entry, rest
    return None, text


def _part_of(word: str) -> str:
    return next((part for part, known in _PART_WORDS.items() if re.fullmatch(known, word)), "")


def _one_part(parts: list[str]) -> str:
    """Reconcile a header's words: the last unit wins, as in "mag (dB)"; contradictions give nothing."""
    named = [part for part in parts if part]
    for general, units in (("phase", ("deg", "rad")), ("mag", ("db",)), ("re", ()), ("im", ())):
        if named and set(named) <= {general, *units}:
            return next((part for part in reversed(named) if part != general), general)
    return ""


def parse_roles(columns: str) -> list[Role]:
    """Read the user's roles, such as "f:GHz,s11:re,s11:im,skip,sweep"."""
    roles = []
    for word in columns.split(","):
        kind, _, detail = (piece.strip() for piece in word.partition(":"))
        kind = kind.lower()
        if kind == "f" and (not detail or frequency_symbol(detail)):
            roles.append(Role("f", frequency_symbol(detail) or ""))
        elif kind == "sweep" or (kind == "skip" and not detail):
            roles.append(Role(kind, detail))
        elif re.fullmatch(r"s([1-9][1-9])?", kind) and detail.lower() in PARTS:
            roles.append(Role("s", entry=find_entry(kind)[0], part=detail.lower()))
        else:
            raise MetapolError(
                f"{quoted(word)} is not a column role. Use skip, sweep, a frequency such as f:GHz, or s11, s21, s12 "
                f"or s22 with one of :{', :'.join(PARTS)}.",
                field="columns",
            )
    return roles
