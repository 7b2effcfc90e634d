"""Straight-line estimators. `fitting.fit` is the way in; `york` holds the equations."""
