"""Predict an element at any load from a few runs, and design backwards from a target."""

from .library import Library

__all__ = ["Library"]
