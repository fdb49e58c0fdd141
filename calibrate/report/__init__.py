"""Figures, the HTML page and saved runs."""
