"""The account that a reading gives of itself: what was understood, what was assumed, and what is in doubt."""

from collections import defaultdict
from collections.abc import Collection
from typing import Literal

from ..findings import Finding, Remedy

_TOPICS = ("format", "units", "columns", "ports", "points", "runs")


class Account:
    """Gathers statements from every file, and makes each only once however many files or runs give rise to it."""

    def __init__(self) -> None:
        self._topics: dict[str, dict[str, None]] = defaultdict(dict)
        self._files: dict[Finding, dict[str, None]] = defaultdict(dict)

    def understand(self, topic: str, text: str) -> None:
        """Record how something was read."""
        self._topics[topic][text] = None

    def note(self, name: str, code: str, message: str, remedy: Remedy | None = None) -> None:
        """Record an assumption made about the file `name`."""
        self._add(name, code, message, remedy, "note")

    def warn(self, name: str, code: str, message: str, remedy: Remedy | None = None) -> None:
        """Record a doubt about the file `name`."""
        self._add(name, code, message, remedy, "warning")

    def has(self, code: str) -> bool:
        """Tell whether a finding with that code has been recorded."""
        return any(found.code == code for found in self._files)

    @property
    def understood(self) -> tuple[tuple[str, str], ...]:
        """The rows of `Dataset.understood`."""
        return tuple((topic, listed(self._topics[topic], 8, "; ")) for topic in _TOPICS if self._topics[topic])

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Each finding, headed by the files that it concerns."""
        return tuple(
            Finding(found.code, f"{listed(names)}: {found.message}", found.remedy, found.level)
            for found, names in self._files.items()
        )

    def _add(self, name: str, code: str, text: str, remedy: Remedy | None, level: Literal["note", "warning"]) -> None:
        self._files[Finding(code, text, remedy, level)][name] = None


def listed(items: Collection[str], most: int = 4, separator: str = ", ") -> str:
    """Join the first few items, and count the rest."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(list(items)[:most]) + rest
