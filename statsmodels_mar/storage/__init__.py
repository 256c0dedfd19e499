"""Saved files and pickles of models and results.

A *record* describes a result in plain data: a dict that JSON can hold, and named arrays.
`fit_record`, `auto_record` and `panel_record` turn results into records and back, with the keys of
`file_format` and the labels of `labels_json`. `archive` puts a record in a file, and `pickles` in a
pickle.

Saved files name `refuse_unpickling` at this path, and pickles name `restore`. Both must stay.
"""

from .._pickling import restore
from .archive import File, refuse_unpickling
from .auto_record import read_combination, write_combination
from .fit_record import read_fit, write_fit
from .panel_record import read_panel_fit, write_panel_fit

__all__ = [
    "File",
    "read_combination",
    "read_fit",
    "read_panel_fit",
    "refuse_unpickling",
    "restore",
    "write_combination",
    "write_fit",
    "write_panel_fit",
]
