import pytest

from formresponses.tests.kit import OpenForm


@pytest.fixture
def form(admin):
    return OpenForm(admin)
