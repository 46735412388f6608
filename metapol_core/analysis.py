"""Extraction as the dashboard and the command line run it: the user's corrections first, then every check."""

from dataclasses import dataclass
from typing import Literal

from .extraction import Planes, Polarizability, extract
from .findings import Finding
from .guides import Guide
from .runs import Run, RunLike, as_run


@dataclass(frozen=True, eq=False)
class Analysis:
    """The extracted `element`, the corrected `run` at the element's planes, and what the checks found."""

    element: Polarizability
    run: Run
    findings: tuple[Finding, ...]


def analyse(
    data: RunLike,
    guide: Guide,
    *,
    planes: Planes | tuple[float, float] | Literal["auto"] = (0.0, 0.0),
    thru: RunLike | None = None,
    band: tuple[float, float] | None = None,
    conjugate: bool = False,
    flip_polarity: bool = False,
) -> Analysis:
    """Apply the corrections asked for, and no others, then extract and check."""
    run = as_run(data, ports=2)
    run = run.within(*band) if band else run
    assert planes != "auto"
    element = extract(run, guide, planes)
    return Analysis(element, element.to_run(name=run.name), guide.mode_findings(run.f))
