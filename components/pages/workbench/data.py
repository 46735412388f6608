"""From S-parameters to polarizabilities: the run, the guide, the reference planes and the corrections."""

from dataclasses import dataclass
from typing import Literal

from metapol_core import Guide, Planes, Run
from metapol_core.analysis import Analysis, analyse, gather_findings
from metapol_core.arrays import Real
from metapol_core.runs import as_run
from metapol_core.units import format_quantity

from ...blocks import Table, Text
from ...form import Form
from ...guide_controls import guide_group
from ...memo import memo
from ...reading_controls import read_upload
from ...scripts import guide_code
from .sources import DataSource

_PLANES = {"typed": "Lengths", "thru": "Thru file", "auto": "Estimate"}
_ABOUT_PLANES = "How far the ports are from the element: typed, from an empty guide's file, or estimated."


@dataclass(frozen=True)
class Setup:
    """The arguments of `analyse`, which hold for every run of a data set."""

    guide: Guide
    planes: Planes | Literal["auto"]
    thru: Run | None
    band: tuple[float, float] | None
    conjugate: bool
    flip_polarity: bool

    def analyse(self, run: Run) -> Analysis:
        """Correct, extract and check one run."""
        corrections = {"conjugate": self.conjugate, "flip_polarity": self.flip_polarity}
        return analyse(run, self.guide, planes=self.planes, thru=self.thru, band=self.band, **corrections)


@dataclass(frozen=True)
class Data:
    """The chosen run's `analysis`, among all `runs`. `code` defines `guide`, `runs`, `analyses` and `data`."""

    source: DataSource
    index: int
    setup: Setup
    analysis: Analysis
    code: tuple[str, ...]

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.source.dataset.runs

    def analysis_of(self, run: Run) -> Analysis:
        """Treat another of `runs` as the chosen one was treated."""
        return _analyse(self.setup, run)


def extract_data(form: Form, source: DataSource) -> Data:
    """Draw the groups that say how to read the element out of `source`, and do so."""
    prefix, runs = source.prefix, source.dataset.runs
    _show_reading(form, source)
    index = _choose_run(form, source)
    guide = guide_group(form, prefix, source.guide, assumed=source.uploaded)

    with form.group("Ports and corrections", folded=True) as group:
        planes, has_thru = _planes(form, prefix, source.planes)
        band = band_controls(form, f"{prefix}.data", "Use data", runs[index].f)
        conjugate = form.toggle(
            f"{prefix}.data.conjugate", "Convert from exp(−iωt)", help="For a solver with the physicists' sign of time."
        )
        flip = form.toggle(
            f"{prefix}.data.flip_polarity", "Flip port 2's polarity", help="For a port whose mode points the other way."
        )
    form.offer("planes", lambda _: {f"{prefix}.planes": "auto"})
    form.offer("band", lambda text: dict(zip((f"{prefix}.data.from", f"{prefix}.data.to"), text.split(), strict=True)))

    thru = read_upload(form, f"{prefix}.thru") if has_thru else None
    form.warn((found for found in (thru.dataset.findings if thru else ()) if found.level == "warning"), group)
    setup = Setup(guide, planes, as_run(thru.dataset) if thru else None, band, conjugate, flip)
    analysis = _analyse(setup, runs[index])
    used = analysis.element.planes
    lengths = [format_quantity(length, "mm", 5, sigma=used.sigma) for length in (used.d1, used.d2)]
    if thru or planes == "auto":
        group.items.insert(1, Text("", f"Found: {' and '.join(lengths)}.", "aside"))
    applied = [f"{1e3 * used.d1:.4g}, {1e3 * used.d2:.4g} mm"] if used.d1 or used.d2 else []
    group.summary = (
        ", ".join(applied + ["band"] * bool(band) + ["conjugated"] * conjugate + ["flipped"] * flip) or "none"
    )
    for found in gather_findings([analysis], source.dataset.findings)[len(source.dataset.findings) :]:
        form.warn([found], "Guide" if found.code in ("higher-mode", "guide-mismatch") else group)
    return Data(source, index, setup, analysis, _code(source, index, setup, thru.code if thru else ""))


def band_controls(form: Form, prefix: str, verb: str, f: Real) -> tuple[float, float] | None:
    """Two boxes for the ends of a band, either of which may stay empty."""
    low = form.optional(f"{prefix}.from", f"{verb} from", "GHz", blank="start", help="Leave out lower frequencies.")
    high = form.optional(f"{prefix}.to", f"{verb} up to", "GHz", blank="end", help="Leave out higher frequencies.")
    if low is None and high is None:
        return None
    return float(f[0]) if low is None else low, float(f[-1]) if high is None else high


def _show_reading(form: Form, source: DataSource) -> None:
    """What the files were understood to hold, and what had to be assumed."""
    form.warn(source.dataset.findings, source.group)
    understood = source.dataset.understood
    if understood:
        with form.group("What was read", folded=True) as group:
            form.show(Table("", [(topic.capitalize(), text) for topic, text in understood]))
            group.summary = understood[0][1]


def _choose_run(form: Form, source: DataSource) -> int:
    runs = source.dataset.runs
    if len(runs) == 1:
        return 0
    with form.group("Run") as group:
        span, refit = (1, len(runs)), {f"{source.prefix}.set.*": None}
        about = "Step through the runs. The Sweep view overlays and fits them all."
        number = form.integer(
            f"{source.prefix}.run", f"Of {len(runs)}", 1, span=span, limits=span, help=about, also=refit
        )
        run = runs[number - 1]
        several_files = len({each.name for each in runs}) > 1 and source.uploaded
        group.summary = f"{run.label} ({run.name})" if run.sweep and several_files else run.label
    return number - 1


def _planes(form: Form, prefix: str, default: Planes) -> tuple[Planes | Literal["auto"], bool]:
    method = form.choice(f"{prefix}.planes", "Reference planes", _PLANES, tabs=True, help=_ABOUT_PLANES)
    if method == "thru":
        about = "The same guide and ports without the element."
        form.upload(f"{prefix}.thru", "Upload the empty guide", help=about, also={f"{prefix}.thru.*": None})
    if method != "typed":
        return "auto" if method == "auto" else Planes(), method == "thru"
    d1, d2 = (
        form.number(f"{prefix}.d{port}", f"Port {port} to element", length, "mm", help="The length of guide to remove.")
        for port, length in ((1, default.d1), (2, default.d2))
    )
    return Planes(d1, d2), False


def _code(source: DataSource, index: int, setup: Setup, thru: str) -> tuple[str, ...]:
    options = {
        "planes": "'auto'" if setup.planes == "auto" else (setup.planes.d1, setup.planes.d2),
        "thru": thru,
        "band": setup.band,
        "conjugate": setup.conjugate,
        "flip_polarity": setup.flip_polarity,
    }
    given = "".join(f", {name}={value}" for name, value in options.items() if value and value != (0, 0))
    return (
        f"guide = {guide_code(setup.guide)}",
        f"runs = {source.code}",
        f"analyses = [mp.analyse(run, guide{given}) for run in runs]",
        f"data = analyses[{index}].element",
    )


_analyse = memo(Setup.analyse)
