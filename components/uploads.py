"""Uploaded files.

The browser keeps a file's bytes, and the user's values hold only `{"name", "file": id}`. A server process remembers
the bytes for a while, under the id and the browser's own random secret, and asks for them again when it has not got
them. So any process can answer any request, and nobody can reach a file that they did not send.
"""

import base64
import binascii
from collections.abc import Iterator, Mapping
from typing import Any

from metapol_core import MetapolError
from metapol_core.formats.sources import MAX_BYTES, Source

from .memo import BUDGET, Cache

_remembered = Cache(int(0.4 * BUDGET))


class FilesWanted(Exception):
    """This process needs the browser to send these files again."""

    def __init__(self, file_ids: list[str]) -> None:
        super().__init__(file_ids)
        self.file_ids = file_ids


class FileStore:
    """The files that one request can reach. An id mapped to None is one that the browser has lost."""

    def __init__(self, at_hand: Mapping[str, bytes | None], owner: str = "") -> None:
        self._at_hand = at_hand
        self._owner = owner

    @classmethod
    def received(cls, owner: str, attached: Mapping[str, str | None]) -> "FileStore":
        """Decode a request's base64 attachments, and remember them for its `owner`."""
        at_hand = {file_id: None if text is None else decode(text) for file_id, text in attached.items()}
        for file_id, content in at_hand.items():
            if content is not None and owner:
                known = _remembered.get((owner, file_id))
                at_hand[file_id] = known if known == content else content  # the same object compares at no cost
                _remembered.put((owner, file_id), at_hand[file_id])
        return cls(at_hand, owner)

    def sources(self, references: list[Mapping[str, str]]) -> tuple[Source, ...]:
        """Return the files that `references` name."""
        ids = [reference["file"] for reference in references]
        found = {key: self._at_hand.get(key, _remembered.get((self._owner, key))) for key in ids}
        wanted = [key for key in ids if found[key] is None and key not in self._at_hand]
        if wanted:
            raise FilesWanted(wanted)
        sources = []
        for reference in references:
            content = found[reference["file"]]
            if content is None:
                raise MetapolError(f"{reference['name']} is no longer stored in this browser. Upload it again.")
            sources.append(Source(reference["name"], content))
        return tuple(sources)


def decode(text: str) -> bytes:
    """Decode one file's base64."""
    if len(text) > 4 * MAX_BYTES / 3 + 4:
        raise MetapolError(f"A file is larger than {MAX_BYTES // 2**20} MB. Export fewer points or runs.")
    try:
        return base64.b64decode(text, validate=True)
    except (binascii.Error, ValueError):
        raise MetapolError("A file arrived damaged. Upload it again.") from None


def is_reference(value: Any) -> bool:
    """Tell whether `value` is a `{"name", "file"}` pair."""
    return isinstance(value, dict) and isinstance(value.get("file"), str) and isinstance(value.get("name"), str)


def references_in(value: Any) -> Iterator[Mapping[str, str]]:
    """Find every file reference in the user's values, pinned designs included."""
    if is_reference(value):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from references_in(item)
