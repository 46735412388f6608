"""Controls as plain data, and the Dash components that stand for them."""

import json
import math
import zlib
from dataclasses import dataclass, field
from typing import Any, Literal

from dash import dcc, html
from dash.development.base_component import Component

from . import ids
from .blocks import Block, Message, Patch, attributes, patch_button
from .markup import plain, rich

_TYPING_PAUSE = 0.35  # seconds


@dataclass(frozen=True)
class Control:
    """One input. Its `repr` leaves out what it currently shows, and so tells when it has to be drawn anew."""

    kind: Literal["number", "text", "notes", "choice", "tabs", "several", "toggle", "upload", "button"]
    key: str
    label: str
    help: str
    argument: str = ""
    unit: str = ""
    placeholder: str = ""
    options: tuple[tuple[str, str], ...] = ()
    span: tuple[float, float] | None = None
    also: Patch | None = None
    files: tuple[str, ...] = ()
    default: Any = field(default=None, repr=False)
    shown: Any = field(default=None, repr=False)
    position: float | None = field(default=None, repr=False)

    def id_of(self, part: str) -> dict[str, Any]:
        return ids.control(self.key, part, zlib.crc32(ascii(self.options).encode()))

    def draw(self) -> Component:
        data = attributes(
            data_key=self.key,
            data_help=plain(self.help),
            data_label=plain(f"{self.label} ({self.unit})" if self.unit else self.label),
            data_also=json.dumps(dict(self.also or {})),
        )
        error = html.Div(className="field-error", role="alert")
        parts = _PARTS[self.kind](self)
        return html.Div([*parts, error], className=f"control {self.kind}", title=plain(self.help), **data)


@dataclass
class Group:
    """Controls under one heading, and the findings that concern them. `summary` stays visible when it is folded."""

    title: str
    folded: bool = False
    items: list[Control | Block] = field(default_factory=list)
    summary: str = ""
    messages: list[Message] = field(default_factory=list, repr=False)

    def draw(self) -> Component:
        items = [item.draw() for item in self.items]
        if not self.title:
            return html.Div(items, className="row")
        heading = html.Summary([html.Span(rich(self.title), className="title"), html.Span(rich(self.summary))])
        labels = [plain(item.label) for item in self.items if isinstance(item, Control) and item.span]
        body = html.Div(items, className="controls symbols" if all(len(x) <= 3 for x in labels) else "controls")
        return html.Details([heading, body], open=not self.folded, **attributes(data_group=self.title))


def _label(control: Control) -> Component:
    return html.Span(rich(control.label), className="label")


def _box(control: Control) -> Component:
    identity = control.id_of("value")
    return dcc.Input(
        id=identity, value=control.shown, placeholder=control.placeholder, debounce=_TYPING_PAUSE, autoComplete="off"
    )


def _number(control: Control) -> list[Component]:
    parts = [_label(control), _box(control), html.Span(control.unit, className="unit")]
    if control.span:
        low, high = control.span
        step = 10.0 ** math.floor(math.log10((high - low) / 150))
        step = max(step, 1) if isinstance(control.default, int) else step
        slider = dcc.Slider(
            id=control.id_of("slider"),
            min=float(f"{math.ceil(low / step - 1e-6) * step:.12g}"),
            max=float(f"{math.floor(high / step + 1e-6) * step:.12g}"),
            step=step,
            value=control.position,
            marks=None,
            updatemode="drag",
            allow_direct_input=False,
        )
        parts.insert(1, html.Div(slider, className="slider"))
    return parts


def _notes(control: Control) -> list[Component]:
    return [dcc.Textarea(id=control.id_of("value"), value=control.shown, placeholder=control.placeholder)]


def _choice(control: Control) -> list[Component]:
    options: Any = [{"value": value, "label": plain(label)} for value, label in control.options]
    identity = control.id_of("value")
    searchable = len(options) > 30
    menu = dcc.Dropdown(options, control.shown, id=identity, clearable=False, searchable=searchable, maxHeight=420)
    return [_label(control), menu]


def _rich_options(control: Control) -> Any:
    return [{"value": value, "label": html.Span(rich(label))} for value, label in control.options]


def _tabs(control: Control) -> list[Component]:
    return [dcc.RadioItems(_rich_options(control), control.shown, id=control.id_of("value"), inline=True)]


def _ticks(control: Control) -> list[Component]:
    boxes = dcc.Checklist(_rich_options(control), control.shown, id=control.id_of("value"), inline=True)
    return [boxes] if control.kind == "toggle" else [_label(control), boxes]


def _upload(control: Control) -> list[Component]:
    zone = html.Button([html.B(rich(control.label)), html.Span("Drop or click")], **attributes(data_upload=control.key))
    if not control.files:
        return [zone]
    names = ", ".join(control.files[:4]) + (f" and {len(control.files) - 4} more" if len(control.files) > 4 else "")
    removal = {**dict.fromkeys(control.also or {}), control.key: None}
    remove = patch_button("×", removal, **attributes(aria_label=f"Remove {names}"))
    return [zone, html.Div([html.Span(names), remove], className="loaded")]


def _button(control: Control) -> list[Component]:
    return [html.Button(rich(control.label), **attributes(data_press=control.key))]


_PARTS = {
    "number": _number,
    "text": lambda control: [_label(control), _box(control)],
    "notes": _notes,
    "choice": _choice,
    "tabs": _tabs,
    "several": _ticks,
    "toggle": _ticks,
    "upload": _upload,
    "button": _button,
}
