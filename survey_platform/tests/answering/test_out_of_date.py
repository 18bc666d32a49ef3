"""A page whose draft, version or link has moved on never discards what was typed on it."""

from datetime import timedelta

import pytest
from django.test import Client

from formresponses.tests.kit import API as FORMS
from lifecycle.models import SurveyResponse
from lifecycle.responses import SURVEY_RESPONSES
from lifecycle.tasks import abandon_stale_responses
from survey_platform.tests.answering.kit import THREE_PAGES, Form, Interview, Survey
from survey_platform.tests.kit import verify
from survey_platform.tests.tab import Tab
from tools import markup
from visits.models import Visit
from visits.responses import VISITS
from visits.tests.kit import item, options, page

ONE_PAGE = page("p", item("story", "long_text", label="Your story"), item("tea", "boolean", label="Tea?"))


def test_text_typed_after_another_tab_moved_on_is_offered_until_it_is_used(with_pages):
    made = with_pages(*THREE_PAGES)
    a = Tab(made.link).press(q1="one")
    b = Tab(made.link, a.client).press(q2="short")
    assert "moved on" in a.autosave(q2="A long\n<paragraph>").json()["message"]

    assert (a.press().screen, a.unsaved) == ("p3", {"Question 2": "A long\n<paragraph>"})
    assert ("<paragraph>" in a.response.text, b.autosave(q3="three").status_code) == (False, 200)
    assert a.open(made.link).unsaved == {"Question 2": "A long\n<paragraph>"}
    assert (a.press("apply_unsaved").screen, a.value("q2"), a.unsaved) == ("p2", "A long\n<paragraph>", {})
    a.press().press()
    assert made.completed() == [{"q1": "one", "q2": "A long\n<paragraph>", "q3": "three"}]


def test_text_for_a_later_screen_is_offered_there_and_shown_once_more_at_the_end(with_pages):
    made = with_pages(*THREE_PAGES)
    a = Tab(made.link).press(q1="one").press(q2="two")
    Tab(made.link, a.client).press("go_back")

    assert (a.press(q3="mine").screen, a.unsaved, "Use what I typed" in a.text) == ("p2", {"Question 3": "mine"}, False)
    assert "Use what I typed" in a.press().text
    assert (a.press().unsaved, "have been recorded" in a.text) == ({"Question 3": "mine"}, False)
    assert made.completed() == [{"q1": "one", "q2": "two"}]


def test_offered_text_can_be_discarded_and_cannot_pass_a_page_that_forbids_going_back(with_pages):
    made = with_pages(THREE_PAGES[0], THREE_PAGES[1] | {"can_go_back": False})
    a = Tab(made.link)
    Tab(made.link, a.client).press(q1="first")

    assert (a.press(q1="second").unsaved, "Use what I typed" in a.text) == ({"Question 1": "second"}, False)
    assert (a.press("apply_unsaved").screen, a.open(f"{made.link}?step=0").screen) == ("p2", "p2")
    assert (a.press("discard_unsaved", q2="kept").unsaved, a.value("q2")) == ({}, "kept")


def test_a_draft_keeps_only_so_much_offered_text_and_the_rest_is_shown(creator, settings):
    a = Tab(Survey(creator, *THREE_PAGES).link)
    stale = [a.twin() for _ in range(3)]
    a.press(q1="one")
    settings.MAX_JSON_BYTES = 2500

    pages = [tab.press(q1=letter * 1000) for tab, letter in zip(stale, "abc", strict=True)]
    shown = [("no room" in tab.text, len(markup.select(tab.source, "dd"))) for tab in pages]
    assert shown == [(False, 1), (False, 2), (True, 1)]
    assert pages[2].unsaved == {"Question 1": "c" * 1000}


def test_other_answers_sent_after_another_tab_submitted_are_shown_and_not_called_recorded(any_kind):
    made = any_kind(ONE_PAGE)
    a = Tab(made.link)
    empty, b = a.twin(), Tab(made.link, a.client)
    retry = b.twin()
    b.press(story="B", tea="true")

    assert "already been submitted" in a.autosave(story="A", tea="false").json()["message"]
    assert "Already submitted elsewhere; these changes were not saved" in a.press().text
    assert (a.unsaved, "recorded" in a.text) == ({"Your story": "A", "Tea?": "No"}, False)
    assert ("Already submitted elsewhere" in empty.press().text, "recorded" in empty.text) == (True, False)
    assert "have been recorded" in retry.press(story="B", tea="true").text
    assert made.completed() == [{"story": "B", "tea": True}]


@pytest.mark.parametrize("is_warned_by_autosave", [True, False])
def test_one_press_after_the_warning_replaces_another_tabs_answers(any_kind, is_warned_by_autosave):
    made = any_kind(ONE_PAGE)
    a = Tab(made.link)
    a.autosave(story="A")
    b = Tab(made.link, a.client)
    b.autosave(story="B")

    warning = a.autosave(story="mine").json()["message"] if is_warned_by_autosave else a.press(story="mine").text
    assert "continue here to replace them" in warning
    assert (a.autosave().status_code, b.open(made.link).value("story")) == (409, "B")
    assert ("Thank you" in a.press().text, made.completed()) == (True, [{"story": "mine"}])


