"""Find numbers such as -999 that stand for a missing value."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np

from ..._typing import Array
from ..labels import Labels
from ..messages import count, show

# The usual codes: -99, 999.9 and the like, and small negative numbers.
_NINES = [
    sign * (10.0**digits - 10.0**-decimals)
    for sign in (-1, 1)
    for digits in range(2, 13)
    for decimals in range(5)
] + [-1.0, -9.0, -9.9, -9.99, -9.999]
# Rarer codes, which surveys use for "refused" or "not applicable": -98, 777 and the like.
_VARIANTS = [
    sign * float(number)
    for sign in (-1, 1)
    for digits in range(3, 7)
    for number in (10**digits - 2, 10**digits - 3, *(str(x) * digits for x in (1, 5, 6, 7, 8)))
] + [-98.0, -97.0, -88.0, -77.0, -88.8, -88.88, -77.7, -77.77, -888.8, -999.25]
# The ends of the number types, and the fill values of netCDF and its like.
_FILLS = [-(2.0**15), -(2.0**31), -(2.0**63), 2.0**16 - 1] + [
    sign * x
    for sign in (-1, 1)
    for x in (2.0**15 - 1, 2.0**31 - 1, 1e20, 1e30, 1e34, 1e35, 1e36, 9.96921e36, 3.4028235e38)
]
_CODES = np.unique(np.round(_NINES + _VARIANTS + _FILLS, 4))
# A code may have passed through float32, so this maps both of its stored values to it.
_CODE_OF = {float(np.float32(x)): float(x) for x in _CODES} | {float(x): float(x) for x in _CODES}
_STORED_CODES = np.array(sorted(_CODE_OF))
_RARER = frozenset(_VARIANTS)

# A code is reported if the chance of such cells in a panel without codes is put below this.
_SIGNIFICANCE = 0.005
# A series with fewer other values is judged by its whole column.
_FEWEST_VALUES = 5
_BLOCK_CELLS = 2**17


def describe_missing_codes(
    values: Array, exog: Array | None, labels: Labels, start: int = 0
) -> list[str]:
    """Write a warning for each likely code in `values` or `exog`, from position `start` on."""
    # Where the earlier data were removed, the values start later than the labels.
    n_removed = labels.n_periods - len(values)

    def describe(data: Array, name: Callable[[int], str]) -> list[str]:
        messages = []
        for code, cells in find_codes(data, start).items():
            places = [
                f"{name(series)} in period {show(labels.timeline.index[n_removed + period])}"
                for period, series in cells[:4].tolist()
            ]
            messages.append(_describe_code(code, places, len(cells)))
        return messages

    messages = describe(values, lambda series: show(labels.series[series]))
    if exog is not None:
        # Those of a panel VAR have an axis for the entities.
        names = labels.regressors
        tables = exog.reshape(len(exog), -1, len(names))
        messages += describe(tables, lambda at: f"exog {show(names[at % len(names)])}")
    return messages


def find_codes(values: Array, start: int = 0) -> dict[float, Array]:
    """Find the numbers that are likely to be codes for a missing value.

    A cell counts if it equals a usual code and lies far outside the rest of its series. The code
    is reported if, in some series, chance can hardly explain that; see `_chance`.

    Parameters
    ----------
    values : ndarray, shape (T, m, n)
    start : int
        The first period to search. Earlier ones only show what is usual for a series.

    Returns
    -------
    dict
        For each code, its cells as (period, row-major series), shape (k, 2).
    """
    suspects = _suspect_series(values[start:] if start else values) if start < len(values) else []
    if not suspects:
        return {}
    _, m, n = values.shape
    cells: dict[float, list[tuple[int, int]]] = defaultdict(list)
    likely: set[float] = set()

    @cache
    def pooled_column(column: int) -> Array:
        """Return the recent values of a column in all rows, without codes."""
        recent = values[-max(_BLOCK_CELLS // m, 1) :, :, column]
        pooled = np.array(recent.T, float).ravel()
        return pooled[~_is_code(pooled) & ~np.isnan(pooled)]

    for position in suspects:
        row, column = divmod(position, n)
        series = np.array(values[:, row, column], dtype=float)
        coded = _is_code(series)
        own = series[~coded & ~np.isnan(series)]
        for number in np.unique(series[start:][coded[start:]]).tolist():
            # A series that is very short, or mostly zero, says little about how far it can go.
            mostly_zero = number > 0 and 2 * np.count_nonzero(own) < len(own)
            usual = pooled_column(column) if mostly_zero or len(own) < _FEWEST_VALUES else own
            periods = np.flatnonzero(series == number)
            code = _CODE_OF[number]
            if (chance := _chance(code, len(periods), usual)) is not None:
                cells[code] += [(period, position) for period in periods[periods >= start]]
                if m * n * chance < _SIGNIFICANCE:
                    likely.add(code)
    return {code: np.array(sorted(cells[code])) for code in sorted(likely)}


def _describe_code(code: float, first_places: list[str], n_cells: int) -> str:
    rest = n_cells - len(first_places)
    places = "; ".join(first_places) + (f"; and {rest} more" if rest else "")
    number = show(code) if abs(code) < 1e10 else f"{code:.15g}"
    return (
        f"{number} looks like a code for a missing value: it lies far outside its series in "
        f"{count(n_cells, 'cell')} ({places}), and was taken as data. If it is a code, read the "
        f"file with na_values=[{number}] or replace it with NaN, and then fill the missing values "
        "or leave them out with missing=."
    )


def _suspect_series(values: Array) -> list[int]:
    """Return the series whose least or greatest value is a code, in one pass over the data."""
    width = values[0].size
    step = max(_BLOCK_CELLS // width, 1)
    extremes: dict[np.ufunc, Array] = {}
    for start in range(0, len(values), step):
        block = values[start : start + step].reshape(-1, width)
        # The extremes of a whole block take a third of the time, and often rule out every code.
        low = float(np.fmin.reduce(block, None))
        high = float(np.fmax.reduce(block, None))
        for pick, needed in ((np.fmin, low <= -9 or low == -1), (np.fmax, high >= 99)):
            if needed:
                found = _reduce_over_periods(pick, block)
                extremes[pick] = pick(extremes.get(pick, found), found)
    positions = (np.flatnonzero(_is_code(extreme)).tolist() for extreme in extremes.values())
    return sorted(set().union(*positions))


def _reduce_over_periods(pick: np.ufunc, block: Array) -> Array:
    """Return ``pick.reduce(block)``, several times faster by first laying periods side by side."""
    length, width = block.shape
    abreast = math.isqrt(length)
    whole = length - length % abreast
    folded = pick.reduce(block[:whole].reshape(-1, abreast * width)).reshape(abreast, width)
    return pick.reduce(np.concatenate([folded, block[whole:]]))


def _is_code(numbers: Array) -> Array:
    return _STORED_CODES[np.searchsorted(_STORED_CODES[:-1], numbers)] == numbers


def _chance(code: float, n_hits: int, usual: Array) -> float | None:
    """Roughly estimate the chance that a series with these `usual` values hits `code` so often.

    That is the chance of going so far, under a tail with no variance, times that of landing each
    time on this very number, given how the data are rounded. Returns None if the code is too near
    the usual values to be told from them.
    """
    if len(usual) < 3:
        return None
    low = float(usual.min())
    high = float(usual.max())
    gap = max(low - code, code - high)
    if gap <= 3:
        return None
    distance = gap / max(high - low, 1e-6 * gap)  # in ranges of the usual values
    if code < 0 <= low:
        # A trend widens the range of a positive series, but takes it no nearer to a negative code.
        distance = max(distance, gap / max(4 * float(abs(np.diff(usual)).mean()), 1e-6 * gap))
        distance = max(distance, 1.0) if n_hits > 1 and code <= -99 else distance
    if distance < 1:
        return None
    decimals = next((d for d in range(4) if np.allclose(usual, usual.round(d), 1e-7, 1e-9)), 4)
    # Small negative numbers serve as codes mainly where the data cannot be negative.
    is_rare = code in _RARER or (-99 < code < 0 and low < 0)
    chance_of_hit = 10.0**-decimals / max(abs(code), gap) * (5 if is_rare else 1)
    return min(chance_of_hit, 0.5) ** n_hits / (1 + distance) ** 2
