"""The calendar step: from a column of time labels to a regular `Timeline`.

1. `spellings` lists every `Interpretation` of the labels, with the help of `numeric_dates`,
   `text_dates` and `weeks`. A date in several columns is first joined by `date_columns`.
2. `calendar_inference` makes a timeline of one interpretation. `spacing` finds its step, and
   `irregular_spacing` explains why there is none.
3. `placement` keeps the one interpretation that is regular. For the labels of new data,
   `continuation` keeps the one that falls on the calendar of the sample, and `alignment`
   does so for other data, which may start anywhere.

`positions` and `seasons` answer questions about a finished timeline, and `frequencies` hides the
differences between versions of pandas.
"""
