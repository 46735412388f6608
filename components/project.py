"""The two ways to keep or pass on work: a project file, which holds everything, and a share link, which holds no data.

Both carry a format version. Version 1 is `{"version", "page", "values"}`, where `values` maps control keys to what
the user entered; a project file adds `format`, `metapol` (the release that wrote it), `files` and `sha256`.
"""

import base64
import binascii
import hashlib
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from metapol_core import MetapolError, __version__

from .pages import all_pages
from .uploads import FileStore, decode, references_in

FORMAT = "metapol-project"
VERSION = 1

_MAX_VALUES_BYTES = 4 * 2**20
_MAX_DEPTH = 12


@dataclass(frozen=True)
class Project:
    """The open page, the user's values, and the uploaded files that those refer to, as base64 by id."""

    page: str
    values: Mapping[str, Any]
    files: Mapping[str, str]


def write_project(page: str, values: Mapping[str, Any], store: FileStore) -> str:
    """Return the project file's text."""
    references = list(references_in(dict(values)))
    pairs = zip(references, store.sources(references), strict=True)
    files = {reference["file"]: base64.b64encode(source.content).decode() for reference, source in pairs}
    header = {"format": FORMAT, "version": VERSION, "metapol": __version__, "sha256": _checksum(values, files)}
    return json.dumps({**header, "page": page, "values": values, "files": files}, indent=1)


def read_project(text: str) -> Project:
    """Open a project file, or refuse it whole."""
    damaged = MetapolError("This project file is damaged or was edited. Open another copy; your work is unchanged.")
    document = _parse(text.removeprefix("\ufeff"))
    if document is None and FORMAT in text[:200]:
        raise damaged
    if document is None or document.get("format") != FORMAT:
        raise MetapolError("This is not a metapol project file. Choose one made with Project ▸ Save.")
    _check_version(document, "project file")
    values, files = document.get("values"), document.get("files")
    if not (_well_formed(document) and isinstance(values, dict) and isinstance(files, dict)):
        raise damaged
    if document.get("sha256") != _checksum(values, files):
        raise damaged
    if any(not isinstance(files.get(reference["file"]), str) for reference in references_in(values)):
        raise damaged
    used = {reference["file"]: files[reference["file"]] for reference in references_in(values)}
    for content in used.values():
        decode(content)
    return Project(document["page"], values, used)


def write_link(page: str, values: Mapping[str, Any]) -> str:
    """Return the token that follows "#link=". Uploads, and designs built on them, are left out."""
    kept = {key: _without_files(value) for key, value in values.items()}
    kept = {key: value for key, value in kept.items() if value or not any(references_in(values[key]))}
    document = json.dumps({"version": VERSION, "page": page, "values": kept}, separators=(",", ":"))
    return base64.urlsafe_b64encode(zlib.compress(document.encode(), 9)).decode().rstrip("=")


def read_link(token: str) -> Project:
    """Open a share link's token, or refuse it whole."""
    unpacker = zlib.decompressobj()
    try:
        document = _parse(unpacker.decompress(base64.urlsafe_b64decode(token + "=="), _MAX_VALUES_BYTES).decode())
    except (binascii.Error, zlib.error, ValueError):
        document = None
    if document is not None and unpacker.eof:
        _check_version(document, "link")
        if _well_formed(document):
            return Project(document["page"], document["values"], {})
    raise MetapolError("This link is damaged, most likely cut short. Ask for it again; your work is unchanged.")


def _without_files(value: Any) -> Any:
    return [item for item in value if not any(references_in(item))] if isinstance(value, list) else value


def _parse(text: str) -> dict[str, Any] | None:
    try:
        document = json.loads(text, parse_constant=int)  # int("NaN") fails, as NaN in JSON should
    except (ValueError, RecursionError):
        return None
    return document if isinstance(document, dict) and _shallow(document, _MAX_DEPTH) else None


def _shallow(value: Any, depth: int) -> bool:
    if not isinstance(value, dict | list):
        return True
    return depth > 0 and all(
        _shallow(item, depth - 1) for item in (value.values() if isinstance(value, dict) else value)
    )


def _check_version(document: Mapping[str, Any], what: str) -> None:
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise MetapolError(
            f"This {what} has format version {version}, and metapol {__version__} reads up to {VERSION}. "
            "Update metapol to open it; your work is unchanged."
        )


def _well_formed(document: Mapping[str, Any]) -> bool:
    page = document.get("page")
    known_page = isinstance(page, str) and page in all_pages()
    return document.get("version") == VERSION and known_page and isinstance(document.get("values"), dict)


def _checksum(values: Mapping[str, Any], files: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps([values, files], sort_keys=True).encode()).hexdigest()
