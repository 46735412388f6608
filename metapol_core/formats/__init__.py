"""Reading and writing files: the only part of the core that imports pandas or scikit-rf."""

import io

from ..runs import Dataset, Run
from .sources import Source, SourceLike, as_source

__all__ = ["Source", "read"]


def read(*sources: SourceLike, frequency_unit: str | None = None, columns: str | None = None) -> Dataset:
    """Read Touchstone files."""
    import skrf

    runs = []
    for source in map(as_source, sources):
        stream = io.StringIO(source.text())
        stream.name = source.name
        network = skrf.Network(stream)
        runs.append(Run(network.f, network.s, source.name))
    return Dataset(tuple(runs))
