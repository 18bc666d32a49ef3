from concurrent.futures import ThreadPoolExecutor

from prometheus_client.parser import text_string_to_metric_families

from survey_platform.outbox.services.mail import send_test_mail
from survey_platform.tests.kit import Api


def total(text, name, **labels):
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    [value] = [each.value for each in samples if each.name == name and each.labels == labels]
    return value


def test_metrics_are_off_without_a_token_and_closed_to_any_other(guest, superuser, settings):
    assert Api("").get("/metrics").status_code == 404
    settings.METRICS_TOKEN = "scraper"
    assert [each.get("/metrics").status_code for each in (guest, superuser, Api("scraper"))] == [401, 401, 200]


def test_the_outboxs_depth_and_age_are_reported(superuser, settings, clock):
    settings.METRICS_TOKEN = "scraper"
    send_test_mail(actor=superuser.user, to="a@example.org")
    clock.shift(90)
    send_test_mail(actor=superuser.user, to="a@example.org")
    text = Api("scraper").get("/metrics").text

    assert (total(text, "outbox_depth"), round(total(text, "outbox_oldest_age_seconds"), -1)) == (2, 90)


def test_counts_and_the_walls_limit_hold_across_web_processes(start_site):
    site = start_site("--demo", WEB_WORKERS="3", METRICS_TOKEN="scraper")
    body = {"representativeName": "A", "representativeLevel": "FEDERAL", "responseType": "OTHER", "responseText": "B"}
    with ThreadPoolExecutor(25) as pool:
        path = "/api/campaigns/safe-streets-to-school/responses"
        answers = list(pool.map(lambda _: site.request("POST", path, body)[0], range(25)))

    assert sorted(answers) == [201] * 10 + [429] * 15
    for _ in range(6):
        text = site.request("GET", "/metrics", token="scraper")[1]
        route = {"method": "POST", "route": "/api/campaigns/<str:slug>/responses"}
        assert total(text, "responsewall_submissions_total") == 10
        assert total(text, "http_request_duration_seconds_count", **route, status="429") == 15
