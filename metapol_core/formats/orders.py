"""Palace's Floquet tables hold every diffraction order; the specular one makes the two-port."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..units import format_quantity
from .account import Account
from .roles import Entry, Port
from .sources import refusal
from .traces import Trace

_ORDER = re.compile(r"\((-?\d{1,4});(-?\d{1,4})\)(\w{1,8})")


def specular_traces(traces: list[Trace], account: Account) -> list[Trace]:
    """Keep the (0;0) order in the polarisation that carries the most power, which is taken as the incident one."""
    labelled = [(trace, label) for trace in traces if (label := _ORDER.fullmatch(trace.entry.to.mode))]
    if not labelled:
        return traces
    name = traces[0].name
    power: dict[str, float] = defaultdict(float)
    onsets: dict[tuple[int, int], float] = {}
    for trace, label in labelled:
        order = int(label[1]), int(label[2])
        if order != (0, 0):
            onsets[order] = min(onsets.get(order, np.inf), trace.f[0])
        elif trace.part != "phase":
            power[label[3]] += float(np.sum(np.abs(trace.values) ** 2))
    if not power:
        raise refusal(name, "The table has no (0;0) order. Export the specular reflection and transmission.")
    kept = max(power, key=power.__getitem__)
    account.note(
        name,
        "floquet-order",
        f"The (0;0) {kept} order, the strongest, was read as the two-port. The file does not state the angle of "
        "incidence, which may be oblique.",
    )
    if sum(power.values()) > 1.01 * power[kept]:
        account.warn(name, "cross-polarised", f"Over 1% of the specular power is not {kept}, and was left out.")
    _check_orders(name, onsets, account)
    return [
        replace(trace, entry=Entry(Port(trace.entry.to.name), trace.entry.excited))
        for trace, label in labelled
        if label[0] == f"(0;0){kept}"
    ]


def _check_orders(name: str, onsets: dict[tuple[int, int], float], account: Account) -> None:
    if onsets:
        account.warn(
            name,
            "higher-orders",
            f"Higher orders propagate from {format_quantity(min(onsets.values()), 'GHz')} and carry power that the "
            "two-port lacks. Use the band below that.",
        )
    if any(onsets.get((-m, -n)) != onset for (m, n), onset in onsets.items()):
        account.warn(
            name, "oblique", "Opposite orders set in at different frequencies, so the incidence is oblique, not normal."
        )
