"""Checks that judge S-parameters by their numbers. They report; they never correct.

One fault upsets many numbers, so the checks run from cause to consequence and stop at the first that explains the rest.
"""

from ..extraction import Polarizability
from ..findings import Finding
from ..planes import MIN_POINTS, Survey, survey
from ..runs import Run
from . import conventions, network, ports, response

__all__ = ["check"]


def check(raw: Run, moved: Run, element: Polarizability, *, estimated: bool) -> list[Finding]:
    """Check a run, given as read (`raw`) and at the planes of its `element` (`moved`).

    `estimated` tells that those planes came from the run itself.
    """
    guide = element.guide
    if mismatch := ports.guide_mismatch(raw, guide):
        return [mismatch]
    seen = survey(moved, guide)
    modes = list(guide.mode_findings(raw.f))
    faults = network.faults(seen)
    if seen.run.f.size < MIN_POINTS:
        return modes + faults
    if cause := _root_cause(raw, seen, element, faults):
        return [*modes, cause]
    if planes := conventions.reference_planes(seen, element.planes, estimated=estimated):
        # Port lengths change no magnitude, unless the guide is lossy.
        return [*modes, planes, *(fault for fault in faults if fault.code != "non-passive" or not guide.tan_delta)]
    size = None if faults else response.line_loss(seen) or response.strong_electric(seen)
    size = size or (None if faults else response.weak_radiation(seen))
    return modes + faults + [found for found in (size, response.coarse_sampling(seen)) if found]


def _root_cause(raw: Run, seen: Survey, element: Polarizability, faults: list[Finding]) -> Finding | None:
    """Return the fault, if any, under which no other number can be judged."""
    return (
        network.uncalibrated(seen, faults)
        or ports.renormalised(raw, seen)
        or conventions.time_convention(seen, element.planes)
        or conventions.port_polarity(seen)
    )
