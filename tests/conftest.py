from pathlib import Path

import matplotlib
import pandas as pd
import pytest

HERE = Path(__file__).parent
matplotlib.use("Agg")  # not by MPLBACKEND, which the lessons' kernels would inherit


@pytest.fixture(scope="session")
def reference():
    """Read a table of expected values: one of tests/reference, or a paper's that ships."""
    folders = HERE / "reference", HERE.parent / "src" / "yorklab" / "studies" / "published"
    paths = {path.name: path for folder in folders for path in folder.glob("*.csv")}
    return lambda name: pd.read_csv(paths[name])


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's measurements, which is not part of the repository."""
    folder = HERE.parent.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the measurements in ../shared/data")
    return folder
