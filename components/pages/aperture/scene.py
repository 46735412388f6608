"""The design, steered and solved."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ParamSpec, TypeVar

from metapol_core import MetapolError
from metapol_core.aperture import Aperture, Beam, Coupling, Solution, beam_findings, find_beam, solve, steer
from metapol_core.aperture.examples import FullWavePattern, slot_array_patterns

from ...form import Form
from ...memo import memo
from .design import Design, switched_off
from .optimising import refine
from .turns import LARGE, turn

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Solved:
    """A solution with its beam."""

    solution: Solution
    beam: Beam


@dataclass(frozen=True)
class Scene:
    """What is shown, and what it is compared with: its hologram, or itself with every coupling on."""

    design: Design
    solution: Solution
    beam: Beam
    gains: tuple[float, ...]
    baseline: Solved | None
    baseline_name: str

    @property
    def aperture(self) -> Aperture:
        return self.solution.aperture

    @property
    def reference(self) -> FullWavePattern | None:
        """The full-wave pattern, if there is one of this geometry at this frequency."""
        return slot_array_patterns().get(self.design.f) if self.design.is_the_full_wave_array else None


def compose(form: Form, design: Design) -> Scene:
    """Steer, optimise and solve, and warn of the beam's faults."""

    def in_turn(job: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        if design.aperture.layout.size <= LARGE:
            return job(*args, **kwargs)
        with turn() as admitted:
            if admitted:
                return job(*args, **kwargs)
        form.progress(0, "Waiting for the solver", {f"{design.start.prefix}.*": None})
        raise MetapolError("The server is busy with other large apertures. This one is solved as soon as it is free.")

    f, steering = design.f, design.steering
    aperture = hologram = design.aperture
    gains: tuple[float, ...] = ()
    if steering:
        hologram = in_turn(_steer, aperture, f, steering.target, steering.method, steering.levels)
        refined = refine(form, design, hologram, steering.target)
        aperture, gains = refined.aperture, refined.gains
    shown = in_turn(_solved, aperture, f)
    form.warn(beam_findings(aperture, f, shown.beam, steering.target if steering else None))

    baseline, name = None, ""
    if switched_off(aperture.coupling):
        baseline, name = in_turn(_fully_coupled, aperture, f), "All couplings"
    elif gains:
        baseline, name = in_turn(_solved, hologram, f), "Hologram"
    return Scene(design, shown.solution, shown.beam, gains, baseline, name)


@memo
def _solved(aperture: Aperture, f: float) -> Solved:
    solution = solve(aperture, f)
    return Solved(solution, find_beam(solution))


@memo
def _fully_coupled(aperture: Aperture, f: float) -> Solved:
    return _solved(replace(aperture, coupling=Coupling()), f)


_steer = memo(steer)
