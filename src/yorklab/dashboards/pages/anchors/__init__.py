"""The anchor planner."""
