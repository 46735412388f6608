"""`read`: any files of S-parameters to one `Dataset`."""

from collections.abc import Callable, Sequence

from ..findings import MetapolError
from ..runs import Dataset, Run
from ..units import format_quantity
from .account import Account, listed
from .citi import citi_traces, is_citi
from .merging import assemble, group_files
from .orders import specular_traces
from .parameters import Draft, label_runs
from .points import check_runs, chosen_unit
from .roles import parse_roles
from .sources import MAX_RUNS, Source, SourceLike, as_source, check_size
from .tables import read_tables
from .touchstone import is_touchstone, read_touchstone
from .traces import Choices, Trace, check_traces, table_traces
from .workbooks import is_workbook

_MAX_FILES = 8 * MAX_RUNS  # two parts of four S-parameters for every run


def read(
    *sources: SourceLike,
    frequency_unit: str | None = None,
    columns: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Dataset:
    """Read S-parameters from paths or `Source`s: Touchstone, CITI, or tables from solvers, VNAs and spreadsheets.

    Files that hold parts of the same runs (S11 and S21, magnitude and phase) are merged; others give separate runs,
    in the order given, and a parameter sweep gives one for each value. `frequency_unit` serves files that state none.
    `columns` gives each column of a table a role from `COLUMN_ROLES`, as in "f:GHz,s11:re,s11:im,s21:db,s21:deg";
    a table that needs it raises `AmbiguousColumns`. `progress(done, total)` is called after each file.
    """
    files = _load(sources)
    choices = Choices(chosen_unit(frequency_unit), parse_roles(columns) if columns else None, always=len(files) == 1)
    names, account = listed([file.name for file in files], 2), Account()
    drafts: dict[int, list[Draft]] = {}
    traces: dict[int, list[Trace]] = {}
    runs_so_far = traces_so_far = 0
    for at, file in enumerate(files):
        text = "" if is_workbook(file) else file.text()
        if is_citi(text):
            traces[at] = citi_traces(file.name, text, account)
        elif text and is_touchstone(file.name, text):
            drafts[at] = read_touchstone(file.name, text, choices.frequency_unit, account)
        else:
            traces[at] = specular_traces(table_traces(read_tables(file), choices, account), account)
        runs_so_far += len(drafts.get(at, ()))
        traces_so_far += len(traces.get(at, ()))
        check_runs(names, runs_so_far)
        check_traces(names, traces_so_far)
        if progress:
            progress(at + 1, len(files))
    drafts |= {at: assemble(group, account) for at, group in group_files(traces).items()}
    ordered = [draft for at in sorted(drafts) for draft in drafts[at]]
    check_runs(names, len(ordered))
    if choices.roles and not choices.roles_used:
        account.note(names, "unused-option", "The columns are stated in the data, so the given roles were not applied.")
    runs = label_runs(ordered)
    _describe(runs, account)
    return Dataset(runs, account.understood, account.findings)


def _load(sources: Sequence[SourceLike]) -> list[Source]:
    if not 1 <= len(sources) <= _MAX_FILES:
        raise MetapolError(f"{len(sources):,} files were given. Give 1 to {_MAX_FILES:,}.", field="files")
    files, size = [], 0
    for file in map(as_source, sources):
        files.append(file)
        size += len(file.content)
        check_size(f"{file.name} and the files before it", size)
    return files


def _describe(runs: Sequence[Run], account: Account) -> None:
    fewest, most = min(run.f.size for run in runs), max(run.f.size for run in runs)
    low, high = min(run.f[0] for run in runs), max(run.f[-1] for run in runs)
    unit = "GHz" if high >= 1e9 else "MHz" if high >= 1e6 else "Hz"
    count = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    band = " to ".join(dict.fromkeys(format_quantity(end, unit, 6) for end in (low, high)))
    swept = dict.fromkeys(name for run in runs for name in run.sweep)
    for run in runs:
        account.understand("ports", str(run.ports))
    account.understand("points", f"{count} {'from' if high > low else 'at'} {band}")
    account.understand("runs", f"{len(runs):,}" + (f", by {listed(swept)}" if swept else ""))
