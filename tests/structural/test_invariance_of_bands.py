"""Neither the order of the rows and columns nor their units move bands, intervals or criteria."""

import numpy as np
import pytest
from shocks import design, volatile
from support import close

from statsmodels_mar import MatrixAR

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

X = volatile(design("near-diagonal", 3, 2, 0.6), 120, 0, "common")
RAGGED = np.where(np.arange(X.size).reshape(X.shape) >= X.size - 8, np.nan, X)
ROWS = np.array([2, 0, 1])
COLUMNS = np.array([1, 0])
UNITS = np.outer([1.0, 40.0, 0.3], [0.02, 5.0])
OPTIONS = [
    {},
    {"cov_type": "robust"},
    {"cov_type": "robust", "method": "mle"},
    {"errors": "t", "method": "mle"},
    {"discount": 0.97, "standardize": True},
    {"discount": 0.97, "errors": "t", "cov_type": "robust", "method": "mle"},
]


def moved(x, options):
    """Return `x` reordered, and in other units if the estimator allows; and how to undo that."""
    units = UNITS if options.get("method") == "mle" or "standardize" in options else UNITS**0

    def undo(values):
        return np.asarray(values)[..., ROWS.argsort(), :][..., COLUMNS.argsort()] / units

    return (x * units)[:, ROWS][:, :, COLUMNS], undo


def band(results, place, **options):
    """Return the bands of the shock to row 1 and column 0, given the `place` of each label."""
    rows, columns = place
    order = (rows.tolist(), columns.tolist()) if options["kind"] == "orthogonal" else None
    bounds = results.irf(2, order=order).bands(int(2 * rows[1] + columns[0]), **options)
    return np.reshape(bounds, (2, 3, 3, 2))


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_bands(options):
    other, undo = moved(X, options)
    fits = MatrixAR(X).fit(1, **options), MatrixAR(other).fit(1, **options)
    places = (np.arange(3), np.arange(2)), (ROWS.argsort(), COLUMNS.argsort())
    # Whole periods are drawn, so one seed gives one set of samples, and only the refits can differ.
    for method, tolerance in [("asymptotic", 1e-4), ("bootstrap", 0.01)]:
        for kind in ("orthogonal", "generalized"):
            first, second = (
                band(x, place, kind=kind, method=method, repl=20)
                for x, place in zip(fits, places, strict=True)
            )
            close(undo(second), first, tolerance)


@pytest.mark.parametrize("ragged", [False, True])
@pytest.mark.parametrize("options", OPTIONS[2:], ids=str)
def test_forecast_intervals(options, ragged):
    x = RAGGED if ragged else X
    other, undo = moved(x, options)
    first, second = (MatrixAR(y, missing="impute").fit(1, **options) for y in (x, other))
    close(undo(second.forecast_interval(3)), first.forecast_interval(3), 1e-3)
    if not ragged:
        drawn = [y.forecast_interval(3, method="bootstrap", repl=20) for y in (first, second)]
        close(undo(drawn[1]), drawn[0], 0.01)


@pytest.mark.parametrize("options", [{}, {"method": "mle"}, {"standardize": True}], ids=str)
@pytest.mark.parametrize("selection", ["order", "rank", "coint_rank"])
def test_differences_of_criteria(selection, options):
    x = X.cumsum(axis=0) if selection == "coint_rank" else X
    arguments = [2] if selection == "order" else []
    tables = [
        getattr(MatrixAR(y), f"select_{selection}")(*arguments, **options).table[["aic", "bic"]]
        for y in (x, moved(x, options)[0])
    ]
    close(*(table - table.iloc[0] for table in tables), 2e-3)
