"""What a page gathers as it runs: groups of controls, messages, refusals, changes to the values, and progress."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from metapol_core import Finding, MetapolError, Remedy
from metapol_core.formats.sources import Source

from .blocks import Block, Message, Patch
from .controls import Control, Group
from .uploads import FileStore


class InvalidInput(MetapolError):
    """The refusal of what one control holds."""

    def __init__(self, control: Control, cause: MetapolError) -> None:
        named = control.kind != "upload"  # a file's refusal already starts with its name
        super().__init__(f"{control.label}: {cause}" if named else str(cause), remedy=cause.remedy)
        self.key = control.key


@dataclass(frozen=True)
class Progress:
    """Work that needs further requests. `cancel` is the patch that stops it."""

    fraction: float
    text: str
    cancel: Patch


@dataclass
class Worksheet:
    """The user's `values` by key, as typed; a key that is absent has its control's default."""

    values: Mapping[str, Any]
    files: FileStore = field(default_factory=lambda: FileStore({}))
    pressed: str = ""
    deadline: float = float("inf")

    groups: list[Group] = field(default_factory=list, init=False)
    tools: Group = field(default_factory=lambda: Group(""), init=False)
    messages: list[Message] = field(default_factory=list, init=False)
    controls: dict[str, Control] = field(default_factory=dict, init=False)
    errors: dict[str, str] = field(default_factory=dict, init=False)
    sources: list[Source] = field(default_factory=list, init=False)
    bundled: list[Path] = field(default_factory=list, init=False)
    updates: dict[str, Any] = field(default_factory=dict, init=False)
    working: Progress | None = field(default=None, init=False)

    _open: Group | None = field(default=None, init=False)
    _refusals: list[InvalidInput] = field(default_factory=list, init=False)
    _fixes: dict[str, Callable[[str], Patch]] = field(default_factory=dict, init=False)
    _hidden: bool = field(default=False, init=False)

    # Layout

    @contextmanager
    def group(self, title: str, *, folded: bool = False) -> Iterator[Group]:
        """Gather controls under a heading. A bad value stops the page only once the whole group is declared."""
        group = Group(title, folded)
        if not self._hidden:
            self.groups.append(group)
        with self._filling(group):
            yield group

    @contextmanager
    def toolbar(self) -> Iterator[None]:
        """Put controls in the row above the plots."""
        with self._filling(Group("") if self._hidden else self.tools):
            yield

    @contextmanager
    def borrowing(self, page_title: str) -> Iterator[None]:
        """Run part of another page for its result, without drawing its controls."""
        was_hidden, self._hidden = self._hidden, True
        try:
            yield
        except MetapolError as error:
            raise MetapolError(f"{error} (Change this on the {page_title} page.)") from None
        finally:
            self._hidden = was_hidden

    def show(self, block: Block) -> None:
        """Put text or a table among the controls."""
        self._group().items.append(block)

    # Findings, changes and long work

    def warn(self, findings: Iterable[Finding], beside: Group | str | None = None) -> None:
        """Show findings under the group that they concern (or the one of that title), or else above the plots."""
        for found in findings:
            self.tell(Message(found.message, found.level, found.code, *self.fix_for(found.remedy)), beside)

    def tell(self, message: Message, beside: Group | str | None = None) -> None:
        """Show one message. Of a borrowed page's messages, only the warnings come along."""
        group = next((x for x in self.groups if x is beside or x.title == beside), None)
        target = self.messages if group is None or self._hidden else group.messages
        if message not in target and not (self._hidden and message.level == "note"):
            target.append(message)

    def offer(self, option: str, fix: Callable[[str], Patch]) -> None:
        """Say how to apply a `Remedy` that is more than setting the control of the same name."""
        self._fixes[option] = fix

    def fix_for(self, remedy: Remedy | None) -> tuple[str, Patch | None]:
        """Return a remedy's button: its label and its patch."""
        if remedy and remedy.option in self._fixes:
            return remedy.label, self._fixes[remedy.option](remedy.value)
        control = self.control_for(remedy.option) if remedy else None
        if remedy and control:
            return remedy.label, {**(control.also or {}), control.key: remedy.value or True}
        return "", None

    def control_for(self, argument: str | None) -> Control | None:
        """Return the control that holds one of the core's arguments."""
        name = (argument or "").replace("-", "_")
        matches = (c for c in reversed(self.controls.values()) if (c.argument or c.key.rpartition(".")[2]) == name)
        return next(matches, None)

    def update(self, patch: Patch) -> None:
        """Change the user's values. The browser applies the patch and asks for the page again."""
        self.updates |= patch

    def out_of_time(self) -> bool:
        """Tell long work to stop for now and call `progress`. Never true for a report or a download."""
        return time.monotonic() > self.deadline

    def progress(self, fraction: float, text: str, cancel: Patch) -> None:
        """Show a progress bar and ask for another request. Resume from `memo`, or from values set by `update`."""
        self.working = Progress(fraction, text, cancel)

    @contextmanager
    def _filling(self, group: Group) -> Iterator[None]:
        outer, self._open = self._open, group
        try:
            yield
        finally:
            self._open = outer
        if self._refusals:
            first, self._refusals = self._refusals[0], []
            raise first

    def _group(self) -> Group:
        if self._open is None:
            raise RuntimeError("Declare controls inside `with form.group(...)` or `with form.toolbar()`.")
        return self._open

    def _add(self, control: Control) -> None:
        self._group().items.append(control)
        self.controls[control.key] = control

    def _refuse(self, control: Control, error: MetapolError) -> None:
        self.errors[control.key] = str(error)
        self._refusals.append(InvalidInput(control, error))
