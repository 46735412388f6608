"""Arguments that several commands share: quantities with units, the guide, and a frequency sweep."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import replace

from metapol_core import Guide, MetapolError
from metapol_core.arrays import Real, sweep
from metapol_core.units import parse_quantity


def quantity(unit: str) -> Callable[[str], float]:
    """Return an argparse type that reads a quantity of the same kind as `unit` into SI.

    The user must write a unit, except for plain numbers ("") and angles ("°", which stay in degrees).
    """

    def read(text: str) -> float:
        try:
            return parse_quantity(text, unit, require_unit=unit != "°")
        except MetapolError as error:
            raise ArgumentTypeError(str(error)) from None

    return read


def add_guide(parser: ArgumentParser) -> None:
    """Add the arguments that describe the guide."""
    group = parser.add_argument_group("guide")
    group.add_argument(
        "--guide", metavar="NAME", help="a standard size, such as WR90; --a or --b then changes one side"
    )
    group.add_argument("--a", type=quantity("m"), help="inner width, such as 22.9mm")
    group.add_argument("--b", type=quantity("m"), help="inner height, such as 5mm")
    group.add_argument("--eps-r", type=quantity(""), default=1.0, help="relative permittivity of the fill")
    group.add_argument("--tan-delta", type=quantity(""), default=0.0, help="loss tangent of the fill")
    group.add_argument("--offset", type=quantity("m"), default=0.0, metavar="X0", help="element from the centre line")


def guide_from(args: Namespace) -> Guide:
    """Build the guide that `add_guide`'s arguments describe."""
    fill = {"eps_r": args.eps_r, "tan_delta": args.tan_delta, "offset": args.offset}
    size = {name: getattr(args, name) for name in ("a", "b") if getattr(args, name) is not None}
    if args.guide and len(size) == 2:
        raise MetapolError("The guide is given twice. Use either --guide, or --a and --b.")
    if args.guide:
        return replace(Guide.standard(args.guide), **size, **fill)
    if len(size) < 2:
        raise MetapolError("The guide's size is missing. Add --a 22.9mm --b 5mm, or --guide WR90.")
    return Guide(**size, **fill)


def add_sweep(parser: ArgumentParser, *, required: bool = True) -> None:
    """Add `--sweep F1 F2 N`."""
    parser.add_argument("--sweep", nargs=3, required=required, metavar=("F1", "F2", "N"), help="such as 8GHz 12GHz 401")


def sweep_from(args: Namespace) -> Real:
    """Return the frequencies of `--sweep`."""
    start, stop, points = args.sweep
    if not points.isdecimal() or len(points) > 12:
        raise MetapolError(f"--sweep: “{points[:20]}” is not a number of points. Write --sweep 8GHz 12GHz 401.")
    low, high = (parse_quantity(text, "Hz", require_unit=True) for text in (start, stop))
    return sweep(low, high, int(points))
