"""The public pages in Chromium, against one real site."""

import gzip
import re

import pytest
from playwright.sync_api import expect

from survey_platform.outbox.tests.kit import mail_in
from survey_platform.tests.browsing import Survey, press, sign_in
from survey_platform.tests.kit import eventually
from survey_platform.tests.site import DESKTOP, PHONE, Site, flaws_of, open_tab

pytestmark = [pytest.mark.once, pytest.mark.xdist_group("browser")]

TYPED = {
    "Your name": "Kim",
    "Your e-mail": "k@example.org",
    "How many": "2",
    "What did you spend": "9.5",
    "Which day": "2024-01-15",
    "At what time": "07:44",
}
VALUES = {
    "name": "Kim",
    "mail": "k@example.org",
    "party": 2,
    "spent": 9.5,
    "day": "2024-01-15",
    "hour": "07:44",
    "stars": 4,
    "again": False,
}
VALUES |= {
    "best": "garden",
    "used": ["lift"],
    "grid": {"signs": 3},
    "order": ["quiet", "price"],
    "more": "A\nB",
    "each": 4.75,
}
EVERY_WAY = pytest.mark.parametrize(
    ("javascript", "size"), [(True, PHONE), (True, DESKTOP), (False, PHONE), (False, DESKTOP)], ids=str
)


@pytest.fixture(scope="module")
def site(tmp_path_factory, demo_data):
    site = Site(tmp_path_factory.mktemp("browser"), ["--demo"], {}, demo_data)
    yield site.wait_until_ready()
    site.close()


def checked(tab, javascript=True):
    """axe-core is itself a script."""
    tab.wait_for_load_state()
    assert not javascript or flaws_of(tab) == []


@EVERY_WAY
def test_a_survey_with_every_type(site, browser, javascript, size):
    survey, tab = (
        Survey(site),
        open_tab(browser, site, java_script_enabled=javascript, viewport=size, timezone_id="America/Los_Angeles"),
    )
    tab.goto(survey.url)
    press(tab, "Continue")
    expect(tab.get_by_role("alert")).to_contain_text("An answer is required.")
    checked(tab, javascript)
    for label, text in TYPED.items():
        tab.get_by_label(label).fill(text)
    press(tab, "Continue")
    for label in ["No", "The garden", "The lift"]:
        tab.get_by_label(label, exact=True).check()
    tab.get_by_role("group", name="The signs").get_by_label("Good").check()
    tab.get_by_label("Place 1").select_option(label="Quiet")
    tab.get_by_label("Place 2").select_option(label="Price")
    tab.get_by_label("Anything else").fill("A\nB")
    press(tab, "Back"), press(tab, "Continue"), press(tab, "Submit")
    expect(tab.get_by_role("alert")).to_contain_text("How was it, Kim?")
    checked(tab, javascript)
    tab.get_by_label("4", exact=True).check()
    press(tab, "Submit")

    expect(tab.get_by_role("heading", level=1)).to_have_text("Thank you")
    tab.reload()
    checked(tab, javascript)
    assert ([each["values"] for each in survey.responses()], tab.complaints) == ([VALUES], [])


@EVERY_WAY
def test_a_form_an_interview_and_a_fill(site, browser, javascript, size):
    # The fill is opened first and handed in last, because it must take ten seconds.
    filler = tab = open_tab(browser, site, java_script_enabled=javascript, viewport=size)
    tab.goto("/register?locale=en&next=/tasks")
    tab.get_by_label("E-mail address").fill(f"{javascript}{size['width']}@example.org")
    tab.get_by_label("Password").fill(site.demo_password)
    press(tab, "Create an account")
    checked(tab, javascript)
    tab.get_by_role("link", name="How students sleep").click()
    checked(tab, javascript)

    tab = open_tab(browser, site, java_script_enabled=javascript, viewport=size)
    tab.goto("/")
    checked(tab, javascript)
    tab.get_by_role("link", name="Your visit").click()
    tab.get_by_label("Harbour").check()
    checked(tab, javascript)
    press(tab, "Submit")
    expect(tab.get_by_role("heading")).to_have_text("Thank you")

    tab.goto("/i/repair-cafe")
    tab.get_by_label("Your first name").fill("Rui")
    press(tab, "Português")
    tab.get_by_label("Uma bicicleta").check()
    press(tab, "Continuar")
    tab.get_by_label("Freios").check()
    checked(tab, javascript)
    press(tab, "Enviar")
    expect(tab.get_by_role("main")).to_contain_text("Reserve cerca de 30 minutos, Rui.")
    assert tab.complaints == []

    tab = filler
    # The server wants more than ten seconds, and says so until they have passed.
    while "/tasks/fills" not in tab.url:
        tab.wait_for_timeout(2000)
        press(tab, "Hand it in")
        tab.wait_for_load_state()
    expect(tab.locator(".badge")).to_have_text("Waiting")
    assert tab.complaints == []


