"""One module or package for each page. Each defines `PAGE`."""

import importlib
import pkgutil
from functools import cache

from ..view import Page


@cache
def all_pages() -> dict[str, Page]:
    """Return the pages by key, in the order of the navigation bar."""
    pages = [importlib.import_module(f"{__name__}.{found.name}").PAGE for found in pkgutil.iter_modules(__path__)]
    return {page.key: page for page in sorted(pages, key=lambda page: page.order)}
