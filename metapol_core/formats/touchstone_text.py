"""The text of a Touchstone file, taken apart: comments, options, keywords, and one record for each frequency."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..arrays import MAX_POINTS
from .points import frequency_symbol
from .sources import MAX_PORTS, quoted, refusal

EXTENSION = re.compile(r"\.(?:[syzgh](\d{1,4})p|ts)(?=$|[. ])", re.IGNORECASE)
_OPTION_WORD = r"(?:[kmgt]?hz|[syzgh]|ri|ma|db|r|r?[\d.,e+j()-]++)"
OPTION_LINE = re.compile(rf'^[ \t"]*+#(?:[ \t,;]*+{_OPTION_WORD}(?![a-z]))*+[ \t,;"]*+(?:!.*)?$', re.I | re.M)
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_BLANK = re.compile(r'[\s",;]*+')
_NOT_NETWORK = ("reference", "noise data", "mixed-mode order", "end")
_NOISE_WIDTH = 5
_MAX_LINES = 750_000  # the longest run of a four-port, with the comments of HFSS, has 700,000


class Line(NamedTuple):
    """A line's number in the file, and its text without any comment."""

    number: int
    text: str


@dataclass(frozen=True)
class Options:
    """The option line; what it leaves out is None or empty."""

    unit: str | None = None
    parameter: str = "S"
    form: str | None = None
    references: tuple[complex, ...] = ()


@dataclass
class Parts:
    """`sections` holds the lines under each keyword, in lower case; those before any keyword are under ""."""

    name: str
    options: Options | None = None
    comments: list[str] = field(default_factory=list)
    sections: dict[str, list[Line]] = field(default_factory=lambda: defaultdict(list))
    keywords: dict[str, str] = field(default_factory=dict)

    def count(self, keyword: str) -> int | None:
        """Return the whole number after a keyword, if the file has that keyword."""
        written = self.keywords.get(keyword)
        if written is not None and not re.fullmatch(r"[0-9]{1,9}", written):
            raise refusal(self.name, f"[{keyword.title()}] is {quoted(written)}, not a count. Mend that line.")
        return None if written is None else int(written)

    def words(self, keyword: str) -> list[str]:
        """Return the words after a keyword and on the lines that continue it."""
        return " ".join([self.keywords.get(keyword, ""), *(line.text for line in self.sections[keyword])]).split()


@dataclass(frozen=True)
class Records:
    """The network data: each of `texts` is a frequency and its matrix, starting on that one of `lines`."""

    ports: int
    texts: list[str]
    lines: list[int]
    has_noise: bool


def take_apart(name: str, text: str) -> Parts:
    """Sort the lines by what they are."""
    if text.count("\n") > _MAX_LINES:
        raise refusal(name, f"The file has over {_MAX_LINES:,} lines. Export at most {MAX_POINTS:,} points.")
    parts, section = Parts(name), ""
    for number, line in enumerate(text.split("\n"), 1):
        content, mark, comment = line.partition("!")
        content = content.strip(' \t",;')
        if _BLANK.fullmatch(content):
            parts.comments += [comment] * bool(mark)
        elif section == "begin information" and not content.lower().startswith("[end information"):
            continue
        elif content[0] == "#":
            _take_options(parts, Line(number, content))
        elif content[0] == "[" and (keyword := _KEYWORD.match(content)):
            section = " ".join(keyword[1].lower().split())
            parts.keywords[section] = keyword[2].strip()
        elif content[0].isalpha() and not parts.options and not parts.sections:
            parts.comments.append(content)  # a title typed without its "!"
        else:
            parts.sections[section].append(Line(number, content))
    return parts


def network_records(parts: Parts) -> Records:
    """Join wrapped lines into records, holding them to the number of ports that the file claims."""
    lines = sorted(line for key, found in parts.sections.items() if key not in _NOT_NETWORK for line in found)
    if not lines:
        raise refusal(parts.name, "The file has a header but no data. Export it again once the sweep has finished.")
    texts = _plain_numbers([line.text for line in lines])
    widths = [len(text.split()) for text in texts]
    ports = _declared_ports(parts)
    end = _start_of_noise(widths) if ports in (2, None) and "version" not in parts.keywords else len(widths)
    triangular = parts.keywords.get("matrix format", "").lower() in ("lower", "upper")
    ports = _agreed_ports(parts.name, ports, _evident_ports(widths[:end], triangular))
    size = 1 + (ports * (ports + 1) if triangular else 2 * ports**2)
    starts = _record_starts(parts.name, lines[:end], widths[:end], size)
    records = [" ".join(texts[start:stop]) for start, stop in pairwise([*starts, end])]
    promised = parts.count("number of frequencies")
    if promised not in (None, len(records)):
        raise refusal(parts.name, f"The header promises {promised} frequencies, not {len(records)}. Export it again.")
    has_noise = end < len(widths) or "noise data" in parts.keywords
    return Records(ports, records, [lines[start].number for start in starts], has_noise)


