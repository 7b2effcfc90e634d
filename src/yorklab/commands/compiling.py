"""`yorklab compile`: call every compiled loop once, which leaves it in Numba's cache."""

import argparse

import numpy as np

import yorklab as yl
from yorklab._base import quiet


def declare(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    purpose = "compile the fitting code for this machine now, so that the first fit need not wait"
    parser = commands.add_parser("compile", help=purpose, description=purpose)
    parser.set_defaults(run=lambda _: compile_all())


def compile_all() -> None:
    with quiet():
        yl.studies.mixing(0.1, 0.1, 10, n_points=5, n_trials=2)
        yl.keeling([400, 410, 420], [-9, -9.4, -9.7], 0.1, 0.1).line.x_adjusted.sum()
        yl.fit(range(20), range(20), 0.1, 0.1, errors="observed")
        x, y = [1, 2, 3, 4, 5], [1, 2, 3, 4, 6]
        spine = yl.fit(x, y, 0.3, 0.3, method="spine")
        spine.x_adjusted.sum()
        yl.fit(x, y, 0.3, 0.3).band(x)
        serial = yl.fit(x, y, 0.3, 0.3, errors="serial")
        for fit in spine, serial, yl.fit(x, y, method="gmr"), yl.fit(x, y, cov=np.eye(10)):
            repr(fit)  # its limits have loops of their own
