"""S-parameters as they came from a solver or an instrument."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complex, Real
from .findings import Finding, MetapolError
from .units import format_quantity


@dataclass(frozen=True, eq=False)
class Run:
    """One simulation or measurement: `s[frequency, to port, from port]` at rising frequencies `f` in Hz.

    `sweep` holds the swept parameters' values in SI, and `sweep_units` the unit each was written in. Where the file
    gives them, `gamma[frequency, port]` is the ports' propagation constant α + jβ in 1/m, and
    `port_impedance[frequency, port]` their reference impedance in ohms.
    """

    f: Real
    s: Complex
    name: str = ""
    sweep: Mapping[str, float] = field(default_factory=dict)
    sweep_units: Mapping[str, str] = field(default_factory=dict)
    gamma: Complex | None = None
    port_impedance: Complex | None = None

    def __post_init__(self) -> None:
        try:
            f, s = np.asarray(self.f, dtype=float), np.asarray(self.s, dtype=complex)
        except (TypeError, ValueError):
            raise MetapolError("f and s are not arrays of numbers. Give f in Hz and complex s[f, i, j].") from None
        if f.ndim != 1 or f.size == 0 or s.ndim != 3 or s.shape != (f.size, s.shape[1], s.shape[1]):
            raise MetapolError(f"f has shape {f.shape} and s {s.shape}. Give shapes (n,) and (n, ports, ports).")
        if not (np.isfinite(f).all() and np.isfinite(s).all()):
            raise MetapolError("The data hold NaN or infinite values. Remove those frequencies.")
        if f[0] < 0 or np.any(np.diff(f) <= 0):
            raise MetapolError("The frequencies are negative, repeated or out of order. Sort them, each once.")
        object.__setattr__(self, "f", f)
        object.__setattr__(self, "s", s)

    @classmethod
    def symmetric(cls, f: ArrayLike, s11: ArrayLike, s21: ArrayLike, name: str = "") -> "Run":
        """Return the two-port with S22 = S11 and S12 = S21."""
        if np.shape(s11) != np.shape(s21) or np.ndim(s11) != 1:
            raise MetapolError("S11 and S21 must be flat arrays of one length, a value for each frequency.")
        return cls(np.asarray(f), np.array([[s11, s21], [s21, s11]]).transpose(2, 0, 1), name)

    @property
    def ports(self) -> int:
        """The number of ports."""
        return int(self.s.shape[1])

    @property
    def s11(self) -> Complex:
        """The reflection at port 1."""
        return self.s[:, 0, 0]

    @property
    def s21(self) -> Complex:
        """The transmission from port 1 to port 2."""
        return self.s[:, 1, 0]

    @property
    def label(self) -> str:
        """The swept values, such as "C = 0.02 pF", or else the name."""
        values = (f"{key} = {format_quantity(x, self.sweep_units.get(key, ''), 6)}" for key, x in self.sweep.items())
        return ", ".join(values) or self.name

    def within(self, low: float, high: float) -> "Run":
        """Return the points from `low` to `high` Hz, both included."""
        keep = band_mask(self.f, low, high)
        gamma, impedance = (None if x is None else x[keep] for x in (self.gamma, self.port_impedance))
        return replace(self, f=self.f[keep], s=self.s[keep], gamma=gamma, port_impedance=impedance)


@dataclass(frozen=True, eq=False)
class Dataset:
    """The runs read from one or more files.

    `understood` tells how the files were read, as (topic, text) rows: format, units, columns, ports, points.
    `findings` holds what was assumed, and what the files say against themselves.
    """

    runs: tuple[Run, ...]
    understood: tuple[tuple[str, str], ...] = ()
    findings: tuple[Finding, ...] = ()


@runtime_checkable
class NetworkLike(Protocol):
    """Anything with frequencies and an S-matrix, such as a scikit-rf `Network`."""

    @property
    def f(self) -> Any:
        """Frequencies in Hz."""

    @property
    def s(self) -> Any:
        """S-parameters as [frequency, to port, from port]."""


RunLike: TypeAlias = NetworkLike | Dataset | tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, ArrayLike]


def as_run(data: RunLike, ports: int | None = None) -> Run:
    """Take a `Run`, a one-run `Dataset`, a scikit-rf `Network`, `(f, s)` or `(f, s11, s21)`; insist on `ports`."""
    run = _convert(data)
    if ports is not None and run.ports != ports:
        raise MetapolError(
            f"{run.name or 'The data'} has {run.ports} port{'s' * (run.ports != 1)}, and this method needs {ports}. "
            f"Export the S-parameters of exactly those {ports} ports.",
            field="files",
        )
    return run


def band_mask(f: Real, low: float, high: float) -> np.ndarray[Any, np.dtype[np.bool_]]:
    """Mark the frequencies from `low` to `high`, allowing for rounding at both ends, and refuse an empty band."""
    keep = (f >= low * (1 - 1e-9)) & (f <= high * (1 + 1e-9))
    if not keep.any():
        raise MetapolError(
            f"No data lie between {format_quantity(low, 'GHz')} and {format_quantity(high, 'GHz')}. Choose a band "
            f"within {format_quantity(f[0], 'GHz')} to {format_quantity(f[-1], 'GHz')}, lower end first.",
            field="band",
        )
    return keep


def _convert(data: RunLike) -> Run:
    if isinstance(data, Run):
        return data
    if isinstance(data, Dataset):
        if len(data.runs) != 1:
            raise MetapolError(f"The data set holds {len(data.runs)} runs. Pass one of its `runs`.")
        return data.runs[0]
    if isinstance(data, tuple) and len(data) in (2, 3):
        return Run.symmetric(*data) if len(data) == 3 else Run(np.asarray(data[0]), np.asarray(data[1]))
    if isinstance(data, NetworkLike):
        return Run(data.f, data.s, getattr(data, "name", None) or "")
    raise MetapolError(
        f"A {type(data).__name__} holds no S-parameters. Pass read(path), a scikit-rf Network, (f, s) or (f, s11, s21)."
    )
