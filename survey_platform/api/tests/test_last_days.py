"""An end that is given as a day lasts until that day is over."""

from datetime import UTC, datetime

import pytest

from fills.tests import kit as fills
from lifecycle.tests.kit import OpenSurvey, data_of
from survey_platform.accounts.tests.kit import key_of, works
from survey_platform.tests.kit import body_of


@pytest.fixture(autouse=True)
def _noon_in_santiago(settings, clock):
    """That night its clocks go back from midnight to 23:00, so the day ends at 04:00 UTC."""
    settings.TIME_ZONE = "America/Santiago"
    clock.move_to(datetime(2025, 4, 5, 15, tzinfo=UTC), tick=False)


@pytest.mark.parametrize("today", ["2025-04-05", "20250405"])
def test_a_survey_a_listing_and_a_key_last_until_their_last_day_ends(creator, account, clock, today):
    survey = OpenSurvey(creator, opensAt=today, closesAt=today)
    listing, key = fills.publish(creator, deadline=today), key_of(creator, expiresAt=today)

    def still_open():
        return [
            survey.try_start().status_code == 201,
            fills.try_fill(account(), listing).status_code == 200,
            works(key),
        ]

    clock.move_to(datetime(2025, 4, 6, 3, 59, 59, tzinfo=UTC), tick=False)
    assert still_open() == [True] * 3
    clock.shift(1)
    assert still_open() == [False] * 3


def test_a_time_is_taken_as_it_is_and_a_bad_day_is_refused(creator):
    survey = OpenSurvey(creator)

    def close_at(value):
        return creator.patch(survey.path, {"closesAt": value})

    assert data_of(close_at("2025-06-01"))["closesAt"] == "2025-06-02T03:59:59Z"
    assert data_of(close_at("2025-06-01T00:00"))["closesAt"] == "2025-06-01T04:00:00Z"
    for value in ["2025-02-30", "9999-12-31", "0001-01-01", "soon", 20250601]:
        assert body_of(close_at(value), 400)["errors"][0]["field"] == "closesAt"


def test_the_admin_takes_a_day_without_a_time(creator):
    survey = OpenSurvey(creator)
    fields = {"title": "Colours", "identity_mode": "mixed", "abandon_after_minutes": 60}

    def save(**times):
        return creator.pages.post(f"/admin/lifecycle/survey/{survey.id}/change/", fields | times)

    assert save(opens_at_0="2025-04-05", closes_at_0="2025-04-05").status_code == 302
    stored = data_of(creator.get(survey.path))
    assert (stored["opensAt"], stored["closesAt"]) == ("2025-04-05T03:00:00Z", "2025-04-06T03:59:59Z")
    assert "Enter a valid date" in save(closes_at_1="12:00").text
    assert "out of range" in save(closes_at_0="9999-12-31").text
