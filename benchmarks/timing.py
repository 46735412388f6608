"""Timing shared by the benchmarks. Each reports ratios measured within one run, never bare seconds as a target."""

import time
from collections.abc import Callable


def best_times(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """Return each job's shortest time in seconds. The jobs take turns, so a busy spell hits them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def report(what: str, measured: str, target: str = "", met: bool | None = None) -> None:
    """Print one result, with its target and whether that is met."""
    verdict = "" if met is None else f"  [{'met' if met else 'MISSED'}: {target}]"
    print(f"{what}: {measured}{verdict}", flush=True)
