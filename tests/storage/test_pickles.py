"""Pickles and copies of models and results."""

import copy
import enum
import io
import pickle
import pickletools
import threading
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import second_format
from support import DATA, SERIES, close, frame, reloaded

from statsmodels_mar import (
    AutoResults,
    MatrixAR,
    MatrixARProcess,
    MatrixARResults,
    fit_var,
    set_memory_limit,
)

SMALL = SERIES[:80, :, :2]
WHITE = np.random.default_rng(0).standard_normal((80, 3, 2))
GAPPY = second_format.ragged(frame(SMALL))
same = np.testing.assert_array_equal


def unpickled(thing):
    return pickle.loads(pickle.dumps(thing))


def named_paths(thing):
    """Return the module and name of every class or function in a pickle of `thing`."""
    # Up to protocol 3 each is one GLOBAL opcode.
    opcodes = pickletools.genops(pickle.dumps(thing, protocol=3))
    return {tuple(argument.split()) for opcode, argument, _ in opcodes if opcode.name == "GLOBAL"}


def require_stable_paths(thing):
    libraries = ("builtins", "numpy", "pandas")
    others = {path for path in named_paths(thing) if path[0].split(".")[0] not in libraries}
    assert others == {("statsmodels_mar.storage", "restore")}


def bootstrap_bands(results):
    return results.irf(2).bands(0, method="bootstrap", repl=40, rng=0)


@pytest.fixture(scope="module")
def fits():
    return second_format.fits()


@pytest.mark.parametrize(
    "name", ["levels", "pooled", "weighted", "holes", "cointegrated", "combination"]
)
def test_every_kind_of_fit_comes_back_the_same(name, fits):
    results = fits[name]
    buffer = io.BytesIO()
    results.save(buffer, remove_data=True)
    for original in results, type(results).load(buffer):
        restored = unpickled(original)
        wanted = second_format.read(original)
        for key, value in second_format.read(restored).items():
            same(value, wanted[key])
        assert str(restored.summary()) == str(original.summary())


def test_a_pickle_names_only_stable_paths(fits):
    results = MatrixAR(GAPPY[:70], missing="impute").fit(1)
    appended = results.append(GAPPY[70:])
    var = fit_var(frame(SMALL))
    process = MatrixARProcess(results.A, results.B)
    things = [*fits.values(), results, appended, reloaded(appended, remove_data=True), var, process]
    things += fits["combination"].members.values()
    require_stable_paths(things)
    for thing in *fits.values(), appended:
        thing.summary()
    _ = appended.bse, var.sigma_u, process.simulate(2, rng=0)
    require_stable_paths(things)


