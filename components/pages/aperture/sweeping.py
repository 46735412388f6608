"""The frequency response, a slice of time for each request, from a coarse grid to the full one."""

import numpy as np

from metapol_core.aperture import Aperture, Response, frequency_response
from metapol_core.aperture.response import check_sweep
from metapol_core.arrays import Real, sweep

from ...blocks import Message
from ...form import Form
from ...memo import Cache
from .design import Design
from .turns import turn

PAUSED = "aperture.paused"

_so_far = Cache(64 * 2**20)


def choose_frequencies(form: Form, design: Design) -> Real:
    """Draw the sweep's controls in the toolbar."""
    prefix, band = design.start.prefix, design.start.element.f
    with form.toolbar():
        low = form.number(f"{prefix}.from", "From", band[0], "GHz", help="The lowest frequency solved.")
        high = form.number(f"{prefix}.to", "to", band[-1], "GHz", help="The highest frequency solved.", argument="f")
        usual = 201 if design.start.source == "slots" else 101
        points = form.integer(f"{prefix}.points", "Points", usual, limits=(1, 1001), help="How many are solved.")
    form.offer("sweep", lambda text: {f"{prefix}.points": text.split()[-1]})
    return sweep(low, high, points if high != low else 1)


def respond(form: Form, aperture: Aperture, f: Real) -> Response | None:
    """Return the response at as many of `f` as have been solved so far, and ask for more time if any are left."""
    check_sweep(aperture, f)
    key, paused = (aperture, f.tobytes()), bool(form.values.get(PAUSED))
    response: Response | None = _so_far.get(key)
    if response is None or not (paused or response.f.size == f.size):
        with turn() as admitted:
            if admitted:
                response = _extend(form, aperture, f, response)
                _so_far.put(key, response)
    done = response.f.size if response else 0
    if done < f.size and paused:
        text = f"The sweep stopped at {done} of {f.size} frequencies."
        form.tell(Message(text, "note", "sweep-stopped", "Carry on", {PAUSED: None}))
    elif done < f.size:
        form.progress(done / f.size, f"Solved {done} of {f.size} frequencies", {PAUSED: True})
    form.warn(response.findings if response else ())
    return response


def _extend(form: Form, aperture: Aperture, f: Real, known: Response | None) -> Response:
    index = np.arange(f.size)
    coarse_first = np.argsort(-np.gcd(index, 2**10), kind="stable")
    parts = [known] if known else []
    for frequency in f[coarse_first][known.f.size if known else 0 :]:
        parts.append(frequency_response(aperture, frequency))
        if form.out_of_time():
            break
    return Response.joined(parts)
