"""Holograms: each element's state for a beam in one direction, from the states that the element can really reach.

Element i adds α_i h_i exp(+jk r̂·r_i) to the beam, so its α should have the phase that undoes the other two factors.
The guided wave h_i is followed from the feed, delayed and weakened by the states already chosen. The beam's own phase
and the wanted |α| are free, and the pair that sends most towards the target is kept. Reflections and coupling through
the air are left to the optimiser.
"""

from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from ..arrays import Complex
from ..constants import wavenumber
from ..extraction import dress
from ..findings import MetapolError
from ..tuning import Library
from .antenna import Aperture
from .layout import Indices
from .patterns import Direction

Hologram = Literal["nearest", "phase", "on-off", "quantised"]

_PHASES = 720
"""The wanted phases for which the best state is tabulated."""
_BEAM_PHASES = np.arange(12) * 2 * np.pi / 12
_AMPLITUDES = 2.0 ** np.arange(-4, 1.5, 0.5)
"""The wanted |α| that are tried, as shares of the largest reachable one."""


def steer(aperture: Aperture, f: float, target: Direction, method: Hologram = "nearest", levels: int = 4) -> Aperture:
    """Return `aperture` with its elements set for a beam towards `target` at `f` (Hz).

    "nearest" takes the reachable α nearest to the wanted one, and "phase" the one nearest in phase, however strong.
    "on-off" does as "nearest" with only the strongest and the weakest state, and "quantised" with `levels` states
    spread evenly along the locus of α. The result's library holds just those states, so an optimiser keeps to them.
    """
    library = usable_states(aperture, f, method, levels)
    states = library.at(f)
    alpha = _as_placed(aperture, states)
    phasors = np.exp(2j * np.pi * np.arange(_PHASES) / _PHASES)[:, None]
    if method == "phase":
        choices = np.abs(np.angle(alpha / phasors)).argmin(axis=1)[None]
    else:
        sizes = _AMPLITUDES * np.abs(alpha).max()
        choices = np.array([np.abs(alpha - size * phasors).argmin(axis=1) for size in sizes])
    return replace(aperture, element=library, states=_follow_wave(aperture, states, target, choices))


def usable_states(aperture: Aperture, f: float, method: Hologram, levels: int = 4) -> Library:
    """Return the part of the element's library that a hologram of that `method` may use."""
    if method not in get_args(Hologram):
        known = ", ".join(get_args(Hologram))
        raise MetapolError(f"There is no steering method “{method}”. Choose from {known}.", field="method")
    library, alpha = aperture.library, _as_placed(aperture, aperture.at(f))
    if np.all(alpha == alpha[0]):
        raise MetapolError("An element with one state cannot steer. Give it a load to tune first.", field="states")
    if method in ("nearest", "phase"):
        return library
    if method == "on-off":
        keep = np.sort(np.argsort(np.abs(alpha))[[0, -1]])
    elif not isinstance(levels, int | np.integer) or not 2 <= levels <= alpha.size:
        raise MetapolError(f"The element cannot have {levels} levels. Choose 2 to {alpha.size}.", field="levels")
    else:
        keep = _spread_along(alpha, levels)
    return replace(library, states=library.states[keep], alpha_m=library.alpha_m[keep], alpha_e=library.alpha_e[keep])


def _as_placed(aperture: Aperture, states: Library) -> Complex:
    """Return each state's α_m with the damping into the guide that the layout's offsets give, on average."""
    change = aperture.relative_coupling.mean() - 1
    return dress(states.alpha_m[:, 0], change * aperture.guide.magnetic_damping(states.f[0]))


def _spread_along(alpha: Complex, levels: int) -> Indices:
    """Pick the states nearest to the middles of `levels` equal pieces of the locus, each state once."""
    arc = np.cumsum(np.abs(np.diff(alpha, prepend=alpha[0])))
    picked = []
    for middle in (np.arange(levels) + 0.5) * arc[-1] / levels:
        picked.append(np.abs(arc - middle).argmin())
        arc[picked[-1]] = np.inf
    return np.sort(picked)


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
