"""A file's name and bytes, the limits on its size, and its text. Bytes are only ever decoded, never unpickled."""

import codecs
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from ..findings import MetapolError

MAX_BYTES = 50 * 2**20
"""The most bytes read at once: one file, the files of one data set together, or a workbook once unpacked."""

MAX_RUNS = 1000
"""The most runs in one data set."""

MAX_LINES = 3_000_000
"""The most lines in one file."""

MAX_PORTS = 64
"""The most ports of one run, each mode counting as a port."""

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = {"\r\n": "\n", "\r": "\n", "\f": "\n", "\ufeff": "", "\u200b": "", "−": "-", "\xa0": " ", "\u202f": " "}


@dataclass(frozen=True)
class Source:
    """A file held in memory, such as an upload. `name` is the file's name, without its folder."""

    name: str
    content: bytes = field(repr=False)

    def __post_init__(self) -> None:
        check_size(self.name, len(self.content))

    def text(self) -> str:
        """Decode the content: by its byte-order mark, else as UTF-16, UTF-8 or Windows-1252. Lines end in "\\n"."""
        text = _decode(self.content).rstrip("\x00\x1a")  # padding, and the end-of-file mark of DOS
        if re.search(r"[\x00-\x08\x0e-\x1a]", text):
            raise refusal(self.name, "This is a binary file. Export the data as Touchstone, CSV, text or xlsx.")
        text = plain_typography(text)
        if not text or text.isspace():
            raise refusal(self.name, "The file is empty. Export it again.")
        if text.count("\n") > MAX_LINES:
            raise refusal(self.name, f"The file has over {MAX_LINES:,} lines. Export fewer points or runs.")
        return text


SourceLike: TypeAlias = Source | str | os.PathLike[str]


def as_source(source: SourceLike) -> Source:
    """Take a `Source` as it is, or load a path, refusing an oversize file before reading it."""
    if isinstance(source, Source):
        return source
    if not isinstance(source, str | os.PathLike):
        raise MetapolError(
            f"A {type(source).__name__} is not a file. Pass a path, or Source(name, content).", field="files"
        )
    path = Path(source)
    name = path.name or str(path)
    try:
        if path.is_dir():
            raise refusal(name, "This is a folder. Name the files in it.")
        check_size(name, path.stat().st_size)
        with path.open("rb") as stream:
            return Source(name, stream.read(MAX_BYTES + 1))  # a pipe has no size to check beforehand
    except FileNotFoundError:
        raise refusal(str(path), "There is no such file. Check its name and folder.") from None
    except OSError as error:
        raise refusal(name, f"The file cannot be read ({error.strerror}). Check its name and permissions.") from None


def plain_typography(text: str) -> str:
    """Turn line ends, typeset minus signs and spaces, and full-width characters into their ASCII forms."""
    for written, plain in _TYPOGRAPHY.items():
        text = text.replace(written, plain)
    return text if text.isascii() else re.sub("[\uff01-\uff5e]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text)


def check_size(name: str, size: int) -> None:
    """Refuse more than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise refusal(name, f"The data exceed the limit of {MAX_BYTES >> 20} MiB. Export fewer points or runs.")


def refusal(name: str, message: str) -> MetapolError:
    """Return the error for a file that cannot be used."""
    return MetapolError(f"{name}: {message}", field="files")


def quoted(text: str, most: int = 40) -> str:
    """Quote a piece of a file in a message: short, printable and on one line."""
    shown = " ".join("".join(char if char.isprintable() else " " for char in text.strip()[:most]).split())
    return f"“{shown}{'…' if len(text.strip()) > most else ''}”"


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
