"""The respondent's page in Chromium, through lost connections, other tabs, reloads and frames."""

import re

import pytest
from playwright.sync_api import Error, expect

from survey_platform.tests.browsing import Survey, another_site, press, sign_in
from survey_platform.tests.kit import eventually
from survey_platform.tests.relay import CUT, LOSING_ANSWERS, OPEN, SILENT, Relay
from survey_platform.tests.site import PHONE, Site, flaws_of, open_tab
from visits.tests.kit import item, page

pytestmark = [pytest.mark.once, pytest.mark.xdist_group("answering")]

THREE_PAGES = {"pages": [page(f"p{n}", item(f"q{n}", "long_text", label=f"Question {n}")) for n in (1, 2, 3)]}
ONE_PAGE = {"pages": THREE_PAGES["pages"][:1]}


@pytest.fixture(scope="module")
def site(tmp_path_factory, demo_data):
    site = Site(tmp_path_factory.mktemp("answering"), ["--demo"], {}, demo_data)
    expect.set_options(timeout=30_000)
    yield site.wait_until_ready()
    expect.set_options(timeout=None)
    site.close()


@pytest.fixture
def relay(site):
    with Relay(site) as relay:
        yield relay


def survey_of(site, definition, **settings):
    return Survey(site, {"definition": definition, **settings})


def answer(tab, number, text, button=None):
    tab.get_by_label(f"Question {number}").fill(text)
    if button:
        press(tab, button)


def shows(tab, number, text):
    expect(tab.get_by_label(f"Question {number}")).to_have_value(text)


def says(tab, text):
    expect(tab.get_by_role("status")).to_have_text(text)


def kept_in(tab):
    return tab.evaluate("Object.values(localStorage).join()")


def test_the_page_stays_through_a_cut_connection_and_goes_on_when_it_returns(site, relay, browser):
    survey, tab = Survey(site), open_tab(browser, relay, viewport=PHONE)
    tab.goto(survey.link)
    tab.get_by_label("Your name").fill("Kim")
    relay.mode = CUT
    press(tab, "Continue")
    says(tab, re.compile("No connection"))
    assert (tab.evaluate("navigator.onLine && scrollY > 0"), flaws_of(tab), survey.responses()) == (True, [], [])
    expect(tab.get_by_role("status")).to_be_in_viewport(ratio=1)
    expect(tab.get_by_label("Your name")).to_have_value("Kim")

    # The server stores each request, and the page hears nothing of it.
    relay.mode = LOSING_ANSWERS
    eventually(survey.responses)
    relay.mode = OPEN
    tab.get_by_label("4", exact=True).check()
    relay.mode = LOSING_ANSWERS
    press(tab, "Submit")
    says(tab, re.compile("No connection"))
    relay.mode = OPEN
    expect(tab.get_by_role("main")).to_contain_text("Your answers have been recorded.")
    assert (survey.values(), kept_in(tab)) == ([{"name": "Kim", "stars": 4}], "")


def test_a_submit_while_offline_is_sent_later_unless_an_answer_changes(site, browser):
    survey, tab = survey_of(site, ONE_PAGE), open_tab(browser, site)
    tab.goto(survey.link)
    tab.context.set_offline(True)
    answer(tab, 1, "First", "Submit")
    says(tab, re.compile("No connection"))
    answer(tab, 1, "First, and more")
    tab.context.set_offline(False)
    says(tab, "Saved")
    expect(tab.get_by_role("alert")).to_contain_text("Press the button again")
    assert survey.values() == [None]

    tab.context.set_offline(True)
    press(tab, "Submit")
    says(tab, re.compile("No connection"))
    tab.context.set_offline(False)
    expect(tab.get_by_role("heading", level=1)).to_have_text("Thank you")
    assert survey.values() == [{"q1": "First, and more"}]


def test_a_connection_that_never_answers_is_reported_and_a_press_gets_past_it(site, relay, browser):
    survey, tab = survey_of(site, ONE_PAGE), open_tab(browser, relay)
    tab.goto(survey.link)
    relay.mode = SILENT
    answer(tab, 1, "Hello?", "Submit")
    says(tab, re.compile("No connection"))
    relay.mode = OPEN
    press(tab, "Submit")
    expect(tab.get_by_role("heading", level=1)).to_have_text("Thank you")
    assert survey.values() == [{"q1": "Hello?"}]


