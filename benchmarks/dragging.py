"""Slider-to-paint time on the workbench, against a bare Dash page that redraws the same figures from ready arrays."""

import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import waitress
from dash import Dash, Input, Output, dcc, html
from playwright.sync_api import Locator, Page

from components.exchange import answer
from components.figures import CONFIG
from metapol_core import example, extract, fit, to_touchstone

from .driver import Dashboard
from .live import Server, chromium
from .timing import report

ROUNDS, STEPS = 4, 10
CANVAS = {"width": 822, "height": 822}

# Notes the time from each pointer move to the end of the first frame that follows a redraw.
_STOPWATCH = """() => {
    window.paints = [];
    let moved = 0;
    document.addEventListener("pointermove", (event) => (moved = event.timeStamp), true);
    document.querySelector(".js-plotly-plot").on("plotly_afterplot", () =>
        requestAnimationFrame(() => setTimeout(() => paints.push(performance.now() - moved))));
}"""


def serve_bare(port: int) -> None:
    """The least that Dash can do: one slider, one graph, and a callback that looks the figure up."""
    requests = ({"workbench.example.set.Le": str(400 + 4 * step)} for step in range(101))
    figures = [answer({"page": "workbench", "values": values, "canvas": CANVAS})[0] for values in requests]
    app = Dash(__name__, assets_folder="none", update_title="")
    slider = dcc.Slider(0, 100, 1, value=40, id="slider", marks=None, updatemode="drag", allow_direct_input=False)
    graph = dcc.Graph(id="plot", config=CONFIG, style=CANVAS)
    app.layout = html.Div([html.Div(slider, style={"width": 150}), graph])
    app.callback(Output("plot", "figure"), Input("slider", "value"))(lambda step: figures[step])
    app.server.add_url_rule("/health", "health", lambda: "ok")
    waitress.serve(app.server, host="127.0.0.1", port=port)


def single_moves(page: Page, handle: Locator, direction: int) -> list[float]:
    """Hold the handle and move it a step at a time, waiting for each paint. Return the delays in ms."""
    x, y = _grab(page, handle)
    delays = []
    for step in range(1, STEPS + 1):
        page.evaluate("paints.length = 0")
        page.mouse.move(x + direction * 3 * step, y)
        page.wait_for_timeout(600)
        page.wait_for_function("paints.length")
        delays.append(page.evaluate("paints[0]"))
    page.mouse.up()
    return delays


def paints_in_a_drag(page: Page, handle: Locator) -> list[int]:
    """Keep the handle moving, and count the paints in each quarter of the drag."""
    x, y = _grab(page, handle)
    counts = []
    for direction in (1, -1, -1, 1):
        page.evaluate("paints.length = 0")
        for _ in range(30):
            x += direction
            page.mouse.move(x, y)
            page.wait_for_timeout(16)
        counts.append(page.evaluate("paints.length"))
    page.mouse.up()
    return counts


def _grab(page: Page, handle: Locator) -> tuple[float, float]:
    handle.hover()
    box: Any = handle.bounding_box()
    page.mouse.down()
    page.wait_for_timeout(300)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def _long_file(folder: Path) -> Path:
    cell = example("celc_v3")
    run = fit(extract(cell.run, cell.guide)).circuit.response(np.linspace(8e9, 12e9, 100_001)).to_run()
    noise = np.random.default_rng(1).normal(0, 1e-4, (*run.s.shape, 2)) @ [1, 1j]
    (folder / "long.s2p").write_text(to_touchstone((run.f, run.s + noise)))
    return folder / "long.s2p"


def main() -> None:
    """Take turns between the three pages, and compare their median delays."""
    bare_command = [sys.executable, "-m", "benchmarks.dragging"]
    with Server() as ours, Server(bare_command) as theirs, chromium() as browser, tempfile.TemporaryDirectory() as tmp:
        small, large = Dashboard(browser, ours.url).open(), Dashboard(browser, ours.url).open()
        large.upload("workbench.files", [_long_file(Path(tmp))]).press("Yes, that is my guide")
        bare = Dashboard(browser, theirs.url).page
        bare.goto(theirs.url)
        bare.wait_for_selector(".js-line")
        pages = {
            "bare": (bare, bare.get_by_role("slider")),
            "workbench": (small.page, small.control("workbench.example.set.Le").get_by_role("slider")),
            "large": (large.page, large.control("workbench.upload.set.Le").get_by_role("slider")),
        }
        delays: dict[str, list[float]] = {name: [] for name in pages}
        for page, _ in pages.values():
            page.evaluate(_STOPWATCH)
        for turn in range(ROUNDS):
            for name, (page, handle) in pages.items():
                delays[name] += single_moves(page, handle, (-1) ** turn)
        counts = {name: paints_in_a_drag(*pages[name]) for name in pages}

    base, usual, long = (statistics.median(delays[name]) for name in pages)
    measured = f"{usual / base:.2f} times a bare Dash page ({usual:.0f} ms against {base:.0f} ms)"
    report("Slider to paint", measured, "within 1.3 times", usual <= 1.3 * base)
    report("With 100,001 points loaded", f"{long / usual:.2f} times that with 401 ({long:.0f} ms)")
    for name, quarters in counts.items():
        report(f"Paints in each quarter of a drag, {name}", str(quarters))
    fewest = min(counts["workbench"] + counts["large"])
    report("Repaints throughout a drag", f"at least {fewest} a quarter", "one or more", fewest > 0)


if __name__ == "__main__":
    if "--port" in sys.argv:
        serve_bare(int(sys.argv[sys.argv.index("--port") + 1]))
    else:
        main()
