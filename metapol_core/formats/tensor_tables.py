"""Writing tensors and field integrals as CSV, in SI units. Unknown values are empty cells."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Complex
from ..extraction import Polarizability
from ..tensors import FieldIntegral, GuideTensors, RingTensor, Tensor
from .writing import to_csv


def tensor_columns(tensor: Tensor) -> dict[str, Complex]:
    """Name each entry `alpha_<moment>_<field>` in free space, and `eff_<moment>_<field>` in any other host."""
    prefix, names = "alpha" if tensor.host == "free space" else "eff", tensor.components
    return {f"{prefix}_{moment}_{field}": tensor.entry(moment, field) for moment in names for field in names}


def tensor_csv(tensor: Tensor) -> str:
    """Write one tensor, a row for each frequency."""
    return to_csv({"f_Hz": tensor.f, **tensor_columns(tensor)})


def guide_tensors_csv(result: GuideTensors) -> str:
    """Write the free-space tensor, where there is one, the in-guide tensor and the checks."""
    free = tensor_columns(result.free_space) if result.free_space else {}
    return to_csv({"f_Hz": result.in_guide.f, **free, **tensor_columns(result.in_guide), **vars(result.checks)})


def field_csv(result: FieldIntegral, others: Mapping[str, Polarizability]) -> str:
    """Write an aperture's integrated polarizabilities, and those of `others` under their names."""
    element = result.element
    columns = {"f_Hz": element.f, "alpha_m_m3": element.alpha_m, "alpha_e_m3": element.alpha_e}
    for name, other in others.items():
        theirs = result.compare(other)
        columns |= {f"{name}_alpha_m_m3": theirs.alpha_m, f"{name}_alpha_e_m3": theirs.alpha_e}
    return to_csv(columns)


def ring_csv(result: RingTensor) -> str:
    """Write a row for each frequency and source: the tensor, the moments (V·m²), and A_−4 to A_4 (V/m)."""
    ring, sources = result.ring, result.ring.sources.size
    moments = dict(zip(("pz_over_eps0", "eta_mx", "eta_my"), result.moments.reshape(-1, 3).T, strict=True))
    spectrum = zip(result.orders, result.spectrum.reshape(-1, result.orders.size).T, strict=True)
    return to_csv(
        {
            "f_Hz": np.repeat(ring.f, sources),
            "source_deg": np.tile(ring.sources, ring.f.size),
            **{name: np.repeat(entry, sources) for name, entry in tensor_columns(result.tensor).items()},
            **moments,
            "higher_share": result.higher_share.ravel(),
            **{f"A_{'minus' * int(n < 0)}{abs(n)}": values for n, values in spectrum if abs(n) <= 4},
        }
    )
