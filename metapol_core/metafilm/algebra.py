"""Stacks of 6 × 6 tensors, one for each frequency, in the order ex ey ez mx my mz with a row for each moment."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..findings import MetapolError

COMPONENTS = ("ex", "ey", "ez", "mx", "my", "mz")
TRANSVERSE = np.array([0, 1, 3, 4])


def tensor_stack(name: str, values: ArrayLike, count: int) -> Complex:
    """Return `values` as [count, 6, 6]; one tensor stands for every frequency."""
    try:
        tensor = np.asarray(values, dtype=complex)
    except (TypeError, ValueError):
        raise MetapolError(f"{name} is not an array of numbers. Give it as [f, 6, 6].", field=name) from None
    if tensor.shape not in ((6, 6), (count, 6, 6)):
        raise MetapolError(f"{name} has shape {tensor.shape}. Give (6, 6) or ({count}, 6, 6).", field=name)
    if not np.all(np.abs(tensor) < 1e30):
        raise MetapolError(f"{name} holds NaN or boundless values. Remove those frequencies.", field=name)
    return np.broadcast_to(tensor, (count, 6, 6))


def with_feedback(alpha: Complex, feedback: Complex) -> Complex:
    """Return (I − αC)⁻¹ α: the response of moments that add C times themselves to the field that drives them.

    Every model of a film is this one step. It never inverts α, which is singular for most particles.
    """
    try:
        return np.linalg.solve(np.eye(alpha.shape[-1]) - alpha @ feedback, alpha)
    except np.linalg.LinAlgError:
        raise MetapolError(
            "A frequency falls exactly on a lossless resonance, where the tensor is infinite. Move the sweep a "
            "little, or add some loss.",
            field="f",
        ) from None


def largest_gain(tensor: Complex) -> Real:
    """Return the largest eigenvalue of (X − Xᴴ)/2j, which is above zero if some field draws power from X."""
    return np.linalg.eigvalsh((tensor - adjoint(tensor)) / 2j)[..., -1]


def adjoint(tensor: Complex) -> Complex:
    """Return Xᴴ."""
    return tensor.conj().swapaxes(-1, -2)


def magnitude(tensor: Complex) -> Real:
    """Return the magnitude of each tensor's largest entry."""
    return np.abs(tensor).max(axis=(-2, -1))
