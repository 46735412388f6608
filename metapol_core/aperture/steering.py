"""Holograms: each element's state for a beam in one direction, from the states that the element can really reach.

Element i adds α_i h_i exp(+jk r̂·r_i) to the beam, so its α should have the phase that undoes the other two factors.
The guided wave h_i is followed from the feed, delayed and weakened by the states already chosen. The beam's own phase
and the wanted |α| are free, and the pair that sends most towards the target is kept. Reflections and coupling through
the air are left to the optimiser.
"""

from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from ..arrays import Complex, Real
from ..constants import wavenumber
from ..extraction import dress
from ..findings import MetapolError
from ..tuning import Library
from .antenna import Aperture
from .layout import Indices
from .patterns import Direction

Hologram = Literal["nearest", "phase", "on-off", "quantised"]

MAX_LEVELS = 64

_PHASES = 720
_PHASORS = np.exp(2j * np.pi * np.arange(_PHASES) / _PHASES)[:, None]
"""The wanted phases for which the best state is tabulated."""
_BEAM_PHASES = np.arange(12) * 2 * np.pi / 12
_AMPLITUDES = 2.0 ** np.arange(-4, 1.5, 0.5)
"""The wanted |α| that are tried, as shares of the largest reachable one."""
_DECAY = 1.26
"""The nepers by which a uniformly leaking wave should decay along the aperture for the highest gain."""


def steer(aperture: Aperture, f: float, target: Direction, method: Hologram = "nearest", levels: int = 4) -> Aperture:
    """Return `aperture` with its elements set for a beam towards `target` at `f` (Hz).

    "nearest" takes the reachable α nearest to the wanted one, and "phase" the one nearest in phase, however strong.
    "on-off" does as "nearest" with only the weakest state and one that radiates, and "quantised" with `levels`
    states. Those are the same for every direction, and the result's library holds no others, so that an optimiser
    keeps to them.
    """
    library = _usable_states(aperture, f, method, levels)
    states = library.at(f)
    alpha = _as_placed(aperture, states)
    if method == "phase":
        choices = np.abs(np.angle(alpha / _PHASORS)).argmin(axis=1)[None]
    else:
        choices = np.array([_misses(alpha, amplitude).argmin(axis=1) for amplitude in _AMPLITUDES])
    return replace(aperture, element=library, states=_follow_wave(aperture, states, target, choices))


def _usable_states(aperture: Aperture, f: float, method: Hologram, levels: int) -> Library:
    if method not in get_args(Hologram):
        known = ", ".join(get_args(Hologram))
        raise MetapolError(f"There is no steering method “{method}”. Choose from {known}.", field="method")
    library, alpha = aperture.library, _as_placed(aperture, aperture.at(f))
    if np.all(alpha == alpha[0]):
        raise MetapolError("An element with one state cannot steer. Give it a load to tune first.", field="states")
    if method in ("nearest", "phase"):
        return library
    most = min(alpha.size, MAX_LEVELS)
    if method == "quantised" and not (isinstance(levels, int | np.integer) and 2 <= levels <= most):
        raise MetapolError(f"The element cannot have {levels} levels. Choose 2 to {most}.", field="levels")
    elements = aperture.relative_coupling.sum() / aperture.layout.guides
    nepers = -elements * aperture.guide.magnetic_damping(f).real * alpha.imag  # of a guide with all in one state
    keep = np.sort(_on_and_off(alpha, nepers) if method == "on-off" else _levels(alpha, nepers, levels))
    return replace(library, states=library.states[keep], alpha_m=library.alpha_m[keep], alpha_e=library.alpha_e[keep])


def _as_placed(aperture: Aperture, states: Library) -> Complex:
    """Return each state's α_m with the damping into the guide that the layout's offsets give, on average."""
    change = aperture.relative_coupling.mean() - 1
    return dress(states.alpha_m[:, 0], change * aperture.guide.magnetic_damping(states.f[0]))


def _misses(alpha: Complex, amplitude: float) -> Real:
    """Return the squared distance from each wanted α to each reachable one, as [wanted phase, state]."""
    reachable, wanted = alpha / np.abs(alpha).max(), amplitude * _PHASORS
    return (reachable.real - wanted.real) ** 2 + (reachable.imag - wanted.imag) ** 2


def _on_and_off(alpha: Complex, nepers: Real) -> Indices:
    """Off is the weakest state. On is the one that uses up the wave when half of the elements are on."""
    off = np.abs(alpha).argmin()
    misses = np.where(alpha == alpha[off], np.inf, np.abs((nepers + nepers[off]) / 2 - _DECAY))
    near_enough = misses <= misses.min() + 0.2 * _DECAY
    return np.array([off, np.argmax(near_enough * np.abs(alpha - alpha[off]))])


def _levels(alpha: Complex, nepers: Real, count: int) -> Indices:
    """Pick states one by one, each the greatest help in reaching every phase at an |α| that uses up the wave."""
    tables = (_misses(alpha, amplitude) for amplitude in _AMPLITUDES)
    misses = min(tables, key=lambda table: abs(nepers[table.argmin(axis=1)].mean() - _DECAY))
    picked: list[int] = []
    left = np.full((len(misses), 1), np.inf)
    for _ in range(count):
        total = np.minimum(misses, left).sum(axis=0)
        total[picked] = np.inf
        picked.append(int(total.argmin()))
        left = np.minimum(left, misses[:, picked[-1:]])
    return np.array(picked)


def _follow_wave(aperture: Aperture, states: Library, target: Direction, choices: Indices) -> Indices:
    """Choose states element by element from `choices[amplitude, wanted phase]`, for all trial holograms at once."""
    guide, layout, f = aperture.guide, aperture.layout, states.f[0]
    delay = wavenumber(f) * (target.u * aperture.z + target.v * aperture.x) - guide.beta(f) * aperture.z
    coupling = aperture.relative_coupling
    path = np.sqrt(coupling) * np.exp(1j * delay)
    magnetic, electric = states.alpha_m[:, 0], states.alpha_e[:, 0]
    g_m, g_e = guide.magnetic_damping(f), guide.electric_damping(f)

    amplitude = np.arange(len(choices))[:, None, None]
    wave = np.tile(aperture.feeds, (len(choices), _BEAM_PHASES.size, 1))
    beam = np.zeros(wave.shape[:2], complex)
    chosen = np.zeros((*beam.shape, layout.size), np.int32)
    starts, counts = np.array([(members.start, members.stop - members.start) for members in layout.members]).T
    for column in range(counts.max()):
        rows = np.flatnonzero(counts > column)
        here = starts[rows] + column
        arriving = wave[..., rows] * path[here]
        wanted = np.rint((_BEAM_PHASES[:, None] - np.angle(arriving)) * _PHASES / (2 * np.pi)).astype(int) % _PHASES
        chosen[..., here] = state = choices[amplitude, wanted]
        alpha = dress(magnetic[state], g_m * (coupling[here] - 1))
        beam += np.sum(alpha * arriving, axis=-1)
        wave[..., rows] *= 1 - 1j * coupling[here] * (g_m * alpha + g_e * electric[state])
    return chosen.reshape(-1, layout.size)[np.abs(beam).argmax()]
