"""Arguments that name S-parameter files and settle how to read them."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from metapol_core import Dataset, read


def add_files(parser: ArgumentParser) -> None:
    """Add `FILE...` and the flags that settle what the files leave open."""
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="parts of one data set, or separate runs")
    group = parser.add_argument_group("reading")
    group.add_argument("--frequency-unit", metavar="UNIT", help="for files that state none, such as GHz")
    group.add_argument(
        "--columns", metavar="ROLES", help="each column of a table, such as f:GHz,s11:re,s11:im,s21:db,s21:deg,skip"
    )


def dataset_from(args: Namespace) -> Dataset:
    """Read the files of `add_files`."""
    return read(*args.files, frequency_unit=args.frequency_unit, columns=args.columns)
