"""What statistical agencies write: codes, flags, fiscal years and columns that restate a key."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from panel_samples import (
    COLUMNS,
    DAYS,
    MONTH_STARTS,
    MONTHS,
    OIL,
    QUARTERS,
    ROWS,
    SHUFFLE,
    VALUES,
    YEARS,
    T,
    edited,
    from_long,
    long,
    melted,
    wide,
    with_value,
)
from statsmodels.tools.sm_exceptions import ValueWarning

from statsmodels_mar import MatrixAR
from statsmodels_mar.panel import read_long, read_panel

equal = np.testing.assert_array_equal


@pytest.mark.parametrize("code", ["(NA)", "(D)", "(L)", "NM", "W", "[x]", " [c]", "(*)", "np"])
def test_an_agencys_code_is_a_missing_value(code):
    for panel in (
        from_long(edited(long(), T + 7, "gdp", code), missing="impute"),
        read_panel(edited(wide(), 7, ("DE", "gdp"), code), missing="impute"),
    ):
        equal(panel.values, with_value(np.nan))
        assert f"The codes {code.strip()!r} were read as 1 missing value" in " ".join(panel.notes)
    with pytest.raises(ValueError, match=r"\('DE', 'gdp'\) in period 1992"):
        from_long(edited(long(), T + 7, "gdp", code))


def test_codes_are_labels_outside_the_values():
    rows = ["W", "NM", "(D)"]
    panel = from_long(long(rows=rows).assign(sex="F"))
    assert panel.labels.rows.tolist() == rows
    equal(panel.values, VALUES)
    with pytest.raises(ValueError, match="'side' holds labels"):
        read_panel(wide()["US"].assign(side="W"))


def test_a_mostly_withheld_column_is_still_a_variable():
    data = long().astype({"cpi": object})
    data.loc[data.index % T > 4, "cpi"] = "(D)"
    values = from_long(data, missing="impute").values
    equal(values[:5], VALUES[:5])
    assert np.isnan(values[5:, :, 1]).all()


@pytest.mark.parametrize("cell", ["11.3r", "11.3p", "11.3R", "11.3\u02b3", "11.3 [r]"])
def test_a_flag_may_touch_its_number(cell):
    panel = from_long(edited(long(), T + 7, "gdp", cell))
    equal(panel.values, with_value(11.3))
    assert "flags" in panel.notes[0]


def with_last(labels, flag):
    return [*map(str, labels[:-1]), f"{labels[-1]}{flag}"]


def month_range(last, months):
    return f"{(last - months + 1).strftime('%b')}-{last.strftime('%b %Y')}"


QUARTER_ENDS = QUARTERS.asfreq("M", "end")
SPELLED = {
    **{
        f"year{flag}": (with_last(YEARS, flag), YEARS, "Flags")
        for flag in ["p", "E", " (r)", " [p]", "*", " [note 2]"]
    },
    "flagged quarter": (with_last(QUARTERS, "p"), QUARTERS, "Flags"),
    "flagged month": (with_last(MONTHS.strftime("%Y %b"), " r"), MONTHS, "Flags"),
    **{
        form: (QUARTERS.strftime(form), QUARTERS, "Fiscal periods")
        for form in ["FY%Y Q%q", "Q%q FY%Y", "FY%y-Q%q", "%qQFY%y"]
    },
    "two years": (
        [f"{x.year}-{(x.year + 1) % 100:02} Q{x.quarter}" for x in QUARTERS],
        QUARTERS,
        "Fiscal periods",
    ),
    "ranges": ([month_range(x, 3) for x in QUARTER_ENDS], QUARTERS, "as quarters"),
    "ranges in words": (
        [f"{x.year} {(x - 2).strftime('%B')} to {x.strftime('%B')}" for x in QUARTER_ENDS],
        QUARTERS,
        "as quarters",
    ),
    "rolling": ([month_range(x, 3) for x in MONTHS], MONTHS, "last month"),
    "seasons": ([month_range(x, 3) for x in QUARTER_ENDS - 1], QUARTER_ENDS - 1, "last month"),
}


@pytest.mark.parametrize("name", SPELLED)
def test_flagged_fiscal_and_ranged_periods(name):
    labels, wanted, note = SPELLED[name]
    data = wide(pd.Index(labels))
    panel = read_panel(data.iloc[SHUFFLE])
    assert panel.to_frame().index.tolist() == wanted.tolist()
    equal(panel.values, VALUES)
    assert note in panel.notes[0]
    grown = read_panel(data.iloc[:-3])
    for line in range(T - 3, T):
        grown = grown.append(data.iloc[[line]])
    assert grown.to_frame().index.tolist() == wanted.tolist()


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (MONTHS.strftime("FY%Y %b"), "cannot be read as time"),
        (MONTHS.strftime("Jan-%b %Y"), "mix frequencies"),
        ([*map(str, YEARS[:-1]), f"{YEARS[-2]}r"], "repeat 1 period"),
    ],
)
def test_periods_whose_order_is_unknown_are_refused(labels, words):
    with pytest.raises(ValueError, match=words):
        read_panel(wide(pd.Index(labels)))


def fiscal(start, name="fiscal_year", spell="%m", months=MONTHS):
    """Months beside years that begin in month `start`, and are named for their end."""
    parts = {name: months.year + (months.month >= start), "month": months.strftime(spell)}
    return long().drop(columns="year").assign(**{k: np.tile(x, 3) for k, x in parts.items()})


@pytest.mark.parametrize("missing", ["raise", "impute"])
@pytest.mark.parametrize("name", ["fiscal_year", "year"])
@pytest.mark.parametrize(("start", "spell"), [(10, "%m"), (4, "%b"), (7, "%B")])
def test_a_fiscal_year_is_refused_with_code_that_works(start, spell, name, missing):
    lines = fiscal(start, name, spell)
    by_period = lines.iloc[np.arange(3 * T).reshape(3, T).T.ravel()]
    for data in lines, by_period, lines[::-1]:
        with pytest.raises(ValueError, match="as in a fiscal year") as refusal:
            read_long(data, [name, "month"], "country", missing=missing)
        years = eval(str(refusal.value).splitlines()[-1].strip())
        mended = data.drop(columns=name).assign(year=years)
        found = read_long(mended, ["year", "month"], "country").to_frame()
        assert found.index.equals(MONTHS)
        equal(found[ROWS], wide())


def test_calendar_quarters_beside_a_fiscal_year_are_refused():
    years = np.tile(QUARTERS.year + (QUARTERS.quarter == 4), 3)
    data = long().assign(year=years, quarter=np.tile(QUARTERS.quarter, 3))
    with pytest.raises(ValueError, match="start with quarter 4"):
        read_long(data, ["year", "quarter"], "country")


def test_a_fiscal_year_whose_lines_are_sorted_draws_a_warning():
    months = pd.period_range("2010-01", periods=T, freq="M")
    data = fiscal(13, months=months)
    with pytest.warns(ValueWarning, match="run from month 1 to month 12"):
        read_long(data, ["fiscal_year", "month"], "country")
    renamed = data.rename(columns={"month": "fiscal_month"})
    equal(read_long(renamed, ["fiscal_year", "fiscal_month"], "country").values, VALUES)


@pytest.mark.parametrize("ascending", [[True, False], [False, True]])
@pytest.mark.parametrize("part", ["month", "quarter"])
def test_other_orders_of_lines_are_no_fiscal_year(part, ascending):
    periods = MONTHS if part == "month" else QUARTERS
    data = long().assign(year=np.tile(periods.year, 3), part=np.tile(getattr(periods, part), 3))
    data = data.rename(columns={"part": part}).sort_values(["year", part], ascending=ascending)
    equal(read_long(data, ["year", part], "country").to_frame()[ROWS], wide())


TREND = np.arange(T)
RESTATED = {
    "copy": (YEARS, YEARS),
    "text": (YEARS, YEARS.astype(str)),
    "centred": (YEARS, (YEARS - 2000) / 7),
    "with gaps": (YEARS, np.where(TREND % 4, YEARS, np.nan)),
    "trend": (MONTH_STARTS, 5 - 2 * TREND),
    "serial days": (MONTH_STARTS, (MONTH_STARTS - pd.Timestamp("1899-12-30")).days),
    "code": (MONTH_STARTS.strftime("%d/%m/%Y"), 100 * MONTHS.year + MONTHS.month),
    "decimal year": (QUARTERS, QUARTERS.year + (QUARTERS.quarter - 1) / 4),
    "year of a date": (MONTHS, MONTHS.year),
    "month of a date": (MONTHS, MONTHS.month),
    "quarter of a date": (QUARTERS, QUARTERS.quarter),
}


@pytest.mark.parametrize("name", RESTATED)
def test_a_function_of_time_is_no_variable(name):
    time, clock = RESTATED[name]
    data = long(time).assign(clock=np.tile(clock, 3))
    for panel in (
        from_long(data.sample(frac=1, random_state=0)),
        read_panel(data.set_index(["country", "year"])),
    ):
        equal(panel.to_frame()[ROWS], wide())
        assert "'clock': it is a copy or a linear function of the time" in panel.notes[0]


def test_an_age_goes_and_a_common_price_stays():
    data = long().assign(age=lambda x: x.year - np.repeat([1776, 1949, 1947], T))
    step = np.tile(TREND > 11, 3).astype(float)
    daily = long(DAYS).assign(rate=np.tile(np.where(DAYS.month == 3, 4.0, 4.25), 3))
    assert from_long(daily).labels.columns.tolist() == [*COLUMNS, "rate"]
    data = data.assign(oil=np.tile(OIL, 3), rising=np.tile(np.sort(OIL), 3), step=step)
    assert from_long(data).labels.columns.tolist() == [*COLUMNS, "oil", "rising", "step"]
    assert from_long(data, values=["gdp", "age"]).labels.columns.tolist() == ["gdp", "age"]


def test_a_copy_of_time_in_melted_and_appended_data():
    equal(from_long(melted().assign(code=lambda x: x.year), columns="variable").values, VALUES)
    data = long().assign(code=lambda x: x.year).set_index(["country", "year"])
    last = data["code"] == YEARS[-1]
    equal(read_panel(data[~last]).append(data[last]).values, VALUES)


def test_a_numeric_id_is_named():
    data = long().assign(RegionID=np.repeat([102001, 394913, 753899], T))
    words = r"'RegionID' is constant for each entity.*values=\['gdp', 'cpi'\]"
    with pytest.raises(ValueError, match=words):
        MatrixAR.from_long(data, "year", "country")
    with pytest.raises(ValueError, match=words):
        MatrixAR(data.set_index(["country", "year"]))
    with pytest.raises(ValueError, match=r"'RegionID'.*values="):
        from_long(data.melt(["country", "year", "RegionID"]), columns="variable")


@pytest.mark.parametrize("separator", [";", ",", "\t"])
@pytest.mark.parametrize("decimal", [".", ","])
def test_a_line_that_names_the_separator(separator, decimal):
    def read(frame, **options):
        text = f"sep={separator}\n" + frame.to_csv(sep=separator, decimal=decimal)
        return pd.read_csv(io.StringIO(text), **options)

    advice = "skiprows=1" + (" and sep=" if separator != "," else "")
    stacked = long().set_index("country")
    with pytest.raises(ValueError, match=advice):
        from_long(read(stacked, on_bad_lines="skip"))
    with pytest.raises(ValueError, match="skiprows=1"):
        from_long(read(stacked, sep=separator))
    with pytest.raises(ValueError, match=advice):
        read_panel(read(wide()["US"], on_bad_lines="skip"))
    equal(from_long(read(stacked, sep=separator, skiprows=1)).values, VALUES)


@pytest.mark.parametrize("dates", [MONTH_STARTS, MONTHS, MONTHS.astype(str)])
@pytest.mark.parametrize("own", [{}, {"obs": np.arange(T)}])
@pytest.mark.parametrize("name", ["time", "issued"])
def test_a_date_coordinate_of_any_name_is_the_time(name, own, dates):
    coordinates = {name: ("obs", dates[::-1]), "year": ("obs", MONTHS.year[::-1]), **own}
    array = xr.DataArray(VALUES[::-1], dims=("obs", "r", "c"), coords=coordinates)
    for data in array, array.transpose("r", "obs", "c"):
        panel = read_panel(data)
        equal(panel.values, VALUES)
        assert str(panel.to_frame().index[0]).startswith("1998-11")
        assert panel.notes == (f"The coordinate {name!r} was taken as time.",)
    equal(read_panel(array[1:]).append(array[:1]).values, VALUES)


def test_other_dates_of_a_data_array_are_not_the_time():
    founded = pd.to_datetime(["1776-07-04", "1949-05-23", "1947-05-03"])
    others = {"r": ROWS, "founded": ("r", founded), "read": ("obs", [founded[2]] * T)}
    array = xr.DataArray(VALUES, dims=("obs", "r", "c"), coords=others)
    equal(read_panel(array).values, VALUES)
    both = array.assign_coords(a=("obs", MONTH_STARTS), b=("obs", MONTH_STARTS[::-1]))
    with pytest.raises(ValueError, match="'a', 'b' hold dates in different orders"):
        read_panel(both)
    equal(read_panel(both.swap_dims(obs="b")).values, VALUES[::-1])
