"""The line workbench."""
