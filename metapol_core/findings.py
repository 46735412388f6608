"""How the core speaks to its user: a refusal is a `MetapolError`, anything milder a `Finding`."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Remedy:
    """One setting that mends a problem: a button in the dashboard, a flag on the command line.

    `option` is the flag's name without its dashes, and `value` what follows it (empty for a switch), so
    `Remedy("Estimate the planes", "planes", "auto")` stands for `--planes auto`.
    """

    label: str
    option: str
    value: str = ""

    @property
    def flag(self) -> str:
        """The remedy as it is typed on the command line."""
        return f"--{self.option} {self.value}".rstrip()


@dataclass(frozen=True)
class Finding:
    """Something the user should know about a result: what was seen, its likely cause and what to do.

    `code` is stable, for programs; `message` is for people. A "note" records an assumption, a "warning" puts the
    result in doubt.
    """

    code: str
    message: str
    remedy: Remedy | None = None
    level: Literal["note", "warning"] = "warning"


class MetapolError(ValueError):
    """Input that cannot be used. The message is one line that names the cause and what to do.

    `field` names the argument at fault, where there is one, so that a front end can show the message beside it.
    """

    def __init__(self, message: str, *, field: str | None = None, remedy: Remedy | None = None) -> None:
        super().__init__(message)
        self.field = field
        self.remedy = remedy
