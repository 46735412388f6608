"""Choosing which points of a long curve to draw."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

BUCKETS = 600


def peak_indices(*series: NDArray[Any], buckets: int = BUCKETS) -> NDArray[np.intp]:
    """Return the ends, and each series' lowest and highest point in each of `buckets` stretches.

    A stretch is about a pixel wide, so every peak and notch is drawn at its full height, however narrow it is.
    """
    count = len(series[0])
    if count <= 3 * buckets:
        return np.arange(count)
    width = -(-count // buckets)
    starts = np.arange(0, count, width)
    kept = [np.array([0, count - 1])]
    for values in series:
        rows = np.pad(values, (0, -count % width), mode="edge").reshape(-1, width)
        gaps = np.isnan(rows)
        kept += [starts + np.where(gaps, np.inf, rows).argmin(1), starts + np.where(gaps, -np.inf, rows).argmax(1)]
    return np.unique(np.concatenate(kept).clip(max=count - 1))
