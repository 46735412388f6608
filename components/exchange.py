"""The server's half of the conversation with `assets/exchange.js`: one request in, one reply out, nothing kept.

A request holds the page, all of the user's values, the canvas, and a digest of what each slot of the layout shows.
It may also hold one `task`: an upload to try, a file to export, or a project or link to open. The reply holds the
figure, and only those slots that have changed.
"""

import base64
import hashlib
import logging
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, Protocol

from dash import html
from dash.development.base_component import Component

from metapol_core import MetapolError

from . import ids
from .blocks import attributes
from .controls import Control, Group
from .figures import Canvas, figure
from .form import Form
from .markup import plain, static_html
from .pages import all_pages
from .project import read_link, read_project, write_link, write_project
from .rendering import NOTES_KEY, Rendering, render
from .report import write_report
from .uploads import FileStore, FilesWanted
from .view import Download
from .worksheet import InvalidInput

SLICE_SECONDS = 0.5
"""How long a request works on a long job before it replies with its progress."""

_OWN_FAULT = "metapol failed on these settings, through a fault of its own. Press Undo or Reset."

_log = logging.getLogger(__name__)

Json = dict[str, Any]


class _Drawable(Protocol):
    def draw(self) -> Component: ...


def answer(request: Mapping[str, Any]) -> tuple[Json | None, Json]:
    """Return the new figure, or None to keep the one on screen, and the reply."""
    try:
        store = FileStore.received(request.get("owner", ""), request.get("attached", {}))
        task = request.get("task") or {}
        if task.get("kind") in ("export", "open"):
            return None, _export(request, store, task["what"]) if task["kind"] == "export" else _open(task)
        return _show(request, store, task)
    except FilesWanted as wanted:
        return None, {"wanted": wanted.file_ids}
    except MetapolError as refusal:
        return None, {"refusal": str(refusal)}
    except Exception:
        _log.exception("A request failed")
        return None, {"refusal": _OWN_FAULT}


def _run(request: Mapping[str, Any], store: FileStore, values: Mapping[str, Any], pressed: str = "") -> Rendering:
    form = Form(values, store, pressed, deadline=time.monotonic() + SLICE_SECONDS)
    page = all_pages()[request["page"]]
    try:
        return render(page, form, draft=bool(request.get("draft")))
    except FilesWanted:
        raise
    except Exception:  # the controls must still appear, or the user could not back out
        _log.exception("The %s page failed", page.key)
        return Rendering(page, form, refusal=MetapolError(_OWN_FAULT))


def _show(request: Mapping[str, Any], store: FileStore, task: Mapping[str, Any]) -> tuple[Json | None, Json]:
    uploading = task.get("kind") == "upload"
    now = _run(request, store, task["values"] if uploading else request["values"], task.get("press", ""))
    if uploading and isinstance(now.refusal, InvalidInput) and now.refusal.key == task["key"]:
        return None, {"rejected": str(now.refusal)}

    # After a reload or a change of page there are no last good plots to leave standing, so they are drawn again.
    fresh = "fallback" in request
    good = _run(request, store, request["fallback"]) if now.refusal and fresh else now
    reply = _panels(request, now, good)
    if good.view is None:
        reply |= {"layout": dict.fromkeys(("plots", "beside", "below"), False)} if fresh else {}
        return None, reply
    view = good.view
    reply["layout"] = {"plots": bool(view.plots), "beside": bool(view.beside), "below": bool(view.below)}
    reply["fileStem"] = _file_name(f"{view.subject or good.page.key}")
    reply["description"] = plain(f"Plots: {'; '.join(plot.title for plot in view.plots)}")
    if request.get("settling"):  # the draft before it has drawn these very plots
        return None, reply
    return figure(view.plots, view.columns, _canvas(request), f"{good.page.key} {view.subject}"), reply


