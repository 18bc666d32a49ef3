"""In Chromium: an edit in the builder changes what it is meant to, and whatever depends on it keeps working."""

import json

from playwright.sync_api import expect

from survey_platform.tests import test_browser_builder as kit
from survey_platform.tests.site import flaws_of
from survey_platform.tests.test_browser_builder import card, field, press, saved_draft, start

pytestmark, site, _patience = kit.pytestmark, kit.site, kit._patience


def choice(name, *labels, kind="select_one", **keys):
    options = [{"value": label.lower(), "label": label} for label in labels]
    return {"name": name, "type": kind, "label": name.title(), "options": options, **keys}


def apply_json(tab, *items, **keys):
    press(tab, "JSON")
    field(tab, "The draft as JSON").fill(json.dumps({"pages": [{"name": "page", "items": items}], **keys}))
    press(tab, "Apply to the draft")
    expect(tab.locator("#questions")).to_be_visible()


def open_card(tab, title):
    card(tab, title).locator(".summary").click()


def set_type(tab, name):
    tab.get_by_role("combobox", name="Type").select_option(label=name)


def items_in(tab):
    return saved_draft(tab)["pages"][0]["items"]


def values_of(item):
    return [option["value"] for option in item["options"]]


def publish(tab):
    tab.get_by_role("link", name="Publish").click()
    press(tab, "Publish")
    tab.wait_for_url("**/share/")


def test_no_value_reads_as_another_option_and_numbers_are_numbers(site, browser):
    tab = start(browser, site, "Scales", "Nothing")
    press(tab, "Single choice")
    tab.keyboard.type("Scale\n-2\n-1\n0\n1\n2\n10\n0.5")
    expected = {
        "< 5": "under_5",
        "5": 5,
        "> 5": "over_5",
        "5%": "5_percent",
        "$5": "number_5",
        "A+": "a_plus",
        "A-": "a_minus",
        "A": "a_2",
        "a": "a",
        "Sí": "si_2",
        "Si": "si",
        "1-2": "1_to_2",
        "1,5": 1.5,
        "1,500": "number_1_500",
        "007": "007",
        "+3": 3,
        "−3": -3,
    }
    tab.get_by_text("Add a question").click()
    press(tab, "Multiple choice")
    press(tab, "Paste a list")
    field(tab, "One a line").fill("\n".join(expected))
    press(tab, "Add them")
    expect(field(tab, f"Option {len(expected)}")).to_be_focused()

    scale, mixed = items_in(tab)
    assert values_of(scale) == [-2, -1, 0, 1, 2, 10, 0.5]
    assert {option["label"]: option["value"] for option in mixed["options"]} == expected
    assert tab.complaints == []


def test_only_what_the_builder_suggested_follows_a_label(site, browser):
    tab = start(browser, site, "Places", "Nothing")
    towns = [{"value": "austin", "attributes": {"state": "texas"}}]
    apply_json(tab, choice("state", "Texas", "Ohio"), choice("town", options=towns, option_filter="state = ${state}"))
    open_card(tab, "State")
    field(tab, "Question").fill("Where do you live?")
    field(tab, "Option 1").fill("Lone Star State")
    press(tab, "Add an option")
    tab.keyboard.type("New York")
    tab.get_by_text("Add a question").click()
    press(tab, "Single choice")
    tab.keyboard.type("Pet\nKat\nDog")
    saved_draft(tab)

    # What was suggested is remembered through a reload and an undo, until a filter relies on it.
    tab.reload()
    open_card(tab, "Pet")
    press(tab, "Delete: Option 2"), press(tab, "Undo")
    field(tab, "Question").fill("Pets"), field(tab, "Option 1").fill("Cat")
    open_card(tab, "Where do you live?")
    field(tab, "Option 3").fill("New York State")
    state, town, pets = items_in(tab)
    assert (state["name"], values_of(state), town["options"]) == ("state", ["texas", "ohio", "new_york"], towns)
    assert (pets["name"], values_of(pets)) == ("pets", ["cat", "dog"])

    tab.get_by_text("Name and more").click()
    field(tab, "Value of option 1").fill("tx"), tab.keyboard.press("Tab")
    assert items_in(tab)[1]["options"][0]["attributes"] == {"state": "tx"}
    assert tab.complaints == []


