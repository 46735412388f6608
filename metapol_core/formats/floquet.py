"""R and T of a periodic film: Floquet-port S-parameters from a solver, or a table with columns such as `R_ss_re`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, product

import numpy as np

from ..arrays import Complex, Real
from ..extraction import Planes
from ..findings import Finding, MetapolError, Remedy
from ..metafilm import Film, Incidence, Response
from ..metafilm.sheets import POLARISATIONS
from ..runs import Run
from . import AmbiguousColumns, read
from .sources import MAX_RUNS, Source, SourceLike, as_source, refusal
from .tables import Table, read_table
from .tensors import complex_columns, frequency_column, once_each, tensor_columns
from .workbooks import is_workbook
from .writing import to_csv, to_touchstone

_UNKNOWN = complex(np.nan, np.nan)
_BLOCKS = {"R": (0, 0), "T": (2, 0), "Rb": (2, 2), "Tb": (0, 2)}
_ENTRIES = {
    f"{block}_{POLARISATIONS[out]}{POLARISATIONS[into]}": (row + out, column + into)
    for block, (row, column) in _BLOCKS.items()
    for out, into in product(range(2), repeat=2)
}
_PART = "re|im|mag|abs|db|phase|arg|deg|rad"
_ENTRY = re.compile(rf"(?<![a-z])[RT]b?[_ ]?[sp]{{2}}(?:[_ ](?!{_PART})([a-z0-9]+))?(?![a-z])", re.IGNORECASE)
"""An entry's name in a header, such as "R_ss", and the suffix of its set of columns, if it has one."""


@dataclass(frozen=True)
class FloquetPorts:
    """How a solver's ports stand to the film.

    `planes` are their distances below and above it. `order` lists the file's ports for s (TE) and p (TM) below, then s
    and p above; a minus reverses a mode's field. A two-port holds one `polarisation`, "s" or "p", and two ports.
    """

    planes: Planes = field(default_factory=Planes)
    order: tuple[int, ...] = ()
    polarisation: str | None = None


@dataclass(frozen=True, eq=False)
class Sweep:
    """R and T as a file holds them, with whichever angles it states.

    A table names its entries, so its `s` is already a four-port in our order; a solver's ports are `numbered`.
    """

    name: str
    f: Real
    s: Complex
    theta_deg: float | None
    phi_deg: float | None
    numbered: bool = False
    findings: tuple[Finding, ...] = ()


def read_responses(
    *sources: SourceLike, theta_deg: Sequence[float] = (), phi_deg: float = 90.0, ports: FloquetPorts | None = None
) -> tuple[Response, ...]:
    """Read R and T, one `Response` for each angle, with the phase planes moved to the film.

    Tables may state their angles in `theta_deg` and `phi_deg` columns, and solvers as swept parameters. Data that
    state no θ take the next of `theta_deg`, in the order of the files.
    """
    return as_responses(read_sweeps(*sources), theta_deg, phi_deg, ports or FloquetPorts())


def read_sweeps(*sources: SourceLike) -> tuple[Sweep, ...]:
    """Read the files, leaving open whatever only their user knows."""
    groups = _grouped([as_source(source) for source in sources])
    return tuple(chain.from_iterable(_table_sweeps(x) if isinstance(x, Table) else _port_sweeps(x) for x in groups))


def as_responses(
    sweeps: Sequence[Sweep], theta_deg: Sequence[float], phi_deg: float, ports: FloquetPorts
) -> tuple[Response, ...]:
    """Give each sweep its angles, put its ports in order and remove their distances."""
    unstated = [sweep.name for sweep in sweeps if sweep.theta_deg is None]
    if len(unstated) != len(theta_deg):
        seen = f"{', '.join(unstated[:4])}: The data do not state θ" if unstated else "The data state their own θ"
        wanted = f"{len(unstated)} angle{'s' * (len(unstated) != 1)}" if unstated else "no angles"
        raise MetapolError(f"{seen}. Give {wanted} for them, not {len(theta_deg)}.", field="angles")
    angles = iter(theta_deg)
    responses = []
    for sweep in sweeps:
        theta = next(angles) if sweep.theta_deg is None else sweep.theta_deg
        incidence = Incidence(theta, phi_deg if sweep.phi_deg is None else sweep.phi_deg)
        s = _four_port(sweep, ports) if sweep.numbered else sweep.s
        response = Response(sweep.f, s, incidence, f"{sweep.name} at {theta:g}°").deembedded(ports.planes)
        responses.append(replace(response, findings=(*sweep.findings, *_port_findings(sweep.name, response, ports))))
    return tuple(responses)


