"""Tensor extraction, free-space conversion included, against the time of treams' lattice sums alone."""

import numpy as np

from metapol_core.arrays import Complex, Real
from metapol_core.constants import wavenumber
from metapol_core.tensors import Tensor, TwoModeGuide, extract_tensor

from .timing import best_times, report

GUIDE = TwoModeGuide(0.165, 0.15)
F = np.linspace(1.5e9, 1.8e9, 1001)


def treams_sums(f: Real) -> Complex:
    """Return treams' dipole-level sums [f, Bloch vector, 6, 6] over the walls' images, in units of the side a.

    This is its array-level routine, which leaves out the overhead of its annotated matrices.
    """
    import treams

    lattice, basis = np.diag([1, GUIDE.b / GUIDE.a]), treams.SphericalWaveBasis.default(1)
    blochs = ([np.pi, 0], [0, np.pi * GUIDE.a / GUIDE.b])
    modes = (basis.l, basis.m, basis.pol)
    return np.array(
        [
            [treams.sw.translate_periodic(k, kt, lattice, [[0, 0, 0]], modes, poltype="parity") for kt in blochs]
            for k in wavenumber(f) * GUIDE.a
        ]
    )


def difference_from_treams(f: Real) -> float:
    """Compare Cg with treams' sums, whose m = ±1 block has the x and y dipoles' terms as its eigenvalues."""
    import treams

    basis = treams.SphericalWaveBasis.default(1)
    block = np.flatnonzero((basis.m != 0) & (basis.pol == 0))
    sums = treams_sums(f)[:, :, block][:, :, :, block]
    pairs = sums[..., 0, :1] + sums[..., 0, 1:] * [1, -1]
    theirs = (1j * wavenumber(f)[:, None] ** 3 / (6 * np.pi) * pairs.reshape(-1, 4)).conj()
    return float(np.abs(np.sort(GUIDE.image_field(f)) / np.sort(theirs) - 1).max())


def main() -> None:
    """Time the paper's sphere in its guide."""
    error = difference_from_treams(F[::100])
    report("Largest relative difference from treams in Cg", f"{error:.1e}", "under 1e-8", error < 1e-8)
    run = GUIDE.to_run(Tensor.sphere(F, 0.01, 13.3, 11), (0.5, 0.5))
    ours, theirs = best_times(lambda: extract_tensor(run, GUIDE, (0.5, 0.5)), lambda: treams_sums(F), repeats=3)
    measured = f"{ours * 1e3:.0f} ms against {theirs:.1f} s for treams' sums, {theirs / ours:.0f} times faster"
    report("1,001 frequencies of tensor extraction", measured, "at least 20 times", theirs >= 20 * ours)


if __name__ == "__main__":
    main()
