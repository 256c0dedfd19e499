"""Dates and calendars: reading time labels, finding their step, and continuing them."""