def test_unsent_text_comes_back_after_a_reload_or_a_crash(site, relay, browser):
    survey, tab = survey_of(site, THREE_PAGES), open_tab(browser, relay)
    tab.goto(survey.link)
    questions = []
    tab.on("dialog", lambda dialog: (questions.append(dialog.type), dialog.accept()))
    relay.mode = CUT
    tab.get_by_label("Question 1").click()
    answer(tab, 1, "Before the reload")
    with pytest.raises(Error):
        tab.reload()
    tab.close()
    relay.mode = OPEN
    tab = tab.context.new_page()
    tab.goto(survey.link)
    shows(tab, 1, "Before the reload")
    expect(tab.get_by_role("main")).to_contain_text(re.compile("has been restored.*Not you. Start again", re.DOTALL))
    assert (questions, kept_in(tab)) == (["beforeunload"], "")

    press(tab, "Continue"), shows(tab, 2, "")
    relay.mode = CUT
    answer(tab, 2, "Before the crash")
    # Only what the browser had written down is left.
    stored = tab.context.storage_state()
    tab.context.close()
    relay.mode = OPEN
    tab = open_tab(browser, relay, storage_state=stored)
    tab.goto(survey.link)
    shows(tab, 2, "Before the crash")
    press(tab, "Continue"), press(tab, "Submit")
    expect(tab.get_by_role("heading", level=1)).to_have_text("Thank you")
    assert survey.values() == [{"q1": "Before the reload", "q2": "Before the crash"}]


def test_two_tabs_lose_nothing_and_one_press_replaces(site, browser):
    survey, a = survey_of(site, THREE_PAGES), open_tab(browser, site, viewport=PHONE)
    b = a.context.new_page()
    a.goto(survey.link), b.goto(survey.link)
    answer(b, 1, "From B"), says(b, "Saved")
    answer(a, 1, "From A")
    expect(a.get_by_role("alert")).to_contain_text("Another tab")
    a.get_by_role("button", name="Continue", exact=True).dblclick()
    shows(a, 2, "")

    answer(b, 1, "A paragraph")
    expect(b.get_by_role("alert")).to_contain_text("moved on")
    b.reload()
    expect(b.get_by_role("definition")).to_have_text("A paragraph")
    assert (flaws_of(b), kept_in(b)) == ([], "")
    press(b, "Use what I typed"), shows(b, 1, "A paragraph")
    press(b, "Continue"), answer(b, 2, "Two", "Continue"), press(b, "Submit")
    expect(b.get_by_role("heading", level=1)).to_have_text("Thank you")

    answer(a, 2, "Too late", "Continue")
    expect(a.get_by_role("heading", level=1)).to_have_text("Already submitted elsewhere; these changes were not saved")
    expect(a.get_by_role("definition")).to_have_text("Too late")
    assert (survey.values(), flaws_of(a), kept_in(a)) == ([{"q1": "A paragraph", "q2": "Two"}], [], "")


def test_signing_out_and_starting_again_remove_the_text_and_an_open_page_keeps_it(site, relay, browser):
    survey, tab = survey_of(site, THREE_PAGES, identityMode="identified_only"), open_tab(browser, relay)
    tab.goto(survey.link), sign_in(tab, site, "creator")
    other = tab.context.new_page()
    other.goto("/")
    tab.route(f"**{survey.link}", lambda route: route.abort())
    answer(tab, 1, "Private")
    assert "Private" in kept_in(other)
    press(other, "Sign out")
    expect(other.get_by_role("link", name="Sign in")).to_be_visible()
    assert kept_in(other) == ""

    tab.unroute_all()
    press(tab, "Continue")
    expect(tab.get_by_role("alert")).to_contain_text("You are signed out")
    other.goto(survey.link), sign_in(other, site, "admin")
    shows(other, 1, "")
    other.goto("/"), press(other, "Sign out"), other.goto(survey.link), sign_in(other, site, "creator")
    press(tab, "Continue"), shows(tab, 2, "")

    tab.reload()
    relay.mode = CUT
    answer(tab, 2, "Unsent"), press(tab, "Not you? Start again"), says(tab, re.compile("No connection"))
    relay.mode = OPEN
    shows(tab, 1, "")
    tab.reload()
    assert (shows(tab, 1, ""), kept_in(tab)) == (None, "")


