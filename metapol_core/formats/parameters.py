"""A model's parameters as solvers record them, and which of them make a sweep."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from ..runs import Run
from ..units import size
from .headers import standard_unit

_SPACED_UNIT = r" (?:[afpnuµmckMGT]?(?:Hz|[mFHSVsΩ]|m³|[oO]hm)|deg|mil|in)(?![\w=]| =)"
_UNQUOTED = rf"(?:[^\s;,(){{}}']|,(?=\d))++(?:{_SPACED_UNIT})?"
ASSIGNMENT = re.compile(rf"(?<![\w$.])(\$?[^\W\d][\w.]*+) ?= ?('[^']*+'|{_UNQUOTED})")
_VALUE = re.compile(r"([+-]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][+-]?\d++)?+) ?\[?([^\s\[\]]{0,12})\]?")


@dataclass(frozen=True)
class Parameter:
    """A `value` in SI, written in `unit`. `swept` is False for one that the file merely lists among its settings."""

    value: float
    unit: str = field(default="", compare=False)
    swept: bool = field(default=True, compare=False)


Parameters: TypeAlias = Mapping[str, Parameter]


@dataclass(frozen=True, eq=False)
class Draft:
    """A run with every parameter that its files record, before it is known which of them vary."""

    run: Run
    parameters: Parameters


def parameter(name: str, number: float, written_unit: str, *, swept: bool = True) -> Parameters:
    """Return one parameter in SI. A unit that the program does not know goes into the name, unconverted."""
    unit = standard_unit(written_unit)
    value = float(f"{number * size(unit or ''):.14g}")  # so that 0.02 pF and 20 fF are the same value
    if not math.isfinite(value):
        return {}
    return {name if unit is not None else f"{name} [{written_unit}]": Parameter(value, unit or "", swept)}


def assignments(text: str, *, swept: bool) -> Parameters:
    """Read the numeric ones among assignments such as "w=1.5; l=7" or "cap='0.02pF'"."""
    found: dict[str, Parameter] = {}
    for name, written in ASSIGNMENT.findall(text):
        if match := _VALUE.fullmatch(written.strip("' ")):
            found |= parameter(name, float(match[1].replace(",", ".")), match[2], swept=swept)
    return found


def settings(comments: Iterable[str]) -> Parameters:
    """Read CST's "Parameters = {...}", and comments that begin with an assignment."""
    found: dict[str, Parameter] = {}
    for comment in comments:
        text = re.sub(r'(?i)^parameters\s*=\s*\{|"', "", comment.strip(' "'))
        if ASSIGNMENT.match(text):
            found |= assignments(text, swept=False)
    return found


def solver_settings(comments: Iterable[str]) -> Parameters:
    """Read only CST's parameters, HFSS's variables and our own label: other comments are people's, about anything."""
    kept, in_list = [], False
    for comment in map(str.strip, comments):
        if comment.lower().startswith("parameters") or (in_list and "=" in comment):
            kept.append(comment)
        else:
            in_list = comment.startswith(("Variables:", "Written by metapol"))
    return settings(kept)


def varying(all_parameters: Iterable[Parameters]) -> set[str]:
    """Return the names that take more than one value."""
    values = defaultdict(set)
    for parameters in all_parameters:
        for name, found in parameters.items():
            values[name].add(found.value)
    return {name for name, seen in values.items() if len(seen) > 1}


def label_runs(drafts: list[Draft]) -> tuple[Run, ...]:
    """Give each run the parameters that tell it from the others; a lone run keeps those written as swept."""
    names = varying(draft.parameters for draft in drafts)
    if len(drafts) == 1:
        names = {name for name, found in drafts[0].parameters.items() if found.swept}
    runs = []
    for draft in drafts:
        kept = {name: found for name, found in draft.parameters.items() if name in names}
        values = {name: found.value for name, found in kept.items()}
        runs.append(replace(draft.run, sweep=values, sweep_units={name: found.unit for name, found in kept.items()}))
    return tuple(runs)
