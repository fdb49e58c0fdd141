"""Backtests, the comparison of models and the reproduction of the papers."""
