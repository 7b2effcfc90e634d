"""Run the benchmarks and print Markdown tables: python benchmarks [PART ...]

Close other programs first. docs/performance.md says how each figure is measured.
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
