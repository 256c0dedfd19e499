"""A default index is line numbers: where it could also be time, both spellings are offered."""

import re

import numpy as np
import pandas as pd
import pytest
from panel_samples import OIL, SHUFFLE, T, from_long, long, wide

from statsmodels_mar.panel import read_like, read_panel

LINES = pd.DataFrame({"oil": np.arange(200.0)})


def spellings(call, **names):
    """Return what the two spellings in the refusal of `call` evaluate to."""
    with pytest.raises(ValueError, match="ambiguous") as error:
        call(names["exog"])
    codes = re.search(r"Pass (\S+) to take.*, or (\S+) if", str(error.value)).groups()
    return [call(eval(code, names)).ravel().tolist() for code in codes]


@pytest.mark.parametrize("periods", [range(1, T + 1), range(40, 40 + T), range(0, 5 * T, 5)])
@pytest.mark.parametrize("exog", [LINES, LINES["oil"], LINES.to_numpy()])
def test_longer_undated_exog(periods, exog):
    labels = read_panel(wide(periods), LINES[:T]).labels
    for call in (
        lambda x: read_panel(wide(periods), x).exog,
        lambda x: from_long(long(periods), exog=x).exog,
        lambda x: read_like(labels, wide(periods), x).exog,
    ):
        assert spellings(call, exog=exog) == [[*range(T)], [*periods]]


def test_shuffled_periods_beside_a_default_index():
    frame = wide(range(T)).iloc[SHUFFLE]
    found = spellings(lambda x: read_panel(frame, x).exog, exog=LINES[:T], endog=frame)
    assert found == [np.argsort(SHUFFLE).tolist(), [*range(T)]]


@pytest.mark.parametrize("size", [T + 3, 200])
def test_future_exog_that_may_include_the_sample(size):
    panel = read_panel(wide(range(T)), {"oil": OIL})
    found = spellings(lambda x: panel.labels.future_exog(x, 3, past=panel.exog), exog=LINES[:size])
    assert found == [[0, 1, 2], [T, T + 1, T + 2]]
    new = wide(range(T, 2 * T)).iloc[:3]
    assert spellings(lambda x: panel.append(new, x).exog[T:], exog=LINES[:size]) == found


def test_lines_that_repeat_the_sample_have_one_reading():
    panel = read_panel(wide(range(T)), LINES)
    assert panel.labels.future_exog(LINES, 2, past=panel.exog).ravel().tolist() == [T, T + 1]
    assert panel.append(wide(range(T, 2 * T)), LINES).exog.ravel().tolist() == [*range(2 * T)]


def test_readings_that_agree_are_not_refused():
    labels = read_panel(wide(range(T)), {"oil": OIL}).labels
    assert labels.future_exog(0 * LINES, 2).tolist() == [[0], [0]]
    assert labels.future_exog(LINES[:5], 2).tolist() == [[0], [1]]


def test_exog_from_the_table_that_was_differenced_keeps_its_line_numbers():
    panel = read_panel(wide(range(1, T + 1)), pd.Series(np.arange(T + 1.0)))
    assert panel.exog.ravel().tolist() == list(range(1, T + 1))
    assert f"exog.iloc[:{T}]" in panel.notes[-1]
