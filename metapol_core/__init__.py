"""Polarizabilities of waveguide-fed metasurface elements, on numpy arrays in SI units with time as exp(+jωt)."""

from .examples import Example, example, example_path
from .extraction import Planes, Polarizability, extract
from .findings import Finding, MetapolError, Remedy
from .formats import read
from .guides import Guide
from .runs import Dataset, Run
from .version import __version__

__all__ = [
    "Dataset",
    "Example",
    "Finding",
    "Guide",
    "MetapolError",
    "Planes",
    "Polarizability",
    "Remedy",
    "Run",
    "__version__",
    "example",
    "example_path",
    "extract",
    "read",
]
