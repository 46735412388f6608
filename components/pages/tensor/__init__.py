"""The two-mode guide: all 16 transverse polarizabilities from a four-port."""

from dataclasses import replace

import numpy as np

from metapol_core import MetapolError
from metapol_core.formats.tensor_tables import guide_tensors_csv, tensor_csv
from metapol_core.formats.writing import to_touchstone
from metapol_core.tensors import Tensor, split_coupling
from metapol_core.tensors.checks import COUPLINGS, LAWS, TOLERANCE
from metapol_core.tensors.two_mode import NO_FREE_SPACE
from metapol_core.units import format_quantity, size

from ... import palette
from ...blocks import Block, Table, Text, Verdict
from ...form import Form
from ...plots import FREQUENCY, Mark, Plot, Style, decibels
from ...scripts import script
from ...tensor_parts import Layer, choose_frequency, choose_look, curve, entry_plots, strongest, volume_unit
from ...view import Download, Page, View
from .particle import Particle, particle

__all__ = ["IMPORTS", "PAGE", "free_space_code", "free_space_tensor"]

IMPORTS = ("from metapol_core.tensors import Tensor, TwoModeGuide, extract_tensor",)

_TITLE = "Two-mode guide"
_MARKER = "tensor.marker"
_HOSTS = {"free space": "Free space", "guide": "In guide"}
_VIEWS = {"tensor": "Tensor", "checks": "Coupling, checks", "s": "|S|"}
_STYLES: tuple[Style, ...] = ("solid", "dash", "dot")
_WAVES = (palette.REFLECTED, palette.ORANGE, palette.TRANSMITTED, palette.SKY)
_ROUNDING = 1e-12  # where the checks' logarithmic axis ends


def free_space_tensor(form: Form) -> Tensor:
    """Return this page's free-space 4 × 4 tensor to another page, without drawing any control."""
    with form.borrowing(_TITLE):
        tensor = particle(form).result.free_space
        if tensor is None:
            raise MetapolError(NO_FREE_SPACE)
        return tensor


def free_space_code(form: Form) -> tuple[str, ...]:
    """Return the lines that, after `IMPORTS`, define that tensor as `result.free_space`."""
    with form.borrowing(_TITLE):
        return particle(form).code


def render(form: Form) -> View:
    current = particle(form)
    with form.group("Checks"):
        form.show(_verdicts(current))
    main = current.result.free_space or current.result.in_guide
    with form.toolbar():
        shown = form.choice("tensor.view", "View", _VIEWS, tabs=True, help="Which plots to show.")
        if shown == "tensor":
            hosts, look = _choose_hosts(form, current), choose_look(form, "tensor")
        elif shown == "checks":
            at = choose_frequency(form, _MARKER, main.f, strongest(main))
    view = View(downloads=_downloads(current), script=lambda: _script(current), subject=current.title)
    if shown == "tensor":
        return replace(view, plots=entry_plots(_layers(current, hosts), look), columns=4)
    if shown == "checks":
        return replace(view, plots=_check_plots(current, main, at), columns=1, beside=lambda: _coupling(main, at))
    return replace(view, plots=_s_plots(current))


def _choose_hosts(form: Form, current: Particle) -> list[Tensor]:
    free, guided = current.result.free_space, current.result.in_guide
    if free is None:
        return [guided]
    about = "In the guide, α includes the particle's images in the walls."
    host = form.choice("tensor.host", "α", _HOSTS | {"both": "Both"}, tabs=True, help=about)
    return [tensor for tensor in (free, guided) if host in (tensor.host, "both")]


def _layers(current: Particle, tensors: list[Tensor]) -> list[Layer]:
    first, *others = tensors
    layers = [Layer(_HOSTS[first.host], first, "data" if current.sphere else "solid")]
    layers += [Layer(_HOSTS[other.host], other, "dash") for other in others]
    if current.sphere is None:
        return layers
    mie = Tensor.sphere(first.f, **vars(current.sphere)).transverse
    if first.host == "guide" and current.guide.empty:
        return [*layers, Layer("Mie, in guide", current.guide.to_guide(mie), "model")]
    return [*layers, Layer("Mie, free space", mie, "model")]


def _verdicts(current: Particle) -> Table:
    worst = {LAWS[name]: float(departure.max()) for name, departure in vars(current.result.checks).items()}
    rows: list[list[str | Verdict]] = [
        [law, Verdict(format_quantity(x, "%", 2) if x >= 1e-4 else "< 0.01%", x <= TOLERANCE)]
        for law, x in worst.items()
    ]
    return Table("", rows, note="Largest departures, relative to ‖α‖. Only a lossless particle meets the last.")


