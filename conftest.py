def pytest_collectstart(collector):
    """nbval compares all that a lesson prints, but not pictures, widgets or progress bars."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr",)
