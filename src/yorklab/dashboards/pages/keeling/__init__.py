"""The Keeling dashboard, which simulates mixing lines or fits the user's own.

- `state`: the settings of both modes, and `page`: their controls
- `simulated`: the simulation and how it is shown
- `guessing`: the settings that a table suggests, and the questions that it leaves open
- `fitting`: from a table to its signatures, and `pieces`: its groups and stretches of time
- `measured`: how those are shown, in the sentences and tables of `wording`
"""
