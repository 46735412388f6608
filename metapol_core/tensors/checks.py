"""What a tensor says about its particle: reciprocity, energy balance, and the kind of its coupling."""

from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Complex, Real
from .tensor import Tensor, parity

TOLERANCE = 0.02
"""The relative size up to which a departure counts as a solver's error rather than the particle's nature."""

LAWS = {"reciprocity": "Reciprocity", "passivity": "Passivity", "sipe_kranendonk": "Sipe-Kranendonk"}
COUPLINGS = {
    "omega": "Omega",
    "chiral": "Chiral",
    "tellegen": "Tellegen",
    "moving": "Moving",
    "pseudochiral": "Pseudochiral",
    "pseudo_tellegen": "Pseudo-Tellegen",
}

_FAINTEST = 1e-3
"""A tensor below this share of the host's strongest is measured against that share, so noise raises no alarm."""


@dataclass(frozen=True, eq=False)
class TensorChecks:
    """Departures from three laws at each frequency, relative to ‖α‖. Each is zero where its law holds.

    With P = diag(+1 electric, −1 magnetic), and the absorption matrix Q = (αᴴ − α)/2j − αᴴRα:

        reciprocity      ‖α − P αᵀ P‖/2
        passivity        the size of Q's most negative eigenvalue: gain
        sipe_kranendonk  ‖Q‖: zero only for a particle that neither absorbs nor amplifies

    Q is the Sipe-Kranendonk condition α⁻¹ − (α⁻¹)ᴴ = 2jR multiplied out, so a singular α passes too.
    """

    reciprocity: Real
    passivity: Real
    sipe_kranendonk: Real


@dataclass(frozen=True, eq=False)
class Coupling:
    """The transverse α_em as a sum of six parts, each `[frequency, 2, 2]` in m³.

                                        multiple of I    antisymmetric    symmetric, traceless
        reciprocal, (α_em − α_meᵀ)/2    chiral           omega            pseudochiral
        the rest,   (α_em + α_meᵀ)/2    tellegen         moving           pseudo_tellegen

    The first two columns do not change when the particle turns about z. A single planar Ω, with α_em^xy alone, is
    omega and pseudochiral in equal measure.
    """

    omega: Complex
    chiral: Complex
    tellegen: Complex
    moving: Complex
    pseudochiral: Complex
    pseudo_tellegen: Complex

    @property
    def strengths(self) -> dict[str, Real]:
        """Each part's size in m³ by name, scaled so that κI has size |κ|."""
        parts = {part.name: getattr(self, part.name) for part in fields(self)}
        return {name: np.linalg.norm(part, axis=(1, 2)) / np.sqrt(2) for name, part in parts.items()}


def check_tensor(tensor: Tensor) -> TensorChecks:
    """Check a tensor against its host's radiation damping. Frequencies with an unknown entry give NaN."""
    known = np.isfinite(tensor.alpha + tensor.damping).all(axis=(1, 2))
    alpha, damping = tensor.alpha[known], tensor.damping[known]
    adjoint, signs = alpha.conj().swapaxes(1, 2), parity(tensor.components)
    absorption = np.linalg.eigvalsh((adjoint - alpha) / 2j - adjoint @ damping @ alpha)
    departures = (
        _norm(alpha - np.outer(signs, signs) * alpha.swapaxes(1, 2)) / 2,
        np.maximum(-absorption[:, 0], 0),
        np.abs(absorption).max(axis=1),
    )
    relative = np.full((3, tensor.f.size), np.nan)
    relative[:, known] = departures / np.maximum(_norm(alpha), _FAINTEST / _norm(damping))
    return TensorChecks(*relative)


def split_coupling(tensor: Tensor) -> Coupling:
    """Split the transverse magnetoelectric coupling into its omega, chiral, Tellegen and moving parts."""
    alpha = tensor.transverse.alpha
    em, me_transposed = alpha[:, :2, 2:], alpha[:, 2:, :2].swapaxes(1, 2)
    chiral, omega, pseudochiral = _by_symmetry((em - me_transposed) / 2)
    tellegen, moving, pseudo_tellegen = _by_symmetry((em + me_transposed) / 2)
    return Coupling(omega, chiral, tellegen, moving, pseudochiral, pseudo_tellegen)


def _by_symmetry(block: Complex) -> tuple[Complex, Complex, Complex]:
    isotropic = np.trace(block, axis1=1, axis2=2)[:, None, None] * np.eye(2) / 2
    antisymmetric = (block - block.swapaxes(1, 2)) / 2
    return isotropic, antisymmetric, block - isotropic - antisymmetric


def _norm(matrices: Complex) -> Real:
    return np.linalg.svd(matrices, compute_uv=False)[:, 0]
