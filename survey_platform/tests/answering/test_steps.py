"""Going forward and back, and the last screen."""

import pytest

from survey_platform.tests.answering.kit import THREE_PAGES, Survey
from survey_platform.tests.tab import Tab
from visits.tests.kit import item, page

BRANCHING = [page("p1", item("more", "boolean")), page("p2", item("why"), relevant="${more}")]


def test_the_browsers_back_button_shows_the_screen_before_and_it_can_be_changed(with_pages):
    made = with_pages(*THREE_PAGES)
    tab = Tab(made.link).press(q1="one")
    second = tab.address
    third = tab.press(q2="two").address
    tab.autosave(q3="three")

    assert (tab.open(second).screen, tab.value("q2"), tab.open(third).screen) == ("p2", "two", "p3")
    assert (tab.open(second).press(q2="changed").value("q3"), tab.unsaved) == ("three", {})
    tab.press()
    assert made.completed() == [{"q1": "one", "q2": "changed", "q3": "three"}]


def test_continue_never_submits_and_a_last_step_does(with_pages):
    made = with_pages(*BRANCHING)
    tab = Tab(made.link)
    assert (tab.main_button, tab.press(more="false").main_button, made.completed()) == ("Continue", "Submit", [])
    assert (tab.press("redraw").value("more"), tab.main_button) == ("false", "Continue")

    assert ("Thank you" in tab.press().press().text, made.completed()) == (True, [{"more": False}])


def test_the_button_says_submit_when_earlier_answers_skip_the_rest(with_pages):
    made = with_pages(BRANCHING[0], page("between", item("x")), BRANCHING[1])
    assert Tab(made.link).press(more="true").main_button == "Continue"

    tab = Tab(made.link).press(more="false")
    assert (tab.main_button, "Thank you" in tab.press().text) == ("Submit", True)


def test_an_exclusive_boolean_is_refused_on_its_own_screen(with_pages):
    made = with_pages(page("p1", item("none", "boolean", exclusive=True), item("some", "boolean")), THREE_PAGES[1])
    tab = Tab(made.link).press(none="true", some="true")

    assert (tab.screen, "cannot be chosen together" in tab.text) == ("p1", True)
    assert tab.press(some="false").screen == "p2"


def test_the_title_description_and_closing_text_are_translated(creator):
    portuguese = {"title": "Cores", "description": "Removida", "closing_text": "Até logo."}
    settings = {"closingText": "See you."}
    made = Survey(creator, THREE_PAGES[0], languages=["en", "pt"], translations={"pt": portuguese}, settings=settings)
    tab = Tab(f"{made.link}?locale=pt")

    assert ("Cores" in tab.text, "Colours" in tab.text, "Removida" in tab.text) == (True, False, False)
    assert ("Até logo." in tab.press().text, "See you." in Tab(made.link).press().text) == (True, True)


@pytest.mark.parametrize("path", ["/s/mistyped", "/s/mistyped?locale=pt", "/s/mistyped/", "/s/"])
def test_an_unknown_link_says_so_in_a_frame_too(db, path):
    response = Tab(path).response
    assert (response.status_code, "X-Frame-Options" in response) == (404, False)
    assert "frame-ancestors *" in response["Content-Security-Policy"]


def test_an_embed_has_a_partitioned_cookie_and_leaves_its_frame_by_a_link(creator):
    made = Survey(creator, *THREE_PAGES[:2], settings={"redirectUrl": "https://example.org/next"})
    link = f"/s/{made.api.add_collector(type='embed')['token']}"
    tab = Tab(link).press(q1="one")
    for name, cookie in list(tab.client.cookies.items()):
        if not all(part in cookie.OutputString() for part in ["SameSite=None", "Partitioned", "Secure"]):
            del tab.client.cookies[name]

    assert tab.open(link).screen == "p2"
    assert 'href="https://example.org/next" target="_top"' in tab.press().text