def test_conditions_follow_a_change_of_type_and_a_deleted_option_is_pointed_out(site, browser):
    tab = start(browser, site, "Travel", "Nothing")
    single = [
        "${mode} = 'bus'",
        "${mode} != 'bus' and ${mode} != ''",
        "if(${mode} = 'car', 1, 0) + 1 > 1 or contains(\"${mode} = 'bus'\", 'x')",
    ]
    followers = [{"name": f"q{n}", "type": "text", "relevant": each} for n, each in enumerate([*single, "not(${fit})"])]
    mode = choice("mode", "Bus", "Car", constraint=". != 'car'", default="bus")
    apply_json(tab, mode, {"name": "fit", "type": "boolean", "default": False}, *followers)

    def conditions():
        return [item.get("relevant") or item.get("constraint") for item in items_in(tab) if item["name"] != "fit"]

    open_card(tab, "fit"), set_type(tab, "Single choice")
    open_card(tab, "Mode"), set_type(tab, "Multiple choice")
    assert conditions() == [
        "not(selected(., 'car'))",
        "selected(${mode}, 'bus')",
        "not(selected(${mode}, 'bus')) and ${mode} != ''",
        "if(selected(${mode}, 'car'), 1, 0) + 1 > 1 or contains(\"${mode} = 'bus'\", 'x')",
        "${fit} != 'yes'",
    ]
    assert [item["default"] for item in items_in(tab)[:2]] == [["bus"], "no"]
    set_type(tab, "Ranking")
    expect(tab.get_by_role("dialog")).to_contain_text("Its starting answer does not fit that type")
    press(tab, "Change the type")
    expect(tab.get_by_role("checkbox", name="Start in the order above", include_hidden=True)).not_to_be_checked()
    assert conditions()[1] == "selected-at(${mode}, 0) = 'bus'"
    set_type(tab, "Single choice")
    assert conditions() == [". != 'car'", *single, "${fit} != 'yes'"]

    press(tab, "Delete: Option 1")
    expect(card(tab, "q0")).to_contain_text("Its condition uses the option “bus”, which “Mode” does not have.")
    expect(tab.locator("#caution-count")).to_have_text("2 to check")
    assert flaws_of(tab) == []
    # A label that only passes through "Bus" takes no condition along, and one that ends there mends them.
    press(tab, "Add an option")
    tab.keyboard.type("Business jet\nBus"), tab.keyboard.press("Tab")
    assert (values_of(items_in(tab)[0]), conditions()[1]) == (["car", "business_jet", "bus"], single[0])
    expect(tab.locator("#caution-count")).to_be_hidden()
    assert tab.complaints == []


def test_the_title_is_translated_a_retyped_copy_is_missing_and_the_switches_need_no_json(site, browser):
    tab = start(browser, site, "Drinks", "Nothing")
    options = [{"value": "tea", "label": {"en": "Tea", "fr": "Thé"}}]
    drink = choice("drink", label={"en": "Drink", "fr": "Boisson"}, options=options)
    apply_json(tab, drink, {"name": "mail", "type": "email"}, languages=["en", "fr"])
    press(tab, "Translations")
    expect(tab.locator("#translations")).to_contain_text("1 missing")
    field(tab, "French for: Drinks").fill("Boissons")
    expect(tab.locator("#translations")).to_contain_text("Nothing is missing")

    press(tab, "Edit")
    open_card(tab, "Drink")
    press(tab, "Duplicate: Option 1")
    field(tab, "Option 2").fill("Coffee"), field(tab, "Option 1").fill("Black tea")
    expect(card(tab, "Drink")).to_contain_text("Missing: French")
    press(tab, "Duplicate: Drink")
    field(tab, "Question").fill("Snack"), field(tab, "Option 1").fill("Cake")
    open_card(tab, "mail")
    for box in ["This is the respondent's own address", "Format with Markdown", "Quote answers as people would"]:
        tab.get_by_role("checkbox", name=box).check()

    draft = saved_draft(tab)
    drink, snack, mail = draft["pages"][0]["items"]
    assert drink["options"] == [
        {"value": "tea", "label": {"en": "Black tea", "fr": "Thé"}},
        {"value": "coffee", "label": "Coffee"},
    ]
    assert (snack["label"], snack["options"][0]["label"], mail["own_address"]) == ("Snack", "Cake", True)
    assert (draft["translations"], draft["markdown"], draft["quote_labels"]) == (
        {"fr": {"title": "Boissons"}},
        True,
        True,
    )
    press(tab, "Translations"), press(tab, "Remove French")
    assert ("translations" in saved_draft(tab), tab.complaints) == (False, [])


def test_an_edit_rewords_what_another_tab_published_and_a_new_scale_offers_a_new_name(site, browser):
    tab = start(browser, site, "Commute", "Nothing")
    press(tab, "Rating")
    tab.keyboard.type("Comfort")
    tab.get_by_text("Add a question").click()
    press(tab, "Single choice")
    tab.keyboard.type("Vehicel\nBicyle\nBus")
    saved_draft(tab)
    other = tab.context.new_page()
    other.goto(tab.url)
    open_card(other, "Vehicel")
    field(other, "Option 1").fill("Bike")
    publish(other)

    field(tab, "Question").fill("Vehicle"), field(tab, "Option 1").fill("Bicycle")
    press(tab, "Keep mine")
    field(tab, "Option 2").fill("Coach")
    vehicle = items_in(tab)[1]
    assert (vehicle["name"], values_of(vehicle)) == ("vehicel", ["bike", "bus"])

    open_card(tab, "Comfort")
    field(tab, "Scale to").fill("10")
    expect(card(tab, "Comfort").get_by_role("button", name="Give it a new name")).to_be_visible()
    tab.get_by_role("link", name="Publish").click()
    expect(tab.locator(".changes")).to_contain_text("The option “Bicycle” is reworded from “Bike”.")
    assert flaws_of(tab) == []
    tab.get_by_role("link", name="Give it a new name").click()
    press(tab, "Use the new name")
    expect(tab.locator("#caution-count")).to_be_hidden()
    tab.goto(tab.url.partition("#")[0])
    assert items_in(tab)[0]["name"] == "comfort_2"
