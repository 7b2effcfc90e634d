"""The server that `yorklab` starts."""
