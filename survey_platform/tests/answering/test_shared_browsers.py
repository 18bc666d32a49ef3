"""A draft is not shown to the next person who uses the browser."""

import pytest
from django.test import Client

from survey_platform.tests.answering.kit import THREE_PAGES, Interview, Survey
from survey_platform.tests.tab import Tab
from visits.tests.kit import item, page

ONE_PAGE = page("p", item("story", "long_text", label="Your story"))
ANONYMOUS = {"identityMode": "anonymous_only"}


def sign_out(browser, path="/sign-out"):
    response = browser.post(path)
    assert ("_auth_user_id" in browser.session, response["Clear-Site-Data"]) == (False, '"storage"')


@pytest.mark.parametrize("path", ["/sign-out", "/admin/logout/"])
@pytest.mark.parametrize("began_as_guest", [False, True])
def test_after_signing_out_no_draft_is_shown(any_kind, creator, user, path, began_as_guest):
    link, browser = any_kind(ONE_PAGE).link, Client() if began_as_guest else creator.pages
    Tab(link, browser).autosave(story="Private")
    browser.force_login(creator.user)
    sign_out(browser, path)

    assert "Private" not in Tab(link, browser).text
    browser.force_login(user.user)
    assert "Private" not in Tab(link, browser).text


def test_an_anonymous_draft_waits_for_its_account_even_if_the_session_just_ended(creator, user):
    link, browser = Survey(creator, ONE_PAGE, settings=ANONYMOUS).link, Client()
    Tab(link, browser).autosave(story="Private")
    browser.force_login(user.user)
    assert Tab(link, browser).value("story") == "Private"

    del browser.cookies["sessionid"]
    assert Tab(link, browser).value("story") == ""
    browser.force_login(creator.user)
    assert Tab(link, browser).value("story") == ""
    browser.force_login(user.user)
    assert Tab(link, browser).value("story") == "Private"


def test_a_tab_left_open_does_not_hand_its_draft_to_the_next_visitor(any_kind, creator, user):
    made, browser = any_kind(ONE_PAGE), user.pages
    left_open = Tab(made.link, browser)
    sign_out(browser)
    assert "signed out" in left_open.autosave(story="Private").json()["message"]

    assert "signed out" in left_open.twin().press().text

    browser.force_login(creator.user)
    assert (left_open.press().unsaved, made.completed()) == ({"Your story": "Private"}, [])
    assert "Private" not in Tab(made.link, browser).text


@pytest.mark.parametrize("kind", [Survey, Interview])
def test_what_was_typed_survives_being_signed_out_in_another_tab(creator, user, kind):
    members_only = {"settings": {"identityMode": "identified_only"}} if kind is Survey else {"allow_guests": False}
    made, browser = kind(creator, ONE_PAGE, **members_only), user.pages
    tab = Tab(made.link, browser)
    sign_out(browser)

    assert (tab.press(story="Once").unsaved, f"/sign-in?next={made.link}" in tab.text) == ({"Your story": "Once"}, True)
    browser.force_login(user.user)
    # The page's "Try again" sends its hidden inputs.
    browser.post(made.link, tab.hidden | tab.inputs)
    assert made.completed() == [{"story": "Once"}]


@pytest.mark.parametrize("is_signed_in", [False, True])
def test_a_resumed_draft_offers_to_start_again(any_kind, user, is_signed_in):
    made = any_kind(ONE_PAGE)
    tab = Tab(made.link, user.pages if is_signed_in else None)
    assert "Not you?" not in tab.text
    tab.autosave(story="Private")

    assert "Not you? Start again" in tab.open(made.link).text
    assert (tab.press("start_again").value("story"), tab.open(made.link).value("story")) == ("", "")
    tab.press(story="Mine")
    assert made.completed() == [{"story": "Mine"}]


def test_one_response_for_each_browser_holds_across_accounts_and_shows_no_answer(creator, user):
    ending = {"name": "end", "items": [{"name": "bye", "type": "note", "label": "You said ${story}."}]}
    made = Survey(creator, ONE_PAGE, endings=[ending], settings=ANONYMOUS | {"oneResponsePer": "browser"})
    browser = user.pages
    assert "You said Private." in Tab(made.link, browser).press(story="Private").text
    sign_out(browser)

    assert ("already answered" in (text := Tab(made.link, browser).text), "Private" in text) == (True, False)


def test_starting_again_does_not_get_round_one_response_for_each_browser(creator):
    made = Survey(creator, *THREE_PAGES[:2], settings={"oneResponsePer": "browser"})
    first = Tab(made.link).press(q1="first")
    Tab(made.link, first.client).press("start_again").press(q1="second").press()

    assert ("already answered" in first.press().text, made.completed()) == (True, [{"q1": "second"}])
