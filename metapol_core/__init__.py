"""Polarizabilities of waveguide-fed metasurface elements, on numpy arrays in SI units with time as exp(+jωt).

The names in `__all__` here and in the subpackages `tuning`, `aperture`, `tensors` and `metafilm` are the public
interface. Every other module and name is internal, and may change.
"""

from .analysis import Analysis, analyse
from .circuits import Circuit
from .examples import Example, example, example_path
from .extraction import Planes, Polarizability, extract
from .findings import Finding, MetapolError, Remedy
from .fitting import Fit, fit
from .formats import Source, read
from .formats.writing import to_touchstone
from .guides import Guide
from .runs import Dataset, Run
from .version import __version__

__all__ = [
    "Analysis",
    "Circuit",
    "Dataset",
    "Example",
    "Finding",
    "Fit",
    "Guide",
    "MetapolError",
    "Planes",
    "Polarizability",
    "Remedy",
    "Run",
    "Source",
    "__version__",
    "analyse",
    "example",
    "example_path",
    "extract",
    "fit",
    "read",
    "to_touchstone",
]
