from pathlib import Path

import pandas as pd
import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def reference():
    """Read one of the tables of expected values in tests/reference."""
    return lambda name: pd.read_csv(HERE / "reference" / name)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's measurements, which is not part of the repository."""
    folder = HERE.parent.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the measurements in ../shared/data")
    return folder
