"""The coupled-dipole equations (Pulido-Mancera et al., eq. 5) as (1 − αG) m = α h, which also holds where α = 0.

Small apertures are factorised whole. Large ones are iterated by flexible GMRES, preconditioned with each guide's own
equations: the guided wave, which couples hardest and farthest, is then solved exactly at every step.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse.linalg import LinearOperator, gcrotmk

from ..arrays import Complex
from ..findings import MetapolError
from ..units import format_quantity
from .antenna import Aperture
from .interaction import Interaction
from .pairwise import Pairwise
from .periodic import Periodic

Method = Literal["auto", "dense", "iterative"]

TOLERANCE = 1e-9
"""The relative residual at which the iteration stops."""
ACCEPTED = 1e-7
"""The largest that still gives a result when the iterations run out."""
MAX_ITERATIONS = 1_000
MAX_DENSE = 4_096
"""The most unknowns that are factorised whole."""
_SMALL = 400
"""Up to so many unknowns, factorising whole is quicker than iterating."""
_TINY = 64
"""Up to so many, a regular row is not worth its FFTs."""
_RESTART = 100


class NotConverged(MetapolError):
    """The iteration ended above its tolerance, so there is no result."""


def interaction_for(aperture: Aperture, f: float, kinds: int, method: Method) -> Interaction:
    """Return G in the form that suits the layout and the `method`."""
    layout = aperture.layout
    if method not in ("auto", "dense", "iterative"):
        raise MetapolError(f"There is no solver “{method}”. Choose auto, dense or iterative.", field="method")
    if method == "dense" and kinds * layout.size > MAX_DENSE:
        raise MetapolError(
            f"{kinds * layout.size:,} dipoles are too many for the dense solver, which takes {MAX_DENSE:,}. Leave the "
            "choice of solver automatic.",
            field="method",
        )
    whole = method == "dense" or (method == "auto" and kinds * layout.size <= (_SMALL if layout.guides > 1 else _TINY))
    return (Pairwise if whole or layout.pitch is None else Periodic)(aperture, f, kinds)


class System:
    """The equations for one set of polarizabilities `alpha[kind, element]`, ready for any number of incident fields."""

    def __init__(self, interaction: Interaction, alpha: Complex, method: Method) -> None:
        self.interaction, self.alpha = interaction, alpha
        self.iterations = 0
        self._whole = method == "dense" or (method == "auto" and alpha.size <= _SMALL)
        if self._whole:
            self._blocks, self._kinds = [slice(0, alpha.shape[1])], len(alpha)
        else:
            self._blocks, self._kinds = interaction.aperture.layout.members, self._kinds_to_factorise()
        # Single precision halves the cost of a preconditioner, and the iteration restores every digit.
        self._precision = np.complex128 if self._whole else np.complex64
        self._factors = [self._factorise(members) for members in self._blocks]

    def solve(self, incident: Complex) -> Complex:
        """Return the moments that the `incident` fields sustain."""
        driven = (self.alpha * incident).ravel()
        moments = self._precondition(driven) if self._whole or not driven.any() else self._iterate(driven)
        return moments.reshape(self.alpha.shape)

    def _iterate(self, driven: Complex) -> Complex:
        def operator(product: Callable[[Complex], Complex]) -> LinearOperator:
            return LinearOperator((driven.size, driven.size), product, dtype=complex)

        scale = np.linalg.norm(driven)
        cycles = max(1, MAX_ITERATIONS // _RESTART)
        moments, failed = gcrotmk(
            operator(self._apply), driven / scale, M=operator(self._precondition),
            rtol=TOLERANCE, m=_RESTART, k=_RESTART // 4, maxiter=cycles,
        )  # fmt: skip
        residual = np.linalg.norm(self._apply(moments) - driven / scale) if failed else 0.0
        if not residual <= ACCEPTED:
            raise NotConverged(
                f"The solution did not converge at {format_quantity(self.interaction.f, 'GHz', 6)}: {self.iterations} "
                f"iterations left a residual of {residual:.1e}. The aperture has very sharp resonances there. Move "
                "the frequency, give the element some loss, or use fewer elements.",
                field="method",
            )
        return moments * scale

    def _apply(self, flat: Complex) -> Complex:
        self.iterations += 1
        moments = flat.reshape(self.alpha.shape)
        return (moments - self.alpha * self.interaction.fields(moments)).ravel()

    def _precondition(self, flat: Complex) -> Complex:
        result = flat.reshape(self.alpha.shape).copy()
        for members, factors in zip(self._blocks, self._factors, strict=True):
            part = result[: self._kinds, members]
            solved = lu_solve(factors, part.ravel().astype(self._precision), trans=1, check_finite=False)
            part[:] = solved.reshape(part.shape)
        return result.ravel()

    def _factorise(self, members: slice) -> object:
        matrix = self.interaction.block(members, self._kinds)
        matrix *= -self.alpha[: self._kinds, members].reshape(-1, 1)
        matrix[np.diag_indices_from(matrix)] += 1
        # LAPACK works on the transpose in place, without a copy.
        return lu_factor(matrix.astype(self._precision, copy=False).T, overwrite_a=True, check_finite=False)

    def _kinds_to_factorise(self) -> int:
        """Leave the electric dipoles to the iteration if together they turn a guide's wave by under half a radian."""
        if len(self.alpha) == 1:
            return 1
        aperture = self.interaction.aperture
        damping = abs(aperture.guide.permittivity * aperture.guide.electric_damping(self.interaction.f))
        return 1 if damping * np.bincount(aperture.layout.rows, np.abs(self.alpha[1])).max() < 0.5 else 2
