"""The main beam: where it points, how strong and wide it is, and how far the next lobe lies below it."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Real
from ..findings import MetapolError
from .patterns import Direction, Plane, cosines, decibels, extent, pattern_cut
from .solution import Solution

_HALF_POWER_DB = 10 * math.log10(2)


@dataclass(frozen=True)
class Lobe:
    """A maximum of the pattern."""

    direction: Direction
    directivity_dbi: float
    realised_gain_dbi: float


@dataclass(frozen=True)
class Beam(Lobe):
    """The strongest lobe in all of visible space, with its half-power widths in the two cuts through it.

    A width is None where the lobe meets the ground plane before it halves, and `sidelobe_db` if there is no other lobe.
    """

    width_along_deg: float | None
    width_across_deg: float | None
    sidelobe_db: float | None


def find_beam(solution: Solution) -> Beam:
    """Find and measure the main beam."""
    if not solution.power.radiated > 0:
        raise MetapolError("The elements radiate nothing, so there is no beam. Check α and F.", field="element")
    main, *others = lobes(solution, 12)
    sidelobe = next((lobe for lobe in others if _separate(solution, lobe, main)), None)
    return Beam(
        main.direction,
        main.directivity_dbi,
        main.realised_gain_dbi,
        _width(solution, main, "along"),
        _width(solution, main, "across"),
        sidelobe.realised_gain_dbi - main.realised_gain_dbi if sidelobe else None,
    )


def lobes(solution: Solution, most: int, within_db: float = math.inf) -> list[Lobe]:
    """Return the highest maxima of the pattern, strongest first: found on a grid, then each on ever finer ones."""
    u, v = cosines(extent(solution, "along"), 121), cosines(extent(solution, "across"), 11)
    gain = np.nan_to_num(solution.far_field.grid(u, v) * _tie_break(u, v[:, None]), nan=-1)
    padded = np.pad(gain, 1, constant_values=-1)
    around = np.max([padded[i : i + v.size, j : j + u.size] for i, j in np.ndindex(3, 3)], axis=0)
    rows, columns = np.nonzero((gain >= around) & (gain >= gain.max() * 10 ** (-within_db / 10)))
    best = np.argsort(-gain[rows, columns])[:most]
    peaks = _climb(solution, np.array([u[columns[best]], v[rows[best]]]), np.array([u[1] - u[0], v[1] - v[0]]))
    gains = solution.realised_gain(*peaks)
    found = [
        Lobe(Direction.from_cosines(*peak), float(decibels(top * solution.directivity_per_gain)), float(decibels(top)))
        for peak, top in zip(peaks.T, gains, strict=True)
    ]
    return sorted(found, key=lambda lobe: -lobe.realised_gain_dbi)


def _climb(solution: Solution, peaks: Real, step: Real) -> Real:
    """Move each of `peaks[(u, v), lobe]` to the best point of a shrinking square around it, kept in visible space."""
    square = np.mgrid[-3:4, -3:4].reshape(2, 1, -1) * step[:, None, None] / 2
    for _ in range(5):
        trials = peaks[:, :, None] + square
        trials /= np.maximum(np.hypot(*trials), 1)
        best = np.argmax(solution.realised_gain(*trials) * _tie_break(*trials), axis=1)
        peaks = trials[:, np.arange(best.size), best]
        square = square / 3
    return peaks


def _tie_break(u: Real, v: Real) -> Real:
    """A weight that favours the normal where the pattern is flat, as that of one dipole is."""
    return 1 - 1e-7 * np.hypot(u, v)


def _separate(solution: Solution, lobe: Lobe, main: Lobe) -> bool:
    """Whether the pattern dips on the way from `lobe` to the main one. If not, the grid found the same lobe twice."""
    path = np.linspace((lobe.direction.u, lobe.direction.v), (main.direction.u, main.direction.v), 97)
    return bool(decibels(solution.realised_gain(*path.T)).min() < lobe.realised_gain_dbi - 0.02)


def _width(solution: Solution, main: Lobe, plane: Plane) -> float | None:
    cut = pattern_cut(solution, plane, main.direction)
    level, centre = main.realised_gain_dbi - _HALF_POWER_DB, main.direction.angle_in(plane)
    below = cut.theta_deg[cut.realised_gain_dbi < level]
    left, right = below[below < centre], below[below > centre]
    if not (left.size and right.size):
        return None
    edges = []
    for outside in (left[-1], right[0]):
        fine = pattern_cut(solution, plane, main.direction, np.linspace(centre, outside, 64))
        crossing = np.argmax(fine.realised_gain_dbi < level)
        pair = [crossing, crossing - 1]
        edges.append(np.interp(level, fine.realised_gain_dbi[pair], fine.theta_deg[pair]))
    return float(edges[1] - edges[0])
