import statistics
from collections import Counter
from datetime import UTC, datetime

import pytest
from django.core.management import CommandError
from hypothesis import given, settings
from hypothesis import strategies as st

from lifecycle.tests.kit import BLUE, COLOUR, RED, REMARK, OpenSurvey, data_of, definition, options, refusal_of
from survey_platform.results import services
from survey_platform.results.models import Tally
from survey_platform.tests.kit import at_once, body_of, statements, verify
from survey_platform.tests.tab import Tab

SHADE = {"id": 103, "name": "shade", "type": "integer", "relevant": "${colour} = 'red'"}
USES = {"id": 104, "name": "uses", "type": "select_multiple", "options": options(301, "wall", "car", "hat")}
BRANCHING = definition(COLOUR, SHADE, USES, REMARK)


def shade(number):
    return {"question_id": 103, "value_number": number}


def question(summary, name):
    return next(each for each in summary["questions"] if each["name"] == name)


def counts(summary, name):
    return {each["label"]: each["count"] for each in question(summary, name)["options"]}


def drop_off(summary):
    return {each["name"]: (each["shown"], each["left"]) for each in summary["dropOff"]}


def test_the_summary_covers_completed_responses_and_tells_skipped_from_not_shown(creator, clock):
    survey = OpenSurvey(creator, definition(COLOUR, SHADE))
    for answers in [[RED, shade(0)], [RED, shade(3)], [RED, shade(9)], [RED], []]:
        response = survey.start()
        clock.shift(10 * len(answers))
        response.complete(answers)
    survey.start().save([BLUE])
    survey.leave(RED)

    blank = {"options": [], "rows": [], "mean": None, "median": None}
    colours = [
        {"id": 205, "value": "red", "label": "Red", "count": 4},
        {"id": 206, "value": "blue", "label": "Blue", "count": 0},
    ]
    assert survey.summary() == {
        "total": 7,
        "completed": 5,
        "started": 1,
        "abandoned": 1,
        "excluded": 0,
        "forgotten": 0,
        "completionRate": 71,
        "medianSeconds": 20,
        "questions": [
            blank
            | {
                "id": 101,
                "name": "colour",
                "type": "select_one",
                "label": "Colour?",
                "answered": 4,
                "skipped": 1,
                "options": colours,
            },
            blank
            | {
                "id": 103,
                "name": "shade",
                "type": "integer",
                "label": "shade",
                "answered": 3,
                "skipped": 1,
                "mean": 4,
                "median": 3,
            },
        ],
        "calculations": [],
        "dropOff": [
            {"id": 101, "name": "colour", "shown": 6, "left": 0},
            {"id": 103, "name": "shade", "shown": 5, "left": 1},
        ],
    }


def test_drop_off_is_among_those_who_were_shown_the_question(creator):
    survey = OpenSurvey(creator, definition(COLOUR, SHADE, REMARK))
    for _ in range(3):
        survey.answer(RED, shade(1))
    survey.leave(RED)
    for _ in range(3):
        survey.answer(BLUE)
    survey.leave(BLUE)
    survey.leave()
    survey.leave(BLUE, {"question_id": 102, "answer_text": "All but sent"})

    assert drop_off(survey.summary()) == {"colour": (10, 1), "shade": (4, 1), "remark": (8, 1)}


def test_a_response_is_counted_again_when_it_is_resumed_completed_or_goes_stale(survey, clock):
    response = survey.leave(RED)
    survey.start()
    seen = [survey.summary()]
    response.resume()
    seen.append(survey.summary())
    response.complete([BLUE])
    clock.shift(2 * 86400)
    seen.append(survey.summary())

    assert [(each["started"], each["abandoned"], each["completed"]) for each in seen] == [
        (1, 1, 0),
        (2, 0, 0),
        (0, 1, 1),
    ]
    assert (counts(seen[-1], "colour"), drop_off(seen[-1])) == (
        {"Red": 0, "Blue": 1},
        {"colour": (2, 1), "remark": (1, 0)},
    )
    verify()


def test_rewording_and_translating_split_nothing_and_dropped_parts_keep_their_figures(creator):
    def version(label, *more, **keys):
        choices = [{"id": 205, "value": "yes", "label": {"en": label, "pt": "Sim"}}, *more]
        return definition({**COLOUR, "options": choices}, *keys.values(), languages=["en", "pt"])

    survey = OpenSurvey(creator, version("Yse", {"id": 206, "value": "maybe"}, remark=REMARK))
    for answers in [[RED], [RED], [RED], [BLUE, {"question_id": 102, "answer_text": "Hm"}]]:
        survey.answer(*answers)
    data_of(creator.patch(survey.path, {"definition": version("Yes", uses=USES)}))
    survey.answer(RED)
    Tab(f"/s/{survey.collector['token']}?locale=pt").press(colour='"yes"')

    summary = survey.summary()
    assert counts(summary, "colour") == {"Yes": 5, "maybe": 1}
    assert [(each["name"], each["answered"], each["skipped"]) for each in summary["questions"]] == [
        ("colour", 6, 0),
        ("remark", 1, 3),
        ("uses", 0, 2),
    ]
    assert counts(survey.summary("?version=1"), "colour") == {"Yse": 3, "maybe": 1}
    assert counts(survey.summary("?language=pt"), "colour") == {"Sim": 1, "maybe": 0}


