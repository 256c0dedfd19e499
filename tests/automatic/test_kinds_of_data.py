"""The automatic forecaster on counts, long samples and missing values."""

import io
import pickle

import numpy as np
import pytest
from scipy import stats
from statsmodels.tools.sm_exceptions import ConvergenceWarning
from support import close

from statsmodels_mar import AutoResults, MatrixAR
from statsmodels_mar.automatic.member_descriptions import member_options
from statsmodels_mar.automatic.spread import CalibratedDistribution
from statsmodels_mar.automatic.validation import Validation
from statsmodels_mar.design.data import Data
from statsmodels_mar.estimators.estimate import estimate

pytestmark = pytest.mark.filterwarnings("ignore:The fit is (explosive|badly)")

FADING = np.random.default_rng(0).poisson(200 * np.exp(-np.arange(60) / 8), (2, 3, 60)).T * 1.0
FALLING = np.arange(40.0, 0, -1)[:, None, None] * 5 + np.random.default_rng(0).integers(
    -4, 5, (40, 3, 2)
)


def reopened(results, remove_data=False):
    results.save(file := io.BytesIO(), remove_data)
    file.seek(0)
    return AutoResults.load(file)


@pytest.mark.parametrize("x", [FADING, FALLING], ids=["with zeros", "positive"])
def test_counts_stay_at_or_above_zero(x):
    results = MatrixAR(x).fit_auto(6)
    mean, lower, upper = results.forecast_interval(12)
    assert (lower >= 0).all() and (lower <= mean).all() and (mean < upper).all()
    assert (results.get_forecast(12).se_mean > 0).all()
    assert "taken for counts" in " ".join(str(results).split())
    weights = results.weights.to_numpy()
    free = sum(
        w * fit.forecast(12) for w, fit in zip(weights, results.members.values(), strict=True)
    )
    assert free.min() < 0
    close(mean, np.maximum(free, 0))
    for copy in (reopened(results), reopened(results, True), pickle.loads(pickle.dumps(results))):
        close(copy.forecast_interval(12), [mean, lower, upper])
    backtest = MatrixAR(x).backtest({"a": "auto"}, len(x) - 1, benchmarks=[])
    assert backtest.forecasts["a"].min(axis=None) >= 0


def test_only_columns_of_whole_numbers_with_none_negative_are_counts():
    x = np.dstack([FADING[..., :1], FADING[..., 1:] / 3, FADING[::-1, :, :1] % 3 - 1])
    results = MatrixAR(x).fit_auto()
    assert (results.forecast_interval(3)[1].min(axis=(0, 1)) < 0).tolist() == [False, True, True]
    mean, lower, upper = results.append(x[-1] - [9, 0, 0]).forecast_interval(3)
    assert mean[..., 0].min() < 0 and (lower < mean).all() and (mean < upper).all()


def test_intervals_of_counts_are_those_of_anscombes_roots():
    spread = MatrixAR(FADING).fit_auto()._combination.spread
    point = np.linspace(0, 5, 24).reshape(4, 3, 2) ** 3
    half_width = stats.t(5).isf(0.05) * spread.scales(4)
    ends = np.sqrt(point + 3 / 8) + np.array([-half_width, half_width])
    wanted = np.maximum(np.maximum(ends, 0) ** 2 - 3 / 8, 0)
    close(CalibratedDistribution(point, spread).bounds(0.1), wanted)


def test_a_calm_spell_does_not_narrow_a_long_samples_intervals():
    x = np.random.default_rng(0).standard_normal((400, 4, 2))
    x[-36:] /= 5
    results = MatrixAR(x).fit_auto(3)
    _, lower, upper = results.forecast_interval(3)
    # The calm spell alone would give 0.4, and the rest 2.
    assert 1.2 < (upper - lower).mean() / 2 < 2.5
    assert "57 origins" in str(results) and str(reopened(results)) == str(results)


