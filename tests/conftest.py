"""Settings and fixtures for all the Python tests."""

import pytest
from hypothesis import HealthCheck, settings

from support import datasets

pytest.register_assert_rewrite("support.chunked")

# The same examples on every run, and no clock. `--hypothesis-profile=thorough` explores further.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=5000
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_folder():
    """The folder of public point sets. A test that needs it is skipped without it."""
    if datasets.folder() is None:
        pytest.skip("NEARPAIR_TEST_DATA is unset")
    return datasets.folder()
