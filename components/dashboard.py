"""The Dash app: its layout, the callback that hears the controls, and the route that answers it."""

from pathlib import Path

import flask
from dash import ALL, ClientsideFunction, Dash, Input
from plotly.io.json import to_json_plotly

from metapol_core import __version__

from . import ids
from .exchange import answer
from .shell import shell

_ASSETS = Path(__file__).parent.parent / "assets"
_MAX_REQUEST_BYTES = 400 * 2**20  # a project file may hold several uploads, in base64

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


def build(prefix: str = "/") -> Dash:
    """Return the app, served under the path `prefix`."""
    prefix = f"/{prefix.strip('/')}/".replace("//", "/")
    app = Dash(
        __name__,
        title="metapol",
        update_title="",
        url_base_pathname=prefix,
        assets_folder=str(_ASSETS),
        assets_ignore=r"report\.css",
        index_string=_INDEX.replace("ICON", f"{prefix}assets/icon.svg"),
    )
    app.layout = shell()
    app.clientside_callback(ClientsideFunction("metapol", "start"), Input(ids.APP, "id"))
    app.clientside_callback(ClientsideFunction("metapol", "edited"), Input(ids.control(ALL, "value", ALL), "value"))
    app.server.config["MAX_CONTENT_LENGTH"] = _MAX_REQUEST_BYTES
    app.server.add_url_rule(f"{prefix}health", "health", lambda: {"status": "ok", "version": __version__})
    app.server.add_url_rule(f"{prefix}_exchange", "exchange", _respond, methods=["POST"])
    return app


def _respond() -> flask.Response:
    """A route rather than a server callback, whose bookkeeping in the browser would add half to every redraw."""
    request = flask.request.get_json()
    if not isinstance(request, dict):
        flask.abort(400)
    figure, reply = answer(request)
    return flask.Response(to_json_plotly({**reply, "figure": figure}), mimetype="application/json")
