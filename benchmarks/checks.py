"""What the checks cost beside a bare extraction, and how that grows with the number of points."""

from functools import partial

import numpy as np

from metapol_core import Run, example, extract
from metapol_core.analysis import analyse
from metapol_core.extraction import move_planes

from .timing import best_times, report

CELL = example("celc_v3")


def resampled(points: int, length: float = 0.0) -> Run:
    """Return the example on a finer grid, with `length` of guide before each port."""
    f = np.linspace(CELL.run.f[0], CELL.run.f[-1], points)
    run = Run.symmetric(f, np.interp(f, CELL.run.f, CELL.run.s11), np.interp(f, CELL.run.f, CELL.run.s21))
    return move_planes(run, CELL.guide, -length, -length)


def main() -> None:
    """Print the ratios."""
    bare, checked = best_times(*(partial(job, CELL.run, CELL.guide) for job in (extract, analyse)), repeats=100)
    report("401 points, checked against bare", f"{checked / bare:.1f} times ({checked * 1e3:.1f} ms)")
    runs = [resampled(points, 0.02) for points in (1_601, 16_010, 100_001)]
    small, large, largest = best_times(*(partial(analyse, run, CELL.guide, planes="auto") for run in runs))
    report("16,010 against 1,601 points, automatic planes", f"{large / small:.1f} times", "12", large < 12 * small)
    report("100,001 against 16,010 points", f"{largest / large:.1f} times ({largest:.2f} s)")


if __name__ == "__main__":
    main()
