"""With ``corrected=False``, each candidate has the criteria of its own fit."""

import numpy as np
import pytest
from support import close, draw, factors

from statsmodels_mar import MatrixAR

X = draw(factors(3, 2, 0.7), 80)
INCOMPLETE = np.where(np.arange(X.size).reshape(X.shape) % 41 == 30, np.nan, X)


def agree(selection, fits):
    for name in ("aic", "bic", "hqic", "fpe"):
        close(selection.ics[name], [getattr(fit, name) for fit in fits], 1e-6)
    shown = str(selection.summary())
    assert "textbook criteria" in shown and "Corrected" not in shown


@pytest.mark.parametrize(
    "x, options",
    [
        (X, {}),
        (X[:20], {}),
        (X, {"method": "burg"}),
        (X, {"method": "mle"}),
        (X, {"method": "mle-full"}),
        (X, {"errors": "t", "trend": "ct"}),
        (X, {"covariance": "shrunk"}),
        (X.cumsum(0), {"diff": 1}),
        (INCOMPLETE, {}),
    ],
)
def test_orders(x, options):
    selection = MatrixAR(x, missing="impute").select_order(2, corrected=False, **options)
    agree(selection, [MatrixAR(x[2 - p :], missing="impute").fit(p, **options) for p in range(3)])


def test_ranks_terms_and_cointegration():
    model = MatrixAR(X)
    ranks = model.select_rank(corrected=False)
    agree(ranks, [model.fit(rank=rank) for rank in ranks.table.index])
    agree(model.select_terms(2, corrected=False), [model.fit(terms=x) for x in (1, 2)])
    model = MatrixAR(X.cumsum(0))
    ranks = model.select_coint_rank(corrected=False)
    agree(ranks, [model.fit(diff=1, coint_rank=rank) for rank in ranks.table.index])


def test_the_headings_say_what_is_corrected():
    assert "Corrected AIC" in str(MatrixAR(X).select_order(2).summary())
    assert "orrected" not in str(MatrixAR(X[:, :1]).select_order(2).summary())
    with pytest.raises(ValueError, match="corrected"):
        MatrixAR(X).select_order(2, corrected="no")
