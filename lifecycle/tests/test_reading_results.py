"""Reading raises no flags, and counts at most a small backlog."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from lifecycle.models import Flag, TextPrint
from lifecycle.tests.kit import RED, OpenSurvey
from survey_platform.results import services
from survey_platform.results.tasks import count_new_responses
from survey_platform.tests.kit import verify

COPIED = {"question_id": 102, "answer_text": "A long text that two people sent alike."}


def writes_of(*reads):
    with CaptureQueriesContext(connection) as queries:
        for read in reads:
            read()
    return [query["sql"] for query in queries if query["sql"].split()[0] in ("INSERT", "UPDATE", "DELETE")]


def test_the_dashboard_and_the_lists_write_nothing_and_only_the_worker_raises_flags(creator):
    survey, pages = OpenSurvey(creator), creator.pages
    survey.answer(RED, COPIED)
    survey.answer(RED, COPIED)

    def flagged():
        return next(row["count"] for row in pages.get("/admin/").context["queues"] if "flagged" in row["label"])

    assert writes_of(flagged, survey.responses, lambda: pages.get("/admin/lifecycle/surveyresponse/")) == []
    assert writes_of(survey.summary) != []
    assert writes_of(survey.summary, lambda: pages.get(f"/admin/lifecycle/survey/{survey.id}/results/")) == []
    assert survey.summary()["completed"] == 2
    assert (flagged(), Flag.objects.count(), TextPrint.objects.count()) == (0, 0, 0)

    count_new_responses()
    assert (flagged(), survey.summary()["completed"]) == (1, 2)
    verify()


def test_a_large_backlog_is_left_to_the_worker_and_the_results_say_so(survey, monkeypatch):
    monkeypatch.setattr(services, "SMALL_BACKLOG", 2)
    for _ in range(3):
        survey.answer(RED)

    page, summary = survey.results_page().text, survey.summary()
    assert "3 new or changed responses are still being counted" in page
    assert "Nobody has answered" not in page
    assert (summary["completed"], summary["uncounted"]) == (0, 3)

    count_new_responses()
    assert writes_of(survey.summary) == []
    for _ in range(2):
        survey.answer(RED)
    assert survey.summary()["completed"] == 5
    assert "uncounted" not in survey.summary()
    assert "still being counted" not in survey.results_page().text
