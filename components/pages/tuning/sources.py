"""Where tuning starts: a bundled series, the workbench's element, or the user's runs."""

import contextlib
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from metapol_core import Analysis, Circuit, Dataset, MetapolError, Run, analyse, example
from metapol_core.analysis import gather_findings
from metapol_core.tuning.series import CAPACITANCE_UNITS, swept_capacitances, unitless_sweep

from ...blocks import Text
from ...controls import Group
from ...form import Form
from ...reading_controls import read_upload
from ...uploads import references_in
from .. import workbench
from ..workbench.data import Data, extract_data
from ..workbench.sources import DataSource
from .settings import tie

FILES = "tuning.files"

_SOURCES = {"example": "Full-wave", "workbench": "Workbench", "upload": "Your files"}
_SERIES = {
    "celc": ("cELC", ("celc_v3", "celc_v3_C50pF", "celc_v3_C0p01pF", "celc_v3_C0p02pF", "celc_v3_C0p03pF")),
    "slot": ("Slot", ("slot", "slot_C50pF", "slot_C0p15pF", "slot_C0p2pF", "slot_C0p25pF")),
    "slot_b6": ("Slot, b = 6 mm", ("slot_b6", "slot_b6_C50pF", "slot_b6_C0p2pF")),
}
_FIRST_USED = ("0", "50", "0.02", "0.2")
_MOST_TYPED = 30
_OF_ONE_ELEMENT = [f"tuning.{x}" for x in ("state.", "circuit.", "target.", "frequency", "method", "noise")]
_NEW_FILES = {"tuning.source": "upload"} | dict.fromkeys([f"{FILES}.*", "tuning.upload.load.*", "tuning.upload.data.*"])


@dataclass(frozen=True)
class Start:
    """Runs with their `loads` as written, or else a `circuit` and the `band` in which to tune it.

    `spare` runs are drawn and not learnt from. `code` defines `analyses`, or `circuit`.
    """

    title: str
    code: tuple[str, ...]
    analyses: tuple[Analysis, ...] = ()
    loads: tuple[str, ...] = ()
    spare: tuple[str, ...] = ()
    circuit: Circuit | None = None
    band: tuple[float, float] = (0.0, 0.0)


def choose_start(form: Form) -> Start:
    """Draw the groups that say what is tuned."""
    with form.group("Element") as group:
        about = "A bundled series of runs, the workbench's circuit or sweep, or your own runs."
        source = form.choice("tuning.source", "Source", _SOURCES, _usual_source(form), tabs=True, help=about)
        start = _example_series(form) if source == "example" else None
        about = "Runs of one element under different loads: bare, shorted by 50 pF and loaded, or any three."
        form.upload(FILES, "Upload runs", help=about, also=_NEW_FILES)
    tie(form, "tuning.element", element_name(form), _OF_ONE_ELEMENT)
    if start:
        return start
    return _from_workbench(form, group) if source == "workbench" else _from_upload(form, group)


def is_own(form: Form) -> bool:
    """Whether the page tunes an element of the user's, and not a bundled series."""
    return _source(form) != "example"


def element_name(form: Form, source: str = "") -> str:
    """Name the element of a `source`, by default the chosen one, so that another element has another name."""
    values, source = form.values, source or _source(form)
    key = FILES if source == "upload" else "tuning.example"
    if source == "workbench":
        kind = values.get("workbench.source", "example")
        key = "workbench.files" if kind == "upload" else f"workbench.{kind}"
    files = sorted(reference["name"] + reference["file"] for reference in references_in(values.get(key)))
    return hashlib.blake2b(ascii((key, files or values.get(key))).encode(), digest_size=6).hexdigest()


def _source(form: Form) -> str:
    chosen = str(form.values.get("tuning.source"))
    return chosen if chosen in _SOURCES else _usual_source(form)


def _usual_source(form: Form) -> str:
    return "workbench" if workbench.in_use(form) else "example"


def _example_series(form: Form) -> Start:
    titles = {name: f"{title} (full-wave)" for name, (title, _) in _SERIES.items()}
    about = "Finite-element runs of one element under several capacitors."
    name = form.choice("tuning.example", "Series", titles, help=about)
    names = {f"{example(each).load * 1e12:g}": each for each in _SERIES[name][1]}
    labels = {load: {"0": "bare", "50": "shorted"}.get(load, f"{load} pF") for load in names}
    about = "The runs that the methods are shown. The others are only drawn, as a check."
    first = [load for load in _FIRST_USED if load in names]
    used = form.several(f"tuning.{name}.used", "Learn from", labels, first, help=about)
    form.show(
        Text("", "These runs obey the exact law by construction. Separate simulations follow it less closely.", "aside")
    )
    form.cite(*(example(each).path for each in names.values()))
    chosen = [names[load] for load in used]
    return Start(
        _SERIES[name][0],
        (f"cells = [mp.example(name) for name in {chosen}]", "analyses = [mp.analyse(x.run, x.guide) for x in cells]"),
        tuple(map(example_analysis, chosen)),
        tuple(f"{load}pF" for load in used),
        tuple(each for each in names.values() if each not in chosen),
    )


