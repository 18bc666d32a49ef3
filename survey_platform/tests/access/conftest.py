import pytest

from survey_platform.tests.access.world import World


@pytest.fixture
def world(account, receiver, settings):
    # Counted in the database, a rate limit is undone with the request that spent it.
    settings.REDIS_URL = ""
    return World(account, receiver)
