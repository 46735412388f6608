"""Fitting a circuit to an extracted polarizability, with no starting guess."""

from .result import Fit, RunnerUp, fit

__all__ = ["Fit", "RunnerUp", "fit"]
