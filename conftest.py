from pathlib import Path

import pytest

ROOT = Path(__file__).parent
MARKED_BY_FOLDER = {ROOT / "tests" / "browser": "browser", ROOT / "notebooks": "slow"}


def pytest_collectstart(collector):
    """nbval compares all that a lesson prints, but not pictures, widgets or progress bars."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr",)


@pytest.hookimpl(tryfirst=True)  # before `-m` selects by the marks
def pytest_collection_modifyitems(items):
    for item in items:
        if marker := MARKED_BY_FOLDER.get(item.path.parent):
            item.add_marker(marker)
