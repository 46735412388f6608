"""Working the dashboard as a user would, for the benchmarks and the browser tests."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator

_TYPING_PAUSE_MS = 450


class Dashboard:
    """One user's browser. `problems` gathers console errors and requests to any other host."""

    def __init__(self, browser: Browser, url: str, size: tuple[int, int] = (1440, 900)) -> None:
        self.url = url
        self.context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        self.context.set_default_timeout(30_000)
        self.page = self.context.new_page()
        self.problems: list[str] = []
        own = (url, "data:", "blob:", "file:")
        self.page.on("console", lambda line: self.problems.append(line.text) if line.type == "error" else None)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", lambda sent: None if sent.url.startswith(own) else self.problems.append(sent.url))

    def open(self, page: str = "") -> "Dashboard":
        """Go to a page by its key."""
        self.page.goto(f"{self.url}#{page}")
        return self.settle()

    def reload(self) -> "Dashboard":
        """Reload the page."""
        self.page.reload()
        return self.settle()

    def settle(self) -> "Dashboard":
        """Wait until the screen has caught up with every change."""
        for _ in range(2):  # a reply can change the layout, which asks for one more
            self.page.wait_for_timeout(100)
            self.page.wait_for_selector('#app[data-busy="false"] .control', state="attached")
        self.page.wait_for_function("document.querySelector('#plot .js-plotly-plot')?._fullLayout")
        return self

    def control(self, key: str) -> Locator:
        """Return a control, unfolding its group."""
        control = self.page.locator(f'.control[data-key="{key}"]')
        control.evaluate("control => control.closest('details')?.setAttribute('open', '')")
        return control

    def type(self, key: str, text: str) -> "Dashboard":
        """Replace the text in a box."""
        self.control(key).locator("input[type=text], textarea").fill(text)
        self.page.wait_for_timeout(_TYPING_PAUSE_MS)
        return self.settle()

    def value(self, key: str) -> str:
        """Return the text in a box."""
        return self.control(key).locator("input[type=text], textarea").input_value()

    def choose(self, key: str, label: str) -> "Dashboard":
        """Pick from a menu, tabs or tick boxes, by the first option whose label holds `label`."""
        options = self.control(key)
        if options.locator(".dash-dropdown").count():
            options.locator(".dash-dropdown").click()
            options = self.page.locator(".dash-dropdown-content")
        options.locator(".dash-options-list-option", has_text=label).first.click()
        return self.settle()

    def drag(self, key: str, to: float, steps: int = 10) -> "Dashboard":
        """Drag a slider's handle to the fraction `to` of its track."""
        self.control(key).get_by_role("slider").hover()
        track: Any = self.control(key).locator(".dash-slider-track").bounding_box()
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + to * track["width"], track["y"], steps=steps)
        self.page.mouse.up()
        return self.settle()

    def upload(self, key: str, paths: Iterable[Path]) -> "Dashboard":
        """Choose files for a drop zone."""
        with self.page.expect_file_chooser() as chooser:
            self.control(key).locator("[data-upload]").click()
        chooser.value.set_files(list(paths))
        return self.settle()

    def press(self, label: str) -> "Dashboard":
        """Press the first button whose label holds `label`, opening its menu or group."""
        self._button(label).click()
        return self.settle()

    def download(self, label: str) -> tuple[str, bytes]:
        """Press a button, and return the name and content of the file that it gives."""
        with self.page.expect_download() as download:
            self._button(label).click()
        return download.value.suggested_filename, download.value.path().read_bytes()

    def text(self, selector: str = "#app") -> str:
        """Return the visible text of a part of the page, such as "#beside" or "#banner"."""
        return self.page.locator(selector).inner_text()

    def traces(self) -> list[dict[str, Any]]:
        """Return the name, x and y of every trace on screen."""
        return self.page.evaluate(
            """() => document.querySelector('#plot .js-plotly-plot')._fullData.map(
                trace => ({name: trace.name, x: Array.from(trace.x ?? []), y: Array.from(trace.y ?? [])}))"""
        )

    def _button(self, label: str) -> Locator:
        button = self.page.locator("button:not(.dash-dropdown)", has_text=label).first
        button.evaluate("button => button.closest('details')?.setAttribute('open', '')")
        return button
