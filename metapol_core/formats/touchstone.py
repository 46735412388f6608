"""Touchstone 1 and 2. scikit-rf parses a tidied copy of the data, as text, so that it never tries to unpickle."""

import io
import re
import warnings

import numpy as np

from ..arrays import Complex, Real
from ..findings import Remedy
from ..runs import Run
from .account import Account, listed
from .declarations import check_declarations, per_point
from .parameters import Draft, solver_settings
from .points import arrange, in_hertz, split_sweeps
from .sources import quoted, refusal
from .touchstone_text import EXTENSION, OPTION_LINE, Options, Parts, Records, impedances, network_records, take_apart

_FORMS = {"RI": "real and imaginary parts", "MA": "magnitude and degrees", "DB": "dB and degrees"}
_HEAD = 200_000  # characters in which to look for the option line


def is_touchstone(name: str, text: str) -> bool:
    """Tell Touchstone by its extension, its version keyword, or an option line that is more than a row of units."""
    head = text[:_HEAD].lower()
    if EXTENSION.search(name) or "[version]" in head:
        return True
    options = (set(re.findall("[a-z]+", match[0].partition("!")[0])) for match in OPTION_LINE.finditer(head))
    return any(words & {"ri", "ma"} or words >= {"s", "r"} or words >= {"s", "db"} for words in options)


def read_touchstone(name: str, text: str, frequency_unit: str | None, account: Account) -> list[Draft]:
    """Return the file's run, or several if it sweeps its band more than once."""
    parts = take_apart(name, text)
    records = network_records(parts)
    options = parts.options or Options()
    unit = _unit(parts, options, frequency_unit, account)
    f = in_hertz(name, _frequencies(name, records), unit)
    split_sweeps(name, f)  # refuses too many points before the slow part
    references = _references(parts, options, records.ports)
    s = _as_s(parts, options.parameter, _matrices(parts, records, options.form or "MA"), references, account)
    gamma, impedance = (per_point(parts.comments, key, s.shape[:2]) for key in ("gamma", "port impedance"))

    account.understand("format", f"Touchstone {2 if 'version' in parts.keywords else 1}")
    account.understand("units", unit)
    account.understand("columns", f"{options.parameter}-parameters as {_FORMS[options.form or 'MA']}")
    _check_structure(parts, records, references, account)
    check_declarations(name, parts.comments, records.ports, references, gamma, impedance, account)
    sweeps = arrange(name, f, s, account)
    if not sweeps:
        raise refusal(name, "Every point holds NaN or an infinite value. Check the simulation, and export it again.")
    parameters = solver_settings(parts.comments)
    drafts = []
    for number, rows in enumerate(sweeps, 1):
        kept_gamma, kept_impedance = (None if values is None else values[rows] for values in (gamma, impedance))
        title = name if len(sweeps) == 1 else f"{name} ({number})"
        measured = _fill_unmeasured(name, s[rows], account)
        drafts.append(Draft(Run(f[rows], measured, title, gamma=kept_gamma, port_impedance=kept_impedance), parameters))
    return drafts


def _unit(parts: Parts, options: Options, chosen: str | None, account: Account) -> str:
    if parts.options is None:
        account.warn(
            parts.name,
            "no-option-line",
            f"The option line is missing, so {chosen or 'GHz'}, magnitude and degrees were assumed. If that is wrong, "
            "add a first line such as “# Hz S RI R 50”.",
        )
    elif not (options.unit or chosen):
        remedy = Remedy("Choose another unit, such as", "frequency-unit", "Hz")
        account.note(parts.name, "assumed-unit", "No unit is stated, which in Touchstone means GHz.", remedy)
    if options.unit and chosen not in (None, options.unit):
        account.note(parts.name, "unused-option", f"The file states {options.unit}, so {chosen} was not applied.")
    return options.unit or chosen or "GHz"


def _frequencies(name: str, records: Records) -> Real:
    try:
        return np.array([float(text.split(None, 1)[0]) for text in records.texts])
    except ValueError:
        raise _not_a_number(name, records) from None


