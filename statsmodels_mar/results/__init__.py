"""The results of a fit: thin and lazy, they label what the other layers compute."""

from .auto import AutoResults
from .matrix_ar import MatrixARResults

__all__ = ["AutoResults", "MatrixARResults"]
