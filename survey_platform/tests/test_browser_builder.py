"""The builder in Chromium, against one real site."""

import json

import pytest
from playwright.sync_api import expect

from survey_platform.tests.site import DESKTOP, Site, flaws_of, open_tab, sign_in

pytestmark = [pytest.mark.once, pytest.mark.xdist_group("browser_builder")]

# A save and a reload of the preview can outlast Playwright's own limits on a busy machine.
PATIENCE_MS = 90_000


@pytest.fixture(scope="module")
def site(tmp_path_factory, demo_data):
    site = Site(tmp_path_factory.mktemp("builder"), ["--demo"], {}, demo_data)
    yield site.wait_until_ready()
    site.close()


@pytest.fixture(autouse=True)
def _patience():
    expect.set_options(timeout=PATIENCE_MS)
    yield
    expect.set_options(timeout=None)


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def field(scope, label):
    return scope.get_by_label(label, exact=True)


def card(tab, title):
    return tab.locator(".card", has=tab.locator(".title", has_text=title))


def start(browser, site, title, source):
    tab = open_tab(browser, site, viewport=DESKTOP)
    tab.context.set_default_timeout(PATIENCE_MS)
    sign_in(tab, site, "creator")
    tab.get_by_role("link", name="New survey").click()
    tab.get_by_label("Title").fill(title)
    tab.get_by_role("radio", name=source).check()
    press(tab, "Create, and edit the questions")
    # The script says this once it has drawn the draft and listens to the buttons.
    expect(tab.locator("#saving")).to_have_text("Draft saved")
    return tab


def saved_draft(tab):
    expect(tab.locator("#saving")).to_have_text("Draft saved")
    return json.loads(tab.request.get(f"{tab.url}json/").json()["text"])


def names_in(tab):
    return [[item["name"] for item in page["items"]] for page in saved_draft(tab)["pages"]]


def test_a_newcomer_builds_a_branching_survey_publishes_it_and_sees_its_answers_in_a_chart(site, browser):
    tab = start(browser, site, "Getting to work", "Nothing")
    tab.get_by_role("checkbox", name="Format with Markdown").uncheck()
    press(tab, "Single choice")
    tab.keyboard.type("How do you travel?\nBus\nBike")
    press(tab, "Paste a list")
    field(tab, "One a line").fill("On foot\n<b>Car</b>\n")
    press(tab, "Add them")
    expect(field(tab, "Option 4")).to_be_focused()
    tab.get_by_text("Add a question").click()
    press(tab, "Whole number")
    tab.keyboard.type("Trips a week")
    press(tab, "Add a condition")
    field(tab, "Value").select_option(label="Bike")
    # The condition follows both the question's name and the option's value.
    card(tab, "How do you travel?").locator(".summary").click()
    field(tab, "Question").fill("How do you commute?")
    field(tab, "Option 2").fill("Bicycle")
    expect(tab.frame_locator("#preview").get_by_label("Bicycle")).to_be_visible()
    assert saved_draft(tab)["pages"][0]["items"][1]["relevant"] == "${how_do_you_commute} = 'bicycle'"
    assert flaws_of(tab) == []

    # This also replaces a reload that is still under way, which would lose the tick.
    press(tab, "Try it from the start")
    (preview,) = tab.main_frame.child_frames
    preview.wait_for_url(lambda url: url.endswith(("/preview/", "/preview/?")))
    preview.get_by_label("Bicycle").check()
    press(preview, "Continue")
    expect(preview.get_by_label("Trips a week")).to_be_visible()

    tab.get_by_role("link", name="Publish").click()
    press(tab, "Publish")
    tab.wait_for_url("**/share/")
    expect(tab.get_by_role("img", name="QR code for Web link")).to_be_visible()
    assert flaws_of(tab) == []
    link, survey_id = field(tab, "Link").input_value(), tab.url.split("/")[-3]

    for choice, trips in [("Bicycle", "4"), ("<b>Car</b>", None)]:
        respondent = open_tab(browser, site)
        respondent.set_default_timeout(PATIENCE_MS)
        respondent.goto(link)
        respondent.get_by_label(choice).check()
        press(respondent, "Continue")
        if trips:
            respondent.get_by_label("Trips a week").fill(trips)
        press(respondent, "Submit")
        expect(respondent.get_by_role("heading")).to_have_text("Thank you")
    responses = site.json("GET", f"/api/modules/surveys/{survey_id}/responses", token=site.token("creator"))["data"]
    assert [each["values"] for each in responses] == [
        {"how_do_you_commute": "car"},
        {"how_do_you_commute": "bicycle", "trips_a_week": 4},
    ]

    tab.get_by_role("link", name="Results").click()
    tab.wait_for_url("**/results/")
    chart = tab.get_by_role("img", name="Chart: How do you commute?")
    widths = chart.locator("rect:has(title)").evaluate_all("bars => bars.map(bar => bar.getBoundingClientRect().width)")
    assert [round(width / chart.bounding_box()["width"], 2) for width in widths] == [0, 0.5, 0, 0.5]
    expect(tab.get_by_role("row", name="<b>Car</b>")).to_contain_text("50%")
    assert flaws_of(tab) == []

    tab.get_by_role("link", name="Questions").click()
    card(tab, "Trips a week").locator(".summary").click()
    field(tab, "Question").fill("Trips each week")
    assert names_in(tab) == [["how_do_you_commute", "trips_a_week"]]
    tab.get_by_role("combobox", name="Type").select_option(label="Short text")
    press(tab, "Change the type")
    expect(card(tab, "Trips each week").locator(".facts")).to_contain_text("Short text")
    assert names_in(tab) == [["how_do_you_commute", "trips_a_week_2"]]
    press(tab, "Versions"), press(tab, "Copy to the draft: version 1")
    expect(tab.locator("#saving")).to_have_text("Everything is published")
    assert tab.complaints == []


