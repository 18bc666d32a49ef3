from functools import partial

import pytest

from survey_platform.tests.answering.kit import Form, Interview, Survey


@pytest.fixture(params=[Survey, Interview])
def with_pages(request, admin):
    """Publishes each kind of questionnaire that can have several pages."""
    return partial(request.param, admin)


@pytest.fixture(params=[Survey, Interview, Form])
def any_kind(request, admin):
    return partial(request.param, admin)
