"""Putting a four-port's ports in order, and telling when their order, polarity or planes look wrong.

A wrong order or port length leaves S reciprocal and unitary, so no law exposes it. What does is that a small particle
leaves most of its band close to the bare guide's S0.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from ..arrays import Real
from ..findings import Finding, MetapolError, Remedy
from ..runs import Run
from ..units import format_quantity
from .two_mode import TwoModeGuide

STANDARD_ORDER = (1, 2, 3, 4)

_FAR = 0.5  # a median |S − S0| from which the data no longer look like a small particle in this guide
_NEAR = 0.2


def reorder(run: Run, order: Sequence[int]) -> Run:
    """Take the file's ports in `order` as TE10 and TE01 on side 1, then on side 2. A minus reverses a mode's field."""
    if sorted(abs(port) for port in order) != list(STANDARD_ORDER):
        raise MetapolError(
            "The port order must name each of the ports 1 to 4 once. List those of TE10 and TE01 on side 1, then on "
            "side 2, as in 1 3 2 4.",
            field="order",
        )
    index, signs = np.abs(order).astype(int) - 1, np.sign(order)
    gamma = None if run.gamma is None else run.gamma[:, index]
    return replace(run, s=run.s[:, index][:, :, index] * np.outer(signs, signs), gamma=gamma, port_impedance=None)


def port_findings(run: Run, guide: TwoModeGuide, order: Sequence[int]) -> tuple[Finding, ...]:
    """Return the likeliest fault, if any, of a `run` that has been put in `order` and moved to the particle."""
    bare = guide.bare_s(run.f)
    found = _wrong_order(run, bare, order) or _wrong_modes(run, guide) or _wrong_phase(run, guide, bare, order)
    return (found,) if found else ()


def _wrong_order(run: Run, bare: Real, order: Sequence[int]) -> Finding | None:
    """Compare magnitudes only, which neither port lengths nor polarities change."""
    step = max(1, run.f.size // 100)
    seen, expected = np.abs(run.s[::step]), np.abs(bare[::step])

    def distance(index: Sequence[int]) -> float:
        return round(float(np.median(np.abs(seen[:, index][:, :, index] - expected).max(axis=(1, 2)))), 6)

    if distance(range(4)) < _FAR:
        return None
    best = min(permutations(range(4)), key=distance)
    if distance(best) > _FAR / 2:
        return None
    message = (
        "Most of the power goes between ports that this order treats as different modes or as one side, so the ports "
        "are probably numbered another way. Check which port holds which mode."
    )
    return Finding("port-order", message, _order_remedy("Reorder the ports", [order[port] for port in best]))


def _wrong_modes(run: Run, guide: TwoModeGuide) -> Finding | None:
    if run.gamma is None:
        return None
    mismatch = np.median(np.abs(run.gamma.imag / guide.beta(run.f) - 1), axis=0).max()
    if mismatch < 0.02:
        return None
    message = (
        f"The file's propagation constants differ from this guide's by {mismatch:.0%}. Check a, b and the media, and "
        "that TE10 is the mode whose field points along b."
    )
    return Finding("guide-mismatch", message)


def _wrong_phase(run: Run, guide: TwoModeGuide, bare: Real, order: Sequence[int]) -> Finding | None:
    through = run.s[:, [2, 3], [0, 1]] / bare[:, [2, 3], [0, 1]]
    far = np.median(np.abs(through - 1), axis=0) > _FAR
    if not far.any():
        return None
    if np.all(np.median(np.abs(through + 1), axis=0)[far] < _NEAR):
        flipped = [*order[:2], *(-port if flip else port for port, flip in zip(order[2:], far, strict=True))]
        message = (
            "A mode passes with its sign reversed over the whole band. Its field probably points opposite ways at the "
            "two ports: give the ports the same polarity."
        )
        return Finding("port-polarity", message, _order_remedy("Reverse the mode on side 2", flipped))
    message = (
        "The transmission is far from that of the bare guide over most of the band. Unless the band holds only the "
        f"particle's resonance, check the port lengths, a, b and the media.{_length_hint(run, guide)}"
    )
    return Finding("port-planes", message)


def _length_hint(run: Run, guide: TwoModeGuide) -> str:
    """Estimate the length left between the ports as −dφ/dβ; the median ignores resonances."""
    if run.f.size < 3:
        return ""
    through, beta = run.s[:, [2, 3], [0, 1]], guide.beta(run.f)
    slopes = -np.angle(through[1:] * through[:-1].conj()) / np.diff(beta[:, :2] + beta[:, 2:], axis=0) * 2
    length = float(np.median(slopes))
    return f" The phase slope suggests that d1 + d2 is about {format_quantity(abs(length), 'mm', 2)} too " + (
        "short." if length > 0 else "long."
    )


def _order_remedy(label: str, order: Sequence[int]) -> Remedy:
    return Remedy(label, "order", " ".join(str(port) for port in order))
