"""What given coefficients imply: stability, moments, the moving-average form and paths."""

from .known import MatrixARProcess

__all__ = ["MatrixARProcess"]
