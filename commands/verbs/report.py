"""Write a self-contained HTML report of an element: its inputs, warnings, circuit, parameters and plots."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metapol_core import MetapolError, fit
from metapol_core.circuits import find_model
from metapol_core.formats.sources import as_source

from ..circuit_values import add_fit_options, values_from
from ..inputs import add_element_files, analyses_from
from ..options import guide_from
from ..output import Output, save

_OWN = "workbench.upload"


def configure(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_element_files(parser)
    add_fit_options(parser)
    parser.add_argument("--run", type=int, default=1, dest="number", metavar="N", help="the run to show in detail")
    parser.add_argument("--notes", default="", metavar="TEXT", help="your own remarks, to head the report")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.html", help="where to write it")


def run(args: Namespace) -> Output:
    """Set the workbench up as the arguments say, and write its report."""
    if TYPE_CHECKING or __package__ == "commands.verbs":  # a checkout; installed, both sit under `metapol`
        from components.pages.workbench.reporting import workbench_report
    else:
        from ...components.pages.workbench.reporting import workbench_report

    analyses, findings = analyses_from(args)
    if not 1 <= args.number <= len(analyses):
        raise MetapolError(f"There is no run {args.number}. Give --run a number from 1 to {len(analyses)}.")
    fitted = fit(analyses[args.number - 1].element, args.model, fixed=values_from("--fix", args.fix), free=args.free)
    uploads = {"workbench.files": args.files} | ({f"{_OWN}.thru": [args.thru]} if args.thru else {})
    sources = {key: [as_source(path) for path in paths] for key, paths in uploads.items()}
    save(args.output, workbench_report(_values(args), sources))
    return Output({"report": str(args.output)}, f"Wrote {args.output}", [*findings, *fitted.findings])


def _values(args: Namespace) -> dict[str, Any]:
    """The arguments as the workbench's values, in the units that its controls show."""
    guide = guide_from(args)
    planes = "thru" if args.thru else "auto" if len(args.planes or ()) == 1 else "typed"
    own: dict[str, Any] = {
        "run": args.number,
        **{name: f"{getattr(guide, name) * 1e3:.12g}" for name in ("a", "b", "offset")},
        "eps_r": guide.eps_r,
        "tan_delta": guide.tan_delta,
        "planes": planes,
        **(dict(zip(("d1", "d2"), args.planes, strict=True)) if args.planes and planes == "typed" else {}),
        **(
            dict(zip(("data.from", "data.to"), (f"{f / 1e9:.12g}" for f in args.band), strict=True))
            if args.band
            else {}
        ),
        "data.conjugate": args.conjugate,
        "data.flip_polarity": args.flip_polarity,
        "fit.model": args.model if args.model == "auto" else find_model(args.model).name,
        "fit.free": args.free,
        **{f"fit.fix.{name}": text for name, _, text in (word.partition("=") for word in args.fix)},
    }
    reading = {"columns": args.columns, "unit": args.frequency_unit}
    return {
        "workbench.source": "upload",
        "notes": args.notes,
        **{f"{_OWN}.{name}": value for name, value in own.items()},
        **{f"{key}.{name}": x for key in ("workbench.files", f"{_OWN}.thru") for name, x in reading.items() if x},
    }
