"""Find an aperture's α_m and α_e by integrating the tangential field in it."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from metapol_core import Finding, Guide, MetapolError, Polarizability
from metapol_core.arrays import Complex, Real
from metapol_core.circuits import Circuit
from metapol_core.formats.fields import DIRECTIONS, read_field
from metapol_core.formats.tensor_tables import field_csv
from metapol_core.tensors import ApertureField, FieldIntegral, incident_field, integrate_field
from metapol_core.units import format_quantity, parse_complex, parse_quantity

from ..inputs import add_element_files, analyses_from
from ..options import guide_from, quantity
from ..output import Output, save, some_rows, table
from ..tensor_text import add_csv, volume

_TITLES = {"s_parameters": "S-parameters", "bethe": "Bethe theory"}


def configure(parser: ArgumentParser) -> None:
    """Add the field's file, frame and drive, the guide, and what to compare with."""
    length = quantity("m")
    add_element_files(parser)
    group = parser.add_argument_group("field", "FILE is one CSV, HFSS or CST export of E in the plane of the wall.")
    group.add_argument("--frequency", type=quantity("Hz"), metavar="F", help="for a file that states none")
    group.add_argument("--along", choices=DIRECTIONS, default="z+", help="the wave's direction (default z+)")
    group.add_argument("--outward", choices=DIRECTIONS, default="y+", help="out through the wall (default y+)")
    group.add_argument("--centre", nargs=2, type=length, default=(0, 0), metavar=("X", "Z"), help="of the element")
    drive = group.add_mutually_exclusive_group()
    drive.add_argument("--incident", default="1", metavar="E", help="complex Ey at the element, in V/m (default 1)")
    drive.add_argument("--power", metavar="P", help="fed into port 1, such as 1W; --planes gives its distance")
    group = parser.add_argument_group("comparisons")
    group.add_argument("--compare", nargs="+", type=Path, metavar="FILE", help="the same element's S-parameters")
    group.add_argument("--iris", nargs=2, type=length, metavar=("LX", "LZ"), help="semi-axes of a Bethe iris")
    add_csv(parser)


def run(args: Namespace) -> Output:
    """Integrate the field, and set the other methods' results beside it."""
    guide, field = guide_from(args), _field(args)
    others: dict[str, Polarizability] = {}
    findings: list[Finding] = []
    if args.compare:
        analyses, findings = analyses_from(Namespace(**{**vars(args), "files": args.compare}))
        if len(analyses) != 1:
            raise MetapolError(f"--compare holds {len(analyses)} runs. Give the one that the field belongs to.")
        others["s_parameters"] = analyses[0].element
    if args.iris:
        iris = Circuit("iris", guide, lx=args.iris[0], lz=args.iris[1])
        others["bethe"] = iris.response(field.f)
        findings += iris.findings(field.f)
    incident = _incident(args, guide, field.f, others.get("s_parameters"))
    result = integrate_field(field, guide, incident, args.centre)
    if args.output:
        save(args.output, field_csv(result, others))
    element = result.element
    compared = {name: vars(result.compare(other)) for name, other in others.items()}
    values = {"f": element.f, "alpha_m": element.alpha_m, "alpha_e": element.alpha_e, **compared}
    drive = f"{args.power.removesuffix('W')} W at port 1" if args.power else f"Ey = {args.incident} V/m at the element"
    heading = f"{field.x.size} × {field.z.size} samples; incident wave: {drive}"
    return Output(values, f"{heading}\n{_table(result, others)}", [*result.findings, *findings])


def _field(args: Namespace) -> ApertureField:
    if len(args.files) != 1:
        raise MetapolError("The field comes from one file. Put S-parameter files after --compare.")
    for flag in ("thru", "flip_polarity", "columns", "frequency_unit"):
        if getattr(args, flag) and not args.compare:
            raise MetapolError(f"--{flag.replace('_', '-')} applies only to --compare. Add that, or leave it out.")
    field = read_field(args.files[0], args.frequency, along=args.along, outward=args.outward)
    field = field.within(*args.band) if args.band else field
    return replace(field, ex=field.ex.conj(), ez=field.ez.conj()) if args.conjugate else field


def _incident(args: Namespace, guide: Guide, f: Real, measured: Polarizability | None) -> Complex | complex:
    if args.planes and not measured and len(args.planes) != 2:
        raise MetapolError("Without --compare the planes cannot be estimated. Write --planes 20mm 20mm.")
    distance = measured.planes.d1 if measured else parse_quantity((args.planes or "0")[0], "m", require_unit=True)
    if args.power:
        return incident_field(guide, f, parse_quantity(args.power.removesuffix("W"), ""), distance)
    if distance and not measured:
        raise MetapolError("--planes applies only to --power and --compare. Add one, or leave it out.")
    return parse_complex(args.incident)


def _table(result: FieldIntegral, others: dict[str, Polarizability]) -> str:
    element, rows = result.element, []
    comparisons = {_TITLES[name]: result.compare(other) for name, other in others.items()}
    for at in some_rows(element.f.size):
        frequency = format_quantity(element.f[at], "GHz", 6)
        rows.append([frequency, "Field", volume(element.alpha_m[at]), volume(element.alpha_e[at]), ""])
        for title, other in comparisons.items():
            gaps = ", ".join(format_quantity(gap[at], "%", 2) for gap in (other.difference_m, other.difference_e))
            rows.append(["", title, volume(other.alpha_m[at]), volume(other.alpha_e[at]), gaps])
    return table(rows, ["f", "from", " α_m (mm³)", " α_e (mm³)", "field differs by" if others else ""])
