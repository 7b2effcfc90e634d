"""Run the benchmarks and print Markdown tables: python benchmarks [PART ...]

Close other programs first: all parts take about twenty minutes. Each row gives its target, and says
whether this run met it. docs/performance.md tells users what to expect, from one such run.
"""

import importlib
import os
import platform
import sys
import warnings

import yorklab as yl

PARTS = "fits", "studies", "windows", "startup", "sliders", "classroom", "clumped", "reading"

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no benchmark {unknown.pop()!r}; there are {', '.join(PARTS)}.")
    warnings.simplefilter("ignore", yl.DataWarning)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for part in sys.argv[1:] or PARTS:
        print(f"\n## {part}\n", flush=True)
        importlib.import_module(part).main()
