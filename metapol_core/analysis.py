"""Extraction as the dashboard and the command line run it: the user's corrections first, then every check."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .checks import check
from .checks.ports import guide_mismatch
from .extraction import Planes, Polarizability, extract, move_planes
from .findings import Finding, MetapolError
from .guides import Guide
from .planes import Thru, estimate_planes, is_mirrored, measure_thru, thru_planes
from .runs import Run, RunLike, as_run

_MAX_MAGNITUDE = 1e6
_THRU_REFLECTION = 0.03
_SWITCHES = {"time-convention": "conjugate", "port-polarity": "flip_polarity"}
_BEYOND_REPAIR = {"renormalised", "uncalibrated"}
_OF_THE_GUIDE = {"higher-mode"}


@dataclass(frozen=True, eq=False)
class Analysis:
    """The extracted `element`, the corrected `run` at the element's planes, and what the checks found.

    `before` is that run at the file's own planes, and `thru` the empty guide that was measured, if one was given.
    """

    element: Polarizability
    run: Run
    findings: tuple[Finding, ...]
    before: Run
    thru: Thru | None = None


@dataclass(frozen=True, eq=False)
class _Corrections:
    planes: Planes | Literal["auto"]
    thru: Run | None
    conjugate: bool
    flip_polarity: bool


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
    """Apply the corrections asked for, and no others, then extract and check.

    `planes` are the lengths (m) from the ports to the element, or "auto" to estimate them; `thru` is the same guide
    without the element, and takes their place. `band` keeps the frequencies between two limits (Hz). `conjugate`
    turns exp(−iωt) data, the thru included, into exp(+jωt), and `flip_polarity` reverses the sign of S21 and S12.
    """
    run = as_run(data, ports=2)
    run = run.within(*band) if band else run
    _refuse_unusable(run, guide)
    lengths = _as_lengths(planes)
    if thru is not None and lengths != Planes():
        raise MetapolError("The planes are given twice. Use port lengths, an estimate or a thru.", field="planes")
    corrections = _Corrections(lengths, None if thru is None else as_run(thru), conjugate, flip_polarity)
    analysis = _apply(run, guide, corrections)
    return replace(analysis, findings=_look_past_switches(analysis.findings, run, guide, corrections))


def gather_findings(analyses: Sequence[Analysis], declared: Sequence[Finding] = ()) -> list[Finding]:
    """Merge the findings of many runs into one for each code, naming the first run that has it.

    `declared` is what reading the files found, and comes first. If they declare themselves renormalised or
    uncalibrated, whatever follows from that is left out.
    """
    spoilt = any(found.code in _BEYOND_REPAIR and found.level == "warning" for found in declared)
    groups: dict[tuple[str, str], list[tuple[Run, Finding]]] = {}
    for analysis in analyses:
        for found in analysis.findings:
            if not spoilt or found.code in _OF_THE_GUIDE:
                groups.setdefault((found.code, found.level), []).append((analysis.run, found))
    return [*declared, *(_for_runs(group, len(analyses)) for group in groups.values())]


def _for_runs(group: list[tuple[Run, Finding]], runs: int) -> Finding:
    run, found = group[0]
    if len(group) == runs and all(other == found for _, other in group):
        return found
    others = f" (and {len(group) - 1:,} more of the {runs:,} runs)" if len(group) > 1 else ""
    return replace(found, message=f"{run.label or 'One run'}{others}: {found.message}")


def _as_lengths(planes: Planes | tuple[float, float] | Literal["auto"]) -> Planes | Literal["auto"]:
    if isinstance(planes, Planes) or (isinstance(planes, str) and planes == "auto"):
        return planes
    try:
        d1, d2 = np.asarray(planes, dtype=float).tolist()
    except (TypeError, ValueError):
        raise MetapolError("The planes are not understood. Give two lengths in m, or “auto”.", field="planes") from None
    return Planes(d1, d2)


def _refuse_unusable(run: Run, guide: Guide) -> None:
    if np.abs(run.s).max() > _MAX_MAGNITUDE:
        raise MetapolError("Values above a million are not S-parameters. Check the file's format.", field="files")
    try:
        guide.propagating(np.maximum(run.f, 1e-9))  # 0 Hz is below cutoff like any other such point
    except MetapolError as error:
        if (mismatch := guide_mismatch(run, guide)) and mismatch.remedy:
            field = mismatch.remedy.option.replace("-", "_")
            raise MetapolError(mismatch.message, field=field, remedy=mismatch.remedy) from error
        raise


def _apply(run: Run, guide: Guide, corrections: _Corrections) -> Analysis:
    empty = corrections.thru
    if corrections.conjugate:
        run, empty = _conjugated(run), _conjugated(empty) if empty else None
    if corrections.flip_polarity:
        run = replace(run, s=run.s * np.array([[1, -1], [-1, 1]]))
    thru = measure_thru(empty, guide) if empty else None
    if thru:
        planes = thru_planes(run, guide, thru)
    else:
        planes = estimate_planes(run, guide) if corrections.planes == "auto" else corrections.planes
    moved = _at_element(run, guide, planes, thru)
    element = replace(extract(moved, guide), planes=planes)
    findings = check(run, moved, element, "thru" if thru else "auto" if corrections.planes == "auto" else "typed")
    return Analysis(element, moved, (*_thru_findings(thru), *findings), run, thru)


def _at_element(run: Run, guide: Guide, planes: Planes, thru: Thru | None) -> Run:
    moved = move_planes(run, guide, planes.d1, planes.d2)
    s = moved.s
    if thru:
        # Each S_ij has crossed d_i + d_j of the guide, and takes that share of the thru's excess.
        share = np.clip((planes.d1 - planes.d2) / thru.length, -1, 1) if thru.length else 0.0
        s = s / thru.excess_at(run.f)[:, None, None] ** np.array([[1 + share, 1], [1, 1 - share]])
    if is_mirrored(run):  # S22 = S11 was an assumption about the element, so it holds at the element's planes
        s[:, 1, 1] = s[:, 0, 0]
    return replace(moved, s=s)


def _conjugated(run: Run) -> Run:
    return replace(run, s=run.s.conj())


def _thru_findings(thru: Thru | None) -> list[Finding]:
    if thru is None or thru.reflection < _THRU_REFLECTION:
        return []
    message = (
        f"The thru reflects up to |S11| = {thru.reflection:.2g}, and an error of that size passes into the result. "
        "It may hold an element or a poor joint. Use the same guide, empty."
    )
    return [Finding("thru-reflects", message)]


def _look_past_switches(
    findings: tuple[Finding, ...], run: Run, guide: Guide, corrections: _Corrections
) -> tuple[Finding, ...]:
    """A wrong sign hides every other fault, so add what would remain with each suggested switch thrown."""
    causes: dict[str, Finding] = {}
    while cause := next((found for found in findings if found.code in _SWITCHES.keys() - causes), None):
        switch = _SWITCHES[cause.code]
        already_on = getattr(corrections, switch)
        causes[cause.code] = _needless(cause) if already_on else cause
        corrections = replace(corrections, **{switch: not already_on})  # type: ignore[arg-type]
        findings = _apply(run, guide, corrections).findings
    return (*causes.values(), *(found for found in findings if found.code not in causes))


def _needless(cause: Finding) -> Finding:
    correction = "Conjugating" if cause.code == "time-convention" else "Reversing the sign of S21"
    return Finding(cause.code, f"{correction} makes these data unphysical: they were right as read. Turn it off.")
