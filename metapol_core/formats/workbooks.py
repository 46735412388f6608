"""Excel workbooks, turned into tab-separated text so that one table reader serves both."""

import io
import warnings
import zipfile
from itertools import islice
from typing import Any

from ..findings import MetapolError
from .sources import MAX_BYTES, Source, plain_typography, refusal

_MAX_ROWS = 1_100_000  # a little more than one Excel sheet can hold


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
            return _texts(source, book)
    except MetapolError:
        raise
    except Exception:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl, each in its own way
        raise refusal(
            source.name, "This is a zip archive but not a readable xlsx workbook. Unpack it, or save it as xlsx or CSV."
        ) from None


def _texts(source: Source, book: Any) -> dict[str, str]:
    texts, size, rows_left = {}, 0, _MAX_ROWS
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        lines = []
        for row in islice(sheet.iter_rows(values_only=True), rows_left + 1):
            lines.append("\t".join(["" if cell is None else _cell(cell) for cell in row]) if row else "")
            if row:  # shared strings and far-flung cells make text that the archive does not hold
                size += len(lines[-1])
                _check_unpacked(source, size)
        rows_left -= len(lines)
        if rows_left < 0:
            raise refusal(source.name, f"The workbook has over {_MAX_ROWS:,} rows. Keep only the sheet with the data.")
        texts[sheet.title] = plain_typography("\n".join(lines))
    return texts


def _cell(value: object) -> str:
    return " ".join(str(value).replace('"', "'").split())


def _check_unpacked(source: Source, size: int) -> None:
    if size > MAX_BYTES:
        raise refusal(
            source.name, f"The workbook unpacks to over {MAX_BYTES >> 20} MiB. Save the sheet as CSV, or keep less."
        )
