"""Files of real data, which the project does not hold."""

import pytest

from harness.places import real_data


def data_file(name):
    """Skips the test if the file is not at hand."""
    return real_data(name) or pytest.skip(f"{name}.csv is not at hand")
