"""What is typed keeps the conventions that it was typed under, and the respondent's own clock and language count."""

from datetime import UTC, datetime

import pytest

from lifecycle.tests.kit import data_of
from survey_platform.tests.answering.kit import Interview, Survey
from survey_platform.tests.kit import Api, body_of
from survey_platform.tests.tab import Tab
from tools import markup
from visits.tests.kit import Visit, item, page

PRICE = page("p", item("n", "number"))
BOTH = ["en", "pt"]


def browser_in(language):
    return {"Accept-Language": language}


@pytest.mark.parametrize("has_saved", [False, True])
def test_a_number_keeps_its_value_when_the_language_changes(with_pages, has_saved):
    made = with_pages(PRICE, languages=BOTH)
    tab = Tab(f"{made.link}?locale=pt", **browser_in("en-US"))
    if has_saved:
        tab.autosave(n="3,250")

    assert tab.press(None, locale="en", n="3,250").value("n") == "3.25"
    tab.press()
    assert made.completed() == [{"n": 3.25}]


def test_a_number_keeps_its_value_on_another_device_and_when_another_tab_changes_the_language(with_pages):
    made = with_pages(PRICE, languages=BOTH)
    later = Tab(made.link, **browser_in("pt-BR")).press("later", n="3,250")
    Tab(later.private_link, **browser_in("en-US")).press()

    tab = Tab(made.link, **browser_in("pt-BR"))
    Tab(f"{made.link}?locale=en", tab.client)
    tab.press(n="3,250")
    assert made.completed() == [{"n": 3.25}, {"n": 3.25}]


def test_choosing_a_language_does_not_make_its_mark_for_thousands_a_safe_guess(with_pages):
    made = with_pages(PRICE, languages=BOTH)
    for language in ["de-DE", "pt-BR", "en-US"]:
        Tab(f"{made.link}?locale=en", **browser_in(language)).press(n="3,250")

    assert made.completed() == [{"n": 3250}]


def test_a_country_decides_its_decimal_mark(with_pages):
    made = with_pages(PRICE, languages=["es"])
    for language in ["es-PE", "es-ES"]:
        Tab(made.link, **browser_in(language)).press(n="3.250")

    assert made.completed() == [{"n": 3.25}, {"n": 3250}]


@pytest.mark.parametrize(("reading", "stored"), [("2.5", 2.5), ("2500", 2500)])
def test_a_number_with_two_readings_is_asked_about(any_kind, reading, stored):
    made = any_kind(PRICE)
    tab = Tab(made.link, **browser_in("en-US")).press(n="2,500")
    assert markup.attributes(tab.source, '[name="reading/n"]', "value") == ["2.5", "2500"]
    assert (tab.press(**{"reading/n": "7"}).value("n"), made.completed()) == ("2,500", [])

    tab.press(**{"reading/n": reading})
    assert made.completed() == [{"n": stored}]


def test_a_number_with_two_readings_is_still_asked_about_in_a_language_that_has_one(with_pages):
    made = with_pages(PRICE, languages=["pt"])
    tab = Tab(made.link, **browser_in("en-US")).press(n="2,500")
    assert "reading/n" in tab.text

    assert ("reading/n" in tab.press(None, locale="pt").press().text, made.completed()) == (True, [])
    tab.press(n="2,750")
    assert made.completed() == [{"n": 2.75}]


@pytest.mark.parametrize(
    ("kind", "text"), [("date", "02/31/2026"), ("time", "25:00"), ("datetime", "2026-02-31T07:00")]
)
def test_an_optional_date_that_cannot_be_read_is_an_error_and_stays_in_its_field(with_pages, kind, text):
    made = with_pages(page("p", item("when", kind, id=1)))
    tab = Tab(made.link, **browser_in("en-US")).press(when=text)

    assert (f'type="text" value="{text}"' in tab.text, 'id="q1-error"' in tab.text, made.completed()) == (
        True,
        True,
        [],
    )


def test_a_portuguese_error_has_portuguese_formats_and_says_its_language(any_kind):
    made = any_kind(page("p", item("n", "number", max=20.5), item("d", "date", min="2026-03-04")))
    text = Tab(made.link, **browser_in("pt-BR")).press(n="21", d="2026-03-01").source

    errors = markup.texts(text, "[id$=-error][lang=pt-br]")
    assert ("20,5" in errors[0], "04/03/2026" in errors[1], '<html lang="pt-br"' in text) == (True, True, True)


def test_a_quoted_answer_is_written_for_the_readers_country(with_pages):
    pages = [PRICE, page("p2", item("why", label="Why ${n}?"))]
    made = with_pages(*pages, languages=["es"], quote_labels=True)

    assert "Why 3,25?" in Tab(made.link, **browser_in("es-ES")).press(n="3,25").text
    assert "Why 3.25?" in Tab(made.link, **browser_in("es-PE")).press(n="3.25").text


def test_a_choices_name_is_stored_in_the_language_that_it_was_answered_in(with_pages):
    colour = item("c", "select_one", options=[{"value": "r", "label": {"en": "Red", "pt": "Vermelho"}}])
    name = item("name", "calculate", calculation="jr:choice-name(${c}, '${c}')")
    made = with_pages(page("p", colour, name), languages=BOTH)
    Tab(f"{made.link}?locale=pt").press(c='"r"')
    switching = Tab(made.link)
    switching.autosave(c='"r"')
    switching.press(None, locale="pt").press()

    assert made.completed() == [{"c": "r", "name": "Vermelho"}] * 2


UNTIL_TODAY = page("p", item("day", "date", id=1, constraint=". <= today()"))
TOKYO = {"headers": {"Time-Zone": "Asia/Tokyo"}}


@pytest.fixture
def after_midnight_in_tokyo(time_machine, settings):
    settings.TIME_ZONE = "UTC"
    time_machine.move_to(datetime(2030, 3, 4, 15, 5, tzinfo=UTC))


@pytest.mark.parametrize(("zone", "count"), [("Asia/Tokyo", 1), ("", 0), ("../etc", 0)])
def test_today_is_that_of_the_pages_zone(after_midnight_in_tokyo, with_pages, zone, count):
    made = with_pages(UNTIL_TODAY)
    tab = Tab(made.link)
    tab.hidden["zone"] = zone
    tab.press(day="2030-03-05")

    assert made.completed() == [{"day": "2030-03-05"}] * count


def test_today_is_that_of_the_clients_zone(after_midnight_in_tokyo, creator):
    survey, interview = Survey(creator, UNTIL_TODAY), Interview(creator, UNTIL_TODAY)
    answers = {"answers": [{"question_id": 1, "answer_text": "2030-03-05"}]}
    plain, told = survey.api.start(), data_of(survey.api.try_start(**TOKYO), 201)["responseId"]
    completions = [
        Api().post(f"{plain.path}/complete", answers),
        Api().post(f"{plain.path}/complete", answers, **TOKYO),
        Api().post(f"/api/modules/responses/{told}/complete", answers),
    ]
    assert [response.status_code for response in completions] == [400, 200, 200]
    assert "Time-Zone" in body_of(survey.api.try_start(headers={"Time-Zone": "Tokyo"}), 400)["message"]

    visit = Visit(interview.slug)
    assert visit.refused({"day": "2030-03-05"}) == {"day": "constraint"}
    assert body_of(visit.post("continue", {"day": "2030-03-05"}, TOKYO))["state_name"] == "thank_you"
