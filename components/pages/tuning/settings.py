"""Settings that suit one element only, and must not outlive it."""

from collections.abc import Sequence

from ...form import Form


def tie(form: Form, key: str, element: str, prefixes: Sequence[str]) -> None:
    """Drop the values whose keys start with one of `prefixes` if they were entered for another `element`.

    The element can change on another page, where no control of this one sees it. So its name is kept under `key`,
    for as long as there are such values.
    """
    tied = [name for name in form.values if name.startswith(tuple(prefixes)) and name != key]
    if form.values.get(key, element) != element:
        stale = dict.fromkeys([key, *tied])
        form.values = {name: value for name, value in form.values.items() if name not in stale}
        form.update(stale)
    elif tied and key not in form.values:
        form.update({key: element})
