"""How many visitors this machine has room for."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

# Bytes for a visitor, with room for a table of their own, and for the server with its warm process.
FORKED, FRESH, SERVER = 100e6, 200e6, 500e6
SHARE = 0.8  # of the memory; the rest is the system's
FILES_PER_VISITOR, FILES_PER_READY, FILES_OF_SERVER = 17, 6, 70
# On Windows the event loop fails if it has to watch more than 512 sockets. A visitor's kernel has
# five, its page one, and its browser six more while it loads. A ready kernel has one.
WINDOWS_SOCKETS, SOCKETS_PER_VISITOR = 500, 12
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def memory() -> int:
    """Bytes in the machine, or in the container if it has fewer."""
    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no such file, or "max"
            limits.append(int(Path(path).read_text("ascii")))
    return min(limits)


def by_memory(forked: bool, ready: int) -> int:
    """Visitors beside so many ready kernels."""
    return max(2, int((SHARE * memory() - SERVER) / (FORKED if forked else FRESH)) - ready)


def by_open_files(ready: int) -> int:
    """Visitors that the limit on open files allows, once this has raised it as far as it may."""
    if sys.platform == "win32":
        return max(1, (WINDOWS_SOCKETS - ready) // SOCKETS_PER_VISITOR)
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for wanted in 10240, 65536:  # macOS calls its hard limit infinite, and may refuse the second
        limit = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        if soft < limit:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
                soft = limit
    return max(1, (soft - FILES_OF_SERVER - FILES_PER_READY * ready) // FILES_PER_VISITOR)
