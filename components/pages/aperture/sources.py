"""Where the aperture's element comes from: an example, the workbench, or the Tuning page."""

from dataclasses import dataclass, replace

import numpy as np

from metapol_core import Circuit, Polarizability, example, example_path
from metapol_core.aperture import Aperture, slot_array_example, steerable_example
from metapol_core.aperture.examples import REFERENCE_FILES
from metapol_core.constants import C0
from metapol_core.fitting.search import STRONG_F
from metapol_core.tuning import Library

from ...blocks import Message, Text
from ...controls import Group
from ...form import Form
from ...memo import memo
from .. import tuning, workbench
from .layouts import Plan

FULL_WAVE_ARRAY = "array8_slot_C0p2pF"

_SOURCES = {
    "example": "Steerable cELCs (model)",
    "slots": "8 slots (against full-wave)",
    "workbench": "From the Workbench",
    "tuning": "From Tuning, steerable",
}
_ABOUT = {
    "example": "cELCs tuned by 0 to 0.025 pF, near the side wall of a PTFE-filled guide.",
    "slots": "Built from one slot's run. There are full-wave patterns of the array at 9, 10, 10.5 and 11 GHz.",
}
_OF_ONE_ELEMENT = (
    *("frequency", "from", "to", "radiation_factor", "levels"),
    *("length", "width", "pitch", "offset", "spacing", "short"),
)


@dataclass(frozen=True)
class Start:
    """An `element`, and the `plan` and `frequency` that its controls start at. `code` defines `element`."""

    source: str
    title: str
    element: Polarizability | Library
    plan: Plan
    frequency: float
    code: tuple[str, ...]
    about: str

    @property
    def prefix(self) -> str:
        """Each source keeps its own settings, under this key."""
        return f"aperture.{self.source}"


def choose_start(form: Form) -> Start:
    """Draw the first group."""
    with form.group("Element") as group:
        about = "A bundled aperture, the Workbench's element as it is, or the Tuning page's in all its states."
        default = "tuning" if tuning.has_own_states(form) else "workbench" if workbench.in_use(form) else "example"
        source = form.choice("aperture.source", "Source", _SOURCES, default, help=about)
    if source == "example":
        start = _bundled(source, "Steerable cELCs", steerable_example(), "steerable_example")
    elif source == "slots":
        form.cite(example("array8_single_C0p2pF").path, example(FULL_WAVE_ARRAY).path)
        form.cite(*map(example_path, REFERENCE_FILES))
        start = _bundled(source, "8 slots", slot_array_example(), "slot_array_example")
    else:
        start = _from_workbench(form, group) if source == "workbench" else _from_tuning(form)
    group.items.append(Text("", start.about, "aside"))
    return start


def _bundled(source: str, title: str, aperture: Aperture, function: str) -> Start:
    layout = aperture.layout
    plan = Plan(layout.size, layout.pitch or 0, aperture.guide.offset, layout.spacing, layout.length, layout.width)
    code = (f"element = aperture.{function}().element",)
    return Start(source, title, aperture.element, plan, 10e9, code, _ABOUT[source])


def _from_workbench(form: Form, group: Group) -> Start:
    _forget_other_elements(form, "workbench", tuning.element_name(form, "workbench"))
    with form.borrowing(workbench.PAGE.title):
        found = workbench.element(form)
    element, code = found.polarizability, found.code
    if found.circuit and (found.edited or not found.data):
        element = _response(found.circuit, found.band)
    elif found.circuit and (factor := found.circuit.values["F"]):  # the data alone cannot tell radiation from loss
        element = _radiating(element, factor)
        code.append("element = replace(element, radiation_factor=circuit.values['F'])")
    if found.circuit and found.circuit.model.tunable:
        text, steer = "Every copy is in this one state.", {"aperture.source": "tuning", "tuning.source": "workbench"}
        form.tell(Message(text, "note", "fixed-element", "Tune it, to steer the beam", steer), group)
    peak = element.f[np.abs(element.alpha_m).argmax()]  # a strong radiator's F holds only there
    frequency = peak if element.radiation_factor >= STRONG_F else np.mean(found.band)
    return _borrowed("workbench", found.title, element, float(frequency), tuple(code))


def _from_tuning(form: Form) -> Start:
    _forget_other_elements(form, "tuning", tuning.element_name(form))
    with form.borrowing(tuning.PAGE.title):
        found = tuning.tuned(form)
    library, load = found.library, found.load
    mid_tuning = float(np.mean(found.reach))
    start = _borrowed("tuning", f"{found.title}, tuned", library, mid_tuning, (*found.code, "element = library"))
    reach = f"{library.states.size} states from {load.label(library.states[0])} to {load.label(library.states[-1])}"
    return replace(start, about=f"{found.title}, in {reach}. The Tuning page sets the load.")


def _forget_other_elements(form: Form, source: str, element: str) -> None:
    prefix = f"aperture.{source}"
    tuning.tie(form, f"{prefix}.element", element, [f"{prefix}.{name}" for name in _OF_ONE_ELEMENT])


def _borrowed(
    source: str, title: str, element: Polarizability | Library, frequency: float, code: tuple[str, ...]
) -> Start:
    guide = element.guide
    plan = Plan(32, float(f"{C0 / frequency / 4:.2g}"), guide.offset, float(f"{1.05 * guide.a:.3g}"))
    rounded = float(np.clip(float(f"{frequency:.3g}"), element.f[0], element.f[-1]))
    return Start(source, title, element, plan, rounded, code, title)


@memo
def _radiating(element: Polarizability, factor: float) -> Polarizability:
    return replace(element, radiation_factor=factor)


@memo
def _response(circuit: Circuit, band: tuple[float, float]) -> Polarizability:
    """The same object on every request, so that a sweep of it can be resumed."""
    return circuit.response(np.linspace(*band, 401))
