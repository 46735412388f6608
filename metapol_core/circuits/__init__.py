"""Equivalent circuits of waveguide-fed elements."""

from .circuit import Circuit
from .models import MODELS, Model, find_model
from .multiplier import Multiplier, default_multiplier
from .parameters import DERIVED, Parameter, Quantity
from .presets import PRESETS, Preset

__all__ = [
    "DERIVED",
    "MODELS",
    "PRESETS",
    "Circuit",
    "Model",
    "Multiplier",
    "Parameter",
    "Preset",
    "Quantity",
    "default_multiplier",
    "find_model",
]
