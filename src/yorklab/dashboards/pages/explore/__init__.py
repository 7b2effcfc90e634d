"""A dozen points and a line to drag, for the first minutes of a class."""
