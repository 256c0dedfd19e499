"""The tests of a panel VAR, against literal formulas and known faults."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from short_panels import simulate, truth
from statsmodels.tools.sm_exceptions import ValueWarning
from support import close

from statsmodels_mar import PanelVAR, mardia

Y = simulate(truth(), 150, 8)[0]


def notes(results):
    return " ".join(str(results.summary()).partition("Notes:")[2].split())


def test_a_sound_fit_has_no_troubles():
    assert notes(PanelVAR(Y).fit()).startswith("[1] Standard errors: Clustered")


def test_cd_is_pesarans_sum_of_correlations():
    results = PanelVAR(Y[:, :30, :1]).fit()
    correlations = np.corrcoef(results.resid[:, :, 0].T)
    total = sum(correlations[pair] for pair in combinations(range(30), 2))
    # Residuals about a mean have T - 1 degrees of freedom.
    close(results.test_cross_dependence().test_statistic, total * (2 * 7 / (30 * 29)) ** 0.5)


def test_after_time_effects_cd_is_centred_and_sees_unequal_loadings():
    rng = np.random.default_rng(0)
    statistics = [
        PanelVAR(simulate(truth(), 60, 18, seed)[0])
        .fit(time_effects=True)
        .test_cross_dependence()
        .test_statistic
        for seed in range(20)
    ]
    assert abs(np.mean(statistics)) < 3 / 20**0.5
    shared = Y + rng.standard_normal((9, 1, 3))
    assert PanelVAR(shared).fit().test_cross_dependence().pvalue < 1e-6
    assert "time effects are needed" in notes(PanelVAR(shared).fit())


def test_serial_correlation_has_arellano_and_bonds_variance():
    results = PanelVAR(Y[:, :, :1]).fit(1, "gmm", instrument_lags=2, collapse=True)
    errors = np.diff(results.resid[:, :, 0], axis=0)
    lagged = np.diff(Y[:-1, :, 0], axis=0)
    scores = (errors[2:] * errors[:-2]).sum(axis=0)
    slope = -(lagged[2:] * errors[:-2] + errors[2:] * lagged[:-2]).sum()
    terms = scores + slope * results._fit.influence[:, 0]
    t_value = scores.mean() / stats.sem(terms)
    test = results.test_whiteness()
    close([test.test_statistic, test.pvalue], [t_value**2, 2 * stats.t.sf(abs(t_value), 149)], 1e-8)


def test_a_missing_lag_is_found_by_the_test_and_by_the_criteria():
    model = PanelVAR(simulate(truth(0.2, 0.35), 300, 12)[0])
    assert "autocorrelated" in notes(model.fit(1)) and "autocorrelated" not in notes(model.fit(2))
    assert model.fit(1).test_whiteness(3).df == (18, 282)
    for options in ({}, {"cov_type": "nonrobust"}, {"method": "gmm", "collapse": True}):
        assert model.select_order(**options).bic == 2
    assert (
        model.fit(1, "gmm", collapse=True, instrument_lags=4).test_overidentification().pvalue
        < 0.01
    )


def test_the_criteria_are_andrews_and_lus():
    selection = PanelVAR(Y).select_order(2, "gmm", collapse=True)
    test = PanelVAR(Y).fit(2, "gmm", collapse=True).test_overidentification()
    j, df, nobs = test.test_statistic, test.df, 150 * 7
    wanted = [
        j,
        df,
        test.pvalue,
        j - 2 * df,
        j - df * np.log(nobs),
        j - 2.1 * df * np.log(np.log(nobs)),
    ]
    close(selection.table.loc[2], wanted)
    assert "1,050 observations" in str(selection)
    few = PanelVAR(simulate(truth(), 12, 60)[0]).select_order()
    assert few.bic == 1 and "as for normal errors" in str(few) and len(few.table) == 5
    assert "by their clusters" in str(PanelVAR(Y[:, :40]).select_order())


def test_a_falling_variance_points_to_gmm():
    model = PanelVAR(simulate(truth(), 300, 8, sd=np.linspace(2, 1, 9))[0])
    assert "variance changes over time" in notes(model.fit())
    assert "variance changes" not in notes(model.fit(1, "gmm", collapse=True, instrument_lags=2))


def test_normality_is_of_orthogonal_deviations():
    results = PanelVAR(Y).fit()
    errors = results.resid
    parts = [
        (errors[t] - errors[t + 1 :].mean(axis=0)) * ((7 - t) / (8 - t)) ** 0.5 for t in range(7)
    ]
    close(results.test_normality().pvalue, mardia(np.vstack(parts)).pvalue, 1e-8)


@pytest.mark.parametrize("cov_type", ["clustered", "nonrobust", "driscoll-kraay"])
@pytest.mark.filterwarnings("ignore:Not reliable")
def test_one_hypothesis_has_one_p_value(cov_type):
    results = PanelVAR(Y).fit(cov_type=cov_type)
    close(results.test_causality(0, 2, "wald").pvalue, results.pvalues[2, 0])
    close(results.wald_test("L1.c2[c0] = 0").pvalue, results.pvalues[2, 0])
    joint = results.wald_test("L1.c1[c0] = 0, L1.c2[c0] = 0", use_f=True)
    close(joint.pvalue, results.test_causality(0).pvalue)
    gap = (results.params[0, 0] - 0.5) / results.bse[0, 0]
    close(results.wald_test((np.eye(9)[:1], [0.5])).statistic, gap**2)


def test_tests_say_when_they_are_not_reliable():
    long = PanelVAR(simulate(truth(), 8, 60)[0])
    assert "8 entities are too few" in str(long.fit().test_causality(0))
    assert long.fit(cov_type="driscoll-kraay").test_causality(0).reliable
    assert "The test of serial correlation is left out" in notes(long.fit())
    assert "8 periods are too few" in str(
        PanelVAR(Y).fit(cov_type="driscoll-kraay").test_causality(0)
    )
    few = PanelVAR(Y[:, :60]).fit(1, "gmm", collapse=True, instrument_lags=3)
    assert "18 restrictions for 60 entities" in str(few.test_overidentification())
    with pytest.raises(ValueError, match='none to test. Use method="gmm"'):
        long.fit().test_overidentification()


def test_a_dummy_that_few_entities_have_is_flagged():
    def fit(treated):
        dummy = np.outer(np.arange(9) > 4, np.arange(150) < treated)[:, :, None]
        return PanelVAR(Y, 1.0 * dummy).fit(time_effects=True)

    with pytest.warns(ValueWarning, match='x1 rests on about 3 of the entities.*"nonrobust"'):
        assert not fit(3).test_causality(0).reliable
    assert fit(40).test_causality(0).reliable
