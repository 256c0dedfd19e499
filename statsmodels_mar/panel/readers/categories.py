"""Turn regressors of the type ``category`` into dummies."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array
from ..messages import count, show
from .number_parsing import holds_numbers


class Category(NamedTuple):
    """A regressor's `name` and its `levels`, of which all but the first have a dummy."""

    name: str
    levels: tuple[Any, ...]

    @property
    def dummies(self) -> list[str]:
        """The names of its dummies."""
        return [f"{self.name}_{level}" for level in self.levels[1:]]

    @property
    def note(self) -> str:
        """What the summary says of it."""
        number = len(self.dummies)
        return (
            f"exog {show(self.name)} holds categories, so it enters as {number} "
            f"{'dummy' if number == 1 else 'dummies'}, measured against {show(self.levels[0])}."
        )

    def indicators(self, column: pd.Series) -> Array:
        """Return the dummies ``(N, levels - 1)``, with NaN where the category is not known."""
        levels = pd.Index(self.levels, dtype=object, tupleize_cols=False)
        codes = levels.get_indexer(pd.Index(column.tolist(), dtype=object, tupleize_cols=False))
        return np.where(codes[:, None] < 0, np.nan, codes[:, None] == np.arange(1, len(levels)))


def as_codes(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Category]]:
    """Replace each column of categories by their numbers, which `as_dummies` takes.

    Two numbers, such as 0 and 1, need no dummy and stay as they are.
    """
    categories = []
    for name, column in list(frame.items()):
        if not isinstance(column.dtype, pd.CategoricalDtype):
            continue
        if len(column.cat.categories) > 2 or not holds_numbers(column.astype(object)):
            categories.append(Category(name, tuple(column.cat.categories.tolist())))
            frame = frame.assign(**{name: column.cat.codes.where(column.notna()).to_numpy()})
    return frame, categories


def as_dummies(
    codes: pd.DataFrame, categories: Sequence[Category]
) -> tuple[pd.DataFrame, tuple[Category, ...]]:
    """Expand a sample's `codes`, and return the categories with only the levels that it has."""
    found = []
    for name, levels in categories:
        seen = np.unique(codes[name].dropna()).astype(int)
        if len(seen) < 2:
            raise ValueError(
                f"exog {show(name)} has {count(len(seen), 'value')} in the sample, so its effect "
                "cannot be estimated. Drop it from exog."
            )
        codes = codes.assign(**{name: codes[name].map(dict(enumerate(levels)).get)})
        found.append(Category(name, tuple(levels[code] for code in seen)))
    return expanded(codes, found), tuple(found)


def expanded(frame: pd.DataFrame, categories: Sequence[Category]) -> pd.DataFrame:
    """Put the dummies of each of the `categories` in place of its column."""
    by_name = {category.name: category for category in categories}
    names: list[Any] = []
    columns = []
    for name, column in frame.items():
        category = by_name.get(name)
        names += [name] if category is None else category.dummies
        columns += [column.array] if category is None else list(category.indicators(column).T)
    if len(set(names)) < len(names):
        raise ValueError("A dummy for a category of exog has another column's name. Rename that.")
    return pd.DataFrame(dict(zip(names, columns, strict=True)), frame.index)


def source_names(names: Sequence[str], categories: Sequence[Category]) -> list[str]:
    """Return the user's columns from which the regressors of these `names` were made."""
    sources = {dummy: category.name for category in categories for dummy in category.dummies}
    return list(dict.fromkeys(sources.get(name, name) for name in names))