def film_csv(film: Film) -> str:
    """Write R and T from both sides, as `read_responses` reads them, then the lost power and χ in metres."""
    response = film.response
    angles = {"theta_deg": response.incidence.theta_deg, "phi_deg": response.incidence.phi_deg}
    return to_csv(
        {
            "f_Hz": response.f,
            **{name: np.full(response.f.size, angle) for name, angle in angles.items()},
            **{name: response.s[:, row, column] for name, (row, column) in _ENTRIES.items()},
            **{f"lost_from_{name}_wave": lost for name, lost in zip(POLARISATIONS, response.p_lost.T, strict=True)},
            **tensor_columns("chi", film.sheet.chi),
        }
    )


def response_touchstone(response: Response) -> str:
    """Write a film as a Floquet four-port with its planes at the film."""
    angles = f"theta = {response.incidence.theta_deg:g} deg, phi = {response.incidence.phi_deg:g} deg"
    ports = "Floquet ports at z = 0: 1 s (TE) below, 2 p (TM) below, 3 s above, 4 p above"
    return to_touchstone((response.f, response.s), [angles, ports])


def _grouped(files: list[Source]) -> Iterator[Table | list[Source]]:
    """Yield each table of R and T, and each row of neighbouring solver files, which may be parts of one data set."""
    if not files:
        raise MetapolError("No file is given. Add a Floquet-port Touchstone file or a table.", field="files")
    parts: list[Source] = []
    for file in files:
        table = _named_table(file)
        is_whole = table is not None or re.search(r"\.(s\d+p|ts)$", file.name, re.I)
        if is_whole and parts:
            yield parts
            parts = []
        if is_whole:
            yield table or [file]
        else:
            parts.append(file)
    if parts:
        yield parts


def _named_table(file: Source) -> Table | None:
    if not is_workbook(file) and not _ENTRY.search(file.text()[:100_000]):
        return None
    table = read_table(file)
    return table if any(map(_ENTRY.search, table.headers)) else None


def _table_sweeps(table: Table) -> Iterator[Sweep]:
    """Yield a sweep for each pair of angles, and for each suffix that marks a set of columns, as in `R_ss_l3_re`."""
    f = frequency_column(table)
    stated = [table.si(name, unit="°", assume="°") if table.find(name) else None for name in ("theta", "phi")]
    angles = np.transpose([np.zeros(f.size) if column is None else column for column in stated])
    pairs, pair_of_row = np.unique(angles, axis=0, return_inverse=True)
    suffixes = dict.fromkeys(found[1] or "" for found in map(_ENTRY.search, table.headers) if found)
    if len(pairs) * len(suffixes) > MAX_RUNS:
        raise refusal(table.name, f"The table holds over {MAX_RUNS:,} sweeps. Export fewer angles.")
    for suffix in suffixes:
        s = np.full((f.size, 4, 4), _UNKNOWN)
        for name, (row, column) in _ENTRIES.items():
            s[:, row, column] = _coefficient(table, f"{name}_{suffix}".rstrip("_"))
        if np.isnan(s).all():
            raise refusal(table.name, "The columns of R and T are not understood. Name them like “R_ss_re”, “R_ss_im”.")
        for index, pair in enumerate(pairs):
            rows = pair_of_row.ravel() == index
            swept, values = once_each(table, f[rows], s[rows].reshape(-1, 16))
            theta, phi = (None if column is None else float(x) for column, x in zip(stated, pair, strict=True))
            name = f"{table.name} ({suffix})" if suffix else table.name
            yield Sweep(name, swept, values.reshape(-1, 4, 4), theta, phi)


def _coefficient(table: Table, name: str) -> Complex | complex:
    """Return one entry of R or T from its real and imaginary parts or its magnitude and phase, or else NaN."""
    columns = complex_columns(table, name)
    if any("re" in column.header.lower() or np.iscomplexobj(column.values) for column in columns):
        return table.complex_values(name)
    linear, decibels = table.find(f"{name} mag", f"mag {name}", f"abs {name}"), table.find(f"{name} dB", f"dB {name}")
    size = linear or decibels
    if size is None and not columns:
        return _UNKNOWN
    phases = (f"{name}_phase", f"phase {name}", f"arg {name}", f"{name} deg")
    if size is None or table.find(*phases) is None:
        raise refusal(table.name, f"{name} is incomplete. Give {name}_re and {name}_im, or {name}_mag and {name}_deg.")
    values = table.numbers(size).real
    magnitude = 10 ** (np.minimum(values, 400) / 20) if size is decibels or size.unit.lower() == "db" else values
    return magnitude * np.exp(1j * np.radians(table.si(*phases, unit="°")))


