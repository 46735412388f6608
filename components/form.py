"""A page's inputs. Each call declares one control and returns its current value, checked and in SI.

A page is a plain function of its form, so the same code serves the screen, share links, reports and tests.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from metapol_core import MetapolError
from metapol_core.formats.sources import Source
from metapol_core.units import format_quantity, parse_complex, parse_quantity, size

from .blocks import Patch
from .controls import Control
from .uploads import is_reference
from .worksheet import InvalidInput, Worksheet

T = TypeVar("T")


class Form(Worksheet):
    """The controls that a page can declare.

    `help` is one line. `also` is a patch that is applied with every edit. `argument` is the core's name for the value,
    which brings a `MetapolError.field` or a `Remedy.option` to this control; by default it is the end of the key.
    """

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

    def snapshot(self, values: Mapping[str, Any]) -> "Form":
        """Return a form over other values, such as a pinned design's, that draws nothing."""
        other = Form(values, self.files, deadline=self.deadline)
        other.sources, other.bundled = self.sources, self.bundled
        return other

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
