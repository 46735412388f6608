"""One colour for each quantity, everywhere. The hues are Okabe and Ito's, which colour-blind readers can tell apart."""

from dataclasses import dataclass

from plotly.colors import sample_colorscale

BLUE, VERMILION, GREEN, ORANGE = "#1b81c4", "#d55e00", "#009e73", "#e69f00"
PURPLE, SKY, GREY = "#cc79a7", "#56b4e9", "#8a929e"

REAL = MAGNITUDE = BLUE
IMAGINARY = PHASE = VERMILION
S11 = REFLECTED = PURPLE
S21 = TRANSMITTED = GREEN
RADIATED = ORANGE
ABSORBED = THEORY = GREY
RESONANCE = BLUE
ELECTRIC = SKY

SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, GREY)
"""For things that have no colour of their own, such as designs or methods."""


def ramp(count: int) -> list[str]:
    """Return colours for `count` ordered things, such as the runs of a sweep; all show on both themes."""
    return list(sample_colorscale("Viridis", [0.3 + 0.56 * index / max(count - 1, 1) for index in range(count)]))


@dataclass(frozen=True)
class Theme:
    """The colours of a figure's frame. They match those in `assets/style.css`."""

    paper: str
    ink: str
    grid: str
    axis: str


THEMES = {
    "light": Theme(paper="#ffffff", ink="#1c2430", grid="#e9ecf1", axis="#b4bcc8"),
    "dark": Theme(paper="#151a21", ink="#e3e8ef", grid="#262e39", axis="#4d5968"),
}
