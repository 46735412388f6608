"""What a lesson is made of, and the element that most of them use."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from metapol_core import Guide

from ...form import Form
from ...plots import Plot

GUIDE = Guide(22.9e-3, 5e-3)
WORKING_FREQUENCY = 10e9

GHZ, MM, MM3, PF, PH = 1e9, 1e-3, 1e-9, 1e-12, 1e-12
"""The units of the plots, in SI."""

MARKER = 14
"""The size of the dot that follows the sliders."""


@dataclass(frozen=True)
class Slider:
    """An input that stays within its `span`, where the lesson's claim holds. A whole `default` makes it a count."""

    name: str
    label: str
    default: float
    unit: str
    span: tuple[float, float]
    help: str

    def declare(self, form: Form, prefix: str) -> float:
        """Draw the slider and return its value in SI."""
        key = f"{prefix}.{self.name}"
        if isinstance(self.default, int):
            whole = (int(self.span[0]), int(self.span[1]))
            return form.integer(key, self.label, self.default, help=self.help, span=whole, limits=whole)
        return form.number(key, self.label, self.default, self.unit, help=self.help, span=self.span, limits=self.span)


@dataclass(frozen=True)
class Scene:
    """A lesson at one setting of its sliders. The `script` prints the first of the `readings`, in their unit."""

    plots: Sequence[Plot]
    readings: Mapping[str, str]
    script: str
    columns: int = 2


@dataclass(frozen=True)
class Lesson:
    """The words, and the `scene` that illustrates them: a function of the `sliders` by name, and of bundled `files`."""

    key: str
    title: str
    text: str
    equation: str
    question: str
    answer: str
    sliders: Sequence[Slider]
    scene: Callable[..., Scene]
    files: Sequence[Path] = ()
