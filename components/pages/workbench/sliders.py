"""A slider for each of a circuit's values, starting from a fit or a preset."""

import numpy as np

from metapol_core.circuits import Circuit, Parameter

from ...form import Form
from ...memo import memo

_GROUPS = {"circuit": "Circuit values", "load": "Tuning load", "loss": "Loss and radiation"}


def dial_in(form: Form, prefix: str, start: Circuit, lowest: float, back: str) -> Circuit:
    """Return `start` with whatever the user has moved. `back` labels the button that undoes all of that."""
    circuit, changes = start, {}
    for kind, title in _GROUPS.items():
        parameters = [parameter for parameter in start.model.parameters if parameter.group == kind]
        if not parameters:
            continue
        with form.group(title, folded=kind == "loss"):
            for parameter in parameters:
                key, default = f"{prefix}.set.{parameter.name}", circuit.values[parameter.name]
                span, about = _span(parameter, start, lowest), parameter.help
                value = form.number(key, parameter.symbol, default, parameter.unit, span=span, help=about)
                if key in form.values:  # an untouched n² stays an estimate, and follows the other values
                    changes[parameter.name] = value
            if kind == "circuit" and form.button(f"{prefix}.back", back, help="Undo every change to the values."):
                form.update({f"{prefix}.set.*": None})
        circuit = start.with_values(**changes)
    return circuit


@memo
def load_reach(circuit: Circuit, lowest: float) -> float:
    """A round capacitance (F) that tunes the resonance well down, to below the frequency `lowest` if it can."""
    loads = np.array([digit * 10.0**power for power in range(-18, -9) for digit in (1, 1.5, 2, 3, 4, 5, 6, 8)])
    target = min(0.95 * lowest, 0.8 * (circuit.bare.f0 or lowest))
    enough = loads[circuit.resonances(loads) < target]
    return max(float(enough[0]) if enough.size else 1e-12, 1.5 * circuit.values["Cp"])


def _span(parameter: Parameter, start: Circuit, lowest: float) -> tuple[float, float]:
    """Spans follow the starting circuit, not the current one, so that they hold still during a drag."""
    value = start.values[parameter.name]
    if parameter.name == "Cp":
        return 0.0, load_reach(start, lowest)
    if parameter.group == "circuit" and value > 0:
        return 0.25 * value, 2 * value
    low, high = parameter.span
    if not low <= value <= high:
        return (low, 2 * value) if value > 0 else (2 * value, high)
    return low, high
