import json

import pytest

from formresponses.admin.building import FormSubject
from formresponses.models import FormVersion, Project
from formresponses.tests.kit import OpenForm
from survey_platform.tests.builder import Builder

FORMS = "/admin/formresponses/form"
ZONES = [1, "Sul", {"label": "Norte"}, {"value": "l", "label": "Leste", "icon": "sun"}]
LIST = [
    {"type": "LongText", "name": "opinion", "label": {"pt": "Opinião"}, "placeholder": "…", "min": None},
    {"name": "zone", "type": "select", "options": ZONES},
    {"name": "contact", "type": "switch", "required": False},
    {"name": "day", "type": "date", "min": "2026-01-20T10:00:00Z"},
    {"name": "free", "type": "select"},
]
MAP = {
    "blocks": [{"type": "title"}],
    **{spec["name"]: {key: value for key, value in spec.items() if key != "name"} for spec in LIST},
    "styles": {"colour": "red"},
    "theme": None,
}


def builder_of(form):
    return Builder(form.admin.pages, f"{FORMS}/{form.form['id']}")


def active():
    return FormVersion.objects.get(is_active=True)


@pytest.mark.parametrize("schema", [LIST, MAP], ids=["list", "map"])
def test_a_round_trip_changes_only_what_was_edited(admin, schema):
    builder = builder_of(OpenForm(admin, schema))
    assert builder.setup["isLive"]
    builder.items[1]["options"][1]["label"] = "South"
    builder.items[2]["required"] = True
    assert builder.save() == {}
    builder.publish()

    expected = json.dumps(schema).replace('"Sul"', '{"value": "Sul", "label": "South"}').replace("false", "true")
    assert (active().number, active().schema) == (2, json.loads(expected))


def test_a_maps_fields_are_reordered_around_its_presentation(admin):
    builder = builder_of(OpenForm(admin, MAP))
    builder.items.reverse()
    builder.items.append({"name": "age", "type": "number"})
    builder.save(), builder.publish()
    assert list(active().schema) == ["blocks", "free", "day", "contact", "zone", "opinion", "styles", "theme", "age"]


def test_a_clients_display_fields_are_kept(admin):
    fields = [{"name": "a", "label": "Slide it", "type": "slider"}, {"name": "logo", "label": "Logo", "type": "image"}]
    schema = [{"name": "a", "type": "number"}]
    builder = builder_of(OpenForm(admin, initialVersion={"schema": schema, "fields": fields}))
    builder.items[0]["required"] = True
    builder.items.append({"name": "b", "type": "long_text", "label": "More"})
    builder.save(), builder.publish()

    assert list(active().fields.values_list("name", "label", "type", "required")) == [
        ("a", "Slide it", "slider", True),
        ("logo", "Logo", "image", False),
        ("b", "More", "textarea", False),
    ]


def test_a_forms_problems_come_at_their_items(admin):
    builder = builder_of(OpenForm(admin, MAP))
    assert set(builder.setup["types"]) == {"text", "long_text", "email", "number", "date", "boolean", "select_one"}
    builder.items[0]["type"] = "number"
    builder.items[1]["options"] = []
    builder.items[2:] = [{"name": "zone", "type": "rating"}, {"name": "styles", "type": "text", "min": 3, "max": 2}]

    places = {place.removeprefix("definition.pages[0].items") for place in builder.save()}
    assert places == {"[0].type", "[1].options", "[2].type", "[3].min", "[3].name"}


@pytest.mark.parametrize("template", sorted(path.stem for path in FormSubject.starters.glob("*.json")))
def test_a_template_is_previewed_and_becomes_the_first_version(admin, creator, template):
    project = Project.objects.create(name="Town", slug="town")
    builder = Builder.start(admin.pages, FORMS, project=project.pk, name="Ask", start=template)
    assert builder.items[0]["label"] in builder.preview().text
    assert not FormVersion.objects.exists()

    assert "/f/town/ask" in builder.publish().text
    assert active().schema == json.loads((FormSubject.starters / f"{template}.json").read_text())["content"]
    routes = ["build", "publish", "share", "build/json", "build/draft", "build/preview", "build/versions/1"]
    assert {creator.pages.get(f"{builder.path}/{route}/").status_code for route in routes} == {403}


def test_an_address_is_marked_as_the_respondents_own_and_unmarked(admin):
    form = OpenForm(admin, [{"name": "mail", "type": "email"}])
    builder = builder_of(form)
    assert "own_address" in builder.setup["types"]["email"]["keys"]
    builder.items[0]["own_address"] = True
    builder.save()
    assert "It is now taken as the respondent's own address." in builder.page("publish")
    builder.publish()
    assert active().schema == [{"name": "mail", "type": "email", "own_address": True}]

    builder = builder_of(form)
    del builder.items[0]["own_address"]
    builder.save(), builder.publish()
    assert active().schema == [{"name": "mail", "type": "email"}]
