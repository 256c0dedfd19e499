"""Type aliases shared by every layer.

Each string option of the public interface is a ``Literal``, so that an editor completes it.
``tests/test_typing.py`` holds each literal equal to the table that checks the option.
"""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
#: A width and a height in inches.
FigureSize: TypeAlias = tuple[float, float]

# Reading and fitting
MissingPolicy: TypeAlias = Literal["raise", "impute", "drop", "drop-rows"]
Method: TypeAlias = Literal[
    "lse", "yw", "burg", "mle", "mle-full", "nuttall-strand", "proj", "proj-yw", "proj-burg"
]
VarMethod: TypeAlias = Literal["yw", "burg"]
Criterion: TypeAlias = Literal["aic", "bic", "hqic", "fpe"]
TrendName: TypeAlias = Literal["n", "c", "ct", "ctt"]
CovarianceStructure: TypeAlias = Literal["full", "separable", "shrunk"]
PatternName: TypeAlias = Literal["full", "diagonal", "identity", "common"]
ErrorDistribution: TypeAlias = Literal["normal", "t"]
CovType: TypeAlias = Literal["nonrobust", "robust", "bootstrap"]
PanelMethod: TypeAlias = Literal["bias-corrected", "gmm", "within"]
PanelCovType: TypeAlias = Literal["clustered", "driscoll-kraay", "bootstrap", "nonrobust"]
PanelTransform: TypeAlias = Literal["fod", "fd"]

# Tests, forecasts and backtests
CausalityKind: TypeAlias = Literal["f", "wald"]
IntervalMethod: TypeAlias = Literal["plugin", "bootstrap"]
BenchmarkName: TypeAlias = Literal["var", "ar", "mean", "naive", "seasonal-naive"]
Metric: TypeAlias = Literal["rmse", "mae", "smape", "mase", "r2", "coverage", "interval_score"]
AccuracyGrouping: TypeAlias = Literal["series", "row", "column", "horizon"]
Loss: TypeAlias = Literal["squared", "absolute"]

# Shocks
Grouping: TypeAlias = Literal["series", "row", "column"]
ShockKind: TypeAlias = Literal["unit", "orthogonal", "generalized"]
DecompositionKind: TypeAlias = Literal["orthogonal", "generalized"]
IdentificationName: TypeAlias = Literal["cholesky", "long-run"]
BandMethod: TypeAlias = Literal["asymptotic", "bootstrap"]