def test_a_request_that_was_held_up_does_not_undo_a_later_one(any_kind):
    made = any_kind(ONE_PAGE)
    tab = Tab(made.link)
    late = tab.twin()
    late.hidden["serial"], tab.hidden["serial"] = 1, 2
    tab.autosave(story="newer")

    assert (late.autosave(story="older").status_code, tab.open(made.link).value("story")) == (409, "newer")


def test_a_new_version_keeps_what_was_typed_on_page_one(any_kind):
    colour = item("colour", "select_one", label="Colour?", options=options("red", "blue"))
    made = any_kind(page("p", item("story", "long_text"), item("gone", label="Your town"), colour))
    tab = Tab(made.link)
    made.republish(page("renamed", item("story", "long_text"), item("new"), colour | {"options": options("blue")}))

    assert tab.autosave(story="Once", gone="Porto", colour='"red"').status_code == 409
    assert "The questions have changed" in tab.press().text
    assert (tab.value("story"), tab.unsaved) == ("Once", {"Your town": "Porto", "Colour?": "red"})
    tab.press(new="n")
    assert made.completed() == [{"story": "Once", "new": "n"}]


def test_a_new_version_with_the_same_first_page_goes_unnoticed(with_pages):
    made = with_pages(*THREE_PAGES)
    tab = Tab(made.link)
    made.republish(*THREE_PAGES[:2])

    assert (tab.autosave(q1="one").status_code, tab.press().screen, tab.main_button) == (200, "p2", "Submit")


def test_a_form_whose_schema_was_edited_or_that_became_private_shows_what_was_typed(admin):
    made = Form(admin, ONE_PAGE)
    edited = Tab(made.link)
    made.api.change_version(schema=[{"name": "other", "type": "text"}])
    assert edited.press(story="Once").unsaved == {"story": "Once"}

    admin.patch(f"{FORMS}/form/update/{made.api.form['id']}", {"isPublic": False})
    assert "made private" in edited.autosave(other="Typed").json()["message"]
    assert (edited.press().unsaved, "made private" in edited.text) == ({"other": "Typed"}, True)
    assert "made private" in Tab(made.link).text


def test_what_another_site_posts_is_not_shown(creator):
    tab = Tab(Survey(creator, ONE_PAGE).link, **{"Sec-Fetch-Site": "cross-site"})
    assert "planted" not in tab.press(story="planted").text


def private_link(tab):
    return tab.press("later").private_link


def test_a_link_to_continue_later_says_why_it_does_not(creator, clock):
    survey, interview = Survey(creator, *THREE_PAGES, settings={"allowResume": False}), Interview(creator, *THREE_PAGES)
    open_tab = Tab(interview.link).press(q1="one")
    links = [private_link(Tab(survey.link).press(q1="one")), private_link(open_tab.twin())]
    assert all("Check that all of it was copied" in Tab(link[:-3]).text for link in links)

    clock.shift(timedelta(days=2))
    abandon_stale_responses()
    assert "have expired or were removed" in Tab(links[0]).text
    SURVEY_RESPONSES.forget(SurveyResponse.objects.all()), VISITS.forget(Visit.objects.all())
    assert all("have expired or were removed" in Tab(link).text for link in links)
    assert (open_tab.press(q2="still here").screen, open_tab.unsaved) == ("p1", {"Question 2": "still here"})
    assert (open_tab.press().value("q2"), open_tab.unsaved) == ("still here", {})


@pytest.mark.parametrize("is_abandoned", [False, True])
@pytest.mark.parametrize("closing", [{"isActive": False}, {"responseLimit": 1}])
def test_a_draft_whose_link_has_closed_is_finished_through_another(creator, clock, is_abandoned, closing):
    made = Survey(creator, *THREE_PAGES)
    tab, other = Tab(made.link).press(q1="one"), made.api.add_collector()
    made.api.answer()
    creator.patch(f"/api/modules/collectors/{made.api.collector['id']}", closing)
    if is_abandoned:
        clock.shift(timedelta(days=2))
        abandon_stale_responses()

    closed = made.api.add_collector(inviteOnly=True)
    assert "by invitation only" in Tab(f"/s/{closed['token']}", tab.client).press().text
    assert "Thank you" in tab.open(f"/s/{other['token']}").press().press().text
    assert (made.completed(), made.api.counts()) == ([{"q1": "one"}, {}], [1, 1, 0])
    verify()


def test_a_screen_stays_with_its_text_when_its_link_has_closed(creator):
    made = Survey(creator, *THREE_PAGES)
    tab = Tab(made.link).press(q1="one")
    creator.patch(f"/api/modules/collectors/{made.api.collector['id']}", {"isActive": False})

    assert ("link is closed" in tab.press(q2="two").text, tab.value("q2")) == (True, "two")


def test_the_first_submission_of_a_once_only_survey_gets_thanks(creator, user):
    for limit, browser in [("browser", Client()), ("account", user.pages)]:
        link = Survey(creator, ONE_PAGE, settings={"oneResponsePer": limit}).link
        tab = Tab(link, browser).press()
        assert ("have been recorded" in tab.text, "already answered" in tab.text) == (True, False)
        assert "already answered" in tab.open(link).text
