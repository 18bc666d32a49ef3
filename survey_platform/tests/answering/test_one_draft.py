"""A draft is the same one whether a page or a client saved it."""

from formresponses.tests.kit import values_in
from lifecycle.tests.kit import data_of
from survey_platform.tests.answering.kit import Form, Interview, Survey
from survey_platform.tests.tab import Tab
from visits.models import Visit as StoredVisit
from visits.tests.kit import Visit, item, page

PAGES = [page("p1", item("a", id=1), item("b", id=2)), page("p2", item("c", id=3), item("n", "number", id=4))]


def text(question, answer):
    return {"question_id": question, "answer_text": answer}


def test_a_page_shows_and_keeps_what_the_api_saved(creator, user):
    made = Survey(creator, *PAGES)
    draft = made.api.start(user)
    data_of(draft.save([text(1, "by API"), text(3, "later"), {"question_id": 4, "value_number": "12x"}]))

    tab = Tab(made.link, user.pages)
    tab.autosave(b="by page")
    assert draft.read()["answers"] == [text(1, "by API"), text(2, "by page"), text(3, "later")]
    assert (tab.press().value("n"), "Must be a number" in tab.press().text) == ("12x", True)
    tab.press(n="12")
    assert made.completed() == [{"a": "by API", "b": "by page", "c": "later", "n": 12}]


def test_a_number_that_a_client_saved_as_text_keeps_its_value_on_a_portuguese_page(creator, user):
    made = Survey(creator, PAGES[1], languages=["pt"])
    data_of(made.api.start(user).save([{"question_id": 4, "value_number": "3.250"}]))

    Tab(made.link, user.pages, **{"Accept-Language": "pt-BR"}).press()
    assert made.completed() == [{"n": 3.25}]


def test_a_page_that_is_open_does_not_overwrite_the_apis_save_unasked(creator, user):
    made = Survey(creator, *PAGES)
    draft = made.api.start(user)
    tab = Tab(made.link, user.pages).press(a="first")
    tab.autosave(c="typed")
    data_of(draft.save([text(1, "changed"), text(3, "typed")]))

    assert tab.autosave(c="typed more").status_code == 409
    assert (tab.press().screen, tab.value("a"), tab.unsaved) == ("p1", "changed", {"c": "typed more"})
    assert tab.press().value("c") == "typed"
    data_of(draft.complete())
    assert made.completed() == [{"a": "changed", "c": "typed"}]


def test_going_back_takes_no_answer_out_of_the_apis_draft(creator, user):
    made = Survey(creator, *PAGES)
    draft = made.api.start(user)
    Tab(made.link, user.pages).press(a="one").press("go_back", c="three")

    assert draft.read()["answers"] == [text(1, "one"), text(3, "three")]


def test_a_client_sees_what_an_interviews_page_saved(creator, user):
    made = Interview(creator, *PAGES)
    visit = Visit(made.slug, user)
    Tab(made.link, user.pages).autosave(a="by page")

    assert (visit.content()["a"]["value"], StoredVisit.objects.count()) == ("by page", 1)


def test_a_forms_page_shows_what_an_admin_changed_in_its_draft(admin):
    made = Form(admin, page("p", item("a"), item("b")))
    tab = Tab(made.link)
    tab.autosave(a="typed")
    data_of(made.api.update(made.api.listed()[0], fields={"a": "corrected"}, status="STARTED"))

    assert tab.autosave(b="more").status_code == 409
    tab.open(made.link).press(b="more")
    assert values_in(made.api.listed()[0]) == {"a": "corrected", "b": "more"}