def test_a_turbulent_spell_widens_them():
    x = np.random.default_rng(0).standard_normal((400, 4, 2))
    x[-36:] *= 5
    _, lower, upper = MatrixAR(x).fit_auto(3).forecast_interval(3)
    assert (upper - lower).mean() / 2 > 1.96 * 5


@pytest.mark.parametrize(("length", "period"), [(300, 7), (760, 7), (2400, 24)])
def test_the_origins_span_a_third_and_fall_in_every_season(length, period):
    origins = Validation(Data(np.ones((length, 1, 1))), period, 3).origins
    assert 32 < len(origins) <= 64 and 0.3 < 1 - origins[0] / length <= 1 / 3
    assert len(set(origins[:-32] % period)) == period


def test_spaced_origins_give_the_members_own_forecasts():
    x = 20 + np.random.default_rng(0).standard_normal((300, 3, 2)).cumsum(axis=0) / 5
    validation = Validation(Data(x), 0, 2)
    for member in MatrixAR(x).fit_auto(2).members.values():
        spec = member._fit.spec
        found = validation.forecasts(spec)
        for index in (0, 7, -32):
            past = MatrixAR(x[: validation.origins[index]])
            close(found[index], past.fit(**member_options(spec, member._labels)).forecast(3), 1e-7)


def test_a_member_that_stops_early_is_named_in_a_warning(monkeypatch):
    def one_iteration(data, spec):
        return estimate(data, spec._replace(control=spec.control._replace(maxiter=1)))

    x = FALLING[:20] / 7
    x[:8, 0] = np.nan
    monkeypatch.setattr("statsmodels_mar.automatic.combination.estimate", one_iteration)
    with pytest.warns(ConvergenceWarning, match="did not converge.* of a column's weight"):
        results = MatrixAR(x, missing="impute").fit_auto()
    assert "did not converge" in " ".join(str(results).split())
    assert not all(member.converged for member in results.members.values())


def test_impute_is_the_weighted_mean_of_the_members():
    rng = np.random.default_rng(0)
    x = (rng.standard_normal((30, 3, 2)) + 2 * rng.standard_normal((30, 1, 1))).cumsum(axis=0)
    missing = rng.random(x.shape) < 0.06
    results = MatrixAR(np.where(missing, np.nan, x), missing="impute").fit_auto()
    imputed = results.impute()
    parts = [member.impute() for member in results.members.values()]
    weights = results.weights.to_numpy()
    close(
        imputed.predicted_mean,
        sum(w * y.predicted_mean for w, y in zip(weights, parts, strict=True)),
    )
    close(imputed.se_mean, sum(w * y.se_mean for w, y in zip(weights, parts, strict=True)))
    bounds = imputed.conf_int(0.1)
    close(bounds, sum(w[:, None] * y.conf_int(0.1) for w, y in zip(weights, parts, strict=True)))
    assert (imputed.predicted_mean == x)[~missing].all() and not imputed.se_mean[~missing].any()
    assert ((bounds[..., 0] < x) & (x < bounds[..., 1]))[missing].mean() > 0.7
    close(reopened(results).impute().predicted_mean, imputed.predicted_mean)
    with pytest.raises(ValueError, match="needs the data"):
        reopened(results, True).impute()


def test_imputed_counts_are_not_negative():
    x = FADING[25:].copy()
    x[[-9, -4, -1], [0, 1, 2], [0, 1, 0]] = np.nan
    bounds = MatrixAR(x, missing="impute").fit_auto().impute().conf_int()
    assert bounds.min() == 0 and (bounds[np.isnan(x), 1] > 0).all()


def test_a_complete_sample_imputes_itself_and_an_appended_edge_is_nowcast():
    results = MatrixAR(FALLING[:30], missing="impute").fit_auto()
    close(results.impute().predicted_mean, FALLING[:30])
    edge = FALLING[30].copy()
    edge[0] = np.nan
    with pytest.warns(UserWarning, match="too noisy"):
        nowcast = results.append(edge).impute().predicted_mean[-1]
    assert np.abs(nowcast - FALLING[30]).max() < 10
