import secrets

import pytest

from survey_platform.tests.site import manage


@pytest.mark.slow
@pytest.mark.once
def test_with_an_https_address_the_deployment_checks_are_clean(tmp_path):
    settings = {"PUBLIC_URL": "https://surveys.example.org", "SECRET_KEY": secrets.token_urlsafe(50)}
    result = manage(tmp_path, "check", "--deploy", "--fail-level", "WARNING", **settings)

    assert (result.returncode, result.stderr) == (0, "")


@pytest.fixture
def https(settings):
    settings.SECURE_SSL_REDIRECT, settings.SECURE_SSL_HOST = True, "surveys.example.org"


@pytest.mark.parametrize("headers", [{}, {"X-Forwarded-Proto": "https"}, {"X-Forwarded-Proto": "https, http"}])
def test_a_request_came_over_tls_unless_the_proxy_says_otherwise(https, guest, headers):
    response = guest.get("/", headers=headers)

    assert (response.status_code, response["Strict-Transport-Security"]) == (200, "max-age=31536000")


def test_plain_http_is_sent_to_the_public_address_except_for_probes(https, guest):
    headers = {"X-Forwarded-Proto": "http", "Host": "forged.example"}

    assert guest.get("/tasks?page=2", headers=headers)["Location"] == "https://surveys.example.org/tasks?page=2"
    assert guest.get("/healthz", headers=headers).status_code == 200


def test_a_plain_site_asks_for_no_tls(guest):
    assert "Strict-Transport-Security" not in guest.get("/", headers={"X-Forwarded-Proto": "https"})
