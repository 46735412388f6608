"""Serving the dashboard with waitress."""

import logging
import os
import webbrowser
from argparse import ArgumentParser, Namespace
from threading import Thread
from typing import TYPE_CHECKING

from metapol_core import MetapolError

THREADS = 16


def configure(parser: ArgumentParser) -> None:
    """Add the server's flags."""
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this machine only)")
    parser.add_argument("--port", type=int, default=8050, help="port to listen on (default: 8050)")
    prefix = os.environ.get("METAPOL_PREFIX", "/")
    parser.add_argument("--prefix", default=prefix, metavar="PATH", help="serve under a path, such as /metapol/")
    parser.add_argument("--no-browser", action="store_true", help="do not open the dashboard in a browser")


def serve(args: Namespace) -> None:
    """Serve until interrupted."""
    import waitress  # here, like Dash below, so that the commands start without them

    if TYPE_CHECKING or __package__ == "commands":  # a checkout; installed, both packages sit under `metapol`
        from components.dashboard import build
    else:
        from ..components.dashboard import build

    if not 0 < args.port < 65536:
        raise MetapolError(f"There is no port {args.port}. Give --port a number from 1 to 65535.")
    app = build(args.prefix)
    try:
        server = waitress.create_server(app.server, host=args.host, port=args.port, threads=THREADS)
    except (OSError, ValueError) as error:
        raise MetapolError(
            f"Cannot listen on {args.host}:{args.port} ({error}). Choose another --port or --host."
        ) from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal while a class drags
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(args.host, args.host)
    url = f"http://{f'[{host}]' if ':' in host else host}:{args.port}{app.config.routes_pathname_prefix}"
    print(f"metapol is at {url} (Ctrl+C stops it)", flush=True)
    if not args.no_browser:
        Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server.run()