def _matrices(parts: Parts, records: Records, form: str) -> Complex:
    """Parse the records under a header that steers scikit-rf round its traps.

    As version 2, a drop in frequency does not start noise data. A triangle is read as 12_21, since 21_12 leaves half
    of it uninitialised. Every parameter is read as S, since version 1 admittances would be scaled the wrong way.
    """
    from skrf.io.touchstone import Touchstone

    shape = parts.keywords.get("matrix format", "full").lower()
    order = parts.keywords.get("two-port data order", "21_12")
    if shape not in ("full", "lower", "upper") or order not in ("21_12", "12_21"):
        raise refusal(parts.name, "[Matrix Format] or [Two-Port Data Order] has an unknown value. Mend that line.")
    header = [
        "[Version] 2.0",
        f"# Hz S {form} R 50",
        f"[Number of Ports] {records.ports}",
        f"[Two-Port Data Order] {order if shape == 'full' else '12_21'}",
        f"[Matrix Format] {shape}",
    ]
    stream = io.StringIO("\n".join(header + records.texts))
    stream.name = "network.ts"
    try:
        with np.errstate(all="ignore"):  # points that are not finite are reported later
            return np.asarray(Touchstone(stream).s)
    except ValueError:
        raise _not_a_number(parts.name, records) from None


def _not_a_number(name: str, records: Records) -> Exception:
    for line, text in zip(records.lines, records.texts, strict=True):
        for word in text.split():
            try:
                float(word)
            except ValueError:
                return refusal(name, f"The point at line {line} holds {quoted(word)}, not a number. Mend or delete it.")
    return refusal(name, "The data cannot be parsed as Touchstone. Export the file again.")


def _references(parts: Parts, options: Options, ports: int) -> tuple[complex, ...]:
    """Return each port's reference impedance, or nothing if the file states none."""
    references = impedances(parts.name, parts.words("reference")) or options.references
    if len(references) not in (0, 1, ports):
        raise refusal(parts.name, f"There are {len(references)} references for {ports} ports. Give one for each.")
    return references * ports if len(references) == 1 else references


def _as_s(parts: Parts, kind: str, matrices: Complex, references: tuple[complex, ...], account: Account) -> Complex:
    """Convert Y, Z, G or H. Version 1 stores them normalised to the reference, version 2 in ohms and siemens."""
    if kind == "S":
        return matrices
    import skrf

    stated = np.array(references or [50] * matrices.shape[1])
    z0 = np.broadcast_to(stated if "version" in parts.keywords else 1, matrices.shape[:2])
    unusable = refusal(parts.name, f"These {kind}-parameters cannot be converted to S. Export S-parameters instead.")
    if not np.all(stated.real > 0) or (kind in "GH" and matrices.shape[1] != 2):
        raise unusable
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            s = getattr(skrf.network, f"{kind.lower()}2s")(matrices, z0.astype(complex))
    except (np.linalg.LinAlgError, ValueError):
        raise unusable from None
    account.note(
        parts.name,
        "converted",
        f"{kind}-parameters were converted to S at the file's reference of {stated[0].real:g} Ω. They describe a "
        "waveguide mode only if they were made from modal S-parameters with that same reference.",
    )
    return np.asarray(s)


def _check_structure(parts: Parts, records: Records, references: tuple[complex, ...], account: Account) -> None:
    if records.has_noise:
        account.note(parts.name, "noise-ignored", "The block of noise parameters was ignored.")
    if len(set(references)) > 1:
        account.warn(
            parts.name,
            "unequal-references",
            f"The ports have unequal references ({listed([f'{z.real:g} Ω' for z in references])}), so these are not "
            "the modal S-parameters of one guide. Export them without renormalising.",
        )
    if "mixed-mode order" in parts.keywords:
        account.warn(
            parts.name,
            "mixed-mode",
            f"The ports are the mixed modes {quoted(' '.join(parts.words('mixed-mode order')))}, kept in that order. "
            "Export single-ended S-parameters for an extraction.",
        )


def _fill_unmeasured(name: str, s: Complex, account: Account) -> Complex:
    """A one-path instrument writes zeros, 0 dB or -200 dB for what it did not measure."""
    if s.shape[1] != 2:
        return s
    blank = np.abs(s).max(axis=0) < 1.001e-10
    blank[:, 1] |= np.all(s[:, :, 1] == 1)
    if blank[1, 0] or (blank[0, 0] and not blank[1, 1]):
        entry = "S21" if blank[1, 0] else "S11"
        account.warn(name, "unmeasured", f"{entry} is zero throughout, so it was not measured. Save S11 and S21.")
    elif blank[0, 1] and blank[1, 1]:
        account.note(name, "assumed-symmetry", "S12 and S22 were not measured; S22 = S11 and S12 = S21 were assumed.")
        return np.stack([s[:, :, 0], s[:, ::-1, 0]], axis=2)
    return s
