import sys

import pytest


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


def pytest_collection_modifyitems(items):
    """The longest notebook goes first, so that the other processes can share out the rest meanwhile."""
    items.sort(key=lambda item: not item.name.endswith("tables_and_figures[which_test]"))
