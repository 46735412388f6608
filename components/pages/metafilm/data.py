"""R and T from a solver: the user's files, or the reference that comes with a preset."""

import re
from dataclasses import dataclass
from functools import cache

from metapol_core import MetapolError, Planes, example_path
from metapol_core.formats.floquet import FloquetPorts, Sweep, as_responses, read_responses, read_sweeps
from metapol_core.metafilm import Response

from ...form import Form
from ...memo import memo

GROUP = "R and T from a solver"
FILES = "metafilm.data.files"

_MOST_ANGLES = 12
_POLARISATIONS = {"": "Choose…", "s": "s (TE)", "p": "p (TM)"}


@dataclass(frozen=True)
class Data:
    """Uploaded `responses`, and the line of `code` that reads them as `data`."""

    responses: tuple[Response, ...]
    code: str


def uploaded_data(form: Form) -> Data | None:
    """Draw the drop zone, and ask whatever its files leave open."""
    with form.group(GROUP):
        about = "Floquet-port S-parameters, or a table with columns such as R_ss_re; several angles at once."
        if not form.upload(FILES, "Upload R and T", help=about, also={f"{FILES}.*": None}):
            return None
        names, sweeps = form.read(FILES, lambda sources: ([x.name for x in sources], _read_sweeps(*sources)))
        angles, phi = _angles(form, sweeps)
        ports = _ports(form, sweeps)
    if None in angles:
        raise MetapolError("The uploaded data do not state their angle of incidence. Type θ for each on the left.")
    theta = tuple(angle or 0.0 for angle in angles)
    responses = _as_responses(sweeps, theta, phi, ports)
    form.warn((found for one in responses for found in one.findings if found.level == "warning"), GROUP)
    ports_code = f"FloquetPorts(mp.Planes({ports.planes.d1}, {ports.planes.d2}), {ports.order}, {ports.polarisation!r})"
    arguments = [*map(repr, names), f"theta_deg={list(theta)}", f"phi_deg={phi}", "ports=ports"]
    return Data(responses, f"ports = {ports_code}\ndata = read_responses({', '.join(arguments)})")


@cache
def reference_data(file_name: str) -> tuple[Response, ...]:
    """Return a bundled file's results with multipoles up to lmax = 3."""
    return tuple(one for one in read_responses(example_path(file_name)) if "(l3)" in one.name)


def _angles(form: Form, sweeps: tuple[Sweep, ...]) -> tuple[list[float | None], float]:
    unstated = [sweep.name for sweep in sweeps if sweep.theta_deg is None]
    if len(unstated) > _MOST_ANGLES:
        raise MetapolError(f"{len(unstated)} sweeps do not state θ. Upload at most {_MOST_ANGLES} such sweeps at once.")
    angles = [
        form.optional(
            f"{FILES}.theta{index}", f"θ of {name}", "°", blank="needed", help="This file's angle of incidence."
        )
        for index, name in enumerate(unstated)
    ]
    if all(sweep.phi_deg is not None for sweep in sweeps):
        return angles, 90.0
    return angles, form.number(f"{FILES}.data_phi", "φ of the data", 90, "°", help="Their plane of incidence, from x.")


def _ports(form: Form, sweeps: tuple[Sweep, ...]) -> FloquetPorts:
    d1, d2 = (
        form.number(f"metafilm.data.d{port}", f"Port {side} to film", 0, "mm", help="The distance to remove.")
        for port, side in ((1, "below"), (2, "above"))
    )
    counts = {sweep.s.shape[1] for sweep in sweeps if sweep.numbered}
    order, polarisation = "", ""
    if 2 in counts:
        polarisation = form.choice(
            f"{FILES}.polarisation", "Wave", _POLARISATIONS, help="The wave that a two-port holds."
        )
    if counts:
        about = "The file's ports for s and p below the film, then above it. A minus reverses a mode's field."
        usual = "1 2 3 4" if 4 in counts else "1 2"
        order = form.text(f"{FILES}.order", "Port order", placeholder=usual, help=about)
    words = order.replace(",", " ").replace("−", "-").split()
    if not all(re.fullmatch(r"-?\d{1,2}", word) for word in words):
        raise MetapolError("The port order is not a list of port numbers. Type one such as 1 3 2 4.", field="order")
    return FloquetPorts(Planes(d1, d2), tuple(map(int, words)), polarisation or None)


_read_sweeps = memo(read_sweeps)
_as_responses = memo(as_responses)
