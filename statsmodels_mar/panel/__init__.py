"""Users' arrays, frames and dates, to and from arrays of shape (T, m, n).

All data pass through one pipeline, which `pipeline.read_panel` shows from top to bottom:

1. **Form.** Recognise an array, a ``DataArray``, or a wide, stacked, plain or long frame, and
   choose its reader (`readers.forms`).
2. **Keys.** The reader finds what labels the periods, the rows and the columns, and sets aside
   footers and columns that hold no series. It gives a `readers.source.Source`.
3. **Calendar.** The time labels are interpreted, sorted and checked to be regular, which gives a
   `Timeline` (`time`).
4. **Numbers.** The cells are parsed and put in their places, which gives a `Table` that may have
   missing values. Regressors are aligned with its periods (`exog`).
5. **Checks.** Missing values are kept, left out or refused (`checks`), which gives a `Panel`: the
   numbers and their `Labels`. ``Panel.check_series`` then refuses series that cannot be modelled.

New data for a fitted model take the same steps, but on the sample's calendar and with its rows and
columns (`readers.new_data`, `appending`, `forecast_conditions`). `fit_options` and
`causality_labels` turn arguments that name labels into positions.

Whatever is ambiguous raises a ``ValueError`` with the place and the remedy. Whatever had to be
interpreted or left out is recorded in a list of notes, which the summary prints.

In this package a *row* and a *column* are those of each period's m x n table, and a *line* is a
row of the user's frame or file.
"""

from .container import Panel
from .labels import Labels
from .pipeline import read_like, read_long, read_panel

__all__ = ["Labels", "Panel", "read_like", "read_long", "read_panel"]
