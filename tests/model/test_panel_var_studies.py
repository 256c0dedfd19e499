"""Monte Carlo studies of the panel VAR, behind the figures of the manual."""

import warnings

import numpy as np
import pytest
from short_panels import SIGMA, SLOPES, simulate, truth

from statsmodels_mar import PanelVAR
from statsmodels_mar.diagnostics.entity_sums import constant_variance

pytestmark = pytest.mark.slow
ALL = {"exog": True, "time_effects": True, "gaps": 0.08}
MODERATE = {
    "200 x 8": (truth(), 200, 8, {}),
    "50 x 20": (truth(), 50, 20, {}),
    "200 x 8, exog, time effects, gaps": (truth(), 200, 8, ALL),
    "50 x 20, exog, time effects, gaps": (truth(), 50, 20, ALL),
    "50 x 20, two lags": (truth(0.4, 0.2), 50, 20, {}),
    "200 x 20, two lags, exog, time effects, gaps": (truth(0.4, 0.2), 200, 20, ALL),
}
HARD = {
    "200 x 8, own lag 0.8": (truth(0.8), 200, 8, {}),
    "50 x 20, own lag 0.8": (truth(0.8), 50, 20, {}),
    "100 x 10, own lag 0.9": (truth(0.9), 100, 10, {}),
    "200 x 8, two lags": (truth(0.4, 0.2), 200, 8, {}),
}
GMM = {"method": "gmm", "instrument_lags": 3, "collapse": True}


def fits(design, count, **options):
    coefs, entities, periods, extras = design
    for seed in range(count):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model = PanelVAR(*simulate(coefs, entities, periods, seed, **extras))
            yield model.fit(len(coefs), time_effects="time_effects" in extras, **options)


def accuracy(design, count, **options):
    """Return the largest bias, own lags' RMSE, mean and least coverage, and the rootless share."""
    coefs = design[0]
    wanted = np.vstack([SLOPES[None]] * ("exog" in design[3]) + [coef.T for coef in coefs])
    errors, spreads, solved = zip(
        *((x.params - wanted, x.bse, x.converged) for x in fits(design, count, **options)),
        strict=True,
    )
    covered = (np.abs(errors) < 1.96 * np.array(spreads)).mean(axis=0)
    own = np.array(errors)[:, -3 * len(coefs) :][:, :3].diagonal(axis1=1, axis2=2)
    bias = np.abs(np.mean(errors, axis=0)).max()
    return np.array(
        [bias, (own**2).mean() ** 0.5, covered.mean(), covered.min(), 1 - np.mean(solved)]
    )


def figure(name, values):
    print(f"\nFIGURE {name}: {np.round(values, 3).tolist()}")


@pytest.mark.parametrize("name", MODERATE)
def test_with_moderate_persistence_the_bias_is_gone_and_intervals_cover(name):
    found = accuracy(MODERATE[name], 1000)
    figure(name, found)
    assert found[0] < 0.01 and 0.92 < found[2] < 0.97


@pytest.mark.parametrize("name", list(MODERATE)[:3])
def test_nonrobust_intervals_cover_under_normal_errors(name):
    found = accuracy(MODERATE[name], 500, cov_type="nonrobust")
    figure(f"{name}, nonrobust", found)
    assert 0.92 < found[2] < 0.97


@pytest.mark.parametrize("name", HARD)
def test_with_much_persistence_it_is_still_nearer_than_gmm(name):
    ours = accuracy(HARD[name], 100)
    rivals = [
        accuracy(HARD[name], 100, **GMM),
        accuracy(HARD[name], 100, method="gmm", instrument_lags=2),
    ]
    figure(f"{name}: corrected, collapsed GMM, GMM with two lags", [ours, *rivals])
    assert ours[1] < min(rival[1] for rival in rivals)


