"""Keeling plots, simulated and measured."""
