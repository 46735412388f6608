"""Reading and writing files: the only part of the core that imports pandas or scikit-rf."""

from .datasets import read
from .roles import COLUMN_ROLES, AmbiguousColumns
from .sources import Source

__all__ = ["COLUMN_ROLES", "AmbiguousColumns", "Source", "read"]