def test_filters_combine_and_stay_current(creator, clock, settings):
    settings.TIME_ZONE = "America/Los_Angeles"
    survey = OpenSurvey(creator, BRANCHING)
    other = survey.add_collector()
    queries = [
        "end=2031-03-01",
        "start=2031-03-02",
        f"collectorId={other['id']}",
        "answer=colour:red",
        "answer=uses:hat&end=2031-03-01",
    ]

    def completed():
        return [survey.summary(f"?{query}")["completed"] for query in queries]

    clock.move_to(datetime(2031, 3, 2, 7, 44, tzinfo=UTC), tick=False)
    survey.answer(RED, {"question_id": 104, "option_id": 303})
    assert completed() == [1, 0, 0, 1, 1]
    clock.shift(3600)
    survey.answer(BLUE, {"question_id": 104, "option_id": 303}, collector=other)
    survey.answer(RED, collector=other)
    assert completed() == [1, 2, 2, 2, 1]
    verify()


@pytest.mark.parametrize(
    "query",
    ["start=soon", "end=9999-12-31", "collectorId=0", "version=2", "language=xx", "answer=colour", "answer=remark:x"],
)
def test_a_bad_filter_is_refused_by_its_name(survey, query):
    refused = body_of(survey.creator.get(f"{survey.path}/responses/summary?{query}"), 400)
    assert [each["field"] for each in refused["errors"]] == [query.partition("=")[0]]


def test_only_its_creator_or_an_admin_reads_a_summary(survey, account, admin, guest, user):
    path = f"{survey.path}/responses/summary"
    assert [client.get(path).status_code for client in (guest, user, account("CREATOR"), admin)] == [401, 403, 403, 200]
    assert refusal_of(admin.get("/api/modules/surveys/999999/responses/summary")) == (404, "SURVEY_NOT_FOUND")


def test_a_warm_summary_reads_no_entries_and_only_a_few_tallies_are_kept(survey):
    survey.answer(RED)
    for day in range(1, 20):
        survey.summary(f"?start=2020-01-{day:02}")

    warm = statements(lambda: survey.creator.get(f"{survey.path}/responses/summary?start=2020-01-19"))
    assert not [sql for sql in warm if '"results_entry"."trail"' in sql]
    assert Tally.objects.count() == 13


def test_verify_notices_a_wrong_tally(survey):
    survey.answer(RED)
    survey.summary()
    Tally.objects.update(counts={"101=205": 2})
    with pytest.raises(CommandError, match="Differences found: 1"):
        verify()


def test_readers_who_race_with_respondents_count_each_response_once(transactional_db, survey, monkeypatch):
    monkeypatch.setattr(services, "BATCH", 3)

    def answer_and_read():
        for _ in range(4):
            data_of(survey.start().complete([RED]))
            done = len(finished)
            assert counts(survey.summary("?answer=colour:red"), "colour")["Red"] > done
            finished.append(True)

    finished = []
    at_once([answer_and_read] * 5)

    assert counts(survey.summary(), "colour") == {"Red": 20, "Blue": 0}
    verify()


_RESPONSES = st.fixed_dictionaries(
    {
        "end": st.sampled_from(["completed", "completed", "abandoned", "started"]),
        "colour": st.sampled_from([None, 205, 206]),
        "shade": st.none() | st.integers(-5, 5),
        "uses": st.sets(st.sampled_from([301, 302, 303])),
        "is_read": st.booleans(),
    }
)


@pytest.mark.slow
@settings(max_examples=15)
@given(st.lists(_RESPONSES, max_size=10))
def test_the_summary_equals_a_plain_count(creator, responses):
    survey = OpenSurvey(creator, BRANCHING)
    shown, left, answered, chosen, shades = Counter(), Counter(), Counter(), Counter(), []
    for each in responses:
        given_ = {"colour": each["colour"], "shade": each["shade"], "uses": each["uses"] or None, "remark": None}
        answers = [{"question_id": 101, "option_id": each["colour"]}, shade(each["shade"])]
        response = survey.start()
        data_of(response.save(answers + [{"question_id": 104, "option_id": use} for use in each["uses"]]))
        asked = [name for name in given_ if name != "shade" or each["colour"] == 205]
        filled = [name for name in asked if given_[name] is not None]
        if each["end"] == "completed":
            data_of(response.complete())
            shown.update(asked)
            answered.update(filled)
            chosen.update([each["colour"], *each["uses"]])
            shades += [each["shade"]] * ("shade" in filled)
        elif each["end"] == "abandoned":
            response.abandon()
            stop = asked.index(filled[-1]) + 1 if filled else 0
            shown.update(asked[: stop + 1])
            left[asked[stop]] += 1
        if each["is_read"]:
            survey.summary()

    summary = survey.summary()
    assert drop_off(summary) == {name: (shown[name], left[name]) for name in ["colour", "shade", "uses", "remark"]}
    for each in summary["questions"]:
        assert each["answered"] == answered[each["name"]]
        assert all(option["count"] == chosen[option["id"]] for option in each["options"])
    figures = question(summary, "shade")
    assert figures["answered"] + figures["skipped"] == sum(
        each["end"] == "completed" and each["colour"] == 205 for each in responses
    )
    expected = (pytest.approx(statistics.mean(shades)), statistics.median(shades)) if shades else (None, None)
    assert (figures["mean"], figures["median"]) == expected
