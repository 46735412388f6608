"""Polarizabilities by other routes: a two-mode guide, plane waves, an aperture's field, and parallel plates."""

from .aperture_field import ApertureField, FieldIntegral, incident_field, integrate_field
from .checks import check_tensor, split_coupling
from .four_port import GuideTensors, extract_tensor
from .free_space import PlaneWave, tensor_from_currents, tensor_from_far_field
from .plates import RingTensor, extract_ring
from .rings import PlateGrid, Ring
from .tensor import Tensor
from .two_mode import TwoModeGuide

__all__ = [
    "ApertureField",
    "FieldIntegral",
    "GuideTensors",
    "PlaneWave",
    "PlateGrid",
    "Ring",
    "RingTensor",
    "Tensor",
    "TwoModeGuide",
    "check_tensor",
    "extract_ring",
    "extract_tensor",
    "incident_field",
    "integrate_field",
    "split_coupling",
    "tensor_from_currents",
    "tensor_from_far_field",
]
