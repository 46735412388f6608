"""The version of metapol."""

__version__ = "1.0.0"
