"""The `yorklab` command.

Each command is a module whose `declare` adds its options and names the function to run. `main`
lists them. A command imports what it needs only when it runs, so that none waits for another's.
The package `server` is what `serve` starts.
"""

import sys


def tell(message: object) -> None:
    """A line for whoever ran the command, apart from its results."""
    print(f"yorklab: {message}", file=sys.stderr, flush=True)
