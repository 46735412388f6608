"""What a command hands back, and its two printed forms: a short table, or one JSON object in SI units."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from metapol_core import Finding, MetapolError, Remedy
from metapol_core.arrays import evenly_spread


@dataclass(frozen=True)
class Output:
    """`data` is printed under `--json` and may hold numpy arrays; `text` is printed otherwise."""

    data: Mapping[str, Any]
    text: str
    findings: Sequence[Finding] = ()

    def as_json(self) -> str:
        """Return `data` and the findings as strict JSON."""
        warnings = [
            {"code": found.code, "message": with_flag(found.message, found.remedy), "level": found.level}
            for found in dict.fromkeys(self.findings)
        ]
        return json.dumps({**_plain(self.data), "warnings": warnings}, allow_nan=False)

    def as_text(self) -> str:
        """Return `text` with the findings below it."""
        findings = [
            f"{found.level} [{found.code}]: {with_flag(found.message, found.remedy)}"
            for found in dict.fromkeys(self.findings)
        ]
        return printable("\n".join([self.text, "", *findings]).rstrip())


def table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    """Lay rows out in columns."""
    lines = [[str(cell) for cell in row] for row in ([header, *rows] if header else rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def some_rows(count: int, most: int = 9) -> list[int]:
    """Pick evenly spread indices, so that the table of a long sweep stays short."""
    return evenly_spread(count, most)


def save(path: Path, content: str | bytes) -> None:
    """Write a file that the user asked for."""
    try:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise MetapolError(f"{path}: cannot be written ({error.strerror}). Choose another path.") from None


def with_flag(message: str, remedy: Remedy | None) -> str:
    """Add the flag that applies `remedy` to a message."""
    return f"{message} {remedy.label}: {remedy.flag}" if remedy else message


def printable(text: str) -> str:
    """Blank out control characters, so that a file's text cannot drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def _plain(value: Any) -> Any:
    """Turn complex values into {"re", "im"}, arrays into lists, and NaN or infinity into null."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic | complex):
        array = np.asarray(value)
        known = np.isfinite(array)
        if np.iscomplexobj(array):
            return {"re": _with_nulls(array.real, known), "im": _with_nulls(array.imag, known)}
        return _with_nulls(array, known)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _with_nulls(array: Any, known: Any) -> Any:
    cells = array.astype(object)
    cells[~known] = None
    return cells.tolist()
