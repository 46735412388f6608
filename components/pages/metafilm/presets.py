"""The films that the page starts from."""

from dataclasses import dataclass
from typing import Literal

from metapol_core.metafilm import Lattice


@dataclass(frozen=True)
class Preset:
    """A kind of particle with the defaults around it. `loss` is tan δ of ε and μ; `reference` is a bundled file."""

    title: str
    kind: Literal["sphere", "omega", "tensor", "guide", "array"]
    theta_deg: float = 0.0
    loss: float = 0.0
    reference: str = ""


PRESETS = {
    **{
        f"{name}_{theta}": Preset(
            f"{name.title()} spheres, {theta}°", "sphere", theta, loss, f"metafilm_sphere_{name}.csv"
        )
        for name, loss in (("lossy", 0.002), ("lossless", 0.0))
        for theta in (75, 45)
    },
    "omega": Preset("Omega film, 75°", "omega", 75),
    "tensor": Preset("Your α tensor", "tensor"),
    "guide": Preset("From the two-mode guide", "guide"),
    "array": Preset("From your R and T", "array"),
}

# The spheres of Dimitriadis et al., section 4.1.
SPHERE_LATTICE = Lattice(6e-3, 6e-3)
SPHERE_RADIUS, SPHERE_EPS, SPHERE_MU = 0.9e-3, 13.8, 11.0

# Their omega film has this period and resonates at a/λ = 0.365. The circuit values are chosen here to match that.
OMEGA_LATTICE = Lattice(7.5e-3, 7.5e-3)
