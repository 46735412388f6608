"""Does reading take time and memory in proportion to the data, and is too much refused quickly?"""

import io
import tracemalloc
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
import openpyxl
import skrf

from metapol_core import MetapolError, Run, read
from metapol_core.arrays import MAX_POINTS
from metapol_core.formats import Source
from metapol_core.formats.sources import MAX_BYTES, MAX_RUNS
from metapol_core.formats.writing import to_touchstone

from .timing import best_times, report

LINEAR = 13  # tenfold data may cost this many times more, which leaves room for caches and timing noise
NAMES = ["Freq [GHz]", "re(S(1,1)) []", "im(S(1,1)) []", "re(S(2,1)) []", "im(S(2,1)) []"]


def resonance(points: int, run: int = 0) -> np.ndarray:
    """Return rows of f in GHz and the parts of S11 and S21."""
    f = np.linspace(8, 12, points)
    s11 = 0.5 / (1 + 20j * (f - 9 - run / 200))
    return np.column_stack([f, s11.real, s11.imag, 1 - s11.real, -s11.imag])


def as_text(header: str, rows: np.ndarray, separator: str = ",") -> str:
    text = io.StringIO()
    np.savetxt(text, rows, "%.10g", separator, header=header, comments="")
    return text.getvalue()


def touchstone(points: int) -> Source:
    f, re, im, _, _ = resonance(points).T
    return Source("cell.s2p", to_touchstone(Run.symmetric(f * 1e9, re + 1j * im, 1 - re - 1j * im)).encode())


def comsol(points: int) -> Source:
    rows = (f"{f:.10g}   {a:.10g}{b:+.10g}i   {c:.10g}{d:+.10g}i\n" for f, a, b, c, d in resonance(points))
    return Source("cell.txt", ("% freq (GHz)   S11 (1)   S21 (1)\n" + "".join(rows)).encode())


def workbook(points: int) -> Source:
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [NAMES, *resonance(points).tolist()]:
        book.active.append(row)
    book.save(content)
    return Source("cell.xlsx", content.getvalue())


def long_report(runs: int, points: int = 401) -> Source:
    rows = np.vstack([np.column_stack([np.full(points, run), resonance(points, run)]) for run in range(runs)])
    return Source("long.csv", as_text(",".join(f'"{name}"' for name in ["C [fF]", *NAMES]), rows).encode())


def wide_report(runs: int) -> Source:
    names = [NAMES[0], *(f"{name} - C='{run}fF'" for run in range(runs) for name in NAMES[1:])]
    rows = np.hstack([resonance(401, run)[:, bool(run) :] for run in range(runs)])
    return Source("wide.csv", as_text(",".join(f'"{name}"' for name in names), rows).encode())


def stacked_curves(runs: int) -> Source:
    names = '"Frequency / GHz"\t"S1,1 [Re]"\t"S1,1 [Im]"\t"S2,1 [Re]"\t"S2,1 [Im]"'
    blocks = (as_text(f"#Parameters = {{C={run}}}\n#{names}\n#---", resonance(401, run), "\t") for run in range(runs))
    return Source("stacked.txt", "".join(blocks).encode())


def peak_memory(job: Callable[[], object]) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth(what: str, make: Callable[[int], Source], size: int, noun: str) -> None:
    jobs = [partial(read, make(count)) for count in (size, 10 * size)]
    short, long = best_times(*jobs, repeats=3)
    small, large = map(peak_memory, jobs)
    report(
        f"{what}, {size:,} against {10 * size:,} {noun}",
        f"time ×{long / short:.1f} ({short * 1e3:.0f} to {long * 1e3:.0f} ms), "
        f"memory ×{large / small:.1f} ({small / 1e6:.1f} to {large / 1e6:.1f} MB)",
        f"both at most ×{LINEAR}",
        max(long / short, large / small) <= LINEAR,
    )


def against_scikit_rf() -> None:
    source = touchstone(16_010)

    def unguarded() -> None:
        stream = io.StringIO(source.content.decode())
        stream.name = source.name
        skrf.Network(stream)

    ours, theirs = best_times(partial(read, source), unguarded, repeats=3)
    report("Touchstone with every guard, against scikit-rf alone", f"×{ours / theirs:.1f} the time")


def refusals() -> None:
    inflating = io.BytesIO(workbook(2).content)
    with zipfile.ZipFile(inflating, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * MAX_BYTES)
    too_much = {
        "a workbook that unpacks past the limit": Source("large.xlsx", inflating.getvalue()),
        f"{MAX_POINTS + 1:,} points": touchstone(MAX_POINTS + 1),
        f"{MAX_RUNS + 1:,} runs": long_report(MAX_RUNS + 1, 101),
    }

    def refuse(source: Source) -> None:
        with suppress(MetapolError):
            read(source)
            raise AssertionError(f"{source.name} was read")

    jobs = [partial(refuse, source) for source in too_much.values()]
    longest, *times = best_times(partial(read, touchstone(MAX_POINTS)), *jobs, repeats=2)
    for what, seconds in zip(too_much, times, strict=True):
        measured = f"{seconds * 1e3:.1f} ms, ×{seconds / longest:.2f} the time to read {MAX_POINTS:,} points"
        report(f"Refusing {what}", measured, "below ×1", seconds < longest)


def main() -> None:
    growth("Touchstone", touchstone, 1601, "points")
    growth("CSV", partial(long_report, 1), 1601, "points")
    growth("COMSOL table", comsol, 1601, "points")
    growth("xlsx", workbook, 1601, "points")
    growth("HFSS long report", long_report, 25, "runs")
    growth("HFSS wide report", wide_report, 25, "runs")
    growth("CST stacked curves", stacked_curves, 25, "runs")
    against_scikit_rf()
    refusals()


if __name__ == "__main__":
    main()