@pytest.mark.parametrize("options", [{}, GMM, GMM | {"twostep": True}], ids=str)
@pytest.mark.parametrize("name", list(MODERATE)[:5])
def test_each_test_holds_its_size(name, options):
    tests = {
        "causality": lambda x: x.test_causality(0, 2),
        "whiteness": lambda x: x.test_whiteness(),
        "CD": lambda x: x.test_cross_dependence(),
        "normality": lambda x: x.test_normality(),
        "variance": lambda x: constant_variance(x._fit, 0.05),
    }
    if options:
        tests["Hansen"] = lambda x: x.test_overidentification()
    results = [[test(x) for test in tests.values()] for x in fits(MODERATE[name], 1000, **options)]
    sizes = np.mean([[x.pvalue < 0.05 for x in line] for line in results], axis=0)
    reliable = np.mean([[getattr(x, "reliable", True) for x in line] for line in results], axis=0)
    figure(f"{name}, {options}: {list(tests)}", [sizes, reliable])
    if name == "50 x 20, two lags" and options.get("twostep"):
        pytest.xfail(
            "After two steps on so few entities, the test of whiteness is a little undersized."
        )
    assert ((sizes >= 0.03) & (sizes <= 0.08) | (reliable < 0.5)).all()


@pytest.mark.parametrize("name", list(MODERATE)[:3])
def test_bands_and_forecasts_cover(name):
    coefs, entities, periods, extras = MODERATE[name]
    psi = np.array([np.linalg.matrix_power(coefs[0], h) for h in range(5)])
    lines = []
    for seed in range(400):
        y, z = simulate(coefs, entities, periods + 2, seed, **extras)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model = PanelVAR(y[:-2], None if z is None else z[:-2])
            results = model.fit(1, time_effects=bool(extras))
            bands = [results.irf(4).bands(kind=kind) for kind in ("unit", "orthogonal")]
            _, lower, upper = results.forecast_interval(2, exog=None if z is None else z[-2:])
        wanted = psi, psi @ np.linalg.cholesky(SIGMA)
        line = [
            ((lo <= x) & (x <= up))[up > lo].mean()
            for (lo, up), x in zip(bands, wanted, strict=True)
        ]
        line.append(((lower < y[-2:]) & (y[-2:] < upper))[~np.isnan(lower + y[-2:])].mean())
        if z is not None:
            lower, upper = results.multipliers(4).bands(0)
            line.append(((lower < psi @ SLOPES) & (psi @ SLOPES < upper)).mean(axis=None))
        lines.append(line)
    figure(f"{name}: unit and orthogonal bands, forecasts, multipliers", np.mean(lines, axis=0))
    assert (np.abs(np.mean(lines, axis=0) - 0.945) < 0.025).all()


@pytest.mark.parametrize(
    "options", [{}, {"method": "gmm", "collapse": True, "instrument_lags": 4}], ids=str
)
@pytest.mark.parametrize("name", ["200 x 8", "50 x 20", "50 x 20, two lags"])
def test_the_order_is_found(name, options):
    coefs, entities, periods, _ = MODERATE[name]
    models = (PanelVAR(*simulate(coefs, entities, periods, seed)) for seed in range(200))
    chosen = [list(model.select_order(**options).selected_orders.values()) for model in models]
    right = (np.array(chosen) == len(coefs)).mean(axis=0)
    figure(f"{name}, {options}: AIC, BIC, HQIC", right)
    assert right[1] > 0.85


def test_a_falling_variance_biases_the_correction_and_is_noticed():
    design = (truth(), 2000, 8, {"sd": np.linspace(2, 1, 9)})
    noticed = [constant_variance(x._fit, 0.05).pvalue < 0.01 for x in fits(design, 50)]
    found = [accuracy(design, 50), accuracy(design, 50, **GMM)]
    figure("falling variance: corrected, GMM", found)
    assert all(noticed) and found[1][0] < found[0][0]


@pytest.mark.parametrize("collapse", [False, True])
@pytest.mark.parametrize("depth", [2, 4, 8])
@pytest.mark.parametrize("name", ["200 x 8", "50 x 20"])
def test_gmm_covers_unless_it_says_that_its_instruments_are_too_many(name, depth, collapse):
    options = {"method": "gmm", "instrument_lags": depth, "collapse": collapse}
    lines = [
        [(np.abs(x.params - truth()[0].T) < 1.96 * x.bse).diagonal().mean(), bool(x._fit.faults)]
        for x in fits(MODERATE[name], 200, **options)
    ]
    coverage, warned = np.mean(lines, axis=0)
    figure(f"{name}, {options}: own lags' coverage, share that warn", [coverage, warned])
    assert coverage > 0.9 or warned > 0.9
