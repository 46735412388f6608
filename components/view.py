"""What a page hands to the frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .blocks import Block
from .form import Form
from .plots import Plot


@dataclass(frozen=True)
class Download:
    """An entry of the Export menu. `make` runs only when the entry is chosen."""

    label: str
    file_name: str
    make: Callable[[], str | bytes]


@dataclass(frozen=True)
class View:
    """A page's results.

    `plots` fill a grid of `columns`. The blocks from `beside` stand to their right, and those from `below` under
    them; both are functions, which the frame skips while a slider is moving. `script` writes the Python that
    reproduces the result. `subject` names what is shown: it heads the report, and the zoom resets when it changes.
    """

    plots: Sequence[Plot] = ()
    columns: int = 2
    beside: Callable[[], Sequence[Block]] | None = None
    below: Callable[[], Sequence[Block]] | None = None
    downloads: Sequence[Download] = ()
    script: Callable[[], str] | None = None
    subject: str = ""


@dataclass(frozen=True)
class Page:
    """A page of the dashboard. Its controls' keys start with its `key` and a dot."""

    key: str
    title: str
    order: int
    render: Callable[[Form], View]
