"""Reading uploaded S-parameters, and asking about a table's columns where the file leaves them open."""

from dataclasses import dataclass

from metapol_core import Dataset, Finding, MetapolError
from metapol_core.formats import COLUMN_ROLES, AmbiguousColumns, Source, read
from metapol_core.formats.points import FREQUENCY_UNITS

from .blocks import Table
from .form import Form
from .memo import memo

_COLUMN_HELP = "What this column of the file holds."
_MOST_COLUMNS = 40


@dataclass(frozen=True)
class Reading:
    """Uploaded files as they were understood, and the Python expression that reads them so."""

    dataset: Dataset
    code: str


def read_upload(form: Form, key: str) -> Reading:
    """Read the drop zone `key`. The answers go under `key.`, which its `also` patch should clear."""
    sources, found = form.read(key, lambda sources: (sources, _attempt(sources)))
    options = {}
    if isinstance(found, AmbiguousColumns):
        options = {"columns": _ask_for_columns(form, key, found)}
        found = _read(sources, **options)
    elif any(_asks_for_unit(finding) for finding in found.findings):
        with form.group("Frequency unit"):
            about = "The file does not state its frequency unit."
            unit = form.choice(f"{key}.unit", "Unit", {"": "Not stated"} | {x: x for x in FREQUENCY_UNITS}, help=about)
        options = {"frequency_unit": unit} if unit else {}
        found = _read(sources, **options) if unit else found
        form.offer("frequency-unit", lambda unit: {f"{key}.unit": unit})
    arguments = [repr(source.name) for source in sources] + [f"{name}={text!r}" for name, text in options.items()]
    return Reading(found, f"mp.read({', '.join(arguments)})")


def _asks_for_unit(finding: Finding) -> bool:
    return finding.remedy is not None and finding.remedy.option == "frequency-unit"


def _ask_for_columns(form: Form, key: str, question: AmbiguousColumns) -> str:
    with form.group("Columns"):
        form.show(Table("", question.preview, question.names))
        roles = [
            form.choice(f"{key}.column{index}", name or f"Column {index + 1}", COLUMN_ROLES, guess, help=_COLUMN_HELP)
            for index, (name, guess) in enumerate(zip(question.names, question.guess, strict=True))
        ]
        confirmed = form.toggle(
            f"{key}.confirmed", "Read the columns like this", help="Nothing is read until you agree."
        )
    if not confirmed:
        raise MetapolError(f"{question} Set each column on the left, then tick “Read the columns like this”.")
    return ",".join(roles)


@memo
def _attempt(sources: tuple[Source, ...]) -> Dataset | AmbiguousColumns:
    try:
        return read(*sources)
    except AmbiguousColumns as question:
        if len(question.names) > _MOST_COLUMNS:
            raise MetapolError(f"{question} There are too many to ask about: give them headers.") from None
        return question.with_traceback(None)


@memo
def _read(sources: tuple[Source, ...], columns: str | None = None, frequency_unit: str | None = None) -> Dataset:
    return read(*sources, columns=columns, frequency_unit=frequency_unit)
