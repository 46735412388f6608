"""From traces to runs: which files belong together, and how their parts make an S-matrix."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from ..arrays import Complex, Real
from ..runs import Run
from .account import Account, listed
from .parameters import Draft, varying
from .points import check_runs
from .roles import Entry, Port, find_entry
from .sources import MAX_PORTS, refusal
from .traces import Trace

Curves: TypeAlias = dict[Entry, dict[str, Trace]]

_RECIPES = (("complex",), ("re", "im"), ("mag", "phase"))
_HALVES = {"re": "real part", "im": "imaginary part", "mag": "magnitude", "phase": "phase"}
_OTHER_HALF = {"re": "im", "im": "re", "mag": "phase", "phase": "mag"}
_PART_IN_NAME = re.compile(r"(?<![a-z])(re(al)?|im(ag)?|mag(nitude)?|abs|db|ph(ase)?|ang(le)?|arg|deg|rad)(?![a-z])")
_SAME_FREQUENCY = 1e-7  # files may round one grid differently


def group_files(files: dict[int, list[Trace]]) -> dict[int, list[Trace]]:
    """Join the files that are parts of one data set, under the position of the first.

    Files go together if their names differ only by the S-parameter and its part, or if all that are then still
    incomplete give no curve twice. Files are never paired by their order alone.
    """
    by_name = defaultdict(list)
    for at, traces in files.items():
        by_name[_PART_IN_NAME.sub("", find_entry(traces[0].name)[1].lower()).replace(" ", "")].append(at)
    groups = dict(files)
    for places in by_name.values():
        _join(groups, places)
    incomplete = [at for at, traces in groups.items() if not _is_complete(traces)]
    if not _join(groups, list(groups) if len(groups) == len(incomplete) + 1 else []) and not _join(groups, incomplete):
        names = listed([files[at][0].name for at in incomplete])
        if len({(trace.entry, trace.part) for at in incomplete for trace in groups[at]}) > 2:
            raise refusal(
                names,
                "These files are parts of several runs, and their names do not show which go together. Name them "
                "alike, as a_S11.txt, a_S21.txt, b_S11.txt, b_S21.txt.",
            )
    return groups


def assemble(traces: list[Trace], account: Account) -> list[Draft]:
    """Return a run for each set of parameters among the traces of one data set."""
    name = listed(dict.fromkeys(trace.name for trace in traces), 4, " + ")
    runs = _by_run(traces)
    check_runs(name, len(runs))
    has_sweep = bool(varying(trace.parameters for trace in traces))
    drafts: list[Draft] = []
    for members in runs:
        curves = _curves(members)
        parameters = {key: found for trace in members for key, found in trace.parameters.items()}
        title = f"{name} ({members[0].tag})" if members[0].tag and len(runs) > 1 and not has_sweep else name
        where = f"{name}, run {len(drafts) + 1} of {len(runs)}" if drafts else name
        if sum(map(len, curves.values())) < len(members):
            raise refusal(where, "A curve is given twice for the same parameters. Keep one of them.")
        ports = _ports(name, curves, account)
        if lack := _lack(curves, ports):
            raise refusal(where, f"{lack} Add the files with the rest, or export complex S11 and S21 together.")
        drafts.append(Draft(_run(name, title, curves, ports, account), parameters))
    return drafts


def _join(groups: dict[int, list[Trace]], places: Sequence[int]) -> bool:
    """Join those groups, unless that gives a curve twice or each is complete by itself."""
    traces = [trace for at in places for trace in groups[at]]
    if not places or all(_is_complete(groups[at]) for at in places):
        return False
    if any(len({(trace.entry, trace.part) for trace in members}) < len(members) for members in _by_run(traces)):
        return False
    for at in places:
        del groups[at]
    groups[min(places)] = traces
    return True


def _by_run(traces: list[Trace]) -> list[list[Trace]]:
    names = varying(trace.parameters for trace in traces)
    tagged = len({trace.tag for trace in traces} - {""}) > 1
    runs = defaultdict(list)
    for trace in traces:
        values = frozenset(item for item in trace.parameters.items() if item[0] in names)
        runs[values, trace.tag if tagged else ""].append(trace)
    return list(runs.values())


def _curves(traces: Iterable[Trace]) -> Curves:
    curves: Curves = defaultdict(dict)
    for trace in traces:
        curves[trace.entry][trace.part] = trace
    return dict(curves)


def _is_complete(traces: list[Trace]) -> bool:
    """Tell whether the traces give a reflection and a transmission for their first port, with their phases."""
    whole = [entry for entry, parts in _curves(traces).items() if _recipe(parts)]
    first = min((entry.excited for entry in whole), key=_port_order, default=None)
    reflects = {entry.to == first for entry in whole if entry.excited == first}
    return reflects == {True, False}


def _recipe(parts: dict[str, Trace]) -> list[Trace]:
    """Return the traces that together give complex values, or none."""
    return next(([parts[part] for part in recipe] for recipe in _RECIPES if set(recipe) <= set(parts)), [])


def _port_order(port: Port) -> tuple[str, ...]:
    """Port 2 comes before port 10, CST's Zmin before Zmax, and modes stay within their port."""
    return tuple(re.sub(r"\d+", lambda digits: digits[0].zfill(9), label).replace("Zmin", "Z") for label in port)