def test_a_survey_by_keyboard_alone(site, browser):
    survey, tab = Survey(site), open_tab(browser, site)
    tab.goto(survey.url)

    def reach(selector):
        for _ in range(40):
            tab.keyboard.press("Tab")
            if tab.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    reach("input[type=text]"), tab.keyboard.type("Kim\n")
    expect(tab.get_by_role("heading")).to_have_text("Your view")
    for selector, keys in [
        (".tile input", ["ArrowRight"]),
        ("[type=checkbox]", ["Space", "Tab", "Space"]),
        ("select", ["q", "Tab", "p"]),
        (".primary", ["Enter"]),
    ]:
        reach(selector)
        for key in keys:
            tab.keyboard.press(key)

    expect(tab.get_by_role("heading")).to_have_text("Thank you")
    assert survey.responses()[0]["values"] == {"name": "Kim", "stars": 2, "used": ["none"], "order": ["quiet", "price"]}


def test_pages_left_open_overnight_keep_their_typing_and_race_for_the_last_place(site, browser):
    survey = Survey(site, responseLimit=1)
    tabs = [open_tab(browser, site, java_script_enabled=False) for _ in range(3)]
    for tab in tabs:
        tab.goto(survey.url)
        tab.get_by_label("Your name").fill("Kim")
        press(tab, "Continue")
        tab.get_by_label("2", exact=True).check()
        tab.get_by_label("Anything else").fill("Overnight")
    a_day_passes = (
        "import datetime; from django.db.models import F; from lifecycle.models import SurveyResponse;"
        "SurveyResponse.objects.update(last_activity_at=F('last_activity_at') - datetime.timedelta(hours=25))"
    )
    assert site.manage("shell", "-c", a_day_passes).returncode == 0
    survey.call("GET", f"{survey.path}/responses/stats")
    assert [each["status"] for each in survey.responses()] == ["abandoned"] * 3

    for tab in tabs:
        tab.get_by_role("button", name="Submit").dispatch_event("click")
    for tab in tabs:
        expect(tab.get_by_role("main")).to_contain_text(re.compile("Thank you|is full"))
    completed = [each["values"] for each in survey.responses() if each["status"] == "completed"]
    assert completed == [{"name": "Kim", "stars": 2, "more": "Overnight"}]


def test_every_other_public_page_is_accessible_light_and_all_from_this_host(site, browser):
    survey, tab = Survey(site), open_tab(browser, site, viewport=PHONE)
    survey.call("POST", f"/api/modules/collectors/{survey.collector['id']}/invitations", emails=["a@example.org"])
    reply = {"representativeName": "A", "representativeLevel": "FEDERAL", "responseType": "OTHER", "responseText": "B"}
    site.json(
        "POST",
        "/api/campaigns/safe-streets-to-school/responses",
        reply | {"representativeEmail": "r@example.org", "sendVerification": True},
    )
    eventually(lambda: len(mail_in(site.folder / "data")) == 2)
    links = [
        word
        for mail in mail_in(site.folder / "data")
        for word in mail.get_body("plain").get_content().split()
        if word.startswith("http")
    ]

    def visit(path, button=None):
        page = tab.goto(path).body()
        loaded = tab.evaluate("performance.getEntriesByType('resource').map(each => each.name)")
        assert loaded
        assert all(url.startswith(site.url) for url in loaded)
        bodies = [page, *(tab.request.get(url).body() for url in loaded)]
        assert sum(len(gzip.compress(body)) for body in bodies) < 50_000
        checked(tab)
        if button:
            press(tab, button)
            checked(tab)

    for path in [*links, "/s/unknown", "/password/reset/x/y"]:
        visit(path)
    visit("/register", "Create an account"), visit("/password/reset", "Mail me a link")
    for path in ["/", "/i/repair-cafe", "/f/town-libraries/your-visit", "/campaigns/safe-streets-to-school"]:
        visit(path)
    tab.get_by_text("Share a reply").click(), press(tab, "Submit the reply"), checked(tab)
    visit(survey.url, "Continue later"), visit("/sign-in", "Sign in"), sign_in(tab, site, "creator")
    visit("/tasks/new", "Publish"), visit("/password/change", "Change password")
    for path in ["review", "listings", "points", "fills"]:
        visit(f"/tasks/{path}")
    visit(f"{survey.url}?locale=ar")
    assert tab.evaluate("getComputedStyle(document.body).direction") == "rtl"
