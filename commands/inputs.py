"""Arguments that name S-parameter files and say how to read and correct them."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from metapol_core import Dataset, Finding, read
from metapol_core.analysis import Analysis, analyse

from .options import add_guide, guide_from


def add_files(parser: ArgumentParser) -> None:
    """Add `FILE...` and the flags that settle how to read them."""
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="parts of one data set, or separate runs")


def dataset_from(args: Namespace) -> Dataset:
    """Read the files of `add_files`."""
    return Dataset(tuple(read(path).runs[0] for path in args.files))


def add_element_files(parser: ArgumentParser) -> None:
    """Add `FILE... GUIDE`, with the planes, the band and the corrections."""
    add_files(parser)
    add_guide(parser)


def analyses_from(args: Namespace) -> tuple[list[Analysis], list[Finding]]:
    """Read, correct and extract every run of `add_element_files`, and gather all findings."""
    dataset, guide = dataset_from(args), guide_from(args)
    analyses = [analyse(run, guide) for run in dataset.runs]
    return analyses, [*dataset.findings, *(found for analysis in analyses for found in analysis.findings)]
