"""The labels of a panel's rows or columns: reading, comparing and selecting them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .messages import count, listing, show


@dataclass(frozen=True)
class Axis:
    """The distinct labels of the rows or the columns, in order, and the name of what they label.

    They are held in a tuple because building a pandas index takes longer than reading an array.
    In the methods, `what` is "row" or "column", for messages.
    """

    labels: tuple[Any, ...]
    name: Any = None

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def index(self) -> pd.Index:
        """The labels as a flat index, even if they are tuples."""
        return flat_index(list(self.labels), self.name)

    def labels_at(self, positions: Iterable[int]) -> tuple[Any, ...]:
        """Return the labels at these positions."""
        return tuple(self.labels[position] for position in positions)

    def stripped(self) -> "Axis":
        """Take spaces off the ends of the labels, unless that would make two of them equal."""
        labels = tuple(label.strip() if isinstance(label, str) else label for label in self.labels)
        changed = labels != self.labels and len(set(labels)) == len(labels)
        return Axis(labels, self.name) if changed else self

    def find(self, key: Any) -> int | None:
        """Return the position of a label, or None if there is no such label."""
        try:
            return self._positions.get(key)
        except TypeError:
            return None

    def has(self, key: Any) -> bool:
        """Tell whether `key` is one of the labels."""
        return self.find(key) is not None

    def locate(self, key: Any, what: str) -> int:
        """Return the position of a label; an integer that is no label is a position itself."""
        position = self.find(key)
        if position is not None:
            return position
        if is_integer(key) and -len(self) <= key < len(self):
            return int(key) % len(self)
        raise ValueError(
            f"There is no {what} {show(key)}. Choose from {listing(self.labels, 30)}, "
            f"or give a position below {len(self)}."
        )

    def select(self, key: Any, what: str) -> list[int]:
        """Return the positions of one label or several; None selects all."""
        if key is None:
            return list(range(len(self)))
        several = is_collection(key) or (isinstance(key, tuple) and not self.has(key))
        return [self.locate(one, what) for one in (key if several else [key])]

    def positions_of(self, new: "Axis", what: str) -> list[int]:
        """Return the position here of each label of `new` data, which may have only some."""
        if extra := [label for label in new.labels if not self.has(label)]:
            raise ValueError(
                f"The model has no {what} {listing(extra)}. Rename it or leave it out: the {what}s "
                f"are {listing(self.labels, 30)}."
            )
        return [self._positions[label] for label in new.labels]

    def order_in(self, new: "Axis", what: str) -> list[int]:
        """Return the position of each label in `new` data, which must have the same labels."""
        absent = [label for label in self.labels if not new.has(label)]
        extra = [label for label in new.labels if not self.has(label)]
        if not absent and not extra:
            return [new._positions[label] for label in self.labels]
        faults = [f"lack {listing(absent)}"] if absent else []
        faults += [f"have {listing(extra)}, which the model does not"] if extra else []
        raise ValueError(
            f"The {what}s of the new data {' and '.join(faults)}. Select or rename them to be "
            f"{listing(self.labels, 30)}, in any order."
        )

    @cached_property
    def _positions(self) -> dict[Any, int]:
        return {label: position for position, label in enumerate(self.labels)}


#: The one row of a plain frame of series.
PLAIN_ROW = Axis(("all",))


@lru_cache(maxsize=64)
def numbered_axis(prefix: str, size: int) -> Axis:
    """Label an axis that came without labels: r0, r1, ... or c0, c1, ..."""
    return Axis(tuple(f"{prefix}{position}" for position in range(size)))


def read_axis(keys: pd.Index | pd.Series, what: str) -> tuple[Array, Axis]:
    """Return the position of each key, shape (N,), and the axis that the distinct keys make up."""
    codes, labels = factorize(keys, what if keys.name is None else show(keys.name))
    return codes, Axis(tuple(labels), keys.name)


def factorize(keys: pd.Index | pd.Series, what: str) -> tuple[Array, list[Any]]:
    """Return a code for each key, shape (N,), and the distinct keys, none of which may be blank."""
    try:
        codes, distinct = pd.factorize(keys, use_na_sentinel=False)
    except (TypeError, NotImplementedError):
        raise ValueError(
            f"The {what} labels include lists or other objects that cannot be labels. "
            "Convert them to text, numbers or tuples."
        ) from None
    labels = distinct.tolist()
    are_numbers = isinstance(distinct.dtype, np.dtype) and distinct.dtype.kind in "iu"
    suspects = [] if are_numbers else labels
    if blank := [code for code, label in enumerate(suspects) if is_blank(label)]:
        lines = np.flatnonzero(np.isin(codes, blank))
        where = keys.index[lines] if isinstance(keys, pd.Series) else lines
        raise ValueError(
            f"The {what} label is missing in {count(len(lines), 'place')} (at position "
            f"{listing(where)}). Drop totals and footnotes; fill labels that are written only once "
            "with .ffill(); if a label is the text 'NA', read the file with keep_default_na=False."
        )
    return codes, labels


def flat_index(labels: list[Any], name: Any = None) -> pd.Index:
    """Index labels as they are: left to itself, pandas would turn the 1 of [1, 2.5] into 1.0."""
    types = {type(label) for label in labels}
    dtype = object if len(types) > 1 or complex in types else None
    return pd.Index(labels, dtype=dtype, name=name, tupleize_cols=False)


def has_default_index(frame: pd.DataFrame, time_name: Any) -> bool:
    """Tell whether the index only numbers the lines from 0, and is not named as time is."""
    index = frame.index
    is_named_time = time_name is not None and fold(index.name) == fold(time_name)
    return index.dtype.kind == "i" and not is_named_time and index.equals(pd.RangeIndex(len(frame)))


def is_integer(key: Any) -> bool:
    """Tell whether `key` is an integer other than True or False."""
    return isinstance(key, int | np.integer) and not isinstance(key, bool)


def is_collection(key: Any) -> bool:
    """Tell whether `key` holds several labels; a tuple is a label itself."""
    return pd.api.types.is_list_like(key) and not isinstance(key, tuple)


def is_blank(cell: Any) -> bool:
    """Tell whether a cell or label is missing or holds only spaces."""
    if isinstance(cell, str):
        return not cell.strip()
    return pd.api.types.is_scalar(cell) and bool(pd.isna(cell))


def fold(label: Any) -> str:
    """Write a label without letter case, spaces and invisible characters, for loose matching."""
    text = str(label)
    if not (text.isascii() and text.isprintable()):
        text = "".join(filter(str.isprintable, unicodedata.normalize("NFKC", text)))
    return "".join(text.split()).casefold()


def plain_punctuation(text: str) -> str:
    """Turn dashes and minus signs into hyphens, and remove characters of zero width."""
    return re.sub("[\u2010-\u2015\u2212]", "-", re.sub("[\ufeff\u200b]", "", text))
