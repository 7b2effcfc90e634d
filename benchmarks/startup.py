"""Import and first fit in a new process, with and without compiled kernels."""

import os
import subprocess
import sys
import tempfile

from measuring import HEADER, once, row, seconds

FIRST_FIT = "import yorklab as yl; print(yl.fit([1, 2, 3, 4], [2, 4, 5, 8], 0.1, 0.2))"


def main():
    print(HEADER)
    with tempfile.TemporaryDirectory() as cache:

        def first_fit():
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            command = [sys.executable, "-c", FIRST_FIT]
            subprocess.run(command, env=environment, check=True, capture_output=True)

        cold, warm = once(first_fit), seconds(first_fit)
    row("Import and first fit, just after installing", cold, "≤ 10 s", cold <= 10)
    row("Import and first fit, later", warm, "≤ 1.5 s", warm <= 1.5)
