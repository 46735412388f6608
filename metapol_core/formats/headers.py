"""Finding the column names among the lines above a table, and the unit in a name."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from ..units import lookup
from .dialects import SEPARATORS, Dialect, is_number

_LOOK_BACK = 6
_LONGEST_NAME = 1000
_MARK = re.compile(r"^[ \t]*+(\"?)(?:[#%!]++|//) *+")
_UNIT_PATTERNS = (
    re.compile(r"(.*)\[([^\[\]]*)\]"),
    re.compile(r"(.*)\(([^()]*)\)"),
    re.compile(r"(.+) in (\S+)"),
    re.compile(r"(.+)[/_ ,-]([^\s_/,-]+)"),
)
_UNPREFIXED_UNITS = re.compile(r"1|rad|deg\.|dBi|dBm|[µumk]?[VAW]/[cm]?m\S{0,2}|1/m\S{0,2}", re.IGNORECASE)
_ALIASES = {"meter": "m", "metre": "m", "inch": "in", "deg.": "°", "1": "", "-": ""}


def uncomment(line: str) -> str:
    """Return a line without its comment mark."""
    return _MARK.sub(r"\1", line)


def find_header(lines: Sequence[str], dialect: Dialect, filled: Sequence[bool]) -> list[str] | None:
    """Return a name for each column from the text `lines` above the rows, or None if they hold no names.

    `filled` tells which columns hold anything. A row of units or variations below the names is joined to them, and so
    is a row of merged cells above names that repeat.
    """
    texts = [uncomment(line) for line in lines[-_LOOK_BACK:] if re.search(r"[^\W\d_]|°", line)]
    for at in reversed(range(len(texts))):
        names = _names(texts[at], dialect, filled)
        if names is None or (at > 0 and _only_qualifies(names) and _names(texts[at - 1], dialect, filled)):
            continue
        if at + 1 < len(texts):
            names = _with_qualifiers(names, texts[at + 1], dialect)
        if at > 0 and len(set(filter(None, names))) < sum(map(bool, names)):
            names = _with_groups(names, dialect.split(texts[at - 1]))
        return [" ".join(name[:_LONGEST_NAME].replace('"', "").split()) for name in names]
    return None


def split_unit(header: str) -> tuple[str, str]:
    """Split "Freq [GHz]", "freq (GHz)", "Frequency / GHz" or "f_GHz" into the name and the unit as written."""
    for pattern in _UNIT_PATTERNS:
        match = pattern.fullmatch(header)
        if match and match[1].strip() and _is_unit(match[2].strip()):
            return match[1].strip(" _,/"), match[2].strip()
    return header, ""


@lru_cache(maxsize=256)
def standard_unit(written: str) -> str | None:
    """Return the symbol that `metapol_core.units` has for a unit, such as "µm" for "um", or None if it has none."""
    found = lookup(_ALIASES.get(written.lower(), written))
    if found is None:
        return None
    prefixed = [prefix + found[0] for prefix in ("", *"afpnµmckMGT")]
    return next((symbol for symbol in (*prefixed, "in", "mil", "%") if lookup(symbol) == found), None)


def _is_unit(text: str) -> bool:
    return len(text) < 12 and (standard_unit(text) is not None or bool(_UNPREFIXED_UNITS.fullmatch(text)))


def _names(text: str, dialect: Dialect, filled: Sequence[bool]) -> list[str] | None:
    """Cut a line into one name for each column, if there is a way to."""
    if len(text) > _LONGEST_NAME * len(filled) or re.match(r"(?i)[\s\"]*+(parameters\s*=|begin\b)", text):
        return None
    if dialect.separator != " ":
        cells = _rejoin(dialect.split(text), dialect.separator)
        named = [bool(cell) for cell in cells] + [False] * (len(filled) - len(cells))
        unnamed = sum(has_data and not has_name for has_data, has_name in zip(filled, named, strict=False))
        if unnamed <= min(1, sum(filled) - 2) and not _are_numbers(cells):
            return cells + [""] * (len(filled) - len(cells))
    for cells in _other_cuts(text):
        if len(cells) == sum(filled) and not _are_numbers(cells):
            remaining = iter(cells)
            return [next(remaining) if has_data else "" for has_data in filled]
    return None


def _are_numbers(cells: Sequence[str]) -> bool:
    """Tell a row that has been commented out from a row of names."""
    return 2 * sum(map(is_number, cells)) >= sum(map(bool, cells))


def _other_cuts(text: str) -> Iterator[list[str]]:
    """Names above space-padded rows may hold spaces themselves, or be separated in another way than the rows."""
    yield re.findall(r'"([^"]*)"', text)
    yield [cell.strip('" ') for cell in re.split(r"\t\s*|\s{2,}", text.strip())]
    yield _words(text)
    for separator in SEPARATORS:
        if separator != " ":
            yield list(filter(None, _rejoin(Dialect(separator).split(text), separator)))


def _words(text: str) -> list[str]:
    """Cut at spaces, but keep a unit, a bracket or an assignment with the name before it."""
    names: list[list[str]] = []
    for word in text.split():
        continues = names and (names[-1][-1] in ("/", "@", "-") or names[-1][-1].endswith("-parameter,"))
        if names and (continues or word[0] in "[(/@-" or "=" in word):
            names[-1].append(word)
        else:
            names.append([word])
    return [" ".join(words).strip('",') for words in names]


def _rejoin(cells: list[str], separator: str) -> list[str]:
    """Mend names that hold an unquoted separator: "S(1,1)", "S1,1" and "S-parameter, 11-component"."""
    names: list[str] = []
    for cell in cells:
        last = names[-1] if names and len(names[-1]) < _LONGEST_NAME else ""
        is_open = last.count("(") + last.count("[") > last.count(")") + last.count("]")
        half_entry = re.search(r"S(\d|Zm..)(\(\d\))?$", last) and re.match(r"\d|Zm", cell)
        if is_open or half_entry or re.search(r"(?i)S-parameter(,dB)?$", last):
            names[-1] += separator + cell
        else:
            names.append(cell)
    return names


def _only_qualifies(cells: Sequence[str]) -> bool:
    """Tell a row of units, or of HFSS variations and solution names, from a row of names."""
    return all(_is_unit(cell.strip("[]() ")) or re.match(r"\$?[\w ]+[=:]", cell) for cell in cells)


def _with_qualifiers(names: list[str], text: str, dialect: Dialect) -> list[str]:
    cells = re.split(r"\s{2,}", text.strip()) if dialect.separator == " " else dialect.split(text)
    if dialect.separator == " ":
        cells = text.split() if len(text.split()) == len(names) and "=" not in text else cells
        cells = [""] * (len(names) - len(cells)) + cells  # only the leading columns, the swept ones, have none
    if len(cells) > len(names) or not _only_qualifies(cells):
        return names
    cells += [""] * (len(names) - len(cells))
    return [_qualified(name, cell) for name, cell in zip(names, cells, strict=True)]


def _qualified(name: str, cell: str) -> str:
    unit = cell.strip("[]() ")
    if not (unit and _is_unit(unit)):
        return f"{name} {cell}"
    return name if split_unit(name)[1].lower() == unit.lower() else f"{name} [{unit}]"


def _with_groups(names: list[str], groups: list[str]) -> list[str]:
    joined, group = [], ""
    for at, name in enumerate(names):
        group = groups[at] if at < len(groups) and groups[at] else group
        joined.append(f"{group} {name}")
    return joined
