"""An aperture's tables: element positions in; states, patterns and the frequency response out."""

import numpy as np

from ..aperture import Direction, Layout, Response, Solution, pattern_cut
from ..aperture.patterns import PatternMap
from ..findings import MetapolError
from .sources import SourceLike, refusal
from .tables import read_table
from .writing import to_csv

_STATE_COLUMNS = {"F": "capacitance_F", "V": "bias_V", "": "state"}


def read_layout(
    source: SourceLike, *, spacing: float = 0.0, short: float | None = None, length: float = 0.0, width: float = 0.0
) -> Layout:
    """Read a table with the columns "z [mm]" and, if wanted, "offset [mm]" and "guide", in any order of rows.

    Any unit of length will do. Guides are numbered one after the other, and the other arguments are `Layout`'s.
    """
    table = read_table(source)
    z = table.si("z", unit="mm")
    offset = table.si("offset", "x0", unit="mm") if table.find("offset", "x0") else None
    if offset is None and table.find("x"):
        raise refusal(table.name, "Column “x” is ambiguous. Give “offset”, from the centre line, and “guide” instead.")
    number = table.si("guide", "row", unit="") if table.find("guide", "row") else np.zeros(z.size)
    row = number - number.min()
    if np.any(np.diff(np.unique(row)) != 1):
        raise refusal(table.name, "The guide numbers leave a gap. Number the guides 0, 1, 2 and so on.")
    order = np.lexsort((z, row))
    try:
        offset = None if offset is None else offset[order]
        return Layout(z[order], offset, row[order].astype(int), spacing, short, length, width)
    except MetapolError as error:
        raise MetapolError(f"{table.name}: {error}", field=error.field) from None


def states_csv(solution: Solution) -> str:
    """Write each element's place, state and dipole moments. `read_layout` reads the places back."""
    aperture = solution.aperture
    layout, library = aperture.layout, aperture.at(solution.f)
    places = {"guide": layout.rows, "z_m": layout.z, "offset_m": layout.offsets(aperture.guide)}
    states = {_STATE_COLUMNS[library.state_unit]: aperture.settings} if library.states.size > 1 else {}
    moments = {"m_over_H0_m3": solution.magnetic, "p_over_epsE0_m3": solution.electric}
    return to_csv({**places, **states, "alpha_m_m3": library.alpha_m[aperture.indices, 0], **moments})


def cuts_csv(solution: Solution, through: Direction) -> str:
    """Write the pattern's cuts along and across the guides that pass `through` a direction, one below the other."""
    along, across = pattern_cut(solution, "along", through), pattern_cut(solution, "across", through)
    planes = ["along"] * along.u.size + ["across"] * across.u.size
    columns = {name.replace("dbi", "dBi"): np.append(x, getattr(across, name)) for name, x in vars(along).items()}
    return to_csv({"cut": planes, **columns})


def map_csv(pattern: PatternMap) -> str:
    """Write the visible points of a u-v map, one to a row."""
    rows, columns = visible = np.nonzero(np.isfinite(pattern.directivity_dbi))
    gains = {"directivity_dBi": pattern.directivity_dbi, "realised_gain_dBi": pattern.realised_gain_dbi}
    return to_csv({"u": pattern.u[columns], "v": pattern.v[rows], **{key: x[visible] for key, x in gains.items()}})


def response_csv(response: Response) -> str:
    """Write S, the power budget and the strongest lobe at each frequency."""
    return to_csv(
        {
            "f_Hz": response.f,
            "S11": response.s11,
            "S21": response.s21,
            **{f"P_{name}": share for name, share in vars(response.power).items()},
            "beam_along_deg": response.beam_along_deg,
            "beam_across_deg": response.beam_across_deg,
            "directivity_dBi": response.directivity_dbi,
            "realised_gain_dBi": response.realised_gain_dbi,
        }
    )
