import importlib
import warnings

import matplotlib
import pandas as pd
import pytest

import yorklab as yl


@pytest.fixture(autouse=True)
def no_stray_warnings(request):
    """A warning that a test does not expect fails it."""
    with warnings.catch_warnings():
        if not request.node.get_closest_marker("filterwarnings"):
            warnings.simplefilter("error", yl.DataWarning)
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture
def plan():
    return yl.clumped.example_plan()


@pytest.fixture
def raw():
    return yl.clumped.example_analyses()


@pytest.fixture(scope="session")
def eth():
    return {"ETH-1": 0.2052, "ETH-2": 0.2085, "ETH-3": 0.6132}


@pytest.fixture(scope="session")
def intercarb(shared_data):
    return pd.read_csv(shared_data / "clumped" / "intercarb.csv")


@pytest.fixture(scope="session")
def peer():
    importlib.import_module("typer.rich_utils")  # D47crunch uses it without importing it
    with matplotlib.rc_context():  # its import changes the fonts of every later figure
        return importlib.import_module("D47crunch")
