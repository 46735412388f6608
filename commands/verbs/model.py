"""Compute the response of an equivalent circuit from its values."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from metapol_core import MetapolError, Polarizability
from metapol_core.circuits import MODELS, Circuit
from metapol_core.formats.writing import element_csv, to_touchstone
from metapol_core.units import size

from ..circuit_values import shown, values_from
from ..options import add_guide, add_sweep, guide_from, sweep_from
from ..output import Output, save, some_rows, table


def configure(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("model", metavar="MODEL", help=", ".join(MODELS))
    add_guide(parser)
    parser.add_argument(
        "--set", nargs="+", action="extend", default=[], metavar="NAME=VALUE", help="such as L=383.7pH C=0.15pF"
    )
    add_sweep(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="save every point, as .csv or .s2p")


def run(args: Namespace) -> Output:
    """Evaluate the circuit over the sweep."""
    circuit = Circuit(args.model, guide_from(args), **values_from("--set", args.set))
    element = circuit.response(sweep_from(args))
    if args.output:
        save(args.output, _file(args.output, circuit, element))
    parameters, power = _parameters(circuit), element.power
    data = {
        "model": circuit.model.name,
        "parameters": parameters,
        "f0": circuit.f0,
        "f": element.f,
        "alpha_m": element.alpha_m,
        "alpha_e": element.alpha_e,
        "s11": element.s11,
        "s21": element.s21,
        "p_rad": power.radiated,
        "p_abs": power.absorbed,
    }
    text = f"{circuit.model.title}: {_summary(parameters)}\n\n{_table(element)}"
    return Output(data, text, (*circuit.guide.mode_findings(element.f), *circuit.findings(element.f)))


def _parameters(circuit: Circuit) -> dict[str, float | None]:
    """The values and what follows from them, without the load's if there is none."""
    values = circuit.values
    own = {x.name: values[x.name] for x in circuit.model.parameters if x.group != "load" or values["Cp"]}
    return {**own, **{name: value for name, value in circuit.derived.items() if name not in own}}


def _summary(parameters: dict[str, float | None]) -> str:
    return ", ".join(f"{name} = {shown(name, parameters)}" for name, value in parameters.items() if value)


def _table(element: Polarizability) -> str:
    radiated = element.power.radiated
    s11, s21 = (20 * np.log10(np.maximum(np.abs(s), 1e-15)) for s in (element.s11, element.s21))
    rows = [
        (
            f"{element.f[at] / size('GHz'):.6g}",
            f"{element.alpha_m[at] / size('mm³'):.4g}",
            f"{s11[at]:z.2f}",
            f"{s21[at]:z.2f}",
            f"{radiated[at]:.4f}",
        )
        for at in sorted({*some_rows(element.f.size), int(radiated.argmax())})
    ]
    return table(rows, ("f (GHz)", "α_m (mm³)", "S11 (dB)", "S21 (dB)", "P_rad"))


def _file(path: Path, circuit: Circuit, element: Polarizability) -> str:
    if path.suffix.lower() == ".csv":
        return element_csv(element)
    if path.suffix.lower() == ".s2p":
        return to_touchstone(element.to_run(), [f"A model, in SI units: {circuit!r}"])
    raise MetapolError(f"{path.name}: the name does not tell the format. End it in .csv or .s2p.")