@pytest.mark.parametrize(
    "options",
    [
        {"maxlags": 0},
        {"maxlags": 2, "method": "burg"},
        {"shrinkage": "auto"},
        {"rank": (2, 1)},
        {"terms": 2},
        {"errors": "t", "cov_type": "robust"},
        {"pattern": ("common", "full"), "standardize": True},
        {"pattern": ("common", "full"), "method": "mle"},
        {"pattern": ("identity", "diagonal"), "method": "mle", "standardize": True},
        {"diff": 1, "coint_rank": (1, 1)},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:These bands are percentiles")
def test_the_bootstrap_is_the_same_even_after_append(options):
    data = SMALL.cumsum(axis=0) if "diff" in options else SMALL
    results = MatrixAR(data[:70]).fit(**options)
    appended = results.append(data[70:])
    for original in results, appended:
        restored = unpickled(original)
        same(restored.forecast_interval(2), original.forecast_interval(2))
        same(bootstrap_bands(restored), bootstrap_bands(original))


def test_an_estimation_sample_with_missing_values_is_kept():
    applied = MatrixAR(GAPPY, missing="impute").fit(1).apply(GAPPY[10:])
    restored = unpickled(applied)
    same(restored.impute().predicted_mean, applied.impute().predicted_mean)
    same(restored.bse, applied.bse)
    same(bootstrap_bands(restored), bootstrap_bands(applied))


@pytest.mark.parametrize(
    "options",
    [
        {"maxlags": [2, 4]},
        {"maxlags": 2, "terms": 2},
        {"maxlags": 1, "rank": (1, 1)},
        {"maxlags": 2, "shrinkage": 1.0},
        {"maxlags": 2, "pattern": ("common", "diagonal")},
    ],
    ids=str,
)
def test_an_order_that_a_criterion_chose_comes_back(options):
    results = MatrixAR(WHITE).fit(ic="bic", **options)
    same(unpickled(results).forecast_interval(2), results.forecast_interval(2))


def test_a_list_of_lags_is_remembered_when_a_criterion_cuts_it():
    results = MatrixAR(SMALL).fit([1, 12], ic="bic")
    assert results.k_ar == 1
    assert str(unpickled(results).summary()) == str(results.summary())


class Country(enum.Enum):
    US = 1
    DE = 2
    FR = 3


class Pair(NamedTuple):
    code: str
    number: int


@dataclass(frozen=True)
class Indicator:
    name: str


@pytest.mark.parametrize("rows", [list(Country), [Pair("a", 1), Pair("b", 2), Pair("c", 3)]])
def test_labels_that_no_file_can_hold_keep_their_type(rows):
    levels = [pd.Index(rows, tupleize_cols=False), pd.Index([Indicator("gdp"), Indicator("cpi")])]
    columns = pd.MultiIndex(levels, np.divmod(np.arange(6), 2))
    model = MatrixAR(frame(SMALL).set_axis(columns, axis=1))
    for results in model.fit(1), model.fit_auto(1):
        wanted = results.forecast(2)
        found = unpickled(results).forecast(2)
        pd.testing.assert_frame_equal(found, wanted, check_exact=True)
        assert list(map(type, found.columns[0])) == list(map(type, wanted.columns[0]))


@pytest.mark.parametrize("duplicate", [unpickled, copy.deepcopy])
def test_attributes_that_the_user_set_are_kept(duplicate):
    model = MatrixAR(SMALL)
    results = model.fit(1)
    model.best = results
    model.exog = "replaced"
    model.data.ynames = ["mine"]
    results.method = "renamed"
    results._source = ["survey"]
    for restored in duplicate(results), duplicate(model).best:
        assert restored.model.best is restored
        assert restored.model.exog == "replaced"
        assert restored.model.data.ynames == ["mine"]
        assert restored.method == "renamed"
        assert restored._source == ["survey"]
        assert restored._source is not results._source
        same(restored.forecast(2), results.forecast(2))


class NamedModel(MatrixAR):
    def __init__(self, name):
        super().__init__(SMALL)
        self.name = name


class SlottedModel(NamedModel):
    __slots__ = ("name",)


class LockedModel(NamedModel):
    def __init__(self, name):
        super().__init__(name)
        self.lock = threading.Lock()

    def __getstate__(self):
        return vars(self) | {"lock": None}

    def __setstate__(self, state):
        self.__dict__ = state | {"lock": threading.Lock()}


class OwnResults(MatrixARResults):
    pass


class OwnAutoResults(AutoResults):
    pass


@pytest.mark.parametrize("duplicate", [unpickled, copy.copy, copy.deepcopy])
def test_subclasses_stay_their_class(duplicate):
    for kind in NamedModel, SlottedModel, LockedModel:
        results = kind("mine").fit(1)
        for model in duplicate(results.model), duplicate(results).model:
            assert type(model) is kind
            assert model.name == "mine"
            same(model.fit(1).params, results.params)
    assert type(duplicate(OwnResults.load(DATA / "format_1.mar"))) is OwnResults
    assert type(duplicate(OwnAutoResults.load(DATA / "format_2_auto.mar"))) is OwnAutoResults


def test_a_copy_is_shallow():
    results = MatrixAR(SMALL).fit(1)
    for thing in results, results.model, AutoResults.load(DATA / "format_2_auto.mar"):
        copied = vars(copy.copy(thing))
        assert copied is not vars(thing)
        assert all(copied[name] is value for name, value in vars(thing).items())
    copy.copy(results).remove_data()
    assert len(results.resid) == 79


def test_results_of_one_model_share_it_and_its_data():
    model = MatrixAR(frame(np.tile(SERIES, (10, 1, 1))))
    several = [model.fit(lags) for lags in (1, 2, 3)]
    for _ in range(2):
        assert len(pickle.dumps(several)) < 1.2 * model.endog.nbytes
        several = unpickled(several)
        assert several[0].model is several[2].model
    assert not several[0].model.endog.flags.writeable


def test_results_without_data_still_take_new_periods():
    results = MatrixAR(SMALL[:70]).fit(2)
    results.remove_data()
    restored = unpickled(results)
    assert restored.model.endog is None
    same(restored.append(SMALL[70:]).forecast(2), results.append(SMALL[70:]).forecast(2))


def test_a_memory_map_travels_by_value(tmp_path):
    np.save(tmp_path / "x.npy", SERIES.astype("float32"))
    results = MatrixAR(np.load(tmp_path / "x.npy", mmap_mode="r")).fit(1)
    restored = unpickled(results)
    assert restored.model.endog.dtype == "float32"
    same(restored.bse, results.bse)
    same(restored.model.fit(1).params, results.params)


@pytest.mark.parametrize("appended", [False, True])
def test_computed_covariances_are_kept_where_memory_is_short(appended):
    results = MatrixAR(SERIES[:200]).fit(1)
    if appended:
        results = results.append(SERIES[200:])
    wanted = results.bse, results.llf
    stream = pickle.dumps(results)
    previous = set_memory_limit(0.002)
    try:
        restored = pickle.loads(stream)
        same(restored.bse, wanted[0])
        same(restored.llf, wanted[1])
    finally:
        set_memory_limit(previous)


def test_a_var_and_a_process_come_back_the_same():
    for data in frame(SMALL), SMALL[:, :, 0]:
        var = fit_var(data, 2, "burg", "ct")
        same(unpickled(var).forecast(2), var.forecast(2))
        same(unpickled(var).sigma_u, var.sigma_u)
    process = MatrixARProcess(0.5 * np.eye(3), np.eye(2), (np.eye(3), np.diag([1.0, 2.0])))
    process.A[0, 0, 1] = 0.2
    same(unpickled(process).simulate(5, rng=0), process.simulate(5, rng=0))


def test_returned_objects_pickle():
    model = MatrixAR(frame(SMALL))
    results = model.fit(1)
    returned = [
        results.irf(2),
        results.fevd(2),
        results.connectedness(),
        results.historical_decomposition(),
        results.get_forecast(2),
        results.test_whiteness(),
        results.test_normality(),
        results.summary(),
        model.select_order(1),
        model.backtest(start=78),
        model.fit(0, diff=1, coint_rank=(1, 1)).cointegration,
    ]
    assert list(map(type, unpickled(returned))) == list(map(type, returned))


def test_a_pickle_from_a_later_release_is_refused():
    restore, (version, *arguments), _ = MatrixAR(SMALL).__reduce__()
    with pytest.raises(ValueError, match="Upgrade"):
        restore(version + 1, *arguments)


def test_a_pickle_of_version_1_still_opens():
    stored = pickle.loads((DATA / "pickle_1.pkl").read_bytes())
    for name in "results", "appended", "without_data", "auto", "var":
        close(stored[name].forecast(2), stored["forecasts"][name], 1e-7)
    close(stored["without_data"].bse, stored["results"].bse)
    close(stored["results"].model.fit(1).params, stored["results"].params, 1e-6)
    close(bootstrap_bands(stored["appended"]), bootstrap_bands(stored["results"]))
    close(stored["process"].A, stored["results"].A)
