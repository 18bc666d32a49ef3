import json
from pathlib import Path

import pytest

from lifecycle import answers
from lifecycle.models import Survey
from lifecycle.tests.kit import BLUE, RED, OpenSurvey, definition
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.tests.kit import cards_of, statements
from tools import markup

EVERY_TYPE = json.loads((Path(__file__).parents[2] / "survey_platform/tests/every_type.json").read_text())
_KEYS = ["name", "party", "spent", "day", "hour", "stars", "again", "best", "used", "grid", "order"]
VISITORS = [
    ("Ann", 1, 0.3, "2026-01-30", "09:15", 5, True, "maps", ["lift"], {"signs": 4, "staff": 4}, ["price", "quiet"]),
    ("Ünal <b>", 2, 1.1, "2026-02-01", "09:45", 4, True, "maps", ["none"], {"signs": 1}, ["quiet", "price"]),
    ("Bo", 2, None, "2026-02-01", "11:00", 1, False, "garden", None, None, ["quiet", "price"]),
]


@pytest.fixture
def museum(creator):
    survey = OpenSurvey(creator, EVERY_TYPE)
    survey.definition = parsed_version(Survey.objects.get(pk=survey.id).version_id).definition
    survey.ids = {item.name: item.id for item in survey.definition.items}
    for visitor in VISITORS:
        survey.answer(*answers.answers_to_wire(survey.definition, dict(zip(_KEYS, visitor, strict=True))))
    return survey


def test_each_type_gets_its_chart_and_table(museum):
    page = museum.results_page()
    cards = cards_of(page)

    assert cards["How many came?"] == (
        "3 answered · mean 1.67 · median 2 · from 1 to 2",
        [["1", "1", "33%"], ["2", "2", "67%"]],
    )
    assert cards["What did you spend?"][1][::8] == [["0.3 to under 0.4", "1", "50%"], ["1.1 to under 1.2", "1", "50%"]]
    assert cards["Which day?"][1] == [["2026-01-30", "1", "33%"], ["2026-01-31", "0", "0%"], ["2026-02-01", "2", "67%"]]
    assert [row[:2] for row in cards["At what time?"][1]] == [["09:00", "2"], ["10:00", "0"], ["11:00", "1"]]
    assert [row[1] for row in cards["How was it, ${name}?"][1]] == ["1", "0", "0", "1", "1"]
    assert cards["What did you use?"] == (
        "2 answered · 1 skipped · several answers each",
        [["The lift", "1", "50%"], ["Nothing", "1", "50%"]],
    )
    assert cards["How did you find these?"][1] == [
        ["The signs", "50% (1)", "0% (0)", "0% (0)", "50% (1)"],
        ["The staff", "0% (0)", "0% (0)", "0% (0)", "100% (1)"],
    ]
    assert cards["What matters most?"][1] == [["Quiet", "1.33", "67% (2)"], ["Price", "1.67", "33% (1)"]]
    assert cards["each"][0].startswith("2 answered · mean 0.43")
    assert cards["By collector"][1] == [["Link", "3", "0", "0", "100%"]]
    assert (
        len(markup.select(page.text, "svg.chart"))
        == len(markup.select(page.text, "thead"))
        == sum(bool(rows) for _, rows in cards.values())
    )
    assert "Ünal &lt;b&gt;" in page.text


def test_a_share_is_of_those_who_answered(creator):
    survey = OpenSurvey(creator, definition({"id": 1, "name": "likes", "type": "boolean"}))
    for value in [True, True, True, False, *[None] * 6]:
        survey.answer({"question_id": 1, "value_json": value})

    assert cards_of(survey.results_page())["likes"] == (
        "4 answered · 6 skipped",
        [["Yes", "3", "75%"], ["No", "1", "25%"]],
    )


def test_drop_off_is_a_share_of_those_who_reached_the_question(survey):
    for _ in range(3):
        survey.answer(RED)
    survey.leave(BLUE)
    for _ in range(6):
        survey.leave()

    assert cards_of(survey.results_page())["Where people leave"][1] == [
        ["Colour?", "10", "6", "60%"],
        ["Remark?", "4", "1", "25%"],
    ]


