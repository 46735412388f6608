"""The group of controls that describes a guide, for every page that needs one."""

from metapol_core import Guide
from metapol_core.guides import STANDARD_SIZES
from metapol_core.units import format_quantity

from .blocks import Message
from .form import Form

_CUSTOM = "custom"


def guide_group(form: Form, prefix: str, default: Guide, *, assumed: bool = False) -> Guide:
    """Ask for a guide under the keys `prefix.size`, `prefix.a` and so on.

    Where the default is only `assumed`, as for an uploaded file, the group warns until the user sets or accepts it.
    """
    sizes = {_CUSTOM: "Any a × b"} | {
        name: f"{name} ({1e3 * a:.4g} × {1e3 * b:.4g} mm)" for name, (a, b) in STANDARD_SIZES.items()
    }
    with form.group("Guide", folded=not assumed) as group:
        typed = {f"{prefix}.a": None, f"{prefix}.b": None}
        size = form.choice(f"{prefix}.size", "Size", sizes, help="A standard guide, or any a × b.", also=typed)
        a, b = STANDARD_SIZES.get(size, (default.a, default.b))
        a = form.number(f"{prefix}.a", "Width a", a, "mm", positive=True, help="Inner width; it sets the cutoff.")
        b = form.number(f"{prefix}.b", "Height b", b, "mm", positive=True, help="Inner height; α scales with it.")
        eps_r = form.number(f"{prefix}.eps_r", "Fill ε_r", default.eps_r, help="Relative permittivity; 1 for air.")
        tan_delta = form.number(f"{prefix}.tan_delta", "Fill tan δ", default.tan_delta, help="The fill's loss tangent.")
        offset = form.number(
            f"{prefix}.offset", "Offset x_0", default.offset, "mm", help="The element's distance from the centre line."
        )
        group.summary = f"{1e3 * a:.4g} × {1e3 * b:.4g} mm" + (f", ε_r {eps_r:g}" if eps_r != 1 else "")
    guide = Guide(a, b, eps_r, tan_delta, offset)
    if assumed and size == _CUSTOM and f"{prefix}.b" not in form.values:
        text = f"A file does not give its guide, and α depends on it. Is it {describe(guide)}? If not, enter a and b."
        accepted = {f"{prefix}.a": f"{1e3 * a:.10g}", f"{prefix}.b": f"{1e3 * b:.10g}"}
        form.tell(Message(text, "warning", "assumed-guide", "Yes, that is my guide", accepted), group)
    return guide


def describe(guide: Guide) -> str:
    """Return "22.9 × 5 mm, air filled"."""
    fill = "air filled" if guide.eps_r == 1 else f"ε_r = {guide.eps_r:g}"
    return f"{1e3 * guide.a:.4g} × {format_quantity(guide.b, 'mm')}, {fill}"
