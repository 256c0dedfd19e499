"""Several bands in a plot of responses, and another fit beside them."""

import numpy as np
import pytest
from statsmodels.tsa.api import VAR
from support import SERIES, close, flat, frame

from statsmodels_mar import MatrixAR

DATA = frame(SERIES[:, :3, :2]).reset_index(drop=True)
NAMED = DATA.set_axis([f"{row}_{column}" for row, column in DATA], axis=1)
LEVELS = np.exp(DATA.cumsum() / 100)
SHUFFLE = [4, 1, 0, 5, 2, 3]
# One plot: that of the fourth series.
ONE = {"rows": "DE", "columns": "cpi"}


@pytest.fixture(scope="module")
def results():
    return MatrixAR(DATA).fit(1)


def dashed(irf, other, shock=2, **options):
    (axes,) = irf.plot(shock, beside=other, method=None, **ONE, **options).axes
    return axes.lines[2].get_ydata()


@pytest.mark.parametrize("options", [{}, {"method": "bootstrap", "repl": 20}])
def test_each_alpha_draws_its_band(results, options):
    irf = results.irf(3)
    options = {"kind": "generalized", "size": 2, **options}
    figure = irf.plot(2, alpha=(0.05, 0.32), **ONE, **options)
    for alpha, band in zip([0.32, 0.05], figure.axes[0].collections, strict=True):
        wanted = np.array(irf.bands(2, 3, alpha=alpha, **options))
        close(np.unique(band.get_paths()[0].vertices[:, 1]), np.unique(wanted))
    assert [x.get_text() for x in figure.legends[0].texts][1:] == ["68% band", "95% band"]


@pytest.mark.parametrize("alpha", [[], [0.05, 5], "0.05"])
def test_bad_alphas_are_refused(results, alpha):
    with pytest.raises(ValueError, match="alpha"):
        results.irf().plot(alpha=alpha)


def test_a_var_is_matched_by_name_or_position(results):
    irf = results.irf(4)
    var = VAR(NAMED).fit(2)
    wanted = var.irf(4)
    shuffled = VAR(NAMED.iloc[:, SHUFFLE]).fit(2)
    for other in (var, wanted, shuffled, VAR(flat(DATA)).fit(2)):
        close(dashed(irf, other, kind="orthogonal"), wanted.orth_irfs[:, 3, 2])
    close(dashed(irf, shuffled.irf(4), cumulative=True), wanted.cum_effects[:, 3, 2])
    sigma = var.sigma_u.to_numpy()
    generalized = wanted.irfs[:, 3] @ sigma[2] / sigma[2, 2]
    close(dashed(irf, shuffled, kind="generalized", size=3), 3 * generalized)
    ordered = results.irf(4, order=SHUFFLE)
    close(dashed(ordered, shuffled.irf(4), kind="orthogonal"), shuffled.irf(4).orth_irfs[:, 5, 4])


def test_another_fit_is_identified_as_ours(results):
    rule = {"identification": "long-run", "order": (["FR", "US", "DE"], None)}
    other = MatrixAR(DATA).fit(2, "mle")
    turned = MatrixAR(DATA[["FR", "DE", "US"]]).fit(2, "mle")
    wanted = other.irf(4, **rule)
    for beside in (other, wanted, turned, turned.irf(4, **rule)):
        found = dashed(results.irf(4, **rule), beside, kind="orthogonal")
        close(found, wanted.orth_irfs[:, 3, 2], 1e-4)


def test_levels_are_set_beside_levels():
    model = MatrixAR(LEVELS)
    growth = model.fit(1, log=True, diff=1)
    var = VAR(flat(np.log(LEVELS))).fit(2)
    close(dashed(growth.irf(4, levels=True), var), var.irf(4).irfs[:, 3, 2])
    undifferenced = model.fit(2, log=True, enforce_stationarity=True)
    close(dashed(undifferenced.irf(4), growth), growth.irf(4).cum_effects[:, 3, 2])
    of_growth = VAR(flat(DATA / 100)).fit(1)
    close(dashed(growth.irf(4), of_growth), of_growth.irf(4).irfs[:, 3, 2])
    for irf, other, words in [
        (growth.irf(4, levels=True), growth.irf(4), "other units.*levels=True"),
        (growth.irf(4), undifferenced, "other units"),
        (growth.irf(4, levels=True), of_growth, "not fitted to the same levels.*cumulative"),
        (growth.irf(4), var, "without the log or the differences"),
        (undifferenced.irf(4), VAR(flat(LEVELS)).fit(1), "without the log"),
    ]:
        with pytest.raises(ValueError, match=words):
            dashed(irf, other)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (lambda x: x.irf(5), r"up to 5.*irf\(4\)"),
        (lambda x: VAR(NAMED).fit(1).irf(10), "up to 10"),
        (lambda x: VAR(NAMED.iloc[:, :4]).fit(1), "has 4 series"),
        (lambda x: VAR(NAMED.rename(columns={"DE_gdp": "y"})).fit(1), "lacks the series 'DE_gdp'"),
        (lambda x: VAR(NAMED.iloc[:, SHUFFLE]).fit(1).irf(4), "identifies this shock otherwise"),
        (lambda x: x.irf(4, identification="long-run"), "identifies this shock otherwise"),
        (lambda x: x.fevd(4), "not a VarianceDecomposition"),
        (lambda x: VAR(NAMED), "not a VAR"),
    ],
)
def test_what_does_not_match_is_refused(results, other, words):
    with pytest.raises(ValueError, match=words):
        dashed(results.irf(4), other(results), kind="orthogonal")
