"""The checking of definitions and their ids, through the routes that store them."""

import pytest

from lifecycle.tests.kit import API, OpenSurvey, data_of, definition
from survey_platform.tests.kit import body_of

FIRST = "definition.pages[0].items[0]"


def item(name="a", kind="text", **keys):
    return {"name": name, "type": kind, **keys}


def choice(*values, name="pick", **keys):
    return item(name, "select_one", options=[{"value": value} for value in values], **keys)


def problems(response):
    return [(error["field"], error["message"]) for error in body_of(response, 400)["errors"]]


def ids(survey):
    """Every id in a survey's definition, by name or by name and value."""
    found = {}
    for each in survey["definition"]["pages"][0]["items"]:
        found[each["name"]] = each["id"]
        found |= {(each["name"], option["value"]): option["id"] for option in each.get("options", [])}
    return found


@pytest.mark.parametrize(
    ("document", "place", "message"),
    [
        ({}, "definition.pages", "Must be a list with at least one entry."),
        (definition(item(requird=True)), f"{FIRST}.requird", "Unknown key 'requird'. Did you mean 'required'?"),
        (definition(item(kind="integr")), f"{FIRST}.type", "Unknown type 'integr'. Did you mean 'integer'?"),
        (definition(item(), item()), "definition.pages[0].items[1].name", f"already used at {FIRST}.name"),
        (definition(item(id=3), item("b", id=3)), "definition.pages[0].items[1].id", "Duplicate: '3'"),
        (definition(item("1st")), f"{FIRST}.name", "Must be a name"),
        (definition(choice("x", "x")), f"{FIRST}.options[1].value", "Duplicate"),
        (definition(choice()), f"{FIRST}.options", "at least one entry"),
        (definition(item(kind="matrix", options=[{"value": 1}])), f"{FIRST}.rows", "at least one entry"),
        (definition(item(regex="(")), f"{FIRST}.regex", "Not a usable pattern: missing )"),
        (definition(item(min=3, max=2)), f"{FIRST}.min", "Must not be above max"),
        (definition(item(kind="date", min="soon")), f"{FIRST}.min", "Must be a real date"),
        (definition(item(kind="boolean", max=1)), f"{FIRST}.max", "Does not apply to the type 'boolean'."),
        (definition(item(kind="rating", max=1000)), f"{FIRST}.max", "at most 101 points"),
        (definition(item(kind="calculate")), f"{FIRST}.calculation", "Is required."),
        (definition(choice("x", default="y")), f"{FIRST}.default", "Must be one of the options."),
        (definition(item(label={"en": "A", "pt": "B"})), f"{FIRST}.label.pt", "is not in 'languages'"),
        (definition(item(label={"pt": "B"}), languages=["en", "pt"]), f"{FIRST}.label", "Needs its text in 'en'"),
        (definition(endings=[{"name": "page"}]), "definition.endings[0].name", "Duplicate: 'page'"),
        (
            definition(endings=[{"name": "e", "items": [item()]}]),
            "definition.endings[0].items[0].type",
            "Nothing can be asked",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_problem_names_its_place(creator, document, place, message):
    [(field, text)] = problems(creator.post(f"{API}/surveys", {"title": "T", "definition": document}))

    assert field == place
    assert message in text


def test_all_problems_come_at_once(creator):
    document = definition(item(kind="txt"), item(hint=5), colour="red")
    assert len(problems(creator.post(f"{API}/surveys", {"title": "T", "definition": document}))) == 4


def test_the_limits_on_items_and_options_are_inclusive(creator):
    def send(*items):
        return creator.post(f"{API}/surveys", {"title": "T", "definition": definition(*items)})

    items = [item(f"q{n}", label="x" * 600) for n in range(2001)]
    assert send(*items[:2000]).status_code == send(choice(*range(5000))).status_code == 201
    assert "at most 2000 items" in problems(send(*items))[0][1]
    assert "at most 5000" in problems(send(choice(*range(5001))))[0][1]
    assert "5 MiB" in body_of(send(item(label="x" * 5 * 2**20)), 413)["message"]


def test_ids_follow_names_and_values_across_versions_and_are_never_reused(creator):
    survey = OpenSurvey(creator, definition(item("age", id=2), choice("yes", "no")))

    def publish(*items):
        return ids(data_of(creator.patch(survey.path, {"definition": definition(*items)})))

    first = ids(data_of(creator.get(survey.path)))
    second = publish(item("new"), choice("maybe", "yes", label="Reworded"))
    third = publish(choice("no", "yes", "maybe"), item("age"), item("new"))

    assert first["age"] == 2
    assert third == first | second
    assert len(set(third.values())) == len(third)


def test_a_name_keeps_its_type_and_id_even_after_it_was_dropped(creator):
    survey = OpenSurvey(creator, definition(item("age", "integer", id=5)))

    def publish(*items):
        return creator.patch(survey.path, {"definition": definition(*items), "title": "Changed"})

    assert "keeps its type" in problems(publish(item("age", "text")))[0][1]
    assert data_of(creator.get(survey.path))["title"] == "Colours"
    assert data_of(publish(item("other")))["version"] == 2
    assert "keeps its type" in problems(publish(item("age", "text")))[0][1]
    assert "keeps it in every version" in problems(publish(item("age", "integer", id=6)))[0][1]
    assert "never reused" in problems(publish(item("years", "integer", id=5)))[0][1]


def test_a_draft_stays_version_one_keeps_its_ids_and_may_change_anything(creator):
    survey = OpenSurvey(creator, definition(item("a"), item("b")), publish=False)
    changed = data_of(creator.patch(survey.path, {"definition": definition(item("renamed", id=1), item("b", "date"))}))

    assert (changed["version"], ids(changed)) == (1, {"renamed": 1, "b": 2})
