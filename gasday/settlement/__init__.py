"""Inputs to figures."""
