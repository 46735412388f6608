"""Excel workbooks, turned into tab-separated text so that one table reader serves both."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ..findings import MetapolError
from .sources import MAX_BYTES, Source, refusal

_LAST_ROW = 1_048_576  # of an Excel sheet


def is_workbook(source: Source) -> bool:
    """Tell a workbook by its content, which is a zip archive."""
    return source.content.startswith(b"PK\x03\x04")


def sheets_as_text(source: Source) -> dict[str, str]:
    """Return the text of each visible sheet by its title, one line for each row."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
            _check_unpacked(source, sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True, keep_links=False)
            sheets: dict[str, list[str]] = {}
            size = 0
            for title, line in _lines(book):
                size += len(line) + 1  # shared strings and far-flung cells make text that the archive does not hold
                _check_unpacked(source, size)
                sheets.setdefault(title, []).append(line)
    except MetapolError:
        raise
    except Exception:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl, each in its own way
        raise refusal(
            source.name, "This is a zip archive but not a readable xlsx workbook. Unpack it, or save it as xlsx or CSV."
        ) from None
    return {title: "\n".join(lines) for title, lines in sheets.items()}


def _lines(book: Any) -> Iterator[tuple[str, str]]:
    rows = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        for row in sheet.iter_rows(values_only=True):
            rows += 1
            if rows > 2 * _LAST_ROW:
                raise ValueError("more rows than data of the allowed size can fill")
            yield sheet.title, "\t".join(["" if cell is None else _cell(cell) for cell in row])


def _cell(value: object) -> str:
    return " ".join(str(value).replace("−", "-").replace('"', "'").split())


def _check_unpacked(source: Source, size: int) -> None:
    if size > MAX_BYTES:
        raise refusal(
            source.name, f"The workbook unpacks to over {MAX_BYTES >> 20} MiB. Save the sheet as CSV, or keep less."
        )
