"""The particle of the two-mode page: where its four-port comes from, its guide and its ports."""

from dataclasses import dataclass

from metapol_core import Dataset, MetapolError, Run, example_path, read
from metapol_core.arrays import sweep
from metapol_core.runs import as_run
from metapol_core.tensors import GuideTensors, Tensor, TwoModeGuide, extract_tensor

from ...form import Form
from ...memo import memo
from ...reading_controls import read_upload
from ...scripts import keywords
from ...setups import TWO_MODE_GUIDE
from ...tensor_parts import SOURCES, confirm_sizes

FILES = "tensor.files"

_SMALL, _LARGE = TwoModeGuide(16.5e-3, 15e-3), TwoModeGuide(0.165, 0.15)
_HALF_FILLED = TwoModeGuide(18.7e-3, 17e-3, 1, 2.2)
_EXAMPLES = {
    "guide_tensor": ("Bianisotropic particle", _SMALL),
    "guide_sphere_lmax3": ("Sphere, up to octupoles", _LARGE),
    "guide_sphere_lmax1": ("Sphere, dipoles only", _LARGE),
    "guide_halffilled": ("Particle on a dielectric", _HALF_FILLED),
    "guide_halffilled_empty": ("Dielectric alone", _HALF_FILLED),
}
_ORDERS = {
    "1 2 3 4": "TE10, TE01, TE10, TE01",
    "1 3 2 4": "TE10, TE10, TE01, TE01",
    "2 1 4 3": "TE01, TE10, TE01, TE10",
    "3 1 4 2": "TE01, TE01, TE10, TE10",
}
_MODEL_POINTS = 601


@dataclass(frozen=True)
class Sphere:
    """The arguments of `Tensor.sphere` after the frequencies."""

    radius: float
    eps: complex
    mu: complex


@dataclass(frozen=True)
class Particle:
    """The `result` for a four-port `run`. `code` defines `guide`, `run` and `result`."""

    title: str
    run: Run
    guide: TwoModeGuide
    result: GuideTensors
    sphere: Sphere | None
    code: tuple[str, ...]


def particle(form: Form) -> Particle:
    """Draw the page's groups, and extract the tensors. Each source keeps its own settings, under `tensor.<source>.`."""
    with form.group("Particle") as group:
        about = "A bundled four-port, your own, or the four-port that a sphere would give."
        source = form.choice("tensor.source", "Source", SOURCES | {"model": "Sphere model"}, tabs=True, help=about)
        name = ""
        if source == "example":
            titles, about = {name: x[0] for name, x in _EXAMPLES.items()}, "Computed four-ports that come with metapol."
            name = form.choice("tensor.example", "Example", titles, help=about, also={"tensor.example.*": None})
        fresh = {"tensor.source": "upload", f"{FILES}.*": None, "tensor.upload.data.*": None}
        form.upload(FILES, "Upload a four-port", help="Modal S-parameters of two modes at each end.", also=fresh)
    prefix = f"tensor.{source}"
    if source == "model":
        return _modelled(form, prefix)
    if source == "example":
        form.cite(example_path(f"{name}.s4p"))
        (title, usual), dataset, code = _EXAMPLES[name], _bundled(name), f"mp.read(mp.example_path('{name}.s4p'))"
    else:
        reading = read_upload(form, FILES)
        dataset, code, usual = reading.dataset, reading.code, _SMALL
        title = form.read(FILES, lambda _: as_run(dataset.runs[0], ports=4)).name
        form.warn((found for found in dataset.findings if found.level != "note"), group)
    guide = _guide(form, prefix, usual, assumed=source == "upload")
    return _extracted(form, prefix, title, dataset, guide, code, is_sphere="sphere" in name)


def _extracted(
    form: Form, prefix: str, title: str, dataset: Dataset, guide: TwoModeGuide, code: str, *, is_sphere: bool
) -> Particle:
    with form.group("Ports and band", folded=True) as ports:
        index = _run_index(form, prefix, dataset)
        planes, order = _planes(form, prefix), _order(form, prefix)
        run = dataset.runs[index]
        low = form.optional(
            f"{prefix}.data.from", "Use from", "GHz", blank="start", help="Leave out lower frequencies."
        )
        high = form.optional(f"{prefix}.data.to", "Use up to", "GHz", blank="end", help="Leave out higher frequencies.")
        ports.summary = f"{1e3 * planes[0]:.4g}, {1e3 * planes[1]:.4g} mm; {' '.join(map(str, order))}"
    form.offer("band", lambda text: dict(zip((f"{prefix}.data.from", f"{prefix}.data.to"), text.split(), strict=True)))
    code = f"run = {code}.runs[{index}]"
    if low is not None or high is not None:
        band = (float(run.f[0]) if low is None else low, float(run.f[-1]) if high is None else high)
        run, code = _within(run, *band), f"{code}.within{band}"
    with form.group("Mie sphere", folded=not is_sphere):
        overlay = form.toggle(f"{prefix}.mie", "Overlay a sphere", is_sphere, help="Draw Mie's dipoles with the data.")
        sphere = _sphere(form, prefix, guide) if overlay else None
    result = _extract(run, guide, planes, order=order)
    for found in result.findings:
        form.warn([found], ports if found.code.startswith("port") else None)
    lines = (_guide_code(guide), code, f"result = extract_tensor(run, guide, {planes}, order={order})")
    return Particle(title, run, guide, result, sphere, lines)


