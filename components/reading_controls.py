"""Reading uploaded S-parameters, and asking about whatever the files leave open."""

from dataclasses import dataclass

from metapol_core import Dataset, MetapolError
from metapol_core.formats import COLUMN_ROLES, AmbiguousColumns, Source, read
from metapol_core.formats.points import FREQUENCY_UNITS

from .blocks import Table
from .form import Form
from .memo import memo

_MOST_COLUMNS = 40


@dataclass(frozen=True)
class Reading:
    """Uploaded files as they were understood, and the Python expression that reads them so."""

    dataset: Dataset
    code: str


def read_upload(form: Form, key: str) -> Reading:
    """Read the drop zone `key`. The answers go under `key.`, which its `also` patch should clear."""
    unit, columns = (str(form.values.get(f"{key}.{name}", "")).strip() or None for name in ("unit", "columns"))
    sources = form.read(key, lambda sources: sources)
    if unit or columns:
        _overrides(form, key)  # first, so that a bad one can be put right
    found = form.read(key, lambda _: _attempt(sources, unit, columns))
    if isinstance(found, AmbiguousColumns):
        columns = _ask_for_columns(form, key, found)
        found = _attempt(sources, unit, columns)
        if isinstance(found, AmbiguousColumns):
            raise MetapolError(str(found))
    elif not (unit or columns) and any(x.remedy and x.remedy.option == "frequency-unit" for x in found.findings):
        _overrides(form, key)
    options = [f"{name}={text!r}" for name, text in (("frequency_unit", unit), ("columns", columns)) if text]
    return Reading(found, f"mp.read({', '.join([*(repr(source.name) for source in sources), *options])})")


def _overrides(form: Form, key: str) -> None:
    with form.group(f"Reading: {form.controls[key].files[0]}"[:40]):
        units = {"": "As the file says"} | {unit: unit for unit in FREQUENCY_UNITS}
        form.choice(f"{key}.unit", "Frequency", units, help="The unit, for a file that states none.")
        if f"{key}.columns" in form.values:
            form.text(f"{key}.columns", "Columns", help="A role for each column, such as f:GHz,s11:re,s11:im.")
    form.offer("frequency-unit", lambda unit: {f"{key}.unit": unit})


def _ask_for_columns(form: Form, key: str, question: AmbiguousColumns) -> str:
    with form.group("Columns"):
        names = [name or f"Column {number}" for number, name in enumerate(question.names, start=1)]
        samples = [", ".join(cell[:9] for cell in column[:2]) for column in zip(*question.preview, strict=False)]
        form.show(Table("", list(zip(names, samples, strict=False)), ("In the file", "First values")))
        roles = [
            form.choice(f"{key}.column{index}", name, COLUMN_ROLES, guess, help="What this column of the file holds.")
            for index, (name, guess) in enumerate(zip(names, question.guess, strict=True))
        ]
        agreed = form.toggle(f"{key}.confirmed", "Read the columns like this", help="Nothing is read until you agree.")
    if not agreed:
        raise MetapolError(f"{question} Set each column on the left, then tick “Read the columns like this”.")
    return ",".join(roles)


@memo
def _attempt(sources: tuple[Source, ...], unit: str | None, columns: str | None) -> Dataset | AmbiguousColumns:
    try:
        return read(*sources, frequency_unit=unit, columns=columns)
    except AmbiguousColumns as question:
        if len(question.names) > _MOST_COLUMNS:
            raise MetapolError(f"{question} There are too many columns to ask about: give them headers.") from None
        return question.with_traceback(None)
