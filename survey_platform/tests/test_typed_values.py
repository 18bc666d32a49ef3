"""What people type, and what they are told about it, through the three questionnaire APIs and the pages."""

import subprocess
import sys

import pytest
from django.apps import apps

from formresponses.tests.kit import OpenForm, values_in
from lifecycle.tests.kit import OpenSurvey, definition
from survey_platform.tests.kit import body_of
from survey_platform.tests.tab import Tab
from visits.tests.kit import Visit, item, page, publish


def visit_with(creator, kind, language, query="", **keys):
    return Visit(
        publish(creator, page("p", item("a", kind, **keys)), page("q", item("b")), languages=language.split()),
        query=query,
    )


def send(visit, typed, browser):
    """The value that is kept, or the error."""
    response = visit.post("continue", {"a": typed}, {"headers": {"Accept-Language": browser}})
    if response.status_code == 422:
        return response.json()["errors"][0]
    kept = visit.result()["answers"].get("a")
    visit.back()
    return kept


def kept_by(survey):
    return apps.get_model("lifecycle.SurveyResponse").objects.filter(survey=survey.id).latest("pk").values


@pytest.mark.parametrize(
    ("language", "browser", "read"),
    [
        ("es", "es-PE", {"3.250": 3.25, "3,250": 3250, "1,234.5": 1234.5}),
        ("es", "es-ES", {"3.250": 3250, "3,250": 3.25}),
        ("es-MX", "es", {"3.250": 3.25}),
        ("es", "es,es-PE;q=0.9", {"3.250": 3.25}),
        (
            "pt",
            "en-US",
            {"2,5": 2.5, "2.5": 2.5, "1.234,5": 1234.5, "1,234.5": 1234.5, "0,500": 0.5, "1234,500": 1234.5},
        ),
        ("en", "de", {"1,23": 1.23, "1.234.567": 1234567}),
        ("ar", "ar", {"١٢٫٥": 12.5, "\u061c-١٬٢٣٤٫٥": -1234.5, "١٢،٥": 12.5, "١٢,٥": 12.5, "12.5": 12.5}),
        ("fa", "fa-IR", {"\u200e−۱۲٫۵": -12.5, "۱٬۲۵۰": 1250}),
        ("en", "en", {"١٢٫٥": 12.5, "－１２．５": -12.5, "12。5": 12.5, "–7": -7, "+ 7 ": 7, "\u202a12\u202c": 12}),
        ("hi", "hi-IN", {"१२.५": 12.5, "12,34,567.5": 1234567.5}),
        ("de", "de-CH", {"1'234.5": 1234.5, "1’234": 1234, "2,5": 2.5, "3.250": 3.25}),
        ("fr", "fr", {"1\u00a0234,5": 1234.5, "1\u202f234": 1234, "3,250": 3.25}),
    ],
)
def test_a_number_is_read_by_the_conventions_of_the_language_and_country(creator, language, browser, read):
    visit = visit_with(creator, "number", language)

    assert {typed: send(visit, typed, browser) for typed in read} == read


@pytest.mark.parametrize(
    ("language", "browser", "typed", "readings"),
    [
        ("pt", "en-US", "2,500", {"2.5": 2.5, "2500": 2500}),
        ("en", "pt-BR", "-3.125", {"-3.1250": -3.125, "-3125": -3125}),
        ("en", "de-DE", "3.250", {"3.25": 3.25, "3250": 3250}),
        ("fr", "fr", "3.250", {"3.25": 3.25, "3250": 3250}),
    ],
)
def test_a_number_with_two_readings_is_asked_about_and_each_can_be_sent(creator, language, browser, typed, readings):
    visit = visit_with(creator, "number", language)
    error = send(visit, typed, browser)

    assert (error["reason"], error["content_name"]) == ("ambiguous_number", "a")
    assert all(f" {reading}" in error["message"] for reading in readings)
    assert {reading: send(visit, reading, browser) for reading in readings} == readings


def test_only_whole_readings_count_for_a_whole_number_and_nonsense_has_none(creator):
    visit = visit_with(creator, "integer", "pt")
    nonsense = ["2,5", "5'", "1/2", "1 2", "1,2,3", "1.234,567.8", "--1", "½", "9" * 401]

    assert (send(visit, "2,500", "en"), send(visit, "2,000", "en")["reason"]) == (2500, "ambiguous_number")
    assert {send(visit, typed, "en")["reason"] for typed in nonsense} == {"not_an_integer"}


