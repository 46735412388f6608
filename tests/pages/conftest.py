"""Running a page without a browser."""

import base64
from pathlib import Path

import numpy as np
import pytest

from components.blocks import Table
from components.form import Form
from components.pages import all_pages
from components.rendering import render
from components.uploads import FileStore


class Shown:
    """A rendered page, with shortcuts to what a user would see."""

    def __init__(self, rendering):
        self.rendering, self.form, self.view = rendering, rendering.form, rendering.view
        self.refusal = str(rendering.refusal or "")
        self.messages = [*rendering.banner(), *(message for group in self.form.groups for message in group.messages)]
        self.warnings = {message.code for message in self.messages if message.level == "warning"}

    def plot(self, title):
        """The first plot whose title starts so."""
        return next(plot for plot in self.rendering.result().plots if plot.title.startswith(title))

    def curve(self, title, name):
        """The x and y of a trace, in display units."""
        trace = next(trace.plotly for trace in self.plot(title).traces if _unmarked(trace.plotly.get("name")) == name)
        return [np.frombuffer(base64.b64decode(trace[axis]["bdata"]), trace[axis]["dtype"]) for axis in "xy"]

    def table(self, title):
        """The first table whose title starts so, as {row heading: other cells}."""
        blocks = [*self.rendering.beside, *self.rendering.below, *(i for g in self.form.groups for i in g.items)]
        found = next(block for block in blocks if isinstance(block, Table) and block.title.startswith(title))
        return {row[0]: list(row[1:]) for row in found.rows}

    def download(self, label):
        return next(entry for entry in self.rendering.result().downloads if entry.label.startswith(label)).make()


def _unmarked(name):
    return (name or "").replace("<sub>", "_").replace("</sub>", "")


@pytest.fixture(scope="session")
def show():
    """`show("workbench", {"workbench.a": "20mm"}, files={"workbench.files": [path]}, press="workbench.pin")`"""

    def run(page, values=None, *, files=None, press=""):
        values, contents = dict(values or {}), {}
        for key, paths in (files or {}).items():
            values[key] = [{"name": Path(path).name, "file": str(path)} for path in paths]
            contents |= {str(path): Path(path).read_bytes() for path in paths}
        return Shown(render(all_pages()[page], Form(values, FileStore(contents), press)))

    return run
