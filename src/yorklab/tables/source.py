"""From a path, bytes or an open file to its content, within the size limits."""

import os
import re
from typing import IO

TableSource = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]

MAX_BYTES = 100_000_000
MAX_LINES = 5_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 50_000_000


class MissingFile(FileNotFoundError, ValueError):
    """There is no file at the given path."""


def load(source: TableSource) -> bytes | str:
    """The content of `source`: text only if that is what an open file gave."""
    data: bytes | str
    if isinstance(source, str | os.PathLike):
        data = _read_path(os.fsdecode(source))
    elif hasattr(source, "read"):
        data = source.read(MAX_BYTES + 1) or b""
        while len(data) <= MAX_BYTES and (part := source.read(MAX_BYTES + 1 - len(data))):
            data += part  # type: ignore[operator]
    else:
        try:
            check_size(memoryview(source).nbytes)
        except TypeError:
            raise ValueError(
                f"A table is read from a path, bytes or an open file, not {type(source).__name__}"
            ) from None
        data = bytes(source)
    check_size(len(data))
    return data


def _read_path(path: str) -> bytes:
    if re.match(r"[A-Za-z][\w+.-]+://", path):
        raise ValueError("Web addresses are not read: download the file and give its path")
    if "\n" in path:
        raise ValueError("A string is taken as a path: pass the table's text as text.encode()")
    try:
        with open(os.path.expanduser(path), "rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            return file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise MissingFile(f"There is no file {path!r}") from None
    except OSError as error:
        raise ValueError(f"Cannot read {path!r}: {error.strerror}") from None


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"The file is larger than the limit of {MAX_BYTES / 1e6:.0f} MB: "
            "split it, or leave out the columns not in use"
        )


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_LINES or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise ValueError(
            f"The table spans {rows:,} × {columns:,} cells; the limits are {MAX_LINES:,} rows, "
            f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells"
        )
