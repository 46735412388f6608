"""Arguments that describe a tuning load, and the states written for it."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

from metapol_core import MetapolError
from metapol_core.formats.loads import read_cv_table, read_load
from metapol_core.tuning import Capacitor, JunctionLaw, Package, PinDiode, Varactor
from metapol_core.tuning.loads import Load
from metapol_core.tuning.series import CAPACITANCE_UNITS
from metapol_core.units import parse_quantity

from .options import quantity

_PACKAGE = {"Rs": "Ω", "Ls": "H", "Cpkg": "F"}
_JUNCTION = {"Cj0": "F", "Vj": "V", "M": ""}
_PIN = {"Ron": "Ω", "Coff": "F"}


def add_run_loads(parser: ArgumentParser) -> None:
    """Add the flags that say which load each run holds."""
    parser.add_argument("--loads", nargs="+", metavar="C", help="each run's capacitor (0pF is bare), or its bias")
    parser.add_argument("--load-unit", choices=CAPACITANCE_UNITS, default="", help="of a sweep that states none")


def add_load(parser: ArgumentParser) -> None:
    """Add the flags that choose a load other than an ideal capacitor."""
    group = parser.add_argument_group("load (an ideal capacitor unless one of these is given)")
    kinds = group.add_mutually_exclusive_group()
    pairs = "NAME=VALUE"
    kinds.add_argument("--varactor", nargs="+", metavar=pairs, help="C = Cj0/(1 + V/Vj)^M: Cj0=1pF Vj=0.7V M=0.5")
    kinds.add_argument("--cv-table", type=Path, metavar="FILE", help="a varactor's table, headed V [V] and C [pF]")
    kinds.add_argument("--pin", nargs="+", metavar=pairs, help="a PIN diode, off and on: Ron=4ohm Coff=0.02pF")
    kinds.add_argument("--load-files", nargs="+", type=Path, metavar="S1P", help="a one-port file for each state")
    group.add_argument("--package", nargs="+", metavar=pairs, help="a diode's parasitics: Rs=1ohm Ls=50pH Cpkg=5fF")
    group.add_argument("--biases", nargs="+", type=quantity("V"), metavar="V", help="the bias of each load file")


def load_from(args: Namespace) -> Load:
    """Build the load that `add_load`'s arguments describe."""
    if args.package and not (args.varactor or args.cv_table or args.pin):
        raise MetapolError("--package describes a diode. Add --varactor, --cv-table or --pin.")
    if args.biases and not args.load_files:
        raise MetapolError("--biases labels load files. Add --load-files, or choose the states with --at.")
    package = Package(**_values("--package", args.package or (), _PACKAGE))
    if args.varactor:
        return Varactor(JunctionLaw(**_values("--varactor", args.varactor, _JUNCTION, tuple(_JUNCTION))), package)
    if args.cv_table:
        return Varactor(read_cv_table(args.cv_table), package)
    if args.pin:
        return PinDiode(**_values("--pin", args.pin, _PIN, tuple(_PIN)), package=package)
    return read_load(*args.load_files, biases=args.biases) if args.load_files else Capacitor()


def states_from(flag: str, words: Sequence[str], load: Load) -> list[float]:
    """Read the states that follow `flag`."""
    try:
        return [load.parse(word) for word in words]
    except MetapolError as error:
        raise MetapolError(f"{flag}: {error}") from None


def _values(flag: str, words: Sequence[str], units: Mapping[str, str], needed: Sequence[str] = ()) -> dict[str, float]:
    names = {name.lower(): name for name in units}
    values = {}
    for word in words:
        written, _, text = word.partition("=")
        name = names.get(written.lower())
        if name is None or name in values:
            raise MetapolError(
                f"{flag}: “{written[:20]}” is unknown or repeated. Give each of {', '.join(units)} once."
            )
        try:
            values[name] = parse_quantity(text, units[name], require_unit=True)
        except MetapolError as error:
            raise MetapolError(f"{flag} {name}: {error}") from None
    if missing := [name for name in needed if name not in values]:
        raise MetapolError(f"{flag} lacks {', '.join(missing)}. Add each as NAME=VALUE.")
    return values