def _ports(name: str, curves: Curves, account: Account) -> list[Port]:
    """Return the ports in order. If only one was excited, it comes first, and higher modes are left out."""
    ports = sorted({port for entry in curves for port in entry}, key=_port_order)
    if len(ports) > MAX_PORTS:
        raise refusal(name, f"The columns name {len(ports)} ports. Export at most {MAX_PORTS}.")
    excited = {entry.excited for entry in curves if entry.to == entry.excited}
    if len(excited) == 1 or len({port.mode for port in excited}) == 1:
        mode = next(iter(excited)).mode
        if any(port.mode != mode for port in ports) and len({port.name for port in ports if port.mode == mode}) > 1:
            account.note(name, "port-modes", f"Only mode {mode} was excited, so the other modes were left out.")
            ports = [port for port in ports if port.mode == mode]
        ports.sort(key=lambda port: port not in excited)
    if [port.name for port in ports] != [str(number + 1) for number in range(len(ports))] and len(ports) > 1:
        labels = [f"{port.name} mode {port.mode}" if len(ports) > 2 else port.name for port in ports]
        account.note(name, "port-order", f"The ports are numbered in this order: {listed(labels, 6)}.")
    return ports


def _lack(curves: Curves, ports: list[Port]) -> str:
    """Say what is missing for a whole matrix, allowing for reciprocity and for the symmetry of a two-port."""
    lacks = []
    needed = [Entry(to, excited) for at, excited in enumerate(ports) for to in ports[at:]]
    for entry in needed[:2] if len(ports) == 2 else needed:
        given = [curves[found] for found in (entry, Entry(*entry[::-1])) if found in curves]
        if not given:
            lacks.append(f"{entry} is missing")
        elif not any(map(_recipe, given)):
            part = next(iter(given[0]))
            lacks.append(f"{entry} is {_HALVES[part]} only, with no {_HALVES[_OTHER_HALF[part]]}")
    if len(ports) == 1:
        lacks.append("S21 is missing")
    return f"{listed(lacks, 4, '; ')}." if lacks else ""


def _run(name: str, title: str, curves: Curves, ports: list[Port], account: Account) -> Run:
    recipes = {
        (row, column): recipe
        for (row, to), (column, excited) in product(enumerate(ports), repeat=2)
        if (recipe := _recipe(curves.get(Entry(to, excited), {})))
    }
    f = _shared_frequencies(name, [trace for recipe in recipes.values() for trace in recipe], account)
    s = np.empty((f.size, len(ports), len(ports)), dtype=complex)
    assumed = []
    for row, column in product(range(len(ports)), repeat=2):
        given = next(place for place in ((row, column), (column, row), (0, 0)) if place in recipes)
        s[:, row, column] = _combine(recipes[given], f)
        if given != (row, column):
            assumed.append(f"S{row + 1}{column + 1} = S{given[0] + 1}{given[1] + 1}")
    if assumed:
        seen = "Not every S-parameter is given" if any(column for _, column in recipes) else "Only port 1 is excited"
        account.note(name, "assumed-symmetry", f"{seen}, so the rest were assumed: {listed(assumed[::-1])}.")
    return Run(f, s, title)


def _shared_frequencies(name: str, traces: list[Trace], account: Account) -> Real:
    f = traces[0].f
    for trace in traces[1:]:
        f = f[np.abs(trace.f[_nearest(trace.f, f)] - f) <= _SAME_FREQUENCY * f]
    if f.size == 0:
        raise refusal(name, "The curves share no frequency. Export them all from one sweep, in the same unit.")
    if any(trace.f.size > f.size for trace in traces) and not account.has("missing-values"):
        account.warn(
            name,
            "unequal-grids",
            "The curves are not all at the same frequencies, and only those that they share were kept. Export them "
            "from one sweep.",
        )
    return f


def _combine(recipe: list[Trace], f: Real) -> Complex:
    first, *rest = (trace.values[_nearest(trace.f, f)] for trace in recipe)
    if not rest:
        return first
    return first + 1j * rest[0] if recipe[0].part == "re" else first * rest[0]


def _nearest(grid: Real, f: Real) -> np.ndarray[tuple[int], np.dtype[np.intp]]:
    return np.searchsorted((grid[1:] + grid[:-1]) / 2, f)
