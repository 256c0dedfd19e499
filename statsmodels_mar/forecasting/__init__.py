"""Predictions, simulations and backtests."""