@cache
def example_analysis(name: str) -> Analysis:
    """Return a bundled run's analysis, the same object each time."""
    return analyse(example(name).run, example(name).guide)


def _from_workbench(form: Form, group: Group) -> Start:
    tie(form, "tuning.workbench.element", element_name(form), ["tuning.workbench."])
    with form.borrowing("Workbench"):
        element = workbench.element(form)
    if element.data and len(element.data.runs) > 1 and not element.edited:
        source = element.data.source
        of_one_fit = {found.code for found in element.fit.findings} if element.fit else set()  # tuning fits its own
        form.messages[:] = [message for message in form.messages if message.code not in of_one_fit]
        group.items.insert(1, Text("", f"{source.title}: {len(element.data.runs)} runs.", "verbatim"))
        return _with_loads(form, source.title, element.data, source.dataset, "tuning.workbench")
    if element.circuit is None or not element.circuit.model.tunable:
        raise MetapolError(
            "The workbench's element has no circuit with a place for a load. Choose a slot, a cELC or a pole and zero "
            "there, or upload three runs here."
        )
    text = f"The circuit of {element.title}, taken as the bare element: the load adds to whatever it holds."
    if element.circuit.values["Cp"]:
        text = f"The circuit of {element.title}. The load takes the place of its added capacitor."
    group.items.insert(1, Text("", text, "verbatim"))
    return Start(element.title, tuple(element.code), circuit=element.circuit, band=element.band)


def _from_upload(form: Form, group: Group) -> Start:
    reading = read_upload(form, FILES)
    dataset = reading.dataset
    title = dataset.runs[0].name or "Upload"
    first = Dataset(dataset.runs[:1], dataset.understood, dataset.findings)  # all runs are used: none is chosen
    source = DataSource("tuning.upload", title, first, f"{reading.code}.runs", group, uploaded=True)
    return _with_loads(form, title, extract_data(form, source), dataset, "tuning.upload")


def _with_loads(form: Form, title: str, data: Data, dataset: Dataset, prefix: str) -> Start:
    """Take each run's load from the sweep, and ask for those that it does not give."""
    runs = dataset.runs
    analyses = tuple(map(data.analysis_of, runs))
    with form.group("Each run's load") as group:
        loads = _swept_loads(form, f"{prefix}.load.unit", runs)
        if given := len(runs) - loads.count(""):
            form.show(Text("", f"The files' sweep gives {given} of the {len(runs)} loads.", "aside"))
        if loads.count("") > _MOST_TYPED:
            raise MetapolError(f"{loads.count('')} runs have no known load. Sweep a capacitance, or upload fewer runs.")
        for index, run in enumerate(runs):
            loads[index] = loads[index] or _typed_load(form, f"{prefix}.load.{index}", run.label)
    seen = {found.code for found in data.analysis.findings}
    further = gather_findings(analyses, dataset.findings)[len(dataset.findings) :]
    form.warn((found for found in further if found.level == "warning" and found.code not in seen), group)
    if "" in loads:
        raise MetapolError(
            f"The load of {runs[loads.index('')].label} is missing. Type it on the left, 0 if it is bare."
        )
    return Start(title, data.code[:-1], analyses, tuple(loads))


def _swept_loads(form: Form, key: str, runs: Sequence[Run]) -> list[str]:
    """Return each run's swept capacitance, or "" where it has none, as a bare run beside a sweep does."""
    swept, unit, known = [run for run in runs if run.sweep], "", {}
    if swept and (name := unitless_sweep(swept)):
        units = {"": "Not stated"} | {symbol: symbol for symbol in CAPACITANCE_UNITS}
        about = "The files sweep this without a unit. Choose one if it is the capacitor."
        unit = form.choice(key, f"Unit of {name[:20]}", units, help=about)
    with contextlib.suppress(MetapolError):
        known = dict(zip(swept, swept_capacitances(swept, unit), strict=True)) if swept else {}
    return [f"{known[run] * 1e12:.12g}pF" if run in known else "" for run in runs]


def _typed_load(form: Form, key: str, label: str) -> str:
    about = "This run's capacitor in pF (0 if bare), or the bias of the diode below, such as 4V."
    text = form.text(key, label.removesuffix(".s2p"), help=about, placeholder="pF").strip()
    return f"{text}pF" if text[-1:].isdigit() else text
