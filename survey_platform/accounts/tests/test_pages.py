import re
from datetime import timedelta

import pytest

from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import PASSWORD

NEW = {"new_password1": "another-long-phrase", "new_password2": "another-long-phrase"}


def test_registering_signs_in_and_goes_on_only_within_the_site(db, client, settings):
    fields = {"email": "a@example.org", "password": PASSWORD}
    assert "trop court" in client.post("/register?locale=fr", {**fields, "password": "x"}).text
    assert client.post("/register?next=https://example.org/", fields).url == "/"
    client.post("/sign-out")

    assert client.get("/tasks").url == "/sign-in?next=/tasks"
    assert client.post("/sign-in?next=/tasks", {"username": "A@example.org", "password": PASSWORD}).url == "/tasks"
    settings.REGISTRATION_OPEN = False
    assert client.get("/register").status_code == 403


def test_the_page_is_under_the_sign_in_limit(user, client):
    answers = [client.post("/sign-in", {"username": user.user.email, "password": "no"}).status_code for _ in range(11)]
    assert answers == [200] * 10 + [429]


@pytest.mark.parametrize(("wait", "works"), [(timedelta(minutes=119), True), (timedelta(minutes=121), False)])
def test_a_reset_link_works_once_within_two_hours_and_ends_the_tokens(user, client, clock, wait, works):
    pages = [
        client.post("/password/reset", {"email": email}, follow=True).text
        for email in [user.user.email.upper()] * 4 + ["no@example.org"]
    ]
    clock.shift(wait)
    assert all("a link is on its way" in page for page in pages)
    assert [mail["To"] for mail in delivered()] == [user.user.email] * 3
    link = re.search(r"/password/reset/\S+", delivered()[0].get_body("plain").get_content())[0]

    client.post(client.get(link).get("Location", link), NEW)
    assert user.get("/api/auth/me").status_code == (401 if works else 200)
    assert "has been used, or has expired" in client.get(link, follow=True).text


def test_changing_a_password_needs_the_old_one(user):
    pages = user.pages
    assert pages.post("/password/change", {"old_password": "wrong", **NEW}).status_code == 200
    assert "has been changed" in pages.post("/password/change", {"old_password": PASSWORD, **NEW}, follow=True).text