def test_one_question_is_compared_across_the_answers_to_another(museum):
    def compared(name, query=""):
        page = museum.results_page(f"?compare={museum.ids[name]}&across={museum.ids['best']}{query}")
        return next(rows for notes, rows in cards_of(page).values() if notes.startswith("across"))

    assert compared("again") == [["The map room", "100% (2)", "0% (0)"], ["The garden", "0% (0)", "100% (1)"]]
    assert compared("used") == [["The map room", "50% (1)", "50% (1)"], ["The garden", "–", "–"]]
    assert compared("party") == [["The map room", "2", "1.5", "1.5"], ["The garden", "1", "2", "2"]]
    assert compared("party", "&answer=grid.signs:4") == [["The map room", "1", "1", "1"], ["The garden", "0", "–", "–"]]


def test_text_answers_are_searched_within_the_filters_in_any_case(museum):
    def found(query):
        return [each["text"] for each in museum.results_page(f"?texts={museum.ids['name']}&{query}").context["answers"]]

    assert [found(each) for each in ["", "q=üNAL", "q=%25", "answer=again:false", "p=99"]] == [
        ["Bo", "Ünal <b>", "Ann"],
        ["Ünal <b>"],
        [],
        ["Bo"],
        ["Bo", "Ünal <b>", "Ann"],
    ]
    assert museum.results_page(f"?texts={museum.ids['stars']}").status_code == 404


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("number", [-(2**53) + 1, 2**53 - 1, 1e-300]),
        ("number", [1e-300, 2e-300]),
        ("number", [1e15, 1e15 + 0.25]),
        ("date", ["0001-01-01", "9999-12-31"]),
        ("date", ["2020-01-01", "2021-06-01"]),
    ],
)
def test_extreme_values_fit_a_few_steps(creator, kind, values):
    survey = OpenSurvey(creator, definition({"id": 1, "name": "q", "type": kind}))
    for value in values:
        survey.answer({"question_id": 1, "value_number" if kind == "number" else "answer_text": value})

    rows = cards_of(survey.results_page())["q"][1]
    assert (len(rows) <= 13, sum(int(row[1]) for row in rows)) == (True, len(values))


def test_an_empty_or_badly_filtered_page_says_so(survey):
    assert "Nobody has answered yet" in survey.results_page().text
    survey.answer(RED)
    assert "Nothing matches these filters" in survey.results_page("?answer=colour:blue").text
    refused = survey.results_page("?start=soon")
    assert ("Must be a day like" in refused.text, cards_of(refused)) == (True, {})


def test_the_page_takes_as_many_queries_for_many_responses_as_for_one(survey):
    pages, taken = survey.creator.pages, []
    for _ in range(3):
        for _ in range(len(taken) ** 2 + 1):
            survey.answer(RED, {"question_id": 102, "answer_text": "Fine"})
        taken.append(len(statements(lambda: pages.get(f"/admin/lifecycle/survey/{survey.id}/results/"))))
    assert taken[1] == taken[2]


@pytest.mark.parametrize("kind", ["rating", "select_one"])
def test_no_two_answers_in_a_stacked_bar_share_a_colour(creator, kind):
    keys = {"min": 0, "max": 10} if kind == "rating" else {"options": [{"value": n} for n in range(11)]}
    survey = OpenSurvey(creator, definition({"id": 1, "name": "q", "type": kind, **keys}))
    survey.answer()

    legend = survey.results_page("?compare=1&across=1").context["comparison"].chart.legend
    assert len({colour for colour, _ in legend}) == 11


def test_a_long_label_is_cut_to_the_same_room_in_any_script(creator):
    options = [{"id": 2, "value": "a" * 60}, {"value": "问" * 30}, {"value": "b" * 48}]
    survey = OpenSurvey(creator, definition({"id": 1, "name": "q", "type": "select_one", "options": options}))
    survey.answer({"question_id": 1, "option_id": 2})

    captions = survey.results_page().context["questions"][0].chart.captions
    assert [each.text for each in captions[::2]] == ["a" * 47 + "…", "问" * 23 + "…", "b" * 48]


def test_the_printed_page_says_what_it_leaves_out(survey):
    for _ in range(6):
        survey.answer(RED, {"question_id": 102, "answer_text": "Fine"})

    page = survey.results_page("?start=2020-01-01&language=en&answer=colour:red")
    assert "From: 2020-01-01 · Language: English (en) · Those who answered: Red – Colour?" in page.text
    assert cards_of(page)["Remark?"][0] == "6 answered · the newest 5"