def _port_sweeps(files: list[Source]) -> Iterator[Sweep]:
    try:
        dataset = read(*files)
    except AmbiguousColumns:
        message = "The columns are not understood. Name them like “f_GHz”, “R_ss_re”, “R_ss_im” and “T_ss_re”."
        raise refusal(files[0].name, message) from None
    findings = tuple(replace(found, remedy=None) for found in dataset.findings)  # those remedies are for guides
    for run in dataset.runs:
        if run.ports not in (2, 4):
            raise refusal(
                run.name,
                f"The data have {run.ports} port{'s' * (run.ports != 1)}. Export the specular TE and TM modes on both "
                "sides as four ports, or one of them as two.",
            )
        theta, phi, keep = _swept_angle(run, "theta"), _swept_angle(run, "phi"), run.f > 0
        others = [key for key in run.sweep if not _is_angle(key, "theta") and not _is_angle(key, "phi")]
        name = f"{run.name} ({run.label})" if others and len(dataset.runs) > 1 else run.name
        yield Sweep(name, run.f[keep], run.s[keep], theta, phi, numbered=True, findings=findings)


def _four_port(sweep: Sweep, ports: FloquetPorts) -> Complex:
    """Put a solver's two or four ports in their places."""
    count = sweep.s.shape[1]
    if count == 2 and ports.polarisation not in POLARISATIONS:
        raise MetapolError(
            f"{sweep.name}: A two-port does not say which wave it holds. Choose s (TE) or p (TM).",
            field="polarisation",
            remedy=Remedy("For TE", "polarisation", "s"),
        )
    order = ports.order or range(1, count + 1)
    if sorted(map(abs, order)) != list(range(1, count + 1)):
        example = "1 3 2 4" if count == 4 else "2 1"
        raise MetapolError(f"The port order must name each of the {count} ports once, as in {example}.", field="order")
    places = slice(None) if count == 4 else slice(ports.polarisation == "p", None, 2)
    index, signs = np.abs(order) - 1, np.sign(order)
    s = np.full((sweep.f.size, 4, 4), _UNKNOWN)
    given = sweep.s.copy()
    if count == 2 and ports.planes.d1 != ports.planes.d2 and np.array_equal(given[:, 0, 0], given[:, 1, 1]):
        given[:, 1, 1] = _UNKNOWN  # S22 is only a copy of S11, which unequal distances would turn into an asymmetry
    s[:, places, places] = given[:, index[:, None], index] * np.outer(signs, signs)
    return s


def _swept_angle(run: Run, name: str) -> float | None:
    values = [value for key, value in run.sweep.items() if _is_angle(key, name)]
    return values[0] if len(values) == 1 else None


def _is_angle(key: str, name: str) -> bool:
    """Recognise a swept parameter such as "theta", "scan_theta" or "ThetaScan"."""
    return bool(re.fullmatch(rf"\$?(scan_?)?{name}(_?scan|_?deg)?", key, re.IGNORECASE))


def _port_findings(name: str, response: Response, ports: FloquetPorts) -> tuple[Finding, ...]:
    """No law exposes a wrong port order, polarity or distance, but a film of small particles is mostly transparent."""
    evenly = np.searchsorted(response.f, np.linspace(response.f[0], response.f[-1], 101))  # solvers crowd resonances
    through = np.diagonal(response.t[evenly], axis1=1, axis2=2)
    size, offset, reversed_offset = (np.median(np.abs(through - x), axis=0) for x in (0, 1, -1))
    if np.median(np.abs(response.r[:, 1, 0])) > 0.7 and size.max() < 0.3:
        message = f"{name}: Most power goes from s to p on one side, so the ports may be numbered another way."
        return (Finding("port-order", message, None if ports.order else Remedy("Reorder", "order", "1 3 2 4")),)
    if np.any(reversed_offset < 0.5):
        message = (
            f"{name}: T is near −1 over most of the band. Check the port distances; if they are right, a "
            "mode points opposite ways at the two ports, and needs a minus in the port order."
        )
        return (Finding("port-polarity", message),)
    if np.any((size > 0.9) & (offset > 0.7)):
        message = (
            f"{name}: The film is almost transparent, yet the phase of T is far from zero over most of the "
            "band. Check the port distances."
        )
        return (Finding("port-planes", message),)
    return ()