def test_a_starting_answer_is_chosen_from_the_options_and_follows_them(site, browser):
    tab = start(browser, site, "Lunch", "Nothing")
    press(tab, "Multiple choice")
    tab.keyboard.type("What would you like to eat in the canteen?\nSoup\nSalad")
    tab.get_by_text("Name, limits and more").click()
    for option in ["Soup", "Salad"]:
        tab.get_by_role("checkbox", name=option).check()
    field(tab, "Option 2").fill("Green salad")
    press(tab, "Delete: Option 1")
    tab.get_by_text("Add a question").click()
    press(tab, "Yes or no")
    tab.get_by_role("combobox", name="Starting answer").select_option(label="No")

    items = saved_draft(tab)["pages"][0]["items"]
    assert {item["name"]: item["default"] for item in items} == {
        "like_eat_canteen": ["green_salad"],
        "question_1": False,
    }
    expect(tab.frame_locator("#preview").get_by_label("Green salad")).to_be_checked()


def test_a_draft_is_reordered_mended_translated_and_kept_from_a_second_editor(site, browser):
    tab = start(browser, site, "Feedback", "Customer feedback")
    tab.get_by_role("button", name="Reorder with the arrow keys: What would make it a 10?").focus()
    tab.keyboard.press("ArrowDown"), tab.keyboard.press("ArrowDown")
    card(tab, "What do you like most?").locator(".handle").drag_to(
        card(tab, "What let you down?"), target_position={"x": 60, "y": 4}
    )
    assert names_in(tab) == [["recommend", "liked_most", "went_wrong"], ["could_improve", "may_contact", "email"]]

    card(tab, "Page 2").locator(".summary").click()
    press(tab, "Duplicate: Page 2: Before you go")
    assert saved_draft(tab)["pages"][2]["items"][2]["relevant"] == "${may_contact_2}"
    press(tab, "Undo")
    card(tab, "May we write").locator(".summary").click()
    press(tab, "Delete: May we write to you about your answers?")
    expect(card(tab, "Your e-mail address").locator(".problems")).to_contain_text("Unknown name 'may_contact'")
    tab.keyboard.press("Control+z")
    expect(tab.locator("#problem-count")).to_be_hidden()
    assert names_in(tab)[1:] == [["could_improve", "may_contact", "email"]]

    other = tab.context.new_page()
    other.goto(tab.url)
    press(tab, "Translations")
    tab.get_by_role("combobox", name="Add a language").select_option(label="French")
    press(tab, "Add")
    field(tab, "French for: Before you go").fill("Avant de partir")
    expect(tab.locator("#translations")).to_contain_text("11 missing")
    assert saved_draft(tab)["pages"][1]["title"] == {"en": "Before you go", "fr": "Avant de partir"}

    card(other, "Page 2").locator(".summary").click()
    other.get_by_role("textbox", name="Title").fill("One more thing")
    expect(other.locator("#alert")).to_contain_text("changed this draft in another window")
    press(other, "Load theirs")
    assert saved_draft(other)["languages"] == ["en", "fr"]
    press(other, "Undo")
    assert (saved_draft(other)["pages"][1]["title"], tab.complaints) == ("One more thing", [])
