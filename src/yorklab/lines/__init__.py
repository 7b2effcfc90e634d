"""Straight-line estimators. `fitting.fit` is the way in; `york` holds the equations.

1. `inputs` and `fitting` check the arguments and make a `methods.Recipe`.
2. The recipe finds a `line.Line` for each data set: by the kernels of `batch` and `search`, or by
   `spine`, `iterations`, `scatter` or `correlated`. A new method is a row of `methods.METHODS`.
3. `solution.Solution` holds those lines with their points, and sets their standard errors.
4. From a solution follow `limits` (by the statistics of `score`), `notes` and `report`.
5. `result.LineFit` shows a solution of one set to the user; `tabulate` shows many.
"""
