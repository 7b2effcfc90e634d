"""Δ47 standardization of a laboratory's file."""
