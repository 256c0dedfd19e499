"""Whatever comes in, the outcome is the right panel or our own error, and the input is intact."""

import copy
import datetime as dt
import json
import traceback
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pandas import offsets

from statsmodels_mar import panel as package
from statsmodels_mar.panel import read_long, read_panel
from statsmodels_mar.storage.labels_json import dump_labels, load_labels

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)

STEPS = [
    offsets.Hour(6), offsets.Day(), offsets.BusinessDay(), offsets.Week(weekday=2),
    offsets.MonthBegin(), offsets.MonthEnd(), offsets.QuarterEnd(), offsets.YearBegin(2),
]  # fmt: skip
DTYPES = ["float64", "float32", "int16", "Int64", "Float64", "float64[pyarrow]", "object", "str"]
ODDITIES = st.one_of(
    st.sampled_from(
        [
            None, pd.NA, pd.NaT, True, 1j, b"7", (1, 2), 10**30, "..", "1,234", "1,5", "5%",
            "2001Q1", "2001-02", "01/02/03", "31/02/2001", "2001-W60", "0001-01-01", "9" * 25,
            "2001-01-01 25:00+99", pd.Period("2001"), dt.date(2001, 1, 1), dt.timedelta(1),
            pd.Timestamp("2001", tz="UTC"), "1e999",
        ]
    ),
    st.floats(),
    st.integers(1990, 2010),
    st.text("0123456789-/.,Qe ", max_size=8),
)  # fmt: skip


@st.composite
def regular_time(draw, length):
    start = draw(st.dates(dt.date(1950, 1, 1), dt.date(2030, 1, 1)))
    kind = draw(st.sampled_from(["number", "period", "date"]))
    if kind == "number":
        return pd.Index(start.year + draw(st.sampled_from([1, 5, 0.25])) * np.arange(length))
    if kind == "period":
        return pd.period_range(start, periods=length, freq=draw(st.sampled_from("YQMWD")))
    zone = draw(st.sampled_from([None, "UTC", "America/New_York"]))
    dates = pd.date_range(start, periods=length, freq=draw(st.sampled_from(STEPS)), tz=zone)
    return pd.DatetimeIndex(list(dates))


@st.composite
def wide_frames(draw, min_periods=1):
    length = draw(st.integers(min_periods, 16))
    keys = st.one_of(st.integers(0, 9), st.sampled_from(["a", "b", "é", "x y", 0.5]))
    rows, columns = (draw(st.lists(keys, min_size=1, max_size=3, unique=True)) for _ in range(2))
    series = pd.MultiIndex.from_tuples([(row, column) for row in rows for column in columns])
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    cells = rng.integers(-99, 99, (length, len(series)))
    frame = pd.DataFrame(cells, draw(regular_time(length)), series)
    return frame.astype(draw(st.sampled_from(DTYPES)))


def lines_of(frame):
    return pd.DataFrame(
        [(time, *key, cell) for key, cells in frame.items() for time, cell in cells.items()],
        columns=["time", "row", "column", "value"],
    )


def outcome(call, *arguments, **options):
    """Return the result, or None after checking that the error is one that we wrote."""
    try:
        return call(*arguments, **options)
    except ValueError as error:
        origin = traceback.extract_tb(error.__traceback__)[-1]
        assert Path(package.__file__).parent in Path(origin.filename).parents
        assert origin.line.startswith("raise ")
        return None


@seeded
@given(wide_frames(), st.randoms(use_true_random=False))
def test_shuffled_frames_give_the_sorted_panel(frame, random):
    shuffled = frame.iloc[random.sample(range(len(frame)), len(frame))]
    before = copy.deepcopy(shuffled)
    melted = read_long(lines_of(shuffled), "time", "row", "column", "value")
    for panel in read_panel(shuffled), melted:
        np.testing.assert_array_equal(panel.to_frame(), frame.astype(float))
        assert panel.to_frame().index.tolist() == frame.index.tolist()
        assert panel.labels.series.tolist() == frame.columns.tolist()
    pd.testing.assert_frame_equal(shuffled, before)


@seeded
@given(wide_frames(min_periods=12))
def test_the_future_of_a_sample_is_what_followed_it(frame):
    early = read_panel(frame.iloc[:8])
    labels = load_labels(json.loads(json.dumps(dump_labels(early.labels))))
    assert labels.time_index(0, len(frame)).tolist() == frame.index.tolist()
    assert labels.position(frame.index[-1]) == len(frame) - 1
    np.testing.assert_array_equal(early.append(frame.iloc[8:]).to_frame(), frame.astype(float))


@seeded
@given(wide_frames(), st.data())
def test_damaged_lines_give_a_panel_or_our_error(frame, data):
    lines = lines_of(frame).astype(object)
    for _ in range(data.draw(st.integers(1, 2))):
        line, column = data.draw(st.integers(0, len(lines) - 1)), data.draw(st.integers(0, 3))
        lines.iat[line, column] = data.draw(ODDITIES)
    before = lines.to_csv(), lines.dtypes.tolist()
    missing = data.draw(st.sampled_from(["raise", "drop"]))
    panel = outcome(read_long, lines, "time", "row", "column", missing=missing)
    assert panel is None or np.isfinite(panel.values).all()
    assert (lines.to_csv(), lines.dtypes.tolist()) == before


@seeded
@given(wide_frames(), st.lists(ODDITIES, min_size=1, max_size=3))
def test_odd_time_labels_give_a_result_or_our_error(frame, odd):
    panel = read_panel(frame, np.arange(len(frame)))
    index = pd.Index(odd, tupleize_cols=False)
    other = frame.iloc[[0] * len(odd)].set_axis(index)
    if (read := outcome(read_panel, other)) is not None:
        assert len(read.labels.time_index(0, len(odd) + 1)) == len(odd) + 1
    outcome(panel.append, other, np.ones(len(odd)))
    outcome(panel.labels.position, odd[0])
    outcome(panel.labels.future_exog, pd.Series(1.0, index), 1)
    outcome(panel.labels.future_exog, odd, 1)


@seeded
@given(
    st.lists(st.integers(0, 3), max_size=4),
    st.sampled_from(["f2", "f8", "g", "i1", "u8", "?", "c16", "O", "U9", "S9", "M8[D]", "m8[s]"]),
)
def test_arrays_of_any_shape_and_type(shape, dtype):
    numbers = np.arange(int(np.prod(shape))).reshape(shape) % 2
    panel = outcome(read_panel, numbers.astype(dtype))
    readable = len(shape) == 3 and all(shape) and np.dtype(dtype).kind not in "cMm"
    assert (panel is not None) == readable
    if readable:
        np.testing.assert_array_equal(panel.values, numbers)
