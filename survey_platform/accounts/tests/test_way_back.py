"""Signing in leads back to the page that asked for it."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from django.contrib.auth import user_logged_out
from django.test import Client

from fills.tests import kit as fills
from lifecycle.tests.kit import OpenSurvey, data_of
from survey_platform.accounts.tests.kit import Phone, enrol, key_of
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import PASSWORD
from tools import markup
from visits.tests import kit as visits

NEW_PASSWORD = "another-long-phrase"
NAMED = "you go on to <b><bdi>Tea &amp; &lt;cake&gt;</bdi></b>"


def address_of(page):
    return page.wsgi_request.get_full_path()


def follow(pages, page, words):
    return pages.get(markup.link_to(page.text, words))


def send(pages, page, **fields):
    return pages.post(address_of(page), fields, follow=True)


def mailed_link():
    return re.search(r"/password/reset/\S+", delivered()[-1].get_body("plain").get_content())[0]


@pytest.fixture(params=["survey", "interview"])
def start(request, creator):
    if request.param == "survey":
        survey = OpenSurvey(creator, title="Tea & <cake>", identityMode="identified_only")
        return f"/s/{survey.collector['token']}"
    slug = visits.publish(creator, visits.page("one", visits.item("first")), allow_guests=False)
    creator.patch(f"{visits.API}/interviews/{slug}", {"title": "Tea & <cake>"})
    return f"/i/{slug}"


def test_every_page_on_the_way_names_it_and_a_reset_on_another_device_leads_back(start, user, clock):
    phone, pages, elsewhere = enrol(user, clock), Client(), Client()

    sign_in = pages.get(start, follow=True)
    register, forgot = follow(pages, sign_in, "Create an account"), follow(pages, sign_in, "Forgot your password?")
    sent = send(pages, forgot, email=user.user.email)
    link = mailed_link()
    choose = elsewhere.get(link, follow=True)
    again = send(elsewhere, choose, new_password1=NEW_PASSWORD, new_password2=NEW_PASSWORD)
    code = send(elsewhere, again, username=user.user.email, password=NEW_PASSWORD)
    arrived = send(elsewhere, code, code=phone.next_code())
    used = pages.get(link)

    on_the_way = [sign_in, register, forgot, sent, choose, again, code, used, follow(pages, used, "Mail me a link")]
    assert [address_of(page) for page in on_the_way if NAMED not in page.text] == []
    assert (address_of(arrived), arrived.status_code) == (start, 200)
    assert address_of(send(pages, register, email="new@example.org", password=PASSWORD)) == start


def test_setting_up_a_required_second_step_names_it_and_leads_back(start, admin, settings, clock):
    settings.REQUIRE_TWO_STEP, pages = True, Client()

    set_up = send(pages, pages.get(start, follow=True), username=admin.user.email, password=PASSWORD)
    codes = send(pages, set_up, new_code=Phone(set_up.text, clock).code())

    assert (NAMED in set_up.text, address_of(follow(pages, codes, "I have saved them"))) == (True, start)


@pytest.mark.parametrize(
    "elsewhere", ["https://example.net/", "//example.net", "http://testserver//example.net", "/" + "a" * 3000]
)
def test_a_mailed_link_leads_nowhere_but_to_this_site(user, elsewhere):
    Client().post("/password/reset", {"email": user.user.email}, query_params={"next": elsewhere})

    assert "?" not in mailed_link()


@pytest.mark.parametrize("target", ["/s/mistyped", "/i/none", "/f/no/form", "/account", "/nowhere", "", "http://["])
def test_what_is_no_questionnaire_is_not_named(db, target):
    page = Client().get("/sign-in", {"next": target})

    assert (page.status_code, "you go on to" in page.text) == (200, False)


def test_a_button_that_is_pressed_after_the_session_has_ended_leads_back_to_its_page(creator):
    survey, key, listing = OpenSurvey(creator), key_of(creator), fills.publish(creator)
    own = f"/admin/lifecycle/survey/{survey.id}"
    pages_by_button = {
        f"{own}/close/": f"{own}/change/",
        f"{own}/change/": f"{own}/change/",
        "/admin/lifecycle/surveyresponse/?q=red": "/admin/lifecycle/surveyresponse/?q=red",
        f"/account/keys/{key.id}/revoke": "/account",
        f"/tasks/{listing}/close": "/tasks/listings",
        "/tasks/fills/any/review": "/tasks/review",
        "/tasks/fills/any/appeal": "/tasks/fills",
    }

    for button, its_page in pages_by_button.items():
        pages = Client()
        sign_in = pages.post(button, follow=True)
        arrived = send(pages, sign_in, username=creator.user.email, password=PASSWORD)
        assert "You were signed out, so that was not done." in sign_in.text
        assert (address_of(arrived), arrived.status_code) == (its_page, 200)
    assert data_of(creator.get(survey.path))["status"] != "closed"


def test_the_page_that_the_browser_names_comes_first_if_it_is_ours(db):
    def way_back(came_from):
        answer = Client().post("/admin/lifecycle/survey/1/close/", headers={"Referer": came_from})
        return parse_qs(urlsplit(answer.url).query)["next"]

    assert way_back("http://testserver/admin/lifecycle/survey/1/results/?a=b") == [
        "/admin/lifecycle/survey/1/results/?a=b"
    ]
    assert way_back("https://example.net/") == ["/admin/lifecycle/survey/1/change/"]


@pytest.mark.parametrize("path", ["/sign-out", "/admin/logout/"])
def test_both_ways_of_signing_out_send_djangos_signal(creator, path):
    heard = []

    def listen(user, **kwargs):
        heard.append(user.pk)

    user_logged_out.connect(listen)
    creator.pages.post(path)
    user_logged_out.disconnect(listen)

    assert heard == [creator.user.pk]
