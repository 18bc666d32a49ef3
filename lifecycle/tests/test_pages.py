import re
from datetime import timedelta

import pytest
from django.test import Client

from lifecycle.models import SurveyResponse
from lifecycle.tasks import abandon_stale_responses
from lifecycle.tests.kit import COLOUR, OpenSurvey, definition
from survey_platform.pages.accent import contrast
from survey_platform.tests.kit import at_once, everything_stored, verify
from survey_platform.tests.tab import Tab

FIVE_PAGES = {"pages": [{"name": f"p{n}", "items": [{"name": f"q{n}", "type": "text"}]} for n in range(1, 6)]}


def link_of(survey, collector=None):
    return f"/s/{(collector or survey.collector)['token']}"


def values():
    return [each.values for each in SurveyResponse.objects.order_by("pk")]


@pytest.fixture
def link(creator):
    return link_of(OpenSurvey(creator, FIVE_PAGES))


def test_opening_a_link_or_switching_its_language_stores_nothing(creator):
    label = {"en": "Name", "ar": "الاسم"}
    link = link_of(
        OpenSurvey(creator, definition({"name": "a", "type": "text", "label": label}, languages=["en", "ar"]))
    )
    before = everything_stored()
    tab = Tab(link).press(None, locale="ar", a="typed")

    assert everything_stored() == before
    assert all(part in tab.text for part in ['<html lang="ar" dir="rtl">', "الاسم", 'value="typed"'])
    assert "الاسم" in tab.open(link).text


def test_errors_are_summed_up_and_repeated_in_the_readers_language_and_the_typing_stays(creator):
    items = [{"id": 1, "name": "n", "type": "number"}, {"id": 2, "name": "t", "type": "text", "required": True}]
    link = link_of(OpenSurvey(creator, definition(*items, languages=["en", "pt"])))
    english = Tab(link).press(n="1,23", t="")

    assert (english.text.count("Must be a number, like 2.5."), english.text.count("An answer is required.")) == (2, 2)
    assert all(part in english.text for part in ['href="#q1"', 'value="1,23"', 'aria-describedby="q2-error"'])
    assert 'value="1,23"' in english.open(link).text
    assert "Obrigado" in Tab(link, **{"Accept-Language": "pt"}).press(n="1,23", t="<b>\0").text
    assert values() == [None, {"n": 1.23, "t": "<b>"}]


def test_a_double_click_or_a_reload_makes_one_response_and_shows_the_thanks_again(transactional_db, survey):
    tab = Tab(link_of(survey), keeps_cookies=False)
    clicks = [tab.twin() for _ in range(4)]
    for each in clicks:
        each.client = Client()

    pages = [*at_once(lambda each=each: each.press(colour='"red"') for each in clicks), tab.press(colour='"red"')]
    assert all("Thank you" in each.text for each in pages)
    assert (values(), survey.counts()) == ([{"colour": "red"}], [1])
    verify()


def test_an_old_page_files_nothing_under_a_later_one(link):
    tab = Tab(link)
    first = tab.twin()
    tab.press(q1="one").press(q2="two")

    assert (first.press(q1="changed", q3="wrong").screen, "out of date" in first.text) == ("p3", True)
    tab.press().press().press()
    assert values() == [{"q1": "one", "q2": "two"}]


def test_an_autosave_after_completion_is_refused(survey):
    tab = Tab(link_of(survey))
    tab.autosave(colour='"red"')
    late = tab.twin()
    tab.press(colour='"red"')

    assert (late.autosave(colour='"blue"').status_code, values()) == (409, [{"colour": "red"}])


def test_reopening_or_a_private_link_returns_to_the_same_screen_also_after_abandonment(link, clock):
    tab = Tab(link).press(q1="one").press(q2="two")
    private = tab.press("later", q3="half").private_link
    clock.shift(timedelta(days=2))
    abandon_stale_responses()

    for again in (Tab(link, tab.client), Tab(private)):
        assert (again.screen, 'value="half"' in again.text) == ("p3", True)
    assert (Tab(link).screen, Tab(f"{private}x").screen) == ("p1", "p1")
    assert 'value="two"' in again.press("go_back", q3="more").text
    assert ('value="more"' in again.press(q2="two").text, SurveyResponse.objects.get().status) == (True, "started")


@pytest.mark.parametrize("allows_resume", [True, False])
def test_what_was_typed_on_a_page_left_open_overnight_survives(creator, clock, allows_resume):
    tab = Tab(link_of(OpenSurvey(creator, FIVE_PAGES, allowResume=allows_resume))).press(q1="one")
    clock.shift(timedelta(hours=25))
    abandon_stale_responses()
    tab.press(q2="overnight")

    assert (tab.screen, "have expired" in tab.text) == (("p3", False) if allows_resume else ("p1", True))
    assert 'value="overnight"' in tab.press("go_back" if allows_resume else "continue").text


