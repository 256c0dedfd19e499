"""One reader for each form of input, each of which gives a `Table`."""
