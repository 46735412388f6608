"""Reading and writing files: the only part of the core that imports pandas or scikit-rf."""

import io
from pathlib import Path

from ..runs import Dataset, Run


def read(path: str | Path) -> Dataset:
    """Read a Touchstone file."""
    import skrf

    stream = io.StringIO(Path(path).read_text())
    stream.name = Path(path).name
    network = skrf.Network(stream)
    return Dataset((Run(network.f, network.s, stream.name),))
