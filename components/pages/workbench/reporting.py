"""The workbench's report without a browser, for `metapol report`."""

from collections.abc import Mapping, Sequence
from typing import Any

from metapol_core import Source

from ...form import Form
from ...rendering import render
from ...report import write_report
from ...uploads import FileStore
from . import PAGE


def workbench_report(values: Mapping[str, Any], uploads: Mapping[str, Sequence[Source]]) -> str:
    """Return the report for `values`, with `uploads` in the drop zones of those keys. It holds every view."""
    values, contents = dict(values), dict[str, bytes]()
    for key, sources in uploads.items():
        values[key] = [{"name": source.name, "file": f"{key} {index}"} for index, source in enumerate(sources)]
        contents |= {f"{key} {index}": source.content for index, source in enumerate(sources)}
    overview = render(PAGE, Form(values, FileStore(contents)))
    overview.result()
    others = [view for view, _ in overview.form.controls["workbench.view"].options if view in ("diagnostics", "sweep")]
    more = [render(PAGE, Form({**values, "workbench.view": view}, FileStore(contents))) for view in others]
    return write_report(overview, *more)
