"""Subscripts in labels: "L_e" and "α_m0" as they stand, anything longer in braces, as in "χ_{ee,xx}".

This is the only markup there is. Everything else, from whatever source, is shown as the text that it is.
"""

import html as standard_html
import re
from typing import Any

from dash import html
from dash.development.base_component import Component

# A lone letter, then up to four characters that do not run on into a file name such as "a_b.s2p".
_SUBSCRIPT = re.compile(
    r"(?<=\S)_\{([^{}]{1,24})\}|(?<=(?<![A-Za-z\d_])[^\W\d_])_([A-Za-z\d]{1,4})(?![A-Za-z\d_]|\.\w)"
)


def rich(text: str) -> list[str | Component]:
    """Return `text` as Dash children."""
    return [html.Sub(piece) if index % 2 else piece for index, piece in enumerate(_pieces(text)) if piece]


def plotly_text(text: str) -> str:
    """Return `text` in the subset of HTML that Plotly draws."""
    pieces = (standard_html.escape(piece, quote=False) for piece in _pieces(text))
    return "".join(f"<sub>{piece}</sub>" if index % 2 else piece for index, piece in enumerate(pieces))


def plain(text: str) -> str:
    """Return `text` with its subscripts run in, for tooltips and screen readers."""
    return "".join(_pieces(text))


def static_html(node: Any) -> str:
    """Write out a tree of Dash's HTML components, escaping all text."""
    if isinstance(node, list):
        return "".join(map(static_html, node))
    if not isinstance(node, Component):
        return "" if node is None else standard_html.escape(str(node))
    properties = node.to_plotly_json()["props"]
    children = properties.pop("children", None)
    tag = type(node).__name__.lower()
    written = "".join(
        f' {name.replace("className", "class")}="{standard_html.escape(str(x))}"' for name, x in properties.items()
    )
    return f"<{tag}{written}>" + ("" if tag == "img" else f"{static_html(children)}</{tag}>")


def _pieces(text: str) -> list[str]:
    """Split into ordinary text and subscripts, in turn."""
    pieces, end = [], 0
    for match in _SUBSCRIPT.finditer(text):
        pieces += [text[end : match.start()], match[1] or match[2]]
        end = match.end()
    return [*pieces, text[end:]]
