import pytest

from responsewall.tests.kit import Wall


@pytest.fixture
def moderator(account):
    return account("INFLUENCE_ADMIN")


@pytest.fixture
def wall(moderator):
    return Wall(moderator)


@pytest.fixture
def unlimited(settings):
    settings.WALL_SUBMISSIONS_PER_MINUTE = 10_000
