"""A page's inputs. Each call declares one control and returns its current value, checked and in SI.

A page is a plain function of its form, so the same code serves the screen, share links, reports and tests.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from metapol_core import Finding, MetapolError, Remedy
from metapol_core.formats.sources import Source
from metapol_core.units import format_quantity, parse_complex, parse_quantity, size

from .blocks import Block, Message, Patch
from .controls import Control, Group
from .uploads import FileStore, is_reference

T = TypeVar("T")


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
class Form:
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

    def snapshot(self, values: Mapping[str, Any]) -> "Form":
        """Return a form over other values, such as a pinned design's, that draws nothing."""
        other = Form(values, self.files, deadline=self.deadline)
        other.sources, other.bundled = self.sources, self.bundled
        return other

    def show(self, block: Block) -> None:
        """Put text or a table among the controls."""
        self._group().items.append(block)

    # Controls. `help` is one line; `also` is a patch applied with every edit; `argument` is the core's name for
    # the value, which brings a `MetapolError.field` or a `Remedy.option` here (default: the end of the key).

    def number(
        self,
        key: str,
        label: str,
        default: float,
        unit: str = "",
        *,
        help: str,
        span: tuple[float, float] | None = None,
        limits: tuple[float, float] | None = None,
        positive: bool = False,
        also: Patch | None = None,
        argument: str = "",
    ) -> float:
        """A quantity, typed in `unit` or any like it. `span` adds a slider; `limits` bound what may be typed."""
        shape = {"help": help, "also": also, "argument": argument}
        value = self._quantity(key, label, float(default), unit, span, limits, positive, shape)
        return default if value is None else value

    def optional(
        self, key: str, label: str, unit: str = "", *, help: str, blank: str = "", also: Patch | None = None
    ) -> float | None:
        """A quantity that may be left empty; `blank` says what that means."""
        return self._quantity(
            key, label, None, unit, None, None, False, {"help": help, "placeholder": blank, "also": also}
        )

    def integer(
        self,
        key: str,
        label: str,
        default: int,
        *,
        help: str,
        limits: tuple[int, int],
        span: tuple[int, int] | None = None,
        also: Patch | None = None,
    ) -> int:
        """A whole number within `limits`."""
        value = self._quantity(key, label, int(default), "", span, limits, False, {"help": help, "also": also})
        return default if value is None else int(value)

    def complex_number(self, key: str, label: str, default: complex, *, help: str) -> complex:
        """A complex number such as 13.8-0.03j."""
        written = f"{default.real:g}{default.imag:+g}j" if default.imag else f"{default.real:g}"
        text = self.text(key, label, written, help=help)
        try:
            return parse_complex(text)
        except MetapolError as error:
            self._refuse(self.controls[key], error)
            return default

    def text(
        self, key: str, label: str, default: str = "", *, help: str, placeholder: str = "", also: Patch | None = None
    ) -> str:
        """A line of text."""
        text = str(self.values.get(key, default))
        self._add(Control("text", key, label, help, placeholder=placeholder, also=also, default=default, shown=text))
        return text

    def choice(
        self,
        key: str,
        label: str,
        options: Mapping[str, str],
        default: str | None = None,
        *,
        help: str,
        tabs: bool = False,
        also: Patch | None = None,
    ) -> str:
        """One of `options` (value: label), by default the first: a menu, or with `tabs` a row of buttons."""
        default = next(iter(options)) if default is None else default
        chosen = self.values.get(key)
        chosen = chosen if isinstance(chosen, str) and chosen in options else default
        state: dict[str, Any] = {"options": tuple(options.items()), "also": also, "default": default, "shown": chosen}
        self._add(Control("tabs" if tabs else "choice", key, label, help, **state))
        return chosen

    def several(
        self,
        key: str,
        label: str,
        options: Mapping[str, str],
        default: Sequence[str] = (),
        *,
        help: str,
        also: Patch | None = None,
    ) -> tuple[str, ...]:
        """Any number of `options`, as tick boxes."""
        ticked = self.values.get(key)
        chosen = [value for value in options if value in (ticked if isinstance(ticked, list) else default)]
        state: dict[str, Any] = {"options": tuple(options.items()), "default": list(default), "shown": chosen}
        self._add(Control("several", key, label, help, also=also, **state))
        return tuple(chosen)

    def toggle(self, key: str, label: str, default: bool = False, *, help: str, also: Patch | None = None) -> bool:
        """A tick box."""
        on = bool(self.values.get(key, default))
        state: dict[str, Any] = {"options": (("on", label),), "default": default, "shown": ["on"] * on}
        self._add(Control("toggle", key, label, help, also=also, **state))
        return on

    def button(self, key: str, label: str, *, help: str) -> bool:
        """A button; true in the one request that follows a press. Answer it with `update`."""
        self._add(Control("button", key, label, help))
        return self.pressed == key

    def upload(self, key: str, label: str, *, help: str, also: Patch | None = None) -> bool:
        """A drop zone; true if it holds files. Get at them with `read`."""
        names = tuple(reference["name"] for reference in self._references(key))
        self._add(Control("upload", key, label, help, also=also, files=names))
        return bool(names)

    def read(self, key: str, reader: Callable[[tuple[Source, ...]], T]) -> T:
        """Return `reader` of a drop zone's files. If it refuses a new upload, the files before it stay loaded."""
        try:
            if not self._references(key):
                raise MetapolError(f"Nothing is uploaded yet. Drop a file on “{self.controls[key].label}”.")
            sources = self.files.sources(self._references(key))
            self.sources += sources
            return reader(sources)
        except MetapolError as error:
            self.errors[key] = str(error)
            raise InvalidInput(self.controls[key], error) from None

    def cite(self, *paths: Path) -> None:
        """Record the bundled files that the result rests on, so that the report lists their hashes."""
        self.bundled += paths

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

    def _quantity(
        self,
        key: str,
        label: str,
        default: float | None,
        unit: str,
        span: tuple[float, float] | None,
        limits: tuple[float, float] | None,
        positive: bool,
        shape: Mapping[str, Any],
    ) -> float | None:
        scale, typed = size(unit), self.values.get(key)
        value, refusal = default, None
        if typed is not None and (default is not None or str(typed).strip()):
            try:
                value = parse_quantity(str(typed), unit)
                _check_range(value, unit, limits, positive, whole=isinstance(default, int))
            except MetapolError as error:
                value, refusal = default, error
        shown = str(typed) if typed is not None else "" if default is None else f"{default / scale:.5g}"
        reach = (span[0] / scale, span[1] / scale) if span and span[1] > span[0] else None
        position = min(max(value / scale, reach[0]), reach[1]) if reach and value is not None else None
        state: dict[str, Any] = {"default": default, "shown": shown, "position": position}
        control = Control("number", key, label, unit=unit, span=reach, **state, **shape)
        self._add(control)
        if refusal:
            self._refuse(control, refusal)
        return value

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

    def _references(self, key: str) -> list[Mapping[str, str]]:
        stored = self.values.get(key)
        return [item for item in stored if is_reference(item)] if isinstance(stored, list) else []


def _check_range(value: float, unit: str, limits: tuple[float, float] | None, positive: bool, whole: bool) -> None:
    seen = format_quantity(value, unit, 6)
    if positive and value <= 0:
        raise MetapolError(f"{seen} is {'negative' if value else 'zero'}. Type a value above zero.")
    if limits and not limits[0] <= value <= limits[1]:
        low, high = (format_quantity(end, unit, 6) for end in limits)
        wanted = f"of {low} or more" if limits[1] == float("inf") else f"from {low} to {high}"
        raise MetapolError(f"{seen} is out of range. Type a value {wanted}.")
    if whole and not value.is_integer():
        raise MetapolError(f"{seen} is not a whole number. Round it.")
