"""A real server and a real browser on loopback, for the benchmarks and the browser tests."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, sync_playwright

ROOT = Path(__file__).parent.parent

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server:
    """`python app.py` in a process of its own. Use it in a `with` block."""

    def __init__(self, command: Sequence[str] = (), prefix: str = "/", folder: Path = ROOT) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}{prefix}"
        flags = ["--no-browser", "--port", str(self.port), "--prefix", prefix]
        self._command = [*(command or (sys.executable, "app.py")), *flags]
        self._folder = folder

    def __enter__(self) -> "Server":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Start the process, and wait until it answers."""
        self.process = subprocess.Popen(self._command, cwd=self._folder, stdout=subprocess.DEVNULL)
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                self.get("health")
                return
            except OSError:
                time.sleep(0.1)
        self.stop()
        raise RuntimeError(f"{self._command} did not start")

    def stop(self) -> None:
        """Kill the process without warning."""
        self.process.kill()
        self.process.wait()

    def get(self, path: str) -> bytes:
        """Fetch a path below the prefix."""
        with _DIRECT.open(self.url + path, timeout=30) as response:
            return response.read()

    def ask(self, request: dict[str, Any]) -> dict[str, Any]:
        """Send a request as `assets/exchange.js` does, and return the reply."""
        body, headers = json.dumps(request).encode(), {"Content-Type": "application/json"}
        with _DIRECT.open(urllib.request.Request(f"{self.url}_exchange", body, headers), timeout=300) as response:
            return json.load(response)


def free_port() -> int:
    """Return a loopback port that nothing listens on."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def system_chromium() -> str | None:
    """Return the browser named by METAPOL_CHROMIUM or found on the PATH; None leaves it to Playwright's own."""
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    return os.environ.get("METAPOL_CHROMIUM") or next(filter(None, found), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    """Launch a headless browser."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=system_chromium(), args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()
