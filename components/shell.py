"""The layout that every page shares: navigation, and empty slots for the server to fill."""

from dash import dcc, html
from dash.development.base_component import Component

from metapol_core.formats.sources import MAX_BYTES

from . import ids
from .blocks import attributes
from .figures import CONFIG, Canvas, figure
from .pages import all_pages


def shell() -> Component:
    """Return the app's layout."""
    toast = html.Div(id="toast", role="alert")
    settings = attributes(data_max_bytes=str(MAX_BYTES))
    return html.Div([_header(), _controls(), _results(), toast, _dialog()], id=ids.APP, **settings)


def _header() -> Component:
    links = [html.A(page.title, href=f"#{key}", **attributes(data_page=key)) for key, page in all_pages().items()]
    project = [
        _button("Share link", "Make a link that restores this view.", export="link"),
        _button("Save", "Save data, settings, designs and notes as one file.", export="project"),
        _button("Open…", "Open a saved project file.", command="open"),
        _button("Report", "Download this page as one self-contained HTML file.", export="report"),
    ]
    display = [
        _button("Dark theme", "Switch between the light and dark themes.", command="theme"),
        _button("Presentation", "Use large type, for a projector.", command="present"),
    ]
    actions = html.Div([_menu("Project", project), _menu("Display", display)], className="actions")
    return html.Header([html.H1("metapol"), html.Nav(links, **attributes(aria_label="Pages")), actions])


def _controls() -> Component:
    slots = [html.Div(id=slot) for group in ids.GROUPS for slot in (group, ids.messages_of(group))]
    panel = html.Div([*slots, html.Div(id=ids.NOTES)], id="groups")
    return html.Aside([panel, html.P(id="hint")], id="controls", **attributes(aria_label="Controls"))


def _results() -> Component:
    export = [
        html.Div(id=ids.DOWNLOADS),
        _button("Plots as SVG", "Download the plots as vector graphics.", command="svg"),
        _button("Plots as PNG", "Download the plots as a picture.", command="png"),
        _button("Show as Python", "Show a script that reproduces this result.", export="script"),
    ]
    actions = [
        _button("Undo", "Take back the last change (Ctrl+Z).", command="undo"),
        _button("Redo", "Make the change again (Ctrl+Shift+Z).", command="redo"),
        _button("Reset", "Return this page to its example. Undo brings your work back.", command="reset"),
        _menu("Export", export),
    ]
    progress = html.Div(
        [html.Progress(**attributes(aria_label="Progress")), html.Span(), _button("Cancel", "Stop.", command="cancel")],
        id="progress",
    )
    graph = dcc.Graph(id=ids.PLOT, figure=figure((), 1, Canvas()), config=CONFIG, responsive=True)  # type: ignore[arg-type]
    centre = [
        html.Div(id=ids.BANNER, **attributes(aria_live="polite")),
        html.Div(graph, id="canvas", role="img", **attributes(aria_label="Plots")),
        html.Div(id=ids.BELOW, tabIndex=0),
    ]
    bar = html.Div([html.Div(id=ids.TOOLBAR), html.Div(actions, className="actions")], id="bar")
    panes = html.Div([html.Div(centre, id="centre"), html.Div(id=ids.BESIDE, tabIndex=0)], id="panes")
    return html.Main([bar, panes, progress])


def _dialog() -> Component:
    buttons = [_button("Copy", "Copy the text.", command="copy"), _button("Close", "Close (Esc).", command="close")]
    parts = [html.H2(id="dialog-title"), html.Pre(id="dialog-text", tabIndex=0), html.Div(buttons, className="actions")]
    return html.Dialog(parts, id="dialog", **attributes(aria_labelledby="dialog-title"))


def _menu(title: str, entries: list[Component]) -> Component:
    return html.Details([html.Summary(title), html.Div(entries)], className="menu")


def _button(label: str, help: str, **data: str) -> Component:
    named = {f"data_{name}": value for name, value in data.items()}
    return html.Button(label, title=help, **attributes(data_help=help, **named))
