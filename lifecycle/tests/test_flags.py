import pytest

from lifecycle.tests.kit import BLUE, COLOUR, RED, OpenSurvey, definition, options
from survey_platform.audit.models import Event
from survey_platform.results.tasks import count_new_responses
from survey_platform.tests.kit import everything_stored, verify

RESPONSES = "/admin/lifecycle/surveyresponse"
STORY = {"id": 105, "name": "story", "type": "long_text", "label": "Your story"}
TEXT = "The bus was late and nobody could tell us why."


def grid(rows):
    return {
        "id": 106,
        "name": "grid",
        "type": "matrix",
        "label": "Rate",
        "rows": options(1, *range(rows)),
        "options": options(50, "bad", "good"),
    }


def ticks(*columns):
    return [
        {"question_id": 106, "value_json": {"row_id": row, "column_id": each}} for row, each in enumerate(columns, 1)
    ]


def story(text):
    return {"question_id": 105, "answer_text": text}


def reasons(survey):
    """Of each response, oldest first, after the sweep."""
    count_new_responses()
    return [[flag["reason"] for flag in each["flags"]] for each in reversed(survey.responses("?limit=100"))]


@pytest.fixture
def flagged(creator):
    survey = OpenSurvey(creator, definition(COLOUR, STORY))
    survey.answer(RED, story(TEXT))
    survey.number = survey.answer(BLUE, story(TEXT))
    return survey


def test_a_speeder_is_flagged_once_there_are_twenty_responses_however_early_it_came(survey, clock):
    def take(seconds):
        response = survey.start()
        clock.shift(seconds)
        response.complete([RED])

    for seconds in [29, 30, *[90] * 17]:
        take(seconds)
    assert not any(reasons(survey))
    take(90)
    take(5)

    reason = "Took {} s, under a third of the median of 90 s."
    assert reasons(survey) == [[reason.format(29)], *[[]] * 19, [reason.format(5)]]


@pytest.mark.parametrize(
    ("rows", "columns", "is_flagged"),
    [(5, [51] * 5, True), (5, [51] * 4 + [50], False), (4, [51] * 4, False), (6, [50] * 2, False)],
)
def test_a_straight_liner_has_one_column_down_five_rows_or_more(creator, rows, columns, is_flagged):
    survey = OpenSurvey(creator, definition(grid(rows)))
    survey.answer(*ticks(*columns))
    assert reasons(survey) == [["Gave the same answer in all 5 rows of “Rate”."] * is_flagged]


def test_a_repeat_of_another_responses_long_text_is_flagged_whatever_its_case_and_spacing(creator):
    survey, other = (OpenSurvey(creator, definition(STORY, {**STORY, "id": 107, "name": "more"})) for _ in range(2))
    first = survey.answer(story(TEXT), {"question_id": 107, "answer_text": TEXT})
    for text in ["Nothing", "Nothing", TEXT.upper().replace(" ", "\n ")]:
        survey.answer(story(text))
    other.answer(story(TEXT))

    assert reasons(survey) == [[], [], [], [f"The answer to “Your story” repeats one in response {first}."]]
    assert reasons(other) == [[]]


def test_excluding_leaves_a_response_out_of_the_results_only_and_can_be_undone(flagged):
    pages = flagged.creator.pages
    count_new_responses()

    def queue():
        return next(each for each in pages.get("/admin/").context["queues"] if each["label"] == "flagged responses")

    def state():
        waiting, summary = queue()["count"], flagged.summary()
        return waiting, summary["completed"], summary["excluded"], summary["questions"][0]["options"][1]["count"]

    assert "repeats one in response" in pages.get(queue()["url"]).text
    assert state() == (1, 2, 0, 1)
    pages.post(f"{RESPONSES}/{flagged.number}/leave_out/", {"note": "Pasted <twice>"})
    assert state() == (0, 1, 1, 0)
    assert "1 excluded response is left out" in flagged.results_page().text
    assert "Pasted &lt;twice&gt;" in pages.get(f"{RESPONSES}/{flagged.number}/change/").text
    assert (flagged.stats()["byStatus"]["completed"], flagged.counts()) == (2, [2])
    pages.post(f"{RESPONSES}/{flagged.number}/undo/")
    assert state() == (1, 2, 0, 1)
    pages.post(f"{RESPONSES}/", {"action": "keep_selected", "_selected_action": [flagged.number], "note": "Twins"})
    assert state() == (0, 2, 0, 1)

    trail = Event.objects.filter(subject_type="lifecycle.surveyresponse", actor=flagged.creator.user).order_by("pk")
    assert [(each.action.rpartition(".")[2], each.details["was"]) for each in trail] == [
        ("excluded", "flagged"),
        ("decision_undone", "excluded"),
        ("kept", "flagged"),
    ]
    assert "Twins" not in everything_stored(but=["lifecycle_surveyresponse"])
    verify()


def test_a_decision_leads_to_the_next_flagged_response(flagged):
    pages, newest = flagged.creator.pages, flagged.answer(RED, story(TEXT))
    count_new_responses()

    first, last = (pages.post(f"{RESPONSES}/{each}/keep/", follow=True).text for each in (newest, flagged.number))
    assert f'{RESPONSES}/{flagged.number}/change/">Go to the next flagged one' in first
    assert "next flagged" not in last


def test_an_unfinished_response_cannot_be_excluded(survey):
    survey.start()
    page = survey.creator.pages.post(f"{RESPONSES}/{survey.responses()[0]['number']}/leave_out/", follow=True)
    assert "Only a completed response" in page.text
    assert survey.responses()[0]["review"] is None


def test_another_creator_sees_and_decides_nothing(flagged, account):
    count_new_responses()
    pages = account("CREATOR").pages

    assert [each["count"] for each in pages.get("/admin/").context["queues"]].count(1) == 0
    assert pages.get(f"{RESPONSES}/?verdict__exact=flagged&survey={flagged.id}").context["cl"].result_count == 0
    for button in ["keep", "leave_out", "undo"]:
        assert pages.post(f"{RESPONSES}/{flagged.number}/{button}/").status_code == 404
    pages.post(f"{RESPONSES}/", {"action": "exclude_selected", "_selected_action": [flagged.number]})
    assert flagged.responses()[0]["review"] == "flagged"
    for query in ["", "?texts=105", "?answer=colour:red"]:
        assert pages.get(f"/admin/lifecycle/survey/{flagged.id}/results/{query}").status_code == 404
    own = OpenSurvey(account("CREATOR"))
    assert own.creator.get(f"{own.path}/responses/summary?collectorId={flagged.collector['id']}").status_code == 400