def _check_plots(current: Particle, tensor: Tensor, at: int) -> list[Plot]:
    f, unit, marker = tensor.f, volume_unit(tensor.alpha), Mark(tensor.f[at] / 1e9)
    strengths = zip(split_coupling(tensor).strengths.items(), palette.SERIES, strict=False)
    coupling = [
        trace
        for (name, values), colour in strengths
        for trace in curve(f, values / size(unit), COUPLINGS[name], colour, "dash" if "pseudo" in name else "solid")
    ]
    departures = zip(vars(current.result.checks).items(), palette.SERIES, _STYLES, strict=False)
    checks = [
        trace
        for (name, values), colour, style in departures
        for trace in curve(f, np.maximum(values, _ROUNDING), LAWS[name], colour, style)
    ]
    reach = (0, 1.05 * np.abs(tensor.alpha).max() / size(unit)) if _uncoupled(tensor) else None
    title, limit = f"Magnetoelectric coupling, {_HOSTS[tensor.host].lower()}", Mark(TOLERANCE, "2%", axis="y")
    return [
        Plot(title, FREQUENCY, f"Size ({unit})", coupling, [marker], y_range=reach, click=_MARKER),
        Plot(
            "Departures from the three laws",
            FREQUENCY,
            "Relative to ‖α‖",
            checks,
            [marker, limit, Mark(_ROUNDING, "10⁻¹² or less", axis="y")],
            y_range=(_ROUNDING / 3, 3),
            log_y=True,
            click=_MARKER,
        ),
    ]


def _uncoupled(tensor: Tensor) -> bool:
    """Tell a coupling that is only rounding, which an automatic axis would blow up into a result."""
    return bool(np.abs(tensor.alpha[:, :2, 2:]).max() < 1e-6 * np.abs(tensor.alpha).max())


def _coupling(tensor: Tensor, at: int) -> list[Block]:
    unit, largest = volume_unit(tensor.alpha), float(np.abs(tensor.alpha[at]).max())
    rows = [
        (COUPLINGS[name], format_quantity(values[at] * (values[at] > 1e-6 * largest), unit, 3))
        for name, values in split_coupling(tensor).strengths.items()
    ]
    parts = (
        "The reciprocal part of α_em is chiral (a multiple of I), omega (antisymmetric) and pseudochiral (the rest). "
        "The non-reciprocal part is Tellegen, moving and pseudo-Tellegen in the same way.\n\n"
        "A single planar Ω is omega and pseudochiral in equal measure."
    )
    laws = (
        "Reciprocity: α_ee and α_mm are symmetric, and α_em is minus the transpose of α_me.\n\n"
        "Passivity: no illumination makes the particle give out power.\n\n"
        "Sipe-Kranendonk: none makes it absorb any either. In free space an uncoupled dipole then has Im(1/α) = k³/6π."
    )
    table = Table(f"Coupling at {format_quantity(tensor.f[at], 'GHz', 5)}", rows)
    return [table, Text("", parts, "aside"), Text("The three laws", laws, "aside")]


def _s_plots(current: Particle) -> list[Plot]:
    run, plots = current.run, []
    for port in range(4):
        traces = []
        for to in range(4):
            colour = _WAVES[to ^ port]  # the low bit tells the mode, and the high bit the side
            traces += curve(run.f, decibels(run.s[:, to, port]), f"S_{to + 1}{port + 1}", colour)
        plots.append(Plot(f"Driven at the data's port {port + 1}", FREQUENCY, "|S| (dB)", traces, y_range=(-70, 3)))
    return plots


def _downloads(current: Particle) -> list[Download]:
    title, result = current.title, current.result
    found = [Download("In-guide tensor as CSV", f"{title}_in_guide.csv", lambda: tensor_csv(result.in_guide))]
    if free := result.free_space:
        found.insert(0, Download("Free-space tensor as CSV", f"{title}_free_space.csv", lambda: tensor_csv(free)))
    return [
        *found,
        Download("Tensors and checks as CSV", f"{title}_tensors.csv", lambda: guide_tensors_csv(result)),
        Download("Four-port as Touchstone", f"{title}.s4p", lambda: to_touchstone(current.run)),
    ]


def _script(current: Particle) -> str:
    shown = "free_space" if current.result.free_space else "in_guide"
    prints = (f"print(result.{shown}.alpha[0])  # m^3, in the order ex ey mx my", "print(result.findings)")
    return script(*current.code, "", *prints, imports=IMPORTS)


PAGE = Page("tensor", _TITLE, 50, render)
