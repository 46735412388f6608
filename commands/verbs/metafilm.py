"""Find the surface susceptibilities, reflection and transmission of a periodic array of particles."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from metapol_core import MetapolError, Planes
from metapol_core.constants import C0
from metapol_core.formats.floquet import FloquetPorts, film_csv, read_responses, response_touchstone
from metapol_core.formats.tensors import read_particle
from metapol_core.metafilm import Film, Incidence, Lattice, Particle, Response, dynamic_film, quasistatic_film
from metapol_core.metafilm.retrieval import (
    RETRIEVAL_THETA_DEG,
    film_from_data,
    normal_response,
    not_compared,
    retrieve_particle,
    retrieved_film,
)
from metapol_core.units import format_quantity, parse_complex, parse_quantity

from ..options import add_sweep, quantity, sweep_from
from ..output import Output, save, some_rows, table

_MODELS = {"dynamic": "Dynamic non-local model", "quasistatic": "Quasistatic (K-B) model", "retrieved": "H-M retrieval"}
_OMEGA = {"inductance": "H", "capacitance": "F", "resistance": "Ω", "length": "m", "radius": "m"}


def configure(parser: ArgumentParser) -> None:
    """Add the lattice, the wave, the particle and any R and T from a solver."""
    length, angle = quantity("m"), quantity("°")
    parser.add_argument("--period", nargs=2, type=length, required=True, metavar=("A", "B"), help="along x and y")
    parser.add_argument("--theta", type=angle, default=0.0, metavar="T", help="degrees from the normal (default 0)")
    parser.add_argument("--phi", type=angle, default=90.0, metavar="P", help="plane of incidence, from x (default 90)")
    add_sweep(parser, required=False)
    parser.add_argument("--model", choices=_MODELS, default="dynamic", help="quasistatic is K-B, retrieved is H-M")
    parser.add_argument(
        "--retrieval-theta",
        type=angle,
        default=RETRIEVAL_THETA_DEG,
        metavar="T",
        help="H-M's second angle (default 45)",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="write R, T and χ as .csv, or R and T as .s4p")

    group = parser.add_argument_group("particle", "Without one, it is found from --data at normal incidence.")
    kind = group.add_mutually_exclusive_group()
    kind.add_argument("--sphere", nargs=3, metavar=("R", "EPS", "MU"), help="such as 0.9mm 13.8-0.03j 11")
    kind.add_argument(
        "--omega", nargs=5, metavar=("L", "C", "R", "LENGTH", "RADIUS"), help="such as 4.3nH 0.028pF 0ohm 2mm 1.2mm"
    )
    kind.add_argument("--tensor", type=Path, metavar="FILE", help="a table of free-space α")
    group.add_argument("--formula", choices=("mie", "quasistatic"), help="for the sphere (default mie)")
    group.add_argument("--alpha-y", type=quantity("m³"), metavar="V", help="the omega's static response to Ey")
    group.add_argument("--upright", action="store_true", default=None, help="stand the omega's loop across the film")
    group.add_argument("--static", action="store_true", default=None, help="the tensor lacks radiation damping")

    group = parser.add_argument_group("R and T from a solver")
    group.add_argument("--data", nargs="+", type=Path, metavar="FILE", help="Floquet-port S-parameters or tables")
    group.add_argument("--angles", nargs="+", type=angle, metavar="T", help="θ of each file that does not state it")
    group.add_argument("--planes", nargs=2, type=length, metavar=("D1", "D2"), help="from each port to the film")
    group.add_argument("--order", nargs="+", type=int, metavar="N", help="the ports of s, p below and s, p above")
    group.add_argument("--polarisation", choices=("s", "p"), help="the wave that a two-port holds")


def run(args: Namespace) -> Output:
    """Work out the film by the chosen model."""
    _refuse_idle_flags(args)
    lattice, incidence = Lattice(*args.period), Incidence(args.theta, args.phi)
    data = _data(args)
    particle = _particle(args, data)
    if args.model == "retrieved" and particle is None:
        film = film_from_data(data, lattice, incidence, args.retrieval_theta)
    else:
        particle = particle or retrieve_particle(normal_response(data), lattice)
        film = _film(args, particle, lattice, incidence)
    if args.output:
        _write(args.output, film)

    response, onset = film.response, lattice.grating_onset(incidence)
    differences = {one.name: response.largest_difference(one) for one in data if one.incidence == incidence}
    result = {
        "model": args.model,
        "f": response.f,
        "r": response.r,
        "t": response.t,
        "r_back": response.r_back,
        "t_back": response.t_back,
        "p_lost": response.p_lost,
        "chi": film.sheet.chi,
        "passive": film.sheet.passive,
        "alpha": particle.alpha if particle else None,
        "alpha_static": particle.alpha_static if particle and args.json else None,
        "grating_onset": onset,
        "data": [{"name": name, "largest_difference": size} for name, size in differences.items()],
    }
    lines = [
        f"{_MODELS[args.model]} at {incidence}; first grating lobe at {format_quantity(onset, 'GHz')}",
        _table(response, lattice),
        *(f"Largest difference in R and T from {name}: {format_quantity(x, '', 2)}" for name, x in differences.items()),
    ]
    findings = [*(found for one in data for found in one.findings), *film.findings]
    if data and all(size is None for size in differences.values()):
        findings.append(not_compared(data, incidence))
    return Output(result, "\n".join(lines), findings)


def _refuse_idle_flags(args: Namespace) -> None:
    """A flag that changes nothing is a misunderstanding, and would pass for a result."""
    needs = {"formula": "sphere", "alpha_y": "omega", "upright": "omega", "static": "tensor"}
    needs |= dict.fromkeys(("angles", "planes", "order", "polarisation"), "data")
    for flag, needed in needs.items():
        if getattr(args, flag) is not None and not getattr(args, needed):
            raise MetapolError(f"--{flag.replace('_', '-')} applies only to --{needed}. Add that, or leave it out.")
    is_computed = bool(args.sphere or args.omega)
    if not (is_computed or args.tensor or args.data):
        raise MetapolError("The particle is missing. Add --sphere 0.9mm 13.8 11, or --omega, --tensor or --data.")
    if is_computed and not (args.sweep or args.data):
        raise MetapolError("The frequencies are missing. Add --sweep 15GHz 20GHz 401.")
    if args.sweep and not is_computed:
        raise MetapolError("A particle from a file keeps that file's frequencies. Leave out --sweep.")


def _data(args: Namespace) -> Sequence[Response]:
    if not args.data:
        return ()
    ports = FloquetPorts(Planes(*args.planes or ()), tuple(args.order or ()), args.polarisation)
    return read_responses(*args.data, theta_deg=args.angles or (), phi_deg=args.phi, ports=ports)


def _particle(args: Namespace, data: Sequence[Response]) -> Particle | None:
    if args.tensor:
        return read_particle(args.tensor, static=bool(args.static))
    f = sweep_from(args) if args.sweep else data[0].f
    if args.sphere:
        radius, eps, mu = parse_quantity(args.sphere[0], "m", require_unit=True), *map(parse_complex, args.sphere[1:])
        return Particle.sphere(f, radius, eps, mu, formula=args.formula or "mie")
    if args.omega:
        texts = zip(_OMEGA.items(), args.omega, strict=True)
        values = {name: parse_quantity(text, unit, require_unit=True) for (name, unit), text in texts}
        return Particle.omega(f, **values, alpha_y=args.alpha_y or 0.0, upright=bool(args.upright))
    return None


def _film(args: Namespace, particle: Particle, lattice: Lattice, incidence: Incidence) -> Film:
    if args.model == "retrieved":
        return retrieved_film(particle, lattice, incidence, args.retrieval_theta)
    return (dynamic_film if args.model == "dynamic" else quasistatic_film)(particle, lattice, incidence)


def _write(path: Path, film: Film) -> None:
    if path.suffix.lower() not in (".csv", ".s4p"):
        raise MetapolError(f"{path.name}: This kind of file cannot be written. End the name in .csv or .s4p.")
    save(path, film_csv(film) if path.suffix.lower() == ".csv" else response_touchstone(film.response))


def _table(response: Response, lattice: Lattice) -> str:
    """Show some frequencies, among them each wave's strongest reflection."""
    r, t, lost = response.r, response.t, response.p_lost
    peaks = np.abs(r).diagonal(axis1=1, axis2=2).argmax(axis=0)
    crossed = np.abs([r[:, 0, 1], r[:, 1, 0], t[:, 0, 1], t[:, 1, 0]]).max(axis=0)
    rows = [
        [
            format_quantity(response.f[at], "GHz", 5),
            f"{response.f[at] * lattice.a / C0:.4f}",
            *(f"{abs(x[at, i, i]):.4f} ∠{np.angle(x[at, i, i], deg=True):4.0f}°" for i in (0, 1) for x in (r, t)),
            f"{crossed[at]:.4f}",
            *(f"{round(power, 4) + 0.0:.4f}" for power in lost[at]),
        ]
        for at in sorted({*some_rows(response.f.size), *peaks})
    ]
    return table(rows, ["f", "a/λ", "R_ss", "T_ss", "R_pp", "T_pp", "cross", "lost s", "lost p"])
