"""Fit tuberculosis models to yearly data and forecast incidence with uncertainty."""