def test_a_visit_that_changes_its_language_never_reads_a_number_as_another(creator):
    portuguese = visit_with(creator, "number", "en pt", "?locale=pt")
    english = visit_with(creator, "number", "en pt")
    send(english, 3.125, "en")
    shown = english.content("?locale=pt")["a"]["value"]

    assert send(portuguese, "3,250", "en")["reason"] == "ambiguous_number"
    assert (shown, send(english, shown, "pt"), send(english, shown, "en")["reason"]) == (
        "3,1250",
        3.125,
        "not_a_number",
    )


def test_a_page_reads_by_the_browsers_country_and_any_api_takes_any_digits(creator, admin):
    survey = OpenSurvey(creator, definition({"id": 1, "name": "n", "type": "number"}, languages=["es", "en"]))
    link = f"/s/{survey.collector['token']}"
    for path, browser, typed, value in [
        (link, "es-PE", "3.250", 3.25),
        (f"{link}?locale=es", "es-PE", "3.250", 3.25),
        (link, "es-ES", "3.250", 3250),
        (link, "ar-EG", "١٢٫٥", 12.5),
    ]:
        Tab(path, **{"Accept-Language": browser}).press(n=typed)
        assert kept_by(survey) == {"n": value}
    survey.answer({"question_id": 1, "value_number": "−١٢٫٥"})
    form = OpenForm(admin, [{"name": "n", "type": "number"}, {"name": "d", "type": "date"}])

    assert kept_by(survey) == {"n": -12.5}
    assert values_in(form.create(fields={"n": "１２．５", "d": "٢٠٢٦-٠٣-٠٤"})) == {"n": "12.5", "d": "2026-03-04"}


@pytest.mark.parametrize(
    ("browser", "kind", "value", "spellings", "refused"),
    [
        ("en-US", "date", "2026-03-04", ["3/4/2026", "March 4, 2026"], ["02/31/2026", "3/4/26", "3:04 2026"]),
        ("en-AU", "date", "2026-03-04", ["4/3/2026", "the 4th of March 2026"], ["03/14/2026"]),
        ("ar-EG", "date", "2026-03-04", ["٤\u200f/٣\u200f/٢٠٢٦", "٤ مارس ٢٠٢٦"], ["١٥/٩/١٤٤٧"]),
        ("ru", "date", "2026-03-04", ["04.03.2026", "4 марта 2026 г."], ["4 ма 2026"]),
        ("th", "date", "2026-03-04", ["4/3/2026", "4 มี.ค. 2026"], ["4/3/2569"]),
        ("es-PE", "time", "15:04", ["3:04 p. m.", "15.04"], ["15:04 a. m.", "3:60", "3"]),
        ("zh", "time", "20:30", ["晚上8点30分", "下午8:30", "２０：３０"], ["8点半"]),
        ("en-US", "datetime", "2026-03-04T15:04", ["3/4/2026 3:04\u202fPM", "March 4, 2026 at 3:04pm"], ["3/4/2026"]),
        ("de", "datetime", "2026-03-04T15:04", ["4. März 2026 um 15:04 Uhr"], ["31.02.2026 15:04"]),
        ("ja", "datetime", "2026-03-04T15:04", ["2026年3月4日午後3時4分"], ["2026/3/4 25:00"]),
    ],
)
def test_dates_and_times_are_read_as_they_are_typed_there(creator, browser, kind, value, spellings, refused):
    visit = visit_with(creator, kind, browser.partition("-")[0])

    assert {send(visit, typed, browser) for typed in spellings} == {value}
    assert {send(visit, typed, browser)["reason"] for typed in refused} == {f"not_a_{kind}"}


def test_an_impossible_or_ambiguous_date_is_told_apart_from_an_unreadable_one(creator):
    visit = visit_with(creator, "date", "en")

    assert send(visit, "02/31/2026", "en-US")["message"] == "There is no such date. Must be a date, as MM/DD/YYYY."
    assert send(visit, "03/04/2026", "en")["message"].endswith("Do you mean 2026-03-04 or 2026-04-03?")


