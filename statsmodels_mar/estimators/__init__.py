"""From arrays and options to coefficients: the methods, and the plumbing that they share."""
