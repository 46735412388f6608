"""Checks that judge S-parameters by their numbers. They report; they never correct.

One fault upsets many numbers, so the checks run from cause to consequence and stop at the first that explains the rest.
"""

from typing import Literal, TypeAlias

from ..extraction import Planes, Polarizability
from ..findings import Finding
from ..planes import MIN_POINTS, Survey, survey
from ..runs import Run
from . import conventions, network, ports, response

__all__ = ["check"]

PlaneSource: TypeAlias = Literal["typed", "auto", "thru"]


def check(raw: Run, moved: Run, element: Polarizability, source: PlaneSource) -> list[Finding]:
    """Check a run, given as read (`raw`) and at the planes of its `element` (`moved`).

    `source` tells where those planes came from.
    """
    guide = element.guide
    mismatch = ports.guide_mismatch(raw, guide)
    if mismatch and mismatch.remedy:  # β itself is wrong, and every phase with it
        return [mismatch]
    findings = [*guide.mode_findings(raw.f), *_judge(raw, survey(moved, guide), element.planes, source)]
    return [mismatch, *(found for found in findings if found.code != mismatch.code)] if mismatch else findings


def _judge(raw: Run, seen: Survey, removed: Planes, source: PlaneSource) -> list[Finding]:
    faults = network.faults(seen)
    if seen.run.f.size < MIN_POINTS:
        return faults
    if cause := _root_cause(raw, seen, removed, faults):
        return [cause]
    if planes := conventions.reference_planes(seen, removed, estimated=source == "auto"):
        # Port lengths change no magnitude, unless the guide is lossy.
        return [planes, *(fault for fault in faults if fault.code != "non-passive" or not seen.guide.tan_delta)]
    doubts = (
        None if faults else response.line_loss(seen) or response.strong_electric(seen) or response.weak_radiation(seen),
        response.coarse_sampling(seen),
        None if source == "typed" else conventions.unknown_centre(seen),
    )
    return faults + [found for found in doubts if found]


def _root_cause(raw: Run, seen: Survey, removed: Planes, faults: list[Finding]) -> Finding | None:
    """Return the fault, if any, under which no other number can be judged."""
    return (
        network.uncalibrated(seen, faults)
        or ports.renormalised(raw, seen, removed)
        or conventions.time_convention(seen, removed)
        or conventions.port_polarity(seen)
    )
