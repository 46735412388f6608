"""An aperture against frequency, with its states held: S-parameters, powers, and the beam's squint."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real, frequencies
from ..extraction import PowerBudget
from ..findings import Finding, MetapolError, Remedy
from ..units import format_quantity
from .antenna import Aperture
from .beams import lobes
from .solution import Solution, solve
from .system import Method, NotConverged

MAX_POINTS = 10_001
MAX_WORK = 2**20
"""The most elements × frequencies in one response."""


@dataclass(frozen=True, eq=False)
class Response:
    """The results of `Solution` at each frequency `f`, with the active S-parameters as [f, guide].

    The strongest lobe lies `beam_along_deg` towards port 2 and `beam_across_deg` towards +x: the arcsines of its u
    and v. Where a solution did not converge its values are NaN, and `findings` says so.
    """

    f: Real
    active_s11: Complex
    active_s21: Complex
    power: PowerBudget
    beam_along_deg: Real
    beam_across_deg: Real
    directivity_dbi: Real
    realised_gain_dbi: Real

    @property
    def s11(self) -> Complex:
        """The reflection; with several guides, the mean of their active reflections."""
        return self.active_s11.mean(axis=1)

    @property
    def s21(self) -> Complex:
        """The transmission, likewise."""
        return self.active_s21.mean(axis=1)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """A warning if any frequency is left without a result."""
        failed = self.f[np.isnan(self.power.radiated)]
        if not failed.size:
            return ()
        message = (
            f"The solution did not converge at {failed.size} of {self.f.size} frequencies, the first being "
            f"{format_quantity(failed[0], 'GHz', 6)}, and they are left blank. The aperture has very sharp resonances "
            "there. Give the element some loss, or use fewer elements."
        )
        return (Finding("not-converged", message),)

    @classmethod
    def joined(cls, parts: Sequence["Response"]) -> "Response":
        """Return the responses of several sets of frequencies as one, by rising frequency."""
        order = np.argsort(np.concatenate([part.f for part in parts]), kind="stable")

        def join(items: Sequence[object], name: str) -> Any:
            return np.concatenate([getattr(item, name) for item in items])[order]

        power = PowerBudget(*(join([part.power for part in parts], name) for name in vars(parts[0].power)))
        return cls(power=power, **{name: join(parts, name) for name in vars(parts[0]) if name != "power"})


def frequency_response(aperture: Aperture, f: ArrayLike | None = None, method: Method = "auto") -> Response:
    """Solve `aperture` at each of `f` (Hz), by default at every frequency of its element."""
    f = aperture.element.f if f is None else frequencies(f)
    check_sweep(aperture, f)
    s11, s21 = np.full((2, f.size, aperture.layout.guides), np.nan, complex)
    powers, beams = np.full((2, 4, f.size), np.nan)
    for index, frequency in enumerate(f):
        try:
            solution = solve(aperture, frequency, method)
        except NotConverged:
            continue
        s11[index], s21[index] = solution.active_s11, solution.active_s21
        powers[:, index], beams[:, index] = list(vars(solution.power).values()), _peak(solution)
    return Response(f, s11, s21, PowerBudget(*powers), *beams)


def check_sweep(aperture: Aperture, f: Real) -> None:
    """Refuse a sweep that leaves the element's data or is too long, before any of it is solved."""
    aperture.at(f.min())
    aperture.at(f.max())
    most = min(MAX_POINTS, MAX_WORK // aperture.layout.size)
    if f.size > most:
        ends = f"{f.min() / 1e9:.10g}GHz {f.max() / 1e9:.10g}GHz"
        raise MetapolError(
            f"{f.size:,} frequencies are too many for {aperture.layout.size:,} elements. Choose at most {most:,}.",
            field="points",
            remedy=Remedy("Use fewer frequencies", "sweep", f"{ends} {min(most, 401) // 4 + 1}"),
        )


def _peak(solution: Solution) -> list[float]:
    if not solution.power.radiated > 0:
        return [np.nan] * 4
    lobe = lobes(solution, 4, within_db=1.0)[0]
    angles = [lobe.direction.angle_in("along"), lobe.direction.angle_in("across")]
    return [*angles, lobe.directivity_dbi, lobe.realised_gain_dbi]
