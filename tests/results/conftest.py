import pytest

from tests.results.helpers import assessed_run


@pytest.fixture(scope="session")
def run():
    return assessed_run()
