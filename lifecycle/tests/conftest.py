import pytest

from lifecycle.tests.kit import OpenSurvey


@pytest.fixture
def survey(creator):
    return OpenSurvey(creator)
