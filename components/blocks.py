"""Results other than plots. Each is plain data that draws itself, on the page and in the report alike."""

import base64
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from dash import html
from dash.development.base_component import Component

from .markup import rich

Patch: TypeAlias = Mapping[str, Any]
"""Changes to the user's values. None removes a key, and a key ending in "*" stands for all that start so."""


@dataclass(frozen=True)
class Verdict:
    """A table cell that has passed or failed. It says so with a sign as well as a colour."""

    text: str
    passed: bool


@dataclass(frozen=True)
class Table:
    """Rows of text, the first cell of each its heading."""

    title: str
    rows: Sequence[Sequence[str | Verdict]]
    header: Sequence[str] = ()
    note: str = ""

    def draw(self) -> Component:
        head = [html.Thead(html.Tr([html.Th(rich(name), scope="col") for name in self.header]))] if self.header else []
        body = html.Tbody([html.Tr([_cell(cell, not at) for at, cell in enumerate(row)]) for row in self.rows])
        note = [html.P(rich(self.note), className="aside")] if self.note else []
        return _section(self.title, [html.Table([*head, body]), *note])


@dataclass(frozen=True)
class Text:
    """Paragraphs, separated by blank lines. An equation keeps its line breaks; a user's words take no subscripts."""

    title: str
    text: str
    kind: Literal["prose", "aside", "equation", "verbatim"] = "prose"

    def draw(self) -> Component:
        paragraphs = [part if self.kind == "verbatim" else rich(part) for part in self.text.split("\n\n")]
        return _section(self.title, [html.P(paragraph, className=self.kind) for paragraph in paragraphs])


@dataclass(frozen=True)
class Sketch:
    """An SVG in black on transparent, about 300 px wide. The dark theme inverts it."""

    title: str
    svg: str
    description: str

    def draw(self) -> Component:
        source = f"data:image/svg+xml;base64,{base64.b64encode(self.svg.encode()).decode()}"
        return _section(self.title, [html.Img(src=source, alt=self.description, className="sketch")])


@dataclass(frozen=True)
class Message:
    """A finding or a refusal, with a button that applies `fix` where there is one."""

    text: str
    level: Literal["note", "warning", "error"]
    code: str = ""
    fix_label: str = ""
    fix: Patch | None = None

    def draw(self) -> Component:
        button = [patch_button(self.fix_label, self.fix)] if self.fix else []
        children = [html.P([html.B(f"{self.level.capitalize()}: "), *rich(self.text)]), *button]
        return html.Div(children, className=f"message {self.level}", **attributes(data_code=self.code))


Block: TypeAlias = Table | Text | Sketch | Message


def patch_button(label: str, patch: Patch, **more: Any) -> Component:
    """A button that changes the user's values in the browser."""
    return html.Button(rich(label), **attributes(data_patch=json.dumps(dict(patch))), **more)


def attributes(**values: str) -> dict[str, Any]:
    """Spell `data_key` as "data-key" and `aria_label` as "aria-label"."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def _section(title: str, children: list[Any]) -> Component:
    return html.Div([html.H2(rich(title)), *children] if title else children, className="block")


def _cell(cell: str | Verdict, heading: bool) -> Component:
    if isinstance(cell, Verdict):
        sign, look = ("✓", "pass") if cell.passed else ("✗", "fail")
        return html.Td(rich(f"{sign} {cell.text}"), className=look)
    return html.Th(rich(cell), scope="row") if heading else html.Td(rich(cell))
