"""One module or folder for each dashboard."""
