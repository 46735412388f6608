"""Show how files are read: format, units, columns, ports, points, runs, and what was assumed."""

from argparse import ArgumentParser, Namespace

import numpy as np

from metapol_core import Run
from metapol_core.formats.survey import survey
from metapol_core.units import format_quantity

from ..output import Output, some_rows, table
from ..reading import add_files, dataset_from

_MOST_PORTS_SHOWN = 4


def configure(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_files(parser)


def run(args: Namespace) -> Output:
    """Read the files."""
    dataset = dataset_from(args)
    runs = dataset.runs
    port_counts = {one.ports for one in runs}
    data = {
        "ports": runs[0].ports if len(port_counts) == 1 else None,
        "understood": dict(dataset.understood),
        "runs": [_run_data(one) for one in runs],
    }
    details = _values(runs[0]) if len(runs) == 1 else _runs(runs)
    return Output(data, f"{table(dataset.understood)}\n\n{details}", [*dataset.findings, *survey(dataset)])


def _run_data(one: Run) -> dict[str, object]:
    return {
        "name": one.name,
        "sweep": one.sweep,
        "f": one.f,
        "s": one.s,
        "gamma": one.gamma,
        "port_impedance": one.port_impedance,
    }


def _runs(runs: tuple[Run, ...]) -> str:
    shown = [(at + 1, runs[at]) for at in some_rows(len(runs), 20)]
    rows = [(number, one.label, one.ports, one.f.size, _ghz(one.f[0]), _ghz(one.f[-1])) for number, one in shown]
    return table(rows, ["run", "label", "ports", "points", "from", "to"])


def _values(one: Run) -> str:
    """Tabulate what comes out of each port when port 1 is excited."""
    ports = range(min(one.ports, _MOST_PORTS_SHOWN))
    rows = [[_ghz(one.f[at]), *(_polar(one.s[at, port, 0]) for port in ports)] for at in some_rows(one.f.size, 5)]
    return table(rows, ["f", *(f"S{port + 1}1" for port in ports)])


def _ghz(f: float) -> str:
    return format_quantity(f, "GHz", 6)


def _polar(value: complex) -> str:
    return f"{20 * np.log10(abs(value)):.2f} dB, {np.angle(value, deg=True):.1f}°" if value else "0"