def test_only_an_embed_may_be_framed_and_it_needs_no_cookie(creator):
    survey = OpenSurvey(creator, FIVE_PAGES, title='"><script>')
    embed = survey.add_collector(type="embed")
    tab, plain = Tab(link_of(survey, embed), keeps_cookies=False), Tab(link_of(survey)).response

    assert embed["embedCode"].startswith(f'<iframe src="{embed["url"]}" title="&quot;&gt;&lt;script&gt;"')
    assert ("frame-ancestors *" in tab.response["Content-Security-Policy"], "X-Frame-Options" in tab.response) == (
        True,
        False,
    )
    assert ("frame-ancestors 'none'" in plain["Content-Security-Policy"], plain["X-Frame-Options"]) == (True, "DENY")
    for n in range(1, 6):
        tab.press(**{f"q{n}": "x"})
    assert survey.counts() == [0, 1]
    assert Tab(link_of(survey), **{"Sec-Fetch-Site": "cross-site"}).press().response.status_code == 403


def test_a_link_that_takes_no_response_says_why_and_a_latecomer_keeps_the_draft(creator):
    full, closed = OpenSurvey(creator, responseLimit=1), OpenSurvey(creator)
    early, late = Tab(link_of(full)), Tab(link_of(full))
    late.autosave(remark="first"), early.press(), creator.post(f"{closed.path}/close")
    unknown = Tab("/s/unknown", **{"Accept-Language": "fr"})

    assert ("survey is full" in late.press(remark="late").text, 'value="late"' in late.text) == (True, True)
    assert full.responses("?status=started")[0]["answers"] == [{"question_id": 102, "answer_text": "late"}]
    assert ("survey is full" in Tab(link_of(full)).text, "survey is closed" in Tab(link_of(closed)).text) == (
        True,
        True,
    )
    assert (unknown.response.status_code, "Ce lien est inconnu" in unknown.text) == (404, True)
    assert "Colours" not in Tab(link_of(OpenSurvey(creator, publish=False))).text


@pytest.mark.parametrize(("limit", "count"), [(None, 2), ("browser", 1)])
def test_a_browser_answers_again_unless_the_survey_says_once(creator, limit, count):
    link = link_of(OpenSurvey(creator, oneResponsePer=limit, closingText="See you."))
    tab = Tab(link).press()
    assert ("See you." in tab.open(link).text, "already answered" in tab.text) == (True, bool(limit))

    if tab.open(f"{link}?again=1").target:
        tab.press()
    assert values() == [{}] * count


@pytest.mark.parametrize("mode", ["mixed", "anonymous_only"])
def test_an_account_signs_in_continues_on_any_device_and_answers_once(creator, user, mode):
    link = link_of(OpenSurvey(creator, FIVE_PAGES, oneResponsePer="account", identityMode=mode))
    assert Client().get(link).url == f"/sign-in?next={link}"
    Tab(link, user.pages).press(q1="one")

    Tab(link, user.pages).press().press().press().press()
    assert (values(), "already answered" in Tab(link, user.pages).text) == ([{"q1": "one"}], True)


def test_a_survey_redirects_at_its_end_and_any_accent_stays_readable(creator, client):
    survey = OpenSurvey(creator, definition(COLOUR), redirectUrl="https://example.org/next", accentColor="#FF0")
    tab = Tab(link_of(survey))
    assert ('href="/accent/ffff00.css"' in tab.text, tab.press().response.url) == (True, "https://example.org/next")

    for digits in ["ffff00", "000000", "ffffff", "777777", "0000ff"]:
        colours = [
            tuple(bytes.fromhex(each)) for each in re.findall(r"#(\w{6})", client.get(f"/accent/{digits}.css").text)
        ]
        assert min(contrast(colours[accent], colours[accent + on]) for accent in (0, 3) for on in (1, 2)) >= 4.5


def test_two_accounts_in_one_browser_each_have_their_own_anonymous_draft(creator, user):
    link = link_of(OpenSurvey(creator, FIVE_PAGES, oneResponsePer="account", identityMode="anonymous_only"))
    browser = user.pages
    Tab(link, browser).autosave(q1="Only mine")
    del browser.cookies["sessionid"]
    assert browser.get(link).url.startswith("/sign-in")

    browser.force_login(creator.user)
    assert (Tab(link, browser).screen, "Only mine" in Tab(link, browser).text) == ("p1", False)


def test_saving_on_a_link_that_has_closed_says_so(survey):
    tab = Tab(link_of(survey))
    tab.autosave(remark="one")
    survey.creator.patch(f"/api/modules/collectors/{survey.collector['id']}", {"isActive": False})

    assert "This link is closed" in tab.autosave(remark="two").json()["message"]
    assert "This link is closed" in tab.press("later", remark="three").text


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://testserver"}, 200),
        ({"Origin": "https://other.example"}, 409),
        ({"Sec-Fetch-Site": "cross-site"}, 409),
    ],
)
def test_only_its_own_page_can_post_answers(link, headers, status):
    assert Tab(link, **headers).autosave(q1="one").status_code == status
