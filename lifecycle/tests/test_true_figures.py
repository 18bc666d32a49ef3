"""Figures have no binary noise, keep a rating's scales apart, and blame the screen that people left."""

from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from lifecycle.models import SurveyResponse
from lifecycle.tests.kit import COLOUR, RED, OpenSurvey, Started, data_of, definition
from survey_platform.tests.kit import cards_of, verify
from survey_platform.tests.tab import Tab

STARS = {"id": 1, "name": "stars", "type": "rating", "label": "How good?"}


def number(value):
    return {"question_id": 1, "value_number": value}


def answered_with(creator, values, *others):
    survey = OpenSurvey(creator, definition({"id": 1, "name": "q", "type": "number"}, *others))
    for value in values:
        survey.answer(number(value))
    return survey


@pytest.mark.parametrize(
    ("values", "mean", "median", "notes"),
    [
        ([0, 4, 20], 8, 4, "mean 8 · median 4 · from 0 to 20"),
        ([0.1, 0.2], 0.15, 0.15, "mean 0.15 · median 0.15 · from 0.1 to 0.2"),
        ([0.1, 0.2, -0.3], 0, 0.1, "mean 0 · median 0.1 · from -0.3 to 0.2"),
        ([2.67, 2.68], 2.675, 2.675, "mean 2.68 · median 2.68 · from 2.67 to 2.68"),
        ([0.3 + 0.6], 0.9, 0.9, "mean 0.9 · median 0.9 · from 0.9 to 0.9"),
        ([0.01005], 0.01005, 0.01005, "mean 0.0101 · median 0.0101 · from 0.0101 to 0.0101"),
    ],
)
def test_a_figure_is_what_decimal_arithmetic_gives(creator, values, mean, median, notes):
    survey = answered_with(creator, values)
    (figures,) = survey.summary()["questions"]
    assert (figures["mean"], figures["median"]) == (mean, median)
    assert cards_of(survey.results_page())["q"][0] == f"{len(values)} answered · {notes}"


def test_steps_and_calculations_are_rounded_in_decimal(creator):
    survey = answered_with(
        creator, [0.1, 0.7, 1.3], {"name": "c", "type": "calculate", "calculation": "${q} * 0 + 1.005"}
    )
    steps = [row[0] for row in cards_of(survey.results_page())["q"][1] if row[1] != "0"]
    assert steps == ["0.1 to under 0.2", "0.7 to under 0.8", "1.3 to under 1.4"]
    assert survey.summary()["calculations"][0]["mean"] == 1.01


@pytest.fixture
def rescaled(creator):
    survey = OpenSurvey(creator, definition(STARS, COLOUR))
    for values, keys in [([4, 5], {"max": 10}), ([4, 10], {"max": 10, "hint": "Be honest"}), ([10], None)]:
        for value in values:
            survey.answer(number(value), RED)
        survey.summary()
        if keys:
            data_of(creator.patch(survey.path, {"definition": definition(STARS | keys, COLOUR)}))
    return survey


def test_a_ratings_scales_are_counted_apart(rescaled):
    summary = rescaled.summary()
    stars, colour = summary["questions"]
    assert [(each["scale"], each["mean"], len(each["options"])) for each in [stars, *stars["earlierScales"]]] == [
        ({"min": 1, "max": 10, "versions": [2, 3]}, 8, 10),
        ({"min": 1, "max": 5, "versions": [1]}, 4.5, 5),
    ]
    assert ("scale" in colour, colour["answered"], summary["dropOff"][0]["shown"]) == (False, 5, 5)
    first = rescaled.summary("?version=1")["questions"][0]
    assert (first["mean"], "scale" in first) == (4.5, False)

    cards = cards_of(rescaled.results_page())
    assert cards["How good? (scale 1 to 10)"][0].startswith("3 answered · versions 2, 3 · mean 8 ")
    assert cards["How good? (scale 1 to 5)"][0].startswith("2 answered · version 1 · mean 4.5 ")
    rescaled.answer(number(4))
    assert rescaled.summary()["questions"][0]["mean"] == 7
    verify()


def test_filters_and_comparisons_keep_the_scales_apart(rescaled):
    totals = [rescaled.summary(f"?answer={each}")["total"] for each in ["stars@1..5:4", "stars@1..10:4", "stars:4"]]
    assert totals == [1, 1, 2]
    assert 'value="stars@1..5:4"' in rescaled.results_page().text

    def compared(query):
        return rescaled.results_page(query).context["comparison"].rows

    assert [compared(f"?compare=1@{scale}&across=101")[0][-1] for scale in ["1..5", "1..10"]] == ["4.5", "8"]
    assert compared("?compare=101&across=1@1..5")[3] == ["4", "100% (1)", "0% (0)"]


def test_drop_off_follows_the_answers_of_one_who_went_on_through_the_api(creator, account):
    pages = [{"name": name, "items": [{"id": n, "name": name, "type": "text"}]} for n, name in enumerate("abcd", 1)]
    survey, person = OpenSurvey(creator, {"pages": pages}), account()
    Tab(f"/s/{survey.collector['token']}", person.pages).press(a="Yes")
    response = Started(person, SurveyResponse.objects.get().secret_id)
    data_of(response.save([{"question_id": n, "answer_text": "Yes"} for n in (1, 2, 3)]))
    data_of(response.abandon())
    assert [each["left"] for each in survey.summary()["dropOff"]] == [0, 0, 0, 1]


def test_drop_off_that_was_counted_without_the_screen_is_counted_again_by_the_migration(creator, clock, monkeypatch):
    pages = [{"name": "one", "items": [COLOUR]}, {"name": "two", "items": [STARS]}]
    survey = OpenSurvey(creator, {"pages": pages})
    Tab(f"/s/{survey.collector['token']}").press()
    clock.shift(30 * 86400)
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("lifecycle.responses._last_screen", lambda response, values: None)
        assert [each["left"] for each in survey.summary()["dropOff"]] == [1, 0]

    import_module("lifecycle.migrations.0002_recount_drop_off").recount(apps, connection.schema_editor())
    assert [each["left"] for each in survey.summary()["dropOff"]] == [0, 1]


def test_drop_off_blames_the_screen_that_was_left(creator, clock):
    def page(name, *names):
        return {"name": name, "items": [{"name": each, "type": "text"} for each in names]}

    pause = {"name": "pause", "title": "Nearly there", "items": [{"name": "note", "type": "note"}]}
    survey = OpenSurvey(
        creator, {"pages": [page("one", "a", "skipped"), page("two", "b", "c"), pause, page("end", "d")]}
    )

    def on_second_page():
        return Tab(f"/s/{survey.collector['token']}").press(a="Yes")

    on_second_page()
    on_second_page().autosave(b="All", c="typed")
    on_second_page().press(b="Seen").press("go_back").press("go_back").autosave(a="Yes")
    on_second_page().press()
    clock.shift(30 * 86400)

    summary = survey.summary()
    assert [(each["name"], each["shown"], each["left"]) for each in summary["dropOff"]] == [
        ("a", 4, 0),
        ("skipped", 4, 1),
        ("b", 3, 1),
        ("c", 2, 1),
        ("d", 0, 0),
    ]
    assert summary["leftWithoutQuestion"] == [{"page": "pause", "left": 1}]
    assert cards_of(survey.results_page())["Where people leave"][1][2:] == [
        ["b", "3", "1", "33%"],
        ["c", "2", "1", "50%"],
        ["Nearly there (a screen without a question)", "–", "1", "–"],
    ]