@pytest.mark.parametrize("javascript", [True, False])
def test_the_browsers_back_button_leads_to_the_screen_before(site, browser, javascript):
    survey, tab = survey_of(site, THREE_PAGES), open_tab(browser, site, java_script_enabled=javascript)
    tab.goto(survey.link)
    answer(tab, 1, "One", "Continue"), answer(tab, 2, "Two", "Continue"), answer(tab, 3, "Three")
    tab.go_back(), shows(tab, 2, "Two")
    if javascript:
        (
            tab.go_back(),
            shows(tab, 1, "One"),
            answer(tab, 1, "One"),
            says(tab, "Saved"),
            tab.go_forward(),
            shows(tab, 2, "Two"),
        )
        tab.go_forward(), shows(tab, 3, "Three")
        press(tab, "Back"), shows(tab, 2, "Two"), tab.go_back(), shows(tab, 1, "One"), press(tab, "Continue")
    answer(tab, 2, "Changed", "Continue"), answer(tab, 3, "Three", "Submit")
    expect(tab.get_by_role("heading", level=1)).to_have_text("Thank you")
    assert survey.values() == [{"q1": "One", "q2": "Changed", "q3": "Three"}]


@pytest.mark.parametrize("javascript", [True, False])
def test_an_impossible_date_and_a_time_without_its_half_of_the_day_are_not_dropped(site, browser, javascript):
    items = [item("day", "date", label="Day"), item("hour", "time", label="Hour"), item("mail", "email", label="Mail")]
    survey = survey_of(site, {"pages": [page("p", *items)]})
    tab = open_tab(browser, site, java_script_enabled=javascript, locale="en-US")
    tab.goto(survey.link)
    tab.get_by_label("Mail").fill("someone@straße.example")
    for label, wrong, right in [("Day", "02312026", "2026-02-28"), ("Hour", "0744", "07:44")]:
        tab.get_by_label(label).press_sequentially(wrong)
        press(tab, "Submit")
        expect(tab.get_by_label(label)).to_be_focused()
        if javascript:
            expect(tab.get_by_label(label)).to_have_accessible_description(re.compile("incomplete or does not exist"))
        tab.get_by_label(label).fill(right)
    press(tab, "Submit")
    expect(tab.get_by_role("heading", level=1)).to_have_text("Thank you")
    assert survey.values() == [{"day": "2026-02-28", "hour": "07:44", "mail": "someone@straße.example"}]


def test_the_page_tells_its_time_zone_asks_about_a_number_and_has_a_last_step(site, browser):
    offset = item("offset", "calculate", calculation="format-date-time(date-time('2026-01-01T00:00:00Z'), '%H')")
    pages = [page("p1", item("n", "number", label="Price"), offset), page("p2", item("why"), relevant="${n} > 100")]
    survey = survey_of(site, {"pages": pages, "languages": ["pt"]})
    tab = open_tab(browser, site, locale="en-US", timezone_id="Asia/Tokyo", viewport=PHONE)
    tab.goto(survey.link)
    tab.get_by_label("Price").fill("2,500"), press(tab, "Continue")
    tab.get_by_label("2.5", exact=True).check()
    assert flaws_of(tab) == []
    press(tab, "Continue")
    expect(tab.get_by_role("heading", level=1)).to_have_text("Ready to submit")
    assert (flaws_of(tab), survey.values()) == ([], [None])
    press(tab, "Submit")
    expect(tab.get_by_role("heading", level=1)).to_have_text("Thank you")
    assert (survey.values(), tab.complaints) == ([{"n": 2.5, "offset": "09"}], [])


def test_an_embed_is_found_again_answered_once_and_left_for_its_redirect(site, browser):
    pages = {"/next": "<h1>Next</h1>"}
    with another_site(pages) as host:
        settings = {"definition": THREE_PAGES, "oneResponsePer": "browser", "redirectUrl": f"{host}/next"}
        survey, tab = Survey(site, settings, type="embed"), open_tab(browser, site)
        pages["/"] = survey.collector["embedCode"]
        pages["/mistyped"] = pages["/"].replace("/s/", "/s/x")
        frame = tab.frame_locator("iframe")
        tab.goto(f"{host}/mistyped")
        expect(frame.get_by_role("heading", level=1)).to_contain_text("This link is not known")

        tab.goto(host)
        answer(frame, 1, "One", "Continue"), answer(frame, 2, "Two"), says(frame, "Saved")
        tab.goto(host), shows(frame, 2, "Two")
        press(frame, "Continue"), press(frame, "Submit")
        expect(tab).to_have_url(f"{host}/next")
        tab.goto(host)
        expect(frame.get_by_role("main")).to_contain_text("already answered")
    assert survey.values() == [{"q1": "One", "q2": "Two"}]
