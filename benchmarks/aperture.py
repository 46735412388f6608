"""The aperture's solver against bare LAPACK, and one user's slider while others solve large apertures."""

import multiprocessing
import resource
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count
from threading import Event
from typing import Any

import numpy as np

from metapol_core.aperture import (
    Aperture,
    Coupling,
    Direction,
    Layout,
    slot_array_example,
    solve,
    steer,
    steerable_example,
)

from .live import Server
from .timing import best_times, report

F = 10e9
RNG = np.random.default_rng(1)
LONG_JOBS: dict[str, dict[str, Any]] = {
    "sweeps 128 × 128 elements": {"guides": "128", "view": "frequency", "points": "64"},
    "optimises 128 × 16": {"guides": "16", "optimising": True},
}


def lapack(size: int) -> partial[Any]:
    """Return a bare solve of a complex system that is already assembled."""
    matrix = RNG.normal(size=(size, 2 * size)).view(complex)
    return partial(np.linalg.solve, matrix, matrix[0])


def thousand_elements() -> None:
    """Assembly, solution, S and powers for one guide of full-wave slots."""
    regular = replace(slot_array_example(), layout=Layout.regular(1000, 10e-3, length=7e-3))
    places = regular.layout.z + RNG.uniform(0, 3e-3, 1000), RNG.uniform(-3e-3, 3e-3, 1000)
    scattered = replace(regular, layout=Layout(*places, length=7e-3))
    cases = {
        "as `array --count 1000` solves them (regular, both dipoles)": regular,
        "at scattered positions, magnetic dipoles alone": replace(scattered, coupling=Coupling(electric=False)),
        "at scattered positions, both dipoles (2,000 unknowns)": scattered,
    }
    bare, doubled, *ours = best_times(lapack(1000), lapack(2000), *(partial(solve, x, F) for x in cases.values()))
    for name, seconds in zip(cases, ours, strict=True):
        measured = f"{seconds / bare:.2f} times LAPACK's 1,000 ({1e3 * seconds:.0f} ms against {1e3 * bare:.0f} ms)"
        report(f"1,000 elements {name}", measured, "within 2 times", seconds <= 2 * bare)
    report("The last, against LAPACK's 2,000", f"{ours[-1] / doubled:.2f} times")


def squares(side: int) -> dict[str, Aperture]:
    """Return two square apertures: a hologram of cELCs, and slots with both dipoles."""
    cells, slots = steerable_example(), slot_array_example()
    cells = replace(cells, layout=Layout.regular(side, 6e-3, guides=side, spacing=17e-3, length=4.8e-3))
    slots = replace(slots, layout=Layout.regular(side, 10e-3, guides=side, spacing=24e-3, length=7e-3))
    return {
        "steered cELCs": steer(cells, F, Direction(25, 40)),
        "slots": replace(slots, feed_phases_deg=range(0, 30 * side, 30)),
    }


def peak_memory(name: str) -> int:
    """Solve one 128 × 128 aperture, and return the most bytes that this process has held."""
    solve(squares(128)[name], F)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def large_memory() -> None:
    """Measure each in a new process. A child's peak starts at its parent's, so this must come before any large work."""
    for name in squares(2):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            peak = pool.apply(peak_memory, [name])
        report(f"128 × 128 {name}, the whole process's peak memory", f"{peak / 1e6:.0f} MB", "under 2 GB", peak < 2e9)


def large_aperture() -> None:
    """128 × 128 elements for time, and 32 × 32 against the dense solver."""
    for name, aperture in squares(32).items():
        dense, iterated = (solve(aperture, F, method).magnetic for method in ("dense", "iterative"))
        apart = np.abs(dense - iterated).max() / np.abs(dense).max()
        report(f"32 × 32 {name}, moments against the dense solver's", f"{apart:.0e}", "under 1e-6", apart < 1e-6)
    apertures = squares(128)
    bare, *ours = best_times(lapack(4096), *(partial(solve, x, F) for x in apertures.values()), repeats=2)
    for (name, aperture), seconds in zip(apertures.items(), ours, strict=True):
        iterations = solve(aperture, F).iterations
        measured = f"{seconds / bare:.2f} times LAPACK's 4,096 ({seconds:.2f} s, {iterations} iterations)"
        report(f"128 × 128 {name}", measured, "under 1", seconds < bare)


def ask(server: Server, values: dict[str, Any], draft: bool = False) -> dict[str, Any]:
    """Send the Aperture page's request as a browser does, and return the reply."""
    return server.ask({"page": "aperture", "values": values, "draft": draft})


def keep_busy(server: Server, job: dict[str, Any], user: int, done: Event) -> None:
    """Run a long job slice by slice, and start another like it whenever it ends."""
    for attempt in count():
        values = {f"aperture{'' if key in ('view', 'optimising') else '.example'}.{key}": x for key, x in job.items()}
        values["aperture.example.theta"] = str(user + attempt / 10)
        while (reply := ask(server, values))["progress"] and not done.is_set():
            values |= reply["updates"]
        if done.is_set():
            return


def drag(server: Server, seconds: float) -> list[float]:
    """Return the delay of each move of the steering slider. Every angle is new, so none comes from a cache."""
    delays, end = [], time.perf_counter() + seconds
    while (start := time.perf_counter()) < end:
        assert ask(server, {"aperture.example.theta": str(RNG.uniform(-45, 45))}, draft=True)["good"]
        delays.append(time.perf_counter() - start)
    return delays


def shared_server() -> None:
    """Drag a slider on the real server: alone, and beside one and eight users with long jobs."""
    with Server() as server:
        drag(server, 1)
        alone = statistics.median(drag(server, 3))
        for (name, job), users in [*((job, 1) for job in LONG_JOBS.items()), (next(iter(LONG_JOBS.items())), 8)]:
            done = Event()
            with ThreadPoolExecutor(users) as pool:
                others = [pool.submit(keep_busy, server, job, user, done) for user in range(users)]
                try:
                    delays = drag(server, 8)
                finally:
                    done.set()
                for other in others:
                    other.result()
            median = statistics.median(delays)
            measured = f"{median / alone:.1f} times alone ({1e3 * median:.0f} ms, at worst {1e3 * max(delays):.0f} ms)"
            who = "another user" if users == 1 else f"each of {users} others"
            report(f"Slider while {who} {name}", measured, "within 3 times", median <= 3 * alone)


def main() -> None:
    """Run them all."""
    large_memory()
    thousand_elements()
    large_aperture()
    shared_server()


if __name__ == "__main__":
    main()