def impedances(name: str, words: list[str]) -> tuple[complex, ...]:
    """Read reference impedances."""
    try:
        return tuple(complex(word.replace(",", ".")) for word in words)
    except ValueError:
        raise refusal(name, f"The reference {quoted(' '.join(words))} is not a number. Mend that line.") from None


def _take_options(parts: Parts, line: Line) -> None:
    """Read an option line, whose words may come in any order. Other lines with "#" are comments."""
    if not OPTION_LINE.match(line.text):
        if not parts.options and re.match(r"#\s*[kmgt]?hz\b", line.text, re.IGNORECASE):
            raise refusal(parts.name, f"The options {quoted(line.text)} are unknown. Write “# GHz S RI R 50”.")
        parts.comments.append(line.text[1:])
        return
    words = re.findall(r"[a-z]+|[\d(][\d.e+j()-]*(?:,\d+)?", line.text.lower())
    if not words and (parts.options or line.text != "#"):
        return
    options = Options(
        next(filter(None, map(frequency_symbol, words)), None),
        next((word.upper() for word in words if word in ("s", "y", "z", "g", "h")), "S"),
        next((word.upper() for word in words if word in ("ri", "ma", "db")), None),
        impedances(parts.name, [word for word in words if not word.isalpha()]),
    )
    if parts.options not in (None, Options(), options):
        raise refusal(parts.name, f"Line {line.number} sets other options than before. Split the file there.")
    parts.options = options


def _plain_numbers(texts: list[str]) -> list[str]:
    """Commas are decimal marks in a file that has no points, and separators otherwise."""
    whole = "\n".join(texts)
    decimal_commas = "." not in whole and any(blank in whole for blank in " \t;")
    for written, plain in ((",", "." if decimal_commas else " "), (";", " "), ('"', " "), ("D", "e"), ("d", "e")):
        whole = whole.replace(written, plain)
    return whole.split("\n")


def _declared_ports(parts: Parts) -> int | None:
    from_name = [digits for digits in EXTENSION.findall(parts.name) if digits]
    declared = parts.count("number of ports")
    return int(from_name[-1]) if declared is None and from_name else declared


def _start_of_noise(widths: list[int]) -> int:
    """Noise data are told by their five columns. A drop in frequency is no sign of them: sweeps overlap too."""
    end = len(widths)
    while end and widths[end - 1] == _NOISE_WIDTH:
        end -= 1
    return end or len(widths)


def _evident_ports(widths: list[int], triangular: bool) -> int | None:
    """Return the number of ports that the layout shows: only a line that starts with a frequency has an odd width."""
    totals = [0, *accumulate(widths)]
    starts = [at for at, width in enumerate(widths) if width % 2]
    sizes = {totals[stop] - totals[start] for start, stop in pairwise([*starts, len(widths)])}
    if len(sizes) != 1:
        return None
    numbers = sizes.pop() - 1
    ports = math.isqrt(numbers if triangular else numbers // 2)
    return ports if ports and numbers == (ports * (ports + 1) if triangular else 2 * ports**2) else None


def _agreed_ports(name: str, declared: int | None, evident: int | None) -> int:
    if declared is not None and evident not in (None, declared):
        held = "one-port data, with no S21" if evident == 1 else f"{evident}-port data"
        raise refusal(
            name,
            f"The file is marked as a {declared}-port but holds {held}. Export all ports, or name it .s{evident}p.",
        )
    ports = evident if declared is None else declared
    if ports is None:
        raise refusal(name, "The rows fit no number of ports. Give the file its extension, such as .s2p.")
    if not 1 <= ports <= MAX_PORTS:
        raise refusal(name, f"The file has {ports} ports. Export 1 to {MAX_PORTS}.")
    return ports


def _record_starts(name: str, lines: list[Line], widths: list[int], size: int) -> list[int]:
    """Return the line at which each record of `size` numbers starts. None may start within a line."""
    starts, taken = [], 0
    for at, width in enumerate(widths):
        if taken == 0:
            starts.append(at)
        taken += width
        if taken > size:
            break
        taken %= size
    if taken:
        line = lines[starts[-1]]
        raise refusal(
            name,
            f"The point at line {line.number}, {quoted(line.text, 24)}, does not have the {size} numbers that it "
            "should. The file is cut short or damaged: export it again.",
        )
    return starts
