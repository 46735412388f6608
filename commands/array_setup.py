"""The arguments of `array` that describe the aperture: its layout, its feeds, and its element's states."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from metapol_core import Finding, MetapolError, Polarizability, Remedy
from metapol_core.analysis import Analysis
from metapol_core.aperture import Aperture, Coupling, Layout
from metapol_core.formats.layouts import read_layout
from metapol_core.tuning import Library, tune
from metapol_core.tuning.loci import even_states
from metapol_core.tuning.methods import METHODS
from metapol_core.tuning.series import loaded_runs
from metapol_core.tuning.targets import usual_span

from .inputs import add_element_files, analyses_from
from .options import quantity
from .tuning_loads import add_load, add_run_loads, load_from, states_from

_COUPLINGS = [field.name.replace("_", "-") for field in fields(Coupling)]
_MAX_STATES = 1001


def add_aperture(parser: ArgumentParser) -> None:
    """Add the element's files and all that places, feeds and tunes it."""
    add_element_files(parser)
    length, angle = quantity("m"), quantity("°")
    group = parser.add_argument_group("element")
    group.add_argument("--run", dest="run_number", type=int, metavar="N", help="which of several runs, from 1")
    group.add_argument("--length", type=length, default=0.0, metavar="L", help="its size across the guide")
    group.add_argument("--width", type=length, default=0.0, metavar="W", help="its size along the guide")
    group.add_argument("--radiation-factor", type=quantity(""), metavar="F", help="1 for an iris, 9 to 29 for a patch")
    group = parser.add_argument_group("layout")
    group.add_argument("--count", type=int, metavar="N", help="elements in each guide")
    group.add_argument("--pitch", type=length, metavar="P", help="from one element to the next")
    group.add_argument("--place-offset", type=length, metavar="X0", help="in the array, if not at --offset")
    group.add_argument("--alternate", action="store_true", help="mirror the offset of every second element")
    group.add_argument("--positions", type=Path, metavar="FILE", help="a table headed z [mm], offset [mm], guide")
    group.add_argument("--short", type=length, metavar="D", help="end in a short this far past the last element")
    group.add_argument("--guides", type=int, metavar="N", help="parallel guides")
    group.add_argument("--spacing", type=length, metavar="D", help="between the guides' centre lines")
    feeds = group.add_mutually_exclusive_group()
    feeds.add_argument("--feed-phases", nargs="+", type=angle, metavar="DEG", help="one for each guide")
    feeds.add_argument("--feed-step", type=angle, default=0.0, metavar="DEG", help="from each guide to the next")
    group.add_argument("--without", nargs="+", choices=_COUPLINGS, default=(), help="couplings to leave out")
    add_run_loads(parser)
    group = parser.add_argument_group("tuning states, for --steer (as for the tune command)")
    group.add_argument("--span", nargs=2, metavar=("LOW", "HIGH"), help="the range of states that can be reached")
    group.add_argument("--states", type=int, default=128, metavar="N", help="states across the span (default: 128)")
    group.add_argument("--method", choices=METHODS, default="auto", help="how to predict them")
    add_load(parser)


def aperture_from(args: Namespace) -> tuple[Aperture, list[Finding]]:
    """Build the aperture, not yet steered, and gather the findings on its element."""
    layout = _layout(args)
    analyses, findings = analyses_from(args)
    element = _library(args, analyses, findings) if args.steer else _fixed(args, analyses)
    if args.radiation_factor is not None:
        element = replace(element, radiation_factor=args.radiation_factor)
    if args.feed_phases and len(args.feed_phases) != layout.guides:
        raise MetapolError(
            f"--feed-phases has {len(args.feed_phases)} values. Give {layout.guides}, one for each guide."
        )
    phases = args.feed_phases or args.feed_step * np.arange(layout.guides)
    coupling = Coupling(**{name.replace("-", "_"): False for name in args.without})
    return Aperture(element, layout, feed_phases_deg=phases, coupling=coupling), findings


def _layout(args: Namespace) -> Layout:
    shared = {"spacing": args.spacing or 0.0, "short": args.short, "length": args.length, "width": args.width}
    if args.positions:
        if args.alternate or any(x is not None for x in (args.count, args.pitch, args.place_offset, args.guides)):
            raise MetapolError("--positions places every element. Leave out the flags of a regular layout.")
        layout = read_layout(args.positions, **shared)
    elif args.count is None or args.pitch is None:
        raise MetapolError("The layout is missing. Add --count 8 --pitch 10mm, or --positions FILE.")
    else:
        offset = args.offset if args.place_offset is None else args.place_offset
        guides = 1 if args.guides is None else args.guides
        layout = Layout.regular(
            args.count, args.pitch, offset=offset, alternate=args.alternate, guides=guides, **shared
        )
    if layout.guides > 1 and args.spacing is None:
        raise MetapolError("Several guides need the distance between their centre lines. Add --spacing 24mm.")
    return layout


def _fixed(args: Namespace, analyses: list[Analysis]) -> Polarizability:
    if args.run_number is None and len(analyses) == 1:
        return analyses[0].element
    if not 1 <= (args.run_number or 0) <= len(analyses):
        raise MetapolError(
            f"An array is built from one run, and there are {len(analyses)}. Choose one, or tune between them with "
            "--steer.",
            remedy=Remedy("Take the first", "run", "1"),
        )
    return analyses[args.run_number - 1].element


def _library(args: Namespace, analyses: list[Analysis], findings: list[Finding]) -> Library:
    if not 2 <= args.states <= _MAX_STATES:
        raise MetapolError(f"--states cannot be {args.states}. Choose 2 to {_MAX_STATES:,}.")
    load = load_from(args)
    tuning = tune(loaded_runs(analyses, args.loads, load, args.load_unit), args.method)
    span = usual_span(tuning.tuner, load)
    if args.span:
        low, high = states_from("--span", args.span, load)
        span = low, high
    library = tuning.tuner.library(even_states(span, load, args.states), load)
    findings += [*tuning.findings, *library.findings]
    return library
