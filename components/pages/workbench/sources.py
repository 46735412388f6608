"""Where the element comes from: a full-wave example, the user's files, or a circuit."""

from dataclasses import dataclass, field, replace
from functools import cache

from metapol_core import Dataset, Guide, Planes, example
from metapol_core.circuits import MODELS, PRESETS, Circuit, Preset
from metapol_core.examples import examples

from ...blocks import Text
from ...controls import Group
from ...form import Form
from ...reading_controls import read_upload

FILES = "workbench.files"

_USUAL_GUIDE = Guide(22.9e-3, 5e-3)
_SOURCES = {"example": "Full-wave", "upload": "Your files", "circuit": "Circuit"}
_SWEEPS = {
    "celc_sweep": ("cELC, 0 to 0.03 pF", ("celc_v3", "celc_v3_C0p01pF", "celc_v3_C0p02pF", "celc_v3_C0p03pF")),
    "slot_sweep": ("Slot, 0.15 to 0.25 pF", ("slot_C0p15pF", "slot_C0p2pF", "slot_C0p25pF")),
}
# New files keep the guide and the port lengths, which belong to the user's set-up, and lose what suited the old data.
_NEW_FILES = {"workbench.source": "upload"} | dict.fromkeys(
    [
        f"{FILES}.*",
        "workbench.upload.run",
        "workbench.upload.data.*",
        "workbench.upload.fit.*",
        "workbench.upload.set.*",
    ]
)


@dataclass(frozen=True)
class DataSource:
    """S-parameters, with what is known of their set-up. `code` is the Python expression for the list of runs."""

    prefix: str
    title: str
    dataset: Dataset
    code: str
    group: Group
    guide: Guide = _USUAL_GUIDE
    planes: Planes = field(default_factory=Planes)
    uploaded: bool = False
    model: str = "auto"


def choose_source(form: Form) -> DataSource | Preset:
    """Draw the first group. Each source keeps its own settings, under `workbench.<source>.`."""
    with form.group("Element") as group:
        about = "A bundled full-wave simulation, your own S-parameters, or a circuit to dial in."
        source = form.choice("workbench.source", "Source", _SOURCES, tabs=True, help=about)
        if source == "example":
            about, fresh = "Finite-element results that come with metapol.", {"workbench.example.*": None}
            name = form.choice("workbench.example", "Example", _example_titles(), "celc_v3", help=about, also=fresh)
        elif source == "circuit":
            titles = {name: f"{preset.title} (model)" for name, preset in _presets().items()}
            about, fresh = "A circuit model, starting from published values.", {"workbench.circuit.*": None}
            name = form.choice("workbench.circuit", "Circuit", titles, "celc-v2", help=about, also=fresh)
            form.show(Text("", f"Values: {_presets()[name].source}.", "aside"))
        about = "Touchstone, HFSS, CST, COMSOL, VNA or spreadsheet files; several at once if they belong together."
        form.upload(FILES, "Upload S-parameters", help=about, also=_NEW_FILES)

    if source == "circuit":
        return _presets()[name]
    if source == "example":
        return _example_source(form, name, group)
    reading = read_upload(form, FILES)
    title = reading.dataset.runs[0].name or "Upload"
    return DataSource("workbench.upload", title, reading.dataset, f"{reading.code}.runs", group, uploaded=True)


def _example_source(form: Form, name: str, group: Group) -> DataSource:
    names = _SWEEPS[name][1] if name in _SWEEPS else (name,)
    form.cite(*(example(each).path for each in names))
    code = f"[mp.example(name).run for name in {list(names)}]" if name in _SWEEPS else f"[mp.example({name!r}).run]"
    first, title = example(names[0]), _example_titles()[name]
    # The closest fit to the patch is a lossy pole and zero, which would count its radiation as absorbed.
    model = "patch" if name == "patch" else "auto"
    return DataSource("workbench.example", title, _dataset(names), code, group, first.guide, first.planes, model=model)


@cache
def _dataset(names: tuple[str, ...]) -> Dataset:
    if len(names) == 1:
        return Dataset((example(names[0]).run,))
    return Dataset(tuple(replace(x.run, sweep={"C": x.load}, sweep_units={"C": "pF"}) for x in map(example, names)))


@cache
def _example_titles() -> dict[str, str]:
    titles = {name: found.title for name, found in examples().items()} | {name: x[0] for name, x in _SWEEPS.items()}
    return {name: f"{title} (full-wave)" for name, title in sorted(titles.items(), key=lambda item: item[1].lower())}


@cache
def _presets() -> dict[str, Preset]:
    """The papers' tables, and a starting point for each model that they leave out."""
    tabulated = {preset.circuit.model.name for preset in PRESETS.values()}
    presets = dict(PRESETS)
    for name, model in MODELS.items():
        if name not in tabulated:
            values = {parameter.name: parameter.default for parameter in model.parameters if parameter.required}
            presets[name] = Preset(model.title, Circuit(name, _USUAL_GUIDE, **values), "typical of the X band")
    return presets
