"""From one element to an antenna: coupled dipoles in parallel guides, their beam, and the states that steer it."""

from .antenna import Aperture, Coupling
from .beams import Beam, find_beam
from .checks import beam_findings, model_findings
from .examples import slot_array_example, steerable_example
from .layout import Layout
from .optimiser import optimise
from .patterns import Direction, pattern_cut, pattern_map
from .response import Response, frequency_response
from .solution import Solution, solve
from .steering import steer

__all__ = [
    "Aperture",
    "Beam",
    "Coupling",
    "Direction",
    "Layout",
    "Response",
    "Solution",
    "beam_findings",
    "find_beam",
    "frequency_response",
    "model_findings",
    "optimise",
    "pattern_cut",
    "pattern_map",
    "slot_array_example",
    "solve",
    "steer",
    "steerable_example",
]