def _panels(request: Mapping[str, Any], now: Rendering, good: Rendering) -> Json:
    """Everything but the figure. Groups that a refusal kept the page from reaching stay as they are."""
    form = now.form
    titles = [group.title for group in form.groups]
    groups = form.groups + [group for group in good.form.groups[len(titles) :] if group.title not in titles]
    complete = good.view is not None or "fallback" in request
    tools, notes = form.tools if now.view else good.form.tools, _notes(form)

    slots: dict[str, Sequence[_Drawable]] = {ids.BANNER: now.banner(), ids.NOTES: [notes]}
    for index, slot in enumerate(ids.GROUPS):
        if index < len(groups):
            slots |= {slot: [groups[index]], ids.messages_of(slot): groups[index].messages}
        elif complete or request.get("titles", {}).get(slot) in titles:
            slots |= {slot: [], ids.messages_of(slot): []}
    if complete:
        slots[ids.TOOLBAR] = [tools]
    if complete and not request.get("draft"):
        downloads = [_MenuEntry(entry.label) for entry in good.view.downloads] if good.view else []
        slots |= {ids.BESIDE: good.beside, ids.BELOW: good.below, ids.DOWNLOADS: downloads}

    controls = [item for group in [*groups, tools, notes] for item in group.items if isinstance(item, Control)]
    return {
        "good": now.refusal is None,
        "slots": _changed(slots, request.get("digests", {})),
        "shown": {control.key: {"value": control.shown, "slider": control.position} for control in controls},
        "errors": form.errors,
        "updates": form.updates,
        "progress": asdict(form.working) if form.working else None,
    }


def _changed(slots: Mapping[str, Sequence[_Drawable]], known: Mapping[str, str]) -> Json:
    changed = {}
    for slot, items in slots.items():
        digest = hashlib.blake2b(repr(list(items)).encode(errors="replace"), digest_size=8).hexdigest() if items else ""
        if digest != known.get(slot, ""):
            drawn = [item.draw() for item in items]
            # Every Dash component on the page slows every redraw, so only controls stay components.
            content = {"children": drawn} if slot in ids.WITH_CONTROLS else {"html": static_html(drawn)}
            title = items[0].title if items and isinstance(items[0], Group) else None
            changed[slot] = {"digest": digest, "title": title, **content}
    return changed


class _MenuEntry(str):
    def draw(self) -> Component:
        return html.Button(str(self), **attributes(data_export=f"download:{self}"))


def _notes(form: Form) -> Group:
    about = "Your own notes. They go into share links, project files and reports."
    text = str(form.values.get(NOTES_KEY, ""))
    return Group(
        "Notes", folded=True, items=[Control("notes", NOTES_KEY, "Notes", about, placeholder=about, shown=text)]
    )


def _canvas(request: Mapping[str, Any]) -> Canvas:
    given = request.get("canvas", {})
    width, height = (max(float(given.get(side) or getattr(Canvas, side)), 300) for side in ("width", "height"))
    return Canvas(width, height, "dark" if given.get("theme") == "dark" else "light", 17 if given.get("large") else 12)


def _export(request: Mapping[str, Any], store: FileStore, what: str) -> Json:
    page, values = all_pages()[request["page"]], request["values"]
    if what == "project":
        return _file(Download("", "project.metapol.json", lambda: write_project(page.key, values, store)))
    rendering = render(page, Form(values, store))
    view = rendering.result()
    if what == "link":
        if rendering.form.sources:
            raise MetapolError("This view rests on uploaded data, which a link cannot carry. Use Project ▸ Save.")
        return {"link": write_link(page.key, values)}
    if what == "script":
        if view.script is None:
            raise MetapolError("This page has no single result to script. Open the page that it draws on.")
        return {"script": view.script()}
    if what == "report":
        return _file(Download("", f"{view.subject or page.key}_report.html", lambda: write_report(rendering)))
    for download in view.downloads:
        if what == f"download:{download.label}":
            return _file(download)
    raise MetapolError("That export no longer applies to this view. Choose it again from the menu.")


def _open(task: Mapping[str, Any]) -> Json:
    return {"opened": asdict(read_link(task["link"]) if "link" in task else read_project(task["text"]))}


def _file(download: Download) -> Json:
    content = download.make()
    encoded = base64.b64encode(content.encode(errors="replace") if isinstance(content, str) else content).decode()
    return {"file": {"name": _file_name(download.file_name), "base64": encoded}}


def _file_name(text: str) -> str:
    return re.sub(r"[^\w.+=-]+", "_", text).strip("._")[-120:] or "metapol"
