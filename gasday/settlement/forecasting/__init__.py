"""Forecasting each account's usage on a gas day, from the weather and the reads of earlier days."""
