"""Pinned designs: named copies of the workbench's values, drawn over the plots and set side by side on Compare."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from metapol_core import MetapolError

from ...blocks import Message
from ...form import Form
from .element import Element, element

DESIGNS = "designs"
MOST_DESIGNS = 12

_MOST_DRAWN = 3  # there are no more line styles that can be told apart
_NAME = "workbench.pin.name"
_DRAWN = "workbench.pin.drawn"


@dataclass(frozen=True)
class Design:
    """A pinned element, and the codes of the warnings that the workbench gives for it."""

    name: str
    element: Element
    warnings: tuple[str, ...]


def stored_designs(form: Form) -> dict[str, Mapping[str, Any]]:
    """Return each pinned design's values by its name."""
    stored = form.values.get(DESIGNS)
    entries = [entry for entry in stored if isinstance(entry, dict)] if isinstance(stored, list) else []
    return {str(x.get("name")): x["values"] for x in entries[:MOST_DESIGNS] if isinstance(x.get("values"), dict)}


def store(designs: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """Return the patch that makes `designs` the pinned ones."""
    return {DESIGNS: [{"name": name, "values": values} for name, values in designs.items()] or None}


def rebuild(form: Form, designs: Mapping[str, Mapping[str, Any]]) -> list[Design]:
    """Work each design out again from its values, and say so if one cannot be."""
    rebuilt = []
    for name, values in designs.items():
        try:
            own = form.snapshot(values)
            pinned = element(own)
            codes = (x.code for group in own.groups for x in group.messages if x.level == "warning")
            rebuilt.append(Design(name, pinned, tuple(dict.fromkeys(codes))))
        except MetapolError as error:
            form.tell(Message(f"The design “{name}” is left out. {error}", "warning", "broken-design"))
    return rebuilt


def pinned_designs(form: Form) -> list[Design]:
    """Draw the group that pins the current element, and return the designs to draw beside it."""
    designs = stored_designs(form)
    with form.group("Pin to compare") as group:
        name = form.text(_NAME, "Name", placeholder=_unused("Design", designs), help="What to call the pinned design.")
        if form.button(
            "workbench.pin", "Pin", help="Keep these curves on the plots, and add them to the Compare page."
        ):
            form.update(_pin(form, _unused(name.strip()[:60], designs) if name.strip() else _unused("Design", designs)))
        drawn: tuple[str, ...] = ()
        if designs:
            if form.button("workbench.pin.clear", "Remove all", help="Remove every pinned design."):
                form.update({**store({}), _DRAWN: None})
            names = {name: name for name in designs}
            drawn = form.several(_DRAWN, "Draw", names, list(names)[-_MOST_DRAWN:], help="The pins to draw here.")
    if len(drawn) > _MOST_DRAWN:
        form.tell(Message(f"Only the last {_MOST_DRAWN} are drawn here. Compare shows them all.", "note"), group)
    return rebuild(form, {name: designs[name] for name in drawn[-_MOST_DRAWN:]})


def _pin(form: Form, name: str) -> dict[str, Any]:
    designs = stored_designs(form)
    if len(designs) >= MOST_DESIGNS:
        raise MetapolError(f"{MOST_DESIGNS} designs are pinned, which is the limit. Remove one on the Compare page.")
    # Only the values in use: a design built on an example must not depend on files that happen to be loaded.
    source = form.controls["workbench.source"].shown
    prefixes = ("workbench.source", f"workbench.{source}", *["workbench.files"] * (source == "upload"))
    values = {key: value for key, value in form.values.items() if key.startswith(prefixes)}
    return {**store({**designs, name: values}), _NAME: None, _DRAWN: None}


def _unused(stem: str, designs: Mapping[str, Any]) -> str:
    numbered = (f"{stem} {number}" for number in range(1, len(designs) + 2))
    return stem if stem != "Design" and stem not in designs else next(name for name in numbered if name not in designs)
