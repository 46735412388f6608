"""The antenna as its designer describes it: an element, a layout, each element's state and each guide's feed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complex, Real
from ..constants import C0
from ..extraction import Polarizability
from ..findings import MetapolError
from ..guides import Guide
from ..tuning import Library
from ..units import format_quantity
from .layout import Indices, Layout, per_item

MAX_LENGTH = 2_000
"""The longest side of an aperture, in wavelengths."""
MAX_AREA = 40_000
"""The largest aperture, in square wavelengths. The search for its beam grows with it."""
_MOST_OVERMODED = 3


@dataclass(frozen=True)
class Coupling:
    """The paths by which elements act on each other. Switch one off only to see what it does."""

    guided: bool = True
    evanescent: bool = True
    half_space: bool = True
    electric: bool = True


@dataclass(frozen=True, eq=False)
class Aperture:
    """Copies of one `element` at the places of a `layout`.

    If the element is a `Library`, `states` holds one index into it for all copies, or one for each. All guides
    are fed equal power at the plane of the first element, with the phases `feed_phases_deg`.
    """

    element: Polarizability | Library
    layout: Layout
    states: ArrayLike = 0
    feed_phases_deg: ArrayLike = 0.0
    coupling: Coupling = Coupling()

    def __post_init__(self) -> None:
        self.layout.check_fits(self.guide)
        states = per_item("states", self.states, self.layout.size, "elements")
        count = self.library.states.size
        if np.any((states < 0) | (states >= count) | (states % 1 != 0)):
            raise MetapolError(f"A state is not one of the element's. Give indices 0 to {count - 1}.", field="states")
        per_item("feed_phases_deg", self.feed_phases_deg, self.layout.guides, "guides")

    @property
    def guide(self) -> Guide:
        """The guide in which the element was extracted, and which feeds it here."""
        return self.element.guide

    @cached_property
    def library(self) -> Library:
        """The element's states. A fixed element has one."""
        element = self.element
        if isinstance(element, Library):
            return element
        return Library(
            element.guide, element.f, np.zeros(1), "", element.alpha_m, element.alpha_e, element.radiation_factor
        )

    @cached_property
    def indices(self) -> Indices:
        """Each element's state, as an index into the library."""
        return np.broadcast_to(self.states, self.layout.size).astype(int)

    @property
    def settings(self) -> Real:
        """Each element's state in the library's unit: a capacitance in F or a bias in V."""
        return self.library.states[self.indices]

    @property
    def feeds(self) -> Complex:
        """The wave that enters each guide."""
        phases = np.broadcast_to(self.feed_phases_deg, self.layout.guides).astype(float)
        return np.exp(1j * np.radians(phases))

    @cached_property
    def x(self) -> Real:
        """Each element's place (m) across the aperture, from the first guide's centre line."""
        return self.layout.x(self.guide)

    @cached_property
    def z(self) -> Real:
        """Each element's place (m) along the guides, from the plane at which they are fed."""
        return self.layout.z - self.layout.z.min()

    @cached_property
    def relative_coupling(self) -> Real:
        """Each element's u = cos²(π x0/a), over that at the offset where α was extracted."""
        return np.cos(np.pi * self.layout.offsets(self.guide) / self.guide.a) ** 2 / self.guide.coupling

    def at(self, f: float) -> Library:
        """Return the element's states at `f` (Hz), refusing a frequency that the data or the size rule out."""
        states = self.library.at(f)
        if f > _MOST_OVERMODED * self.guide.next_cutoff:
            raise MetapolError(
                f"The guide carries many modes at {format_quantity(f, 'GHz')}, and this model feeds and follows only "
                "TE10. Check a, b and ε_r.",
                field="a",
            )
        along, across = (float(np.ptp(side)) * f / C0 for side in (self.z, self.x))
        if max(along, across) > MAX_LENGTH or along * across > MAX_AREA:
            raise MetapolError(
                f"The aperture measures {along:,.0f} × {across:,.0f} wavelengths. Keep it within {MAX_LENGTH:,} a "
                f"side and {MAX_AREA:,} in area, and check the unit of the pitch.",
                field="pitch",
            )
        return states
