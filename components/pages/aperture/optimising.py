"""The optimiser, a slice of time for each request. Its best states travel in the user's values."""

import hashlib
import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from metapol_core.aperture import Aperture, Direction, optimise
from metapol_core.aperture.optimiser import MAX_STEPS

from ...blocks import Message
from ...form import Form
from ...memo import memo
from .design import OPTIMISE, Design
from .turns import turn

SAVED, RUNNING = "aperture.optimised", "aperture.optimising"


@dataclass(frozen=True)
class Refined:
    """The best `aperture` so far, and the realised gain (dBi) of the hologram and of each step since."""

    aperture: Aperture
    gains: tuple[float, ...] = ()


def refine(form: Form, design: Design, hologram: Aperture, target: Direction) -> Refined:
    """Return the saved states if they belong to this design, after optimising them further if that is under way."""
    stamp = _stamp(hologram, design.f, target)
    best = _saved(form, hologram, stamp) or Refined(hologram)
    if form.pressed == OPTIMISE:
        form.update({RUNNING: True})
    # A report or a download has no deadline, and shows the states that are on screen.
    if form.values.get(RUNNING) is True and math.isfinite(form.deadline):
        best = _advance(form, best, design.f, target, stamp)
    if best.gains:
        rise, steps = best.gains[-1] - best.gains[0], len(best.gains) - 1
        text = f"Optimised: {rise:+.2f} dB towards the target in {steps} step{'s' * (steps != 1)}."
        back = {SAVED: None, RUNNING: None}
        form.tell(Message(text, "note", "optimised", "Back to the hologram", back), design.beam_group)
    return best


def _advance(form: Form, best: Refined, f: float, target: Direction, stamp: str) -> Refined:
    with turn() as admitted:
        if not admitted:
            form.progress(0, "Waiting for the solver", {RUNNING: None})
            return best
        result = optimise(best.aperture, f, target, stop=lambda _: form.out_of_time())
    gains = (*best.gains[:-1], *result.gains_dbi.round(4).tolist())
    form.update({SAVED: {"design": stamp, "states": result.aperture.indices.tolist(), "gains": list(gains)}})
    if result.converged or len(gains) > MAX_STEPS:
        form.update({RUNNING: None})
    else:  # the number of steps is not known beforehand, and is usually a few dozen
        steps = len(gains) - 1
        form.progress(steps / (steps + 20), f"Step {steps}: {gains[-1]:.2f} dBi", {RUNNING: None})
    return Refined(result.aperture, gains)


def _saved(form: Form, hologram: Aperture, stamp: str) -> Refined | None:
    saved = form.values.get(SAVED)
    if not isinstance(saved, dict) or saved.get("design") != stamp:
        return None
    with suppress(KeyError, TypeError, ValueError):
        states, gains = tuple(map(int, saved["states"])), tuple(map(float, saved["gains"]))
        if gains and len(states) == hologram.layout.size:
            return Refined(_with_states(hologram, states), gains)
    form.tell(Message("The saved optimised states are damaged, so the hologram is shown.", "warning", "bad-states"))
    return None


def _stamp(hologram: Aperture, f: float, target: Direction) -> str:
    """Name a design, alike on every machine. The couplings are left out, so that they can be tried on fixed states."""
    alpha, layout = hologram.at(f).alpha_m[:, 0], hologram.layout
    shape = np.round(alpha / np.abs(alpha).max(), 3) + 0.0
    places = np.round(np.array([hologram.x, hologram.z]), 8) + 0.0
    rest = (
        f,
        target,
        layout.short,
        layout.length,
        hologram.feed_phases_deg,
        f"{hologram.library.radiation_factor:.3g}",
    )
    return hashlib.blake2b(shape.tobytes() + places.tobytes() + repr(rest).encode(), digest_size=8).hexdigest()


@memo
def _with_states(hologram: Aperture, states: tuple[int, ...]) -> Aperture:
    return replace(hologram, states=states)
