"""Straight-line estimators. `fitting.fit` is the way in; `york` holds the equations.

1. `inputs` and `fitting` check the arguments and make a `methods.Recipe`.
2. The recipe's row of `methods.METHODS` names the estimator that finds a `line.Line` for each data
   set: one of `estimators`, `unweighted`, `iterations` or `spine`, on the kernels of `batch` and
   `search`. The options `scatter` and `cov` have `scatter` and `correlated`.
3. `solution.Solution` holds those lines with their points. A row of `error_kinds.KINDS` sets their
   standard errors, with `serial` for a time series.
4. From a solution follow `limits` (by the statistics of `score`), those of a new sample in
   `prediction`, `notes` (from `residuals`, `outliers` and `bending`) and `report` (with the verdict
   of `judging`).
5. `result.LineFit` shows a solution of one set to the user; `tabulate` shows many.

A new method is a module with its `estimators.Estimator`, and a row of `METHODS`. `spine` is an
example that also brings its own limits and its own verdict.
"""
