import pytest

from fills.tests.kit import publish


@pytest.fixture
def publisher(account):
    return account("CREATOR", name="Publisher")


@pytest.fixture
def filler(account):
    return account(name="小林")


@pytest.fixture
def listing(publisher):
    return publish(publisher)
