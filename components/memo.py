"""One cache for the whole process, bounded in bytes. It only saves time: any entry may vanish at any moment."""

import dataclasses
import functools
import os
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from threading import Lock
from typing import Any, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")

BUDGET = 2**20 * float(os.environ.get("METAPOL_CACHE_MB", 640))
"""The bytes that a process may keep, shared between results and uploads."""

_MISSING = object()
_ENTRY_OVERHEAD = 4096


class Cache:
    """Drops the least recently used entries once their arrays and bytes pass `capacity`."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._size = 0
        self._lock = Lock()

    def get(self, key: Hashable, default: Any = None) -> Any:
        """Return the value under `key`, or `default`."""
        with self._lock:
            if key not in self._entries:
                return default
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any) -> None:
        """Keep `value`. The key's weight counts too, since the entry keeps it alive."""
        size = _ENTRY_OVERHEAD + _weight((key, value), set())
        with self._lock:
            self._size += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = (value, size)
            while self._size > self._capacity and len(self._entries) > 1:
                self._size -= self._entries.popitem(last=False)[1][1]


_results = Cache(int(0.6 * BUDGET))


def memo(function: Callable[P, T]) -> Callable[P, T]:
    """Remember a pure function's results. Its arguments must be hashable, and callers must not alter the result.

    Runs, polarizabilities and the like hash by identity, so a chain of `memo` steps stays cached from end to end.
    """

    @functools.wraps(function)
    def remembered(*args: P.args, **kwargs: P.kwargs) -> T:
        key = (function, args, tuple(kwargs.items()))
        result = _results.get(key, _MISSING)
        if result is _MISSING:
            result = function(*args, **kwargs)
            _results.put(key, result)
        return result

    return remembered


def _weight(item: Any, seen: set[int]) -> int:
    if isinstance(item, float | int) or id(item) in seen:
        return 32
    seen.add(id(item))
    if isinstance(item, np.ndarray):
        return item.nbytes
    if isinstance(item, bytes | str):
        return len(item)
    if dataclasses.is_dataclass(item):
        item = [getattr(item, field.name) for field in dataclasses.fields(item)]
    elif isinstance(item, Mapping):
        item = list(item.values())
    return 64 + sum(_weight(part, seen) for part in item) if isinstance(item, list | tuple) else 64
