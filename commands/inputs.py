"""Arguments that name an element's S-parameter files and say how to correct them."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Literal

from metapol_core import Finding, MetapolError, Run, read
from metapol_core.analysis import Analysis, analyse, gather_findings
from metapol_core.units import parse_quantity

from .options import add_guide, guide_from, quantity
from .reading import add_files, dataset_from


def add_element_files(parser: ArgumentParser) -> None:
    """Add `FILE... GUIDE`, with the planes, the band and the corrections."""
    add_files(parser)
    add_guide(parser)
    group = parser.add_argument_group("corrections")
    planes = group.add_mutually_exclusive_group()
    planes.add_argument(
        "--planes", nargs="+", metavar="D", help="lengths from ports 1 and 2 to the element (20mm 20mm), or auto"
    )
    planes.add_argument("--thru", type=Path, metavar="FILE", help="the same guide without the element")
    group.add_argument("--band", nargs=2, type=quantity("Hz"), metavar=("F1", "F2"), help="keep only these frequencies")
    group.add_argument("--conjugate", action="store_true", help="the data are in exp(-iwt)")
    group.add_argument("--flip-polarity", action="store_true", help="reverse the sign of S21 and S12")


def analyses_from(args: Namespace) -> tuple[list[Analysis], list[Finding]]:
    """Read, correct and extract every run of `add_element_files`, and gather all findings."""
    planes = _planes_from(args.planes)
    dataset, guide = dataset_from(args), guide_from(args)
    thru, thru_warnings = _thru_from(args)
    analyses = []
    for run in dataset.runs:
        try:
            analysis = analyse(
                run,
                guide,
                planes=planes,
                thru=thru,
                band=args.band,
                conjugate=args.conjugate,
                flip_polarity=args.flip_polarity,
            )
        except MetapolError as error:
            if len(dataset.runs) == 1:
                raise
            raise MetapolError(f"{run.label}: {error}", field=error.field, remedy=error.remedy) from None
        analyses.append(analysis)
    return analyses, gather_findings(analyses, [*dataset.findings, *thru_warnings])


def _planes_from(words: list[str] | None) -> tuple[float, float] | Literal["auto"]:
    if words is None:
        return 0.0, 0.0
    if [word.lower() for word in words] == ["auto"]:
        return "auto"
    if len(words) != 2:
        raise MetapolError("--planes takes a length for each port, or auto. Write --planes 20mm 20mm, after the files.")
    try:
        return parse_quantity(words[0], "m", require_unit=True), parse_quantity(words[1], "m", require_unit=True)
    except MetapolError as error:
        raise MetapolError(f"--planes: {error}") from None


def _thru_from(args: Namespace) -> tuple[Run | None, list[Finding]]:
    if args.thru is None:
        return None, []
    dataset = read(args.thru, frequency_unit=args.frequency_unit, columns=args.columns)
    if len(dataset.runs) != 1:
        raise MetapolError(f"The thru {args.thru.name} holds {len(dataset.runs)} runs. Export the empty guide alone.")
    return dataset.runs[0], [found for found in dataset.findings if found.level == "warning"]
