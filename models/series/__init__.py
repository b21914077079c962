"""Forecasts of a failure flow."""
