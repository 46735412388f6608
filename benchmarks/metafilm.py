"""R and T of the paper's sphere array against treams, and the memory of an angle × frequency map."""

import resource
import sys

import numpy as np

from metapol_core.arrays import Complex, Real
from metapol_core.constants import C0, wavenumber
from metapol_core.metafilm import Incidence, Lattice, Particle, angle_map, dynamic_film

from .timing import best_times, report

PERIOD, RADIUS, EPS, MU = 6e-3, 0.9e-3, 13.8 - 0.0276j, 11 - 0.022j
F = np.linspace(0.3, 0.4, 401) * C0 / PERIOD
WAVE = Incidence(45, 90)


def with_metapol(f: Real) -> Complex:
    """Return co-polarised R and T as [f, (R, T), (s, p)], starting from the sphere's size and material."""
    response = dynamic_film(Particle.sphere(f, RADIUS, EPS, MU), Lattice(PERIOD, PERIOD), WAVE).response
    return np.stack([response.r, response.t], axis=1).diagonal(axis1=2, axis2=3)


def with_treams(f: Real) -> Complex:
    """Return the same from treams' T-matrices at lmax = 1, in units of the period."""
    import treams

    lattice = treams.Lattice.square(1.0)
    materials = [treams.Material(np.conj(EPS), np.conj(MU)), treams.Material()]
    rows = []
    for k in wavenumber(f) * PERIOD:
        kt = [0.0, k * WAVE.sin]
        sphere = treams.TMatrix.sphere(1, k, RADIUS / PERIOD, materials).changepoltype("parity")
        array = sphere.latticeinteraction.solve(lattice, kt)
        basis = treams.PlaneWaveBasisByComp.default([kt])
        s = treams.SMatrices.from_array(array, basis)
        order = np.argsort(basis.pol)  # TE, then TM
        r, t = (np.diagonal(np.asarray(block))[order].conj() for block in (s[1, 0], s[0, 0]))
        rows.append([r * [1, -1], t])  # treams' TM waves up and down have opposite tangential E
    return np.array(rows)


def peak_megabytes() -> float:
    """Return the most memory that this process has held, the interpreter and its libraries included."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    """Measure the map first, before treams is loaded and adds to the peak."""
    particle, lattice = Particle.sphere(F, RADIUS, EPS, MU), Lattice(PERIOD, PERIOD)
    (seconds,) = best_times(lambda: angle_map(particle, lattice, np.arange(90)), repeats=2)
    peak = peak_megabytes()
    report("401 × 90 map", f"{seconds:.2f} s, whole process at most {peak:.0f} MB", "under 500 MB", peak < 500)

    error = np.abs(with_metapol(F[::20]) - with_treams(F[::20])).max()
    report("Largest difference from treams in R and T", f"{error:.1e}", "under 1e-8", error < 1e-8)
    ours, theirs = best_times(lambda: with_metapol(F), lambda: with_treams(F), repeats=3)
    measured = f"{ours * 1e3:.1f} ms against {theirs:.1f} s for treams, {theirs / ours:.0f} times faster"
    report("401 frequencies of R and T", measured, "at least 200 times", theirs >= 200 * ours)


if __name__ == "__main__":
    main()