def _modelled(form: Form, prefix: str) -> Particle:
    with form.group("Sphere"):
        sphere = _sphere(form, prefix, _LARGE)
        low = form.number(f"{prefix}.from", "From", 1.5e9, "GHz", positive=True, help="The lowest frequency.")
        high = form.number(f"{prefix}.to", "To", 1.8e9, "GHz", positive=True, help="The highest frequency.")
    form.offer("band", lambda text: dict(zip((f"{prefix}.from", f"{prefix}.to"), text.split(), strict=True)))
    guide = _guide(form, prefix, _LARGE, media=False)
    with form.group("Ports", folded=True):
        planes = _planes(form, prefix)
    if 2 * sphere.radius >= min(guide.a, guide.b):
        raise MetapolError("The sphere does not fit in the guide. Make it smaller.", field="radius")
    run = _forward(guide, sphere, low, high, planes)
    result = _extract(run, guide, planes)
    form.warn(found for found in result.findings if found.code == "higher-mode")
    lines = (
        _guide_code(guide),
        f"f = np.linspace({low!r}, {high!r}, {_MODEL_POINTS})",
        f"run = guide.to_run(Tensor.sphere(f, {sphere.radius!r}, {sphere.eps!r}, {sphere.mu!r}), {planes})",
        f"result = extract_tensor(run, guide, {planes})",
    )
    return Particle("Sphere model", run, guide, result, None, lines)


def _guide(form: Form, prefix: str, usual: TwoModeGuide, *, assumed: bool = False, media: bool = True) -> TwoModeGuide:
    with form.group("Guide") as group:
        form.show(TWO_MODE_GUIDE)
        a = form.number(f"{prefix}.a", "Width a", usual.a, "mm", positive=True, help="Inner size along x.")
        b = form.number(f"{prefix}.b", "Height b", usual.b, "mm", positive=True, help="Inner size along y.")
        sides = ((1, usual.eps1), (2, usual.eps2)) if media else ()
        fills = [
            form.number(f"{prefix}.eps{n}", f"Side {n} ε_{n}", eps, help="Its fill; 1 for air.") for n, eps in sides
        ]
    if assumed:
        question = f"A file does not give its guide, and α depends on it. Is it {1e3 * a:.4g} × {1e3 * b:.4g} mm?"
        confirm_sizes(form, group, {f"{prefix}.a": a, f"{prefix}.b": b}, question)
    return TwoModeGuide(a, b, *fills)


def _run_index(form: Form, prefix: str, dataset: Dataset) -> int:
    span = (1, len(dataset.runs))
    if span == (1, 1):
        return 0
    return form.integer(f"{prefix}.data.run", "Run", 1, span=span, limits=span, help="Which run of the sweep.") - 1


def _planes(form: Form, prefix: str) -> tuple[float, float]:
    about = "The length of guide from this side's ports to the particle."
    d1, d2 = (form.number(f"{prefix}.d{side}", f"Length d_{side}", 0, "mm", help=about) for side in (1, 2))
    return d1, d2


def _order(form: Form, prefix: str) -> tuple[int, ...]:
    about, typed = "The modes of the file's ports 1 to 4; side 1 comes first.", {f"{prefix}.order": None}
    usual = form.choice(f"{prefix}.modes", "File's ports", _ORDERS, help=about, also=typed)
    about = "The file's ports for TE10 and TE01 on side 1, then on side 2. A minus reverses that mode's field."
    text = form.text(f"{prefix}.order", "Or as numbers", usual, help=about)
    try:
        return tuple(int(word) for word in text[:40].replace("−", "-").replace(",", " ").split())
    except ValueError:
        raise MetapolError("The port order is not four numbers. Type one such as 1 3 2 4.", field="order") from None


def _sphere(form: Form, prefix: str, guide: TwoModeGuide) -> Sphere:
    """The paper's sphere, scaled to the guide."""
    usual = guide.b / 15
    span = (usual / 2, 1.5 * usual)
    radius = form.number(
        f"{prefix}.radius", "Radius", usual, "mm", span=span, positive=True, help="The sphere's radius."
    )
    eps = form.complex_number(f"{prefix}.eps", "Sphere ε_r", 13.3, help="Loss is a negative imaginary part: 13.3-0.1j.")
    return Sphere(radius, eps, form.complex_number(f"{prefix}.mu", "Sphere μ_r", 11, help="Relative permeability."))


def _guide_code(guide: TwoModeGuide) -> str:
    return f"guide = TwoModeGuide({keywords(vars(guide))})"


@memo
def _bundled(name: str) -> Dataset:
    return read(example_path(f"{name}.s4p"))


@memo
def _forward(guide: TwoModeGuide, sphere: Sphere, low: float, high: float, planes: tuple[float, float]) -> Run:
    return guide.to_run(Tensor.sphere(sweep(low, high, _MODEL_POINTS), **vars(sphere)), planes)


_within = memo(Run.within)
_extract = memo(extract_tensor)
