"""Sketches of the set-ups behind the tensor, field and ring pages, with their axes."""

import re

from .blocks import Sketch
from .palette import BLUE, VERMILION

_FILL = 'fill="#8a929e" fill-opacity="0.2"'
_DASHED = 'stroke-dasharray="4 3"'


def _path(points: str, look: str = "") -> str:
    return f'<path d="{points}" {look}/>'


def _arrow(x1: float, y1: float, x2: float, y2: float, colour: str = "#000") -> str:
    step = complex(x2 - x1, y2 - y1)
    tips = (complex(x2, y2) - step / abs(step) * complex(6, side) for side in (2.5, -2.5))
    head = " ".join(f"M{x2} {y2} L{tip.real:.1f} {tip.imag:.1f}" for tip in tips)
    return _path(f"M{x1} {y1} L{x2} {y2} {head}", f'stroke="{colour}"')


def _label(x: float, y: float, text: str, colour: str = "#000") -> str:
    text = re.sub(r"_(\w+)", r'<tspan baseline-shift="sub" font-size="9">\1</tspan>', text)
    return f'<text x="{x}" y="{y}" fill="{colour}" stroke="none">{text}</text>'


def _dot(x: float, y: float, radius: float, colour: str = "#000") -> str:
    return f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}" stroke="none"/>'


def _sketch(height: int, description: str, *parts: str) -> Sketch:
    frame = f'xmlns="http://www.w3.org/2000/svg" width="300" height="{height}" viewBox="0 0 300 {height}"'
    look = 'fill="none" stroke="#000" stroke-linejoin="round" font-family="sans-serif" font-size="12"'
    return Sketch("", f'<svg {frame} {look} text-anchor="middle">{"".join(parts)}</svg>', description)


TWO_MODE_GUIDE = _sketch(
    122,
    "Side and end views of a guide a by b, with the particle on its axis, d1 and d2 from the two sides' ports.",
    _path("M96 24 H182 V90 H96 Z", f'{_FILL} stroke="none"'),
    _path("M10 24 H182 M10 90 H182", 'stroke-width="2"'),
    _path("M10 24 V90 M182 24 V90", _DASHED),
    _arrow(96, 57, 134, 57) + _label(141, 61, "z") + _arrow(96, 57, 96, 30) + _label(87, 39, "y"),
    _dot(96, 57, 5),
    _label(40, 16, "ports 1, 2") + _label(152, 16, "ports 3, 4") + _label(26, 81, "ε_1") + _label(166, 81, "ε_2"),
    _path("M10 95 V103 M96 95 V103 M182 95 V103 M10 99 H182") + _label(53, 114, "d_1") + _label(139, 114, "d_2"),
    _path("M208 24 H284 V90 H208 Z", 'stroke-width="2"') + _label(246, 105, "a") + _label(293, 61, "b"),
    _arrow(218, 81, 218, 32, BLUE) + _label(248, 42, "y: TE_10", BLUE),
    _arrow(218, 81, 278, 81, VERMILION) + _label(254, 70, "x: TE_01", VERMILION),
)

APERTURE = _sketch(
    128,
    "A guide a by b whose wave runs along z, with an aperture in the top wall. y points out of that wall.",
    _path("M30 78 L90 34 H280 L220 78 Z", _FILL),
    _path("M30 78 V108 H220 V78 M220 108 L280 64 V34"),
    f'<ellipse cx="150" cy="57" rx="24" ry="10" fill="#fff" stroke="{VERMILION}" stroke-width="1.6"/>',
    _path("M106 71 L144 43 H196 L158 71 Z", _DASHED),
    _arrow(150, 57, 212, 57) + _label(220, 61, "z") + _arrow(150, 57, 150, 10) + _label(141, 16, "y"),
    _arrow(150, 57, 195, 24) + _label(203, 24, "x"),
    _arrow(50, 104, 50, 82, BLUE) + _label(66, 96, "E_y0", BLUE) + _arrow(86, 93, 126, 93, BLUE),
    _label(146, 97, "TE_10", BLUE) + _label(258, 98, "a") + _label(290, 53, "b"),
)

PLATES = _sketch(
    136,
    "Top and side views of plates h apart. The element is in the top plate, inside a ring of radius r.",
    f'<circle cx="100" cy="62" r="42" stroke="{VERMILION}" stroke-width="1.6" {_DASHED}/>',
    _arrow(100, 62, 160, 62) + _label(167, 66, "x") + _arrow(100, 62, 100, 6) + _label(91, 12, "y"),
    _path("M100 62 L130 32 M122 62 A22 22 0 0 0 115.6 46.4") + _label(129, 55, "θ") + _label(111, 42, "r"),
    _dot(100, 62, 4) + _dot(24, 110, 4, BLUE) + _arrow(31, 105.6, 56, 90, BLUE) + _label(26, 129, "source", BLUE),
    _path("M186 50 H232 M248 50 H294 M186 80 H294", 'stroke-width="2"') + _label(192, 69, "h"),
    _arrow(240, 50, 240, 18) + _label(231, 24, "z") + _label(270, 43, "element"),
    _arrow(208, 77, 208, 54, VERMILION) + _arrow(272, 77, 272, 54, VERMILION) + _label(285, 69, "E_z", VERMILION),
    _label(110, 129, "top") + _label(240, 129, "side"),
)
