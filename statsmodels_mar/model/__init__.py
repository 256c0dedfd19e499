"""The model, whose members are grouped by job."""

from .autoregression import MatrixAR

__all__ = ["MatrixAR"]