def test_the_second_pass_of_a_repeated_hour_keeps_its_offset_and_can_be_sent_again(creator, settings):
    settings.TIME_ZONE = "America/Los_Angeles"
    visit = visit_with(creator, "datetime", "pt")

    assert send(visit, "2021-11-07T08:30Z", "pt") == "2021-11-07T01:30"
    assert send(visit, "2021-11-07T09:10Z", "pt") == "2021-11-07T01:10-08:00"
    assert send(visit, visit.content()["a"]["value"], "pt") == "2021-11-07T01:10-08:00"


def test_a_limit_is_written_in_the_formats_of_whoever_is_told(creator, admin):
    fields = [{"name": "n", "type": "number", "max": 20.5}, {"name": "d", "type": "date", "min": "2026-03-04"}]
    sent = {"n": "30", "d": "2020-01-01"}
    survey = OpenSurvey(creator, definition({**fields[0], "id": 1}, {**fields[1], "id": 2}, languages=["pt"]))
    form, visit = OpenForm(admin, fields), Visit(publish(creator, page("p", *fields), languages=["pt", "de", "en"]))

    def told(browser):
        return str(body_of(visit.post("continue", sent, {"headers": {"Accept-Language": browser}}), 422))

    answers = [{"question_id": 1, "value_number": 30}, {"question_id": 2, "answer_text": "2020-01-01"}]
    for text, limits in [
        (Tab(f"/s/{survey.collector['token']}", **{"Accept-Language": "pt"}).press(**sent).text, "20,5 04/03/2026"),
        (form.respond(sent, headers={"Accept-Language": "pt-BR"}).text, "20,5 04/03/2026"),
        (form.respond(sent, headers={"Accept-Language": "en"}).text, "20.5 2026-03-04"),
        (survey.start().complete(answers).text, "20.5 2026-03-04"),
        (told("pt"), "20,5 04/03/2026"),
        (told("de"), "20,5 04.03.2026"),
        (told("en-US"), "20.5 03/04/2026"),
    ]:
        assert all(limit in text for limit in limits.split()), text


SPACES = [
    ({"regex": "^[0-9]{5}$"}, "12345 ", "12345"),
    ({"regex": "^[0-9]{5}$"}, "\u200e\u00a012345\u3000", "12345"),
    ({"regex": "^[0-9]{5}$"}, "123 45", None),
    ({"regex": "^a $"}, "a ", "a "),
    ({"max": 5}, "12345 ", "12345"),
    ({"min": 5}, "1    ", None),
    ({"max": 50}, "  as typed ", "  as typed "),
    ({}, "  as typed ", "  as typed "),
]


@pytest.mark.parametrize(("rule", "typed", "kept"), SPACES)
def test_spaces_around_a_text_decide_no_rule_on_any_path(creator, admin, rule, typed, kept):
    field = {"name": "a", "type": "text", **rule}
    by_api, by_page = (OpenSurvey(creator, definition({"id": 1, **field})) for _ in range(2))
    by_api.start().complete([{"question_id": 1, "answer_text": typed}])
    Tab(f"/s/{by_page.collector['token']}").press(a=typed)
    from_form = OpenForm(admin, [field]).try_create(fields={"a": typed})
    from_visit = send(visit_with(creator, "text", "en", **rule), typed, "en")

    assert [kept_by(by_api), kept_by(by_page)] == [kept and {"a": kept}] * 2
    if kept:
        assert (values_in(body_of(from_form, 201)["data"]), from_visit) == ({"a": kept}, kept)
    else:
        assert (from_form.status_code, from_visit["content_name"]) == (400, "a")


def test_a_constraint_sees_no_outer_spaces_in_its_own_answer_or_in_another(creator):
    code = item("code", constraint="string-length(.) = 5 and . = ${first}")
    visit = Visit(publish(creator, page("p", item("first"), code)))
    visit.answer(first=" 12345", code="12345 ")

    assert visit.result()["answers"] == {"first": "12345", "code": "12345"}


@pytest.mark.slow
@pytest.mark.once
def test_a_web_worker_starts_without_babel_or_email_validator():
    script = (
        "import sys, django, django.urls; django.setup(); django.urls.resolve('/healthz');"
        "print(sorted({'babel', 'email_validator'} & sys.modules.keys()))"
    )
    environment = {"DJANGO_SETTINGS_MODULE": "survey_platform.tests.settings"}

    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).strip() == "[]"
