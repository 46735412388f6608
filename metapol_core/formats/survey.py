"""What can be said against a run without knowing its guide."""

import numpy as np

from ..findings import Finding
from ..runs import Dataset
from .account import Account

_GAIN = 1.05  # in power; a calibrated VNA's ripple stays below it


def survey(dataset: Dataset) -> tuple[Finding, ...]:
    """Warn of runs that are active, have a single point, or start at 0 Hz."""
    account = Account()
    for run in dataset.runs:
        if np.sum(np.abs(run.s) ** 2, axis=1).max() > _GAIN:
            account.warn(
                run.label,
                "non-passive",
                "The data are not passive: more power comes out than goes in. Unless the device amplifies, check the "
                "calibration and the number format.",
            )
        if run.f.size == 1:
            account.warn(run.label, "one-point", "There is only one point. A fit needs a sweep across the resonance.")
        if run.f[0] == 0:
            account.warn(run.label, "zero-frequency", "The data start at 0 Hz, where no waveguide mode propagates.")
    return account.findings
