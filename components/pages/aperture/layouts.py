"""The controls that place and feed the elements."""

import re
from dataclasses import dataclass
from typing import Any

from metapol_core import MetapolError, Source
from metapol_core.aperture import Layout
from metapol_core.aperture.layout import MAX_GUIDES
from metapol_core.formats.layouts import read_layout
from metapol_core.formats.sources import refusal
from metapol_core.units import parse_quantity

from ...form import Form
from ...memo import memo

MOST_PER_GUIDE = 1_024
MOST_IN_TABLE = 2_048
"""Lower than the core's limits, because a server's memory is shared."""


@dataclass(frozen=True)
class Plan:
    """The arguments of `Layout.regular`, or of `read_layout` if there is a `table`."""

    count: int
    pitch: float
    offset: float
    spacing: float
    length: float = 0.0
    width: float = 0.0
    short: float | None = None
    alternate: bool = False
    guides: int = 1
    table: Source | None = None

    @property
    def layout(self) -> Layout:
        return _layout(self)

    @property
    def code(self) -> str:
        """The expression for the layout, without the arguments that have their defaults."""
        given = ", ".join(f"{name}={value!r}" for name, value in self.keywords.items() if value or name == "offset")
        return f"mp.read_layout({self.table.name!r}, {given})" if self.table else f"aperture.Layout.regular({given})"

    @property
    def keywords(self) -> dict[str, Any]:
        names = ("spacing", "short", "length", "width")
        regular = () if self.table else ("count", "pitch", "offset", "alternate", "guides")
        return {name: getattr(self, name) for name in (*regular, *names)}


def choose_plan(form: Form, prefix: str, usual: Plan) -> tuple[Plan, tuple[float, ...]]:
    """Draw the groups of the layout, and return it with each guide's feed phase in degrees."""
    positions = f"{prefix}.positions"
    count, pitch, offset, alternate, guides = usual.count, usual.pitch, usual.offset, False, 1
    with form.group("Layout"):
        if not form.values.get(positions):
            count, pitch, offset, alternate = _row(form, prefix, usual)
        about = "The distance from the last element to a wall across the guide. Left empty, the guide ends matched."
        short = form.optional(f"{prefix}.short", "Short after", "mm", blank="none", help=about)
    with form.group("Size and positions", folded=True) as sizes:
        about = "The element's size across the guide. It weakens the evanescent coupling; zero makes it a point."
        length = form.number(f"{prefix}.length", "Element length", usual.length, "mm", help=about)
        about = "The element's size along the guide, which only decides whether neighbours overlap."
        width = form.number(f"{prefix}.width", "Element width", usual.width, "mm", help=about)
        about = "A table headed z [mm] and, if you like, offset [mm] and guide. It replaces the regular layout."
        uploaded = form.upload(positions, "Upload positions", help=about)
    table = form.read(positions, _one_table) if uploaded else None
    sizes.summary = table.name if table else ""

    with form.group("Parallel guides", folded=True) as group:
        if not table:
            about = "Guides side by side, each with the same row of elements."
            guides = form.integer(f"{prefix}.guides", "Guides", 1, limits=(1, MAX_GUIDES), span=(1, 32), help=about)
        about = "From one guide's centre line to the next."
        spacing = form.number(f"{prefix}.spacing", "Spacing", usual.spacing, "mm", positive=True, help=about)
        about = "The feed phase added from each guide to the next."
        step = form.number(f"{prefix}.feed_step", "Feed step", 0.0, "°", span=(-180, 180), help=about)
        about = "A phase in degrees for each guide, in place of the step."
        listed = form.text(f"{prefix}.feed_phases_deg", "Or list", placeholder="such as 0 90 180", help=about)
    plan = Plan(count, pitch, offset, spacing, length, width, short, alternate, guides, table)
    guides = plan.layout.guides
    group.summary = f"{guides} guide{'s' * (guides > 1)}"
    return plan, _phases(listed, guides) if listed.strip() else tuple(step * row for row in range(guides))


def _row(form: Form, prefix: str, usual: Plan) -> tuple[int, float, float, bool]:
    about, limits = "The number of elements in each guide.", (1, MOST_PER_GUIDE)
    count = form.integer(f"{prefix}.count", "Elements", usual.count, limits=limits, span=(1, 256), help=about)
    about, span = "From one element to the next.", (max(usual.width, usual.pitch / 2), 4 * usual.pitch)
    pitch = form.number(f"{prefix}.pitch", "Pitch", usual.pitch, "mm", span=span, positive=True, help=about)
    about = "From the guide's centre line. Nearer the side wall an element takes less of the wave."
    offset = form.number(f"{prefix}.offset", "Offset x_0", usual.offset, "mm", help=about)
    alternate = form.toggle(f"{prefix}.alternate", "Alternate the offset", help="Mirror every second element.")
    return count, pitch, offset, alternate


def _phases(text: str, guides: int) -> tuple[float, ...]:
    words = re.split(r"[\s,;]+", text.strip(" ,;"))
    try:
        if len(words) != guides:
            raise MetapolError(f"There are {len(words)} feed phases for {guides} guides. Give one for each, or none.")
        return tuple(parse_quantity(word, "°") for word in words)
    except MetapolError as error:
        raise MetapolError(str(error), field="feed_phases_deg") from None


@memo
def _one_table(sources: tuple[Source, ...]) -> Source:
    if len(sources) != 1:
        raise MetapolError(f"{len(sources)} files were dropped, and the positions are one table. Choose one.")
    size = read_layout(sources[0]).size
    if size > MOST_IN_TABLE:
        message = f"The dashboard takes {MOST_IN_TABLE:,} positions, not {size:,}. Use the array command for more."
        raise refusal(sources[0].name, message)
    return sources[0]


@memo
def _layout(plan: Plan) -> Layout:
    return read_layout(plan.table, **plan.keywords) if plan.table else Layout.regular(**plan.keywords)
