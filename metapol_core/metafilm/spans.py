"""Where in a sweep something happens, in words."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Real
from ..units import format_quantity


def span(f: Real, marked: ArrayLike) -> str:
    """Return "at 17.7 GHz", or "at 12 frequencies from 17.7 GHz to 17.9 GHz", for the `marked` frequencies."""
    hit = f[np.asarray(marked)]
    low, high = format_quantity(hit.min(), "GHz"), format_quantity(hit.max(), "GHz")
    return f"at {low}" if hit.size == 1 else f"at {hit.size:,} frequencies from {low} to {high}"
