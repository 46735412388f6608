"""The Dash app: its layout, and the few callbacks that carry every page."""

from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, no_update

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
    # Dash tells a failed request to this hook alone; without it the browser would wait for that reply for ever.
    app.renderer = "var renderer = new DashRenderer({callback_resolved: metapol.exchange.resolved});"
    app.layout = shell()
    app.server.config["MAX_CONTENT_LENGTH"] = _MAX_REQUEST_BYTES
    app.server.add_url_rule(f"{prefix}health", "health", lambda: {"status": "ok", "version": __version__})

    @app.callback(
        Output(ids.PLOT, "figure"), Output(ids.REPLY, "data"), Input(ids.REQUEST, "data"), prevent_initial_call=True
    )
    def respond(request: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        figure, reply = answer(request)
        return figure or no_update, {**reply, "serial": request.get("serial")}

    app.clientside_callback(
        ClientsideFunction("metapol", "edited"), Output(ids.EDITS, "data"), Input(ids.control(ALL, ALL, ALL), "value")
    )
    app.clientside_callback(ClientsideFunction("metapol", "replied"), Input(ids.REPLY, "data"))
    return app
