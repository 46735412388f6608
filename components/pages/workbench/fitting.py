"""The controls of the fit."""

from dataclasses import dataclass

from metapol_core import MetapolError, Polarizability
from metapol_core.circuits import MODELS
from metapol_core.fitting import Fit, fit

from ...blocks import Message
from ...form import Form
from ...memo import memo
from .data import band_controls


@dataclass(frozen=True)
class Recipe:
    """The arguments of `fit`."""

    model: str
    band: tuple[float, float] | None = None
    fixed: tuple[tuple[str, float], ...] = ()
    free: tuple[str, ...] = ()

    def fit(self, element: Polarizability) -> Fit:
        return fit(element, self.model, band=self.band, fixed=dict(self.fixed), free=self.free)

    def code(self, element: str) -> str:
        """The Python expression that fits the variable `element`."""
        options = {"band": self.band, "fixed": dict(self.fixed), "free": self.free}
        given = "".join(f", {name}={value!r}" for name, value in options.items() if value)
        return f"mp.fit({element}, {self.model!r}{given})"


def fit_data(form: Form, prefix: str, element: Polarizability, default: str) -> tuple[Fit | None, Recipe]:
    """Draw the fit's groups and fit. Data that no circuit suits still get their plots, with a warning."""
    refit = {f"{prefix}.set.*": None}
    with form.group("Fit") as group:
        models = {"auto": "Choose for me"} | {name: model.title for name, model in MODELS.items()}
        about = "The circuit to fit. The automatic choice tries several and lists the runners-up."
        afresh = refit | {f"{prefix}.fit.fix.*": None, f"{prefix}.fit.free": None}
        model = form.choice(f"{prefix}.fit.model", "Circuit", models, default, help=about, also=afresh)

    with form.group("Fit options", folded=True) as options:
        recipe = Recipe(model, band_controls(form, f"{prefix}.fit", "Fit", element.f))
        usual = _attempt(recipe, element)
        if isinstance(usual, Fit) or model != "auto":
            recipe = _constraints(form, prefix, recipe, usual if isinstance(usual, Fit) else None)
        held = [f"{name} fixed" for name, _ in recipe.fixed] + [f"{name} free" for name in recipe.free]
        options.summary = ", ".join(["band"] * bool(recipe.band) + held)

    result = _attempt(recipe, element)
    if isinstance(result, MetapolError):
        form.tell(Message(f"No circuit is fitted. {result}", "warning", "no-fit"), group)
        return None, recipe
    group.summary = f"{result.circuit.model.title}, RMS {result.rms_s:.2g}"
    form.warn((found for found in result.findings if found.level != "note"), group)
    return result, recipe


def _constraints(form: Form, prefix: str, recipe: Recipe, usual: Fit | None) -> Recipe:
    """Let any parameter that the usual fit holds be freed, and any parameter at all be fixed."""
    model = usual.circuit.model if usual else MODELS[recipe.model]
    refit, fitted = {f"{prefix}.set.*": None}, usual.free if usual else ()
    held = {parameter.name: parameter.symbol for parameter in model.parameters if parameter.name not in fitted}
    free = form.several(f"{prefix}.fit.free", "Also fit", held, help="Free values that are usually held.", also=refit)
    fixed = []
    for parameter in model.parameters:
        key, label = f"{prefix}.fit.fix.{parameter.name}", f"Fix {parameter.symbol} at"
        blank = "fitted" if parameter.name in (*fitted, *free) else "default"
        value = form.optional(key, label, parameter.unit, blank=blank, help=parameter.help, also=refit)
        fixed += [] if value is None else [(parameter.name, value)]
    if not fixed and not free:
        return recipe
    return Recipe(model.name, recipe.band, tuple(fixed), tuple(name for name in free if name not in dict(fixed)))


@memo
def _attempt(recipe: Recipe, element: Polarizability) -> Fit | MetapolError:
    try:
        return recipe.fit(element)
    except MetapolError as error:
        return error.with_traceback(None)
