"""Polarizabilities of waveguide-fed metasurface elements, on numpy arrays in SI units with time as exp(+jωt).

The names in `__all__` here and in the subpackages `tuning`, `aperture`, `tensors` and `metafilm` are the public
interface. Every other module and name is internal, and may change.
"""

from . import aperture, metafilm, tensors, tuning
from .analysis import Analysis, analyse
from .circuits import Circuit
from .examples import Example, example, example_path
from .extraction import Planes, Polarizability, extract
from .findings import Finding, MetapolError, Remedy
from .fitting import Fit, fit
from .formats import AmbiguousColumns, Source, read
from .formats.fields import read_field
from .formats.floquet import FloquetPorts, read_responses
from .formats.layouts import read_layout
from .formats.loads import read_cv_table, read_load
from .formats.netlists import to_spice
from .formats.rings import read_ring
from .formats.tensors import read_particle
from .formats.writing import to_touchstone
from .guides import Guide
from .runs import Dataset, Run
from .version import __version__

__all__ = [
    "AmbiguousColumns",
    "Analysis",
    "Circuit",
    "Dataset",
    "Example",
    "Finding",
    "Fit",
    "FloquetPorts",
    "Guide",
    "MetapolError",
    "Planes",
    "Polarizability",
    "Remedy",
    "Run",
    "Source",
    "__version__",
    "analyse",
    "aperture",
    "example",
    "example_path",
    "extract",
    "fit",
    "metafilm",
    "read",
    "read_cv_table",
    "read_field",
    "read_layout",
    "read_load",
    "read_particle",
    "read_responses",
    "read_ring",
    "tensors",
    "to_spice",
    "to_touchstone",
    "tuning",
]
