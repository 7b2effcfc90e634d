"""The `yorklab` command."""
