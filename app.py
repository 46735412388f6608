"""The metapol dashboard. `python app.py` serves it, and `server` is the WSGI application for any other host."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING or not __package__:  # a checkout; installed, these packages sit under `metapol`
    from commands.main import main
    from components.dashboard import build
else:
    from .commands.main import main
    from .components.dashboard import build

if __name__ == "__main__":
    raise SystemExit(main())

app = build(os.environ.get("METAPOL_PREFIX", "/"))
server = app.server
