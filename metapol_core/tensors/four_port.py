"""All 16 transverse polarizabilities from a two-mode guide's four-port, with what puts them in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Real
from ..findings import Finding, MetapolError
from ..runs import RunLike, as_run
from ..units import format_quantity
from .checks import TOLERANCE, TensorChecks, check_tensor
from .ports import STANDARD_ORDER, port_findings, reorder
from .tensor import Tensor
from .two_mode import NO_FREE_SPACE, TwoModeGuide, band_remedy

_DRIVEN = {"TE21": (2, 1), "TE12": (1, 2), "TE30": (3, 0), "TE03": (0, 3)}
"""The lowest further modes with a transverse field on the axis, which any transverse dipole there drives."""

_UNDRIVEN = {"TM11": (1, 1), "TE20": (2, 0), "TE02": (0, 2)}
"""The lowest modes that only p_z and m_z drive."""


@dataclass(frozen=True, eq=False)
class GuideTensors:
    """One particle's tensor `in_guide`, and in `free_space` (None unless the guide is empty).

    The `checks` are made in the guide, where they test the data themselves.
    """

    in_guide: Tensor
    free_space: Tensor | None
    checks: TensorChecks
    findings: tuple[Finding, ...]


def extract_tensor(
    data: RunLike,
    guide: TwoModeGuide,
    planes: tuple[float, float] = (0.0, 0.0),
    *,
    order: Sequence[int] = STANDARD_ORDER,
) -> GuideTensors:
    """Extract the transverse tensor from a modal four-port whose two sides lie `planes` (m) from the particle.

    `order` lists the data's ports that hold TE10 and TE01 on side 1, then TE10 and TE01 on side 2. A negative number
    reverses that mode's field.
    """
    run = reorder(as_run(data, ports=4), order)
    if np.abs(run.s).max() > 1e6:
        raise MetapolError("Values above a million are not S-parameters. Check the file's format.", field="files")
    run = replace(run, s=run.s / guide.delay(run.f, planes))
    in_guide = guide.from_s(run.f, run.s)
    checks = check_tensor(in_guide)
    findings = [*port_findings(run, guide, order), *_mode_findings(run.f, guide, checks), *_law_findings(run.f, checks)]
    if guide.empty:
        return GuideTensors(in_guide, guide.to_free_space(in_guide), checks, tuple(findings))
    return GuideTensors(in_guide, None, checks, (*findings, Finding("no-free-space", NO_FREE_SPACE, level="note")))


def _mode_findings(f: Real, guide: TwoModeGuide, checks: TensorChecks) -> list[Finding]:
    onset, mode = min((guide.onset(*orders), mode) for mode, orders in _DRIVEN.items())
    if f[-1] >= onset:
        message = (
            f"{mode} propagates above {format_quantity(onset, 'GHz')}, and the particle scatters into it, so the "
            "tensor is unreliable there. Check a, b and the media, or stay below that frequency."
        )
        return [Finding("higher-mode", message, band_remedy(f[f < 0.99 * onset]))]
    onset, mode = min((guide.onset(*orders), mode) for mode, orders in _UNDRIVEN.items())
    if np.any(checks.sipe_kranendonk[f >= onset] > TOLERANCE):
        message = (
            f"Power is missing where {mode} propagates (above {format_quantity(onset, 'GHz')}). That is harmless if "
            "the particle absorbs it. If the particle is lossless, it is off the axis or has a moment along z, and the "
            "tensor is unreliable."
        )
        return [Finding("axial-mode", message)]
    return []


def _law_findings(f: Real, checks: TensorChecks) -> list[Finding]:
    def worst(departure: Real) -> str:
        return f"{departure.max():.0%} of ‖α‖ at {format_quantity(f[np.argmax(departure)], 'GHz')}"

    findings = []
    if checks.reciprocity.max() > TOLERANCE:
        message = (
            f"The tensor is not reciprocal ({worst(checks.reciprocity)}). Unless the particle is biased or active, "
            "refine the mesh and export S-parameters that are normalised to each mode's power."
        )
        findings.append(Finding("non-reciprocal", message))
    if checks.passivity.max() > TOLERANCE:
        message = (
            f"The particle gives out more power than it receives ({worst(checks.passivity)}). Refine the mesh, and "
            "export the S-parameters without renormalising them."
        )
        findings.append(Finding("not-passive", message))
    return findings
