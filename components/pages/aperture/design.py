"""From the controls to an aperture and the beam that is asked of it."""

from dataclasses import dataclass, fields, replace
from typing import cast

from metapol_core import Polarizability
from metapol_core.aperture import Aperture, Coupling, Direction, Layout, model_findings
from metapol_core.aperture.steering import MAX_LEVELS, Hologram
from metapol_core.tuning import Library

from ...controls import Group
from ...form import Form
from ...memo import memo
from .layouts import Plan, choose_plan
from .sources import Start, choose_start

OPTIMISE = "aperture.optimise"

_HOLOGRAMS = {"nearest": "Nearest reachable α", "phase": "Phase only", "on-off": "On/off", "quantised": "A few states"}
COUPLINGS = {
    "guided": ("TE10", "The guided wave that each element scatters to the others. Off, every element sees the feed."),
    "evanescent": ("Evanescent modes", "The near field inside the guide, which reaches close neighbours."),
    "half_space": ("Half-space", "The field that each element radiates to the others through the air."),
    "electric": ("Electric dipoles", "The electric dipole beside each magnetic one. It matters for round irises."),
}
_BESIDE = {"point-elements": "Size and positions", "moved-element": "Layout", "close-elements": "Layout"}


@dataclass(frozen=True)
class Steering:
    """The arguments of `steer`."""

    target: Direction
    method: Hologram
    levels: int


@dataclass(frozen=True)
class Design:
    """The `aperture` before it is steered, and the frequency `f` at which it is steered and shown."""

    start: Start
    plan: Plan
    aperture: Aperture
    f: float
    steering: Steering | None
    beam_group: Group

    @property
    def is_the_full_wave_array(self) -> bool:
        """Whether the full-wave results belong to this very geometry."""
        unchanged = replace(self.plan, spacing=self.start.plan.spacing, length=0) == replace(self.start.plan, length=0)
        return self.start.source == "slots" and unchanged


def choose_design(form: Form) -> Design:
    """Draw every group."""
    start = choose_start(form)
    prefix, element = start.prefix, start.element
    with form.group("Beam") as beam_group:
        about, band = "Where the beam is steered and drawn.", (float(element.f[0]), float(element.f[-1]))
        f = form.number(f"{prefix}.frequency", "Frequency", start.frequency, "GHz", span=band, help=about)
        steering = _steering(form, prefix, element.states.size) if isinstance(element, Library) else None
    plan, phases = choose_plan(form, prefix, start.plan)
    with form.group("Coupling and loss", folded=True) as group:
        on = {name: form.toggle(f"aperture.coupling.{name}", x[0], True, help=x[1]) for name, x in COUPLINGS.items()}
        about = "How many times a plain iris's power the element radiates. The rest of its loss counts as absorbed."
        factor = form.number(f"{prefix}.radiation_factor", "Radiation factor F", element.radiation_factor, help=about)
    off = sum(not value for value in on.values())
    group.summary = f"{off} off" if off else ""

    aperture = _aperture(element, factor, plan.layout, phases, Coupling(**on))
    for found in _findings(aperture):
        form.warn([found], _BESIDE.get(found.code, group))
    return Design(start, plan, aperture, f, steering, beam_group)


def switched_off(coupling: Coupling) -> list[str]:
    """Return the names of the couplings that are left out."""
    return [field.name for field in fields(coupling) if not getattr(coupling, field.name)]


def _steering(form: Form, prefix: str, states: int) -> Steering:
    about = "From the normal, positive towards port 2. Or click on the pattern."
    theta = form.number(f"{prefix}.theta", "Steer to θ", 20.0, "°", span=(-75, 75), limits=(-90, 90), help=about)
    about = "The plane of θ, turned from the guides' axis. It takes several guides to steer across them."
    phi = form.number(f"{prefix}.phi", "Plane φ", 0.0, "°", span=(-90, 90), limits=(-360, 360), help=about)
    about = "How each element's state is chosen from those that it can reach."
    method = form.choice(f"{prefix}.hologram", "Hologram", _HOLOGRAMS, help=about)
    levels = min(4, states)
    if method == "quantised":
        about = "How many different states the elements may take."
        levels = form.integer(f"{prefix}.levels", "States", levels, limits=(2, MAX_LEVELS), span=(2, 16), help=about)
    form.button(OPTIMISE, "Optimise the gain", help="Refine the states for realised gain under the full coupled model.")
    return Steering(Direction(theta, phi), cast(Hologram, method), levels)


@memo
def _aperture(
    element: Polarizability | Library, factor: float, layout: Layout, phases: tuple[float, ...], coupling: Coupling
) -> Aperture:
    return Aperture(replace(element, radiation_factor=factor), layout, feed_phases_deg=phases, coupling=coupling)


_findings = memo(model_findings)
