"""Each item type is one class, and the rest of the product knows it only through that class."""

import re
from pathlib import Path

import pytest
from django.conf import settings
from django.template.loader import get_template

import survey_platform
from lifecycle.tests.kit import OpenSurvey
from survey_platform.questionnaires.checking import check
from survey_platform.questionnaires.definition import (
    CHOICES,
    DISPLAYS,
    INPUTS,
    NUMBERS,
    TEXTS,
    Type,
    load,
    placed_items,
)
from survey_platform.questionnaires.types import ITEM_TYPES, ItemType, Shape, type_named
from survey_platform.questionnaires.types.base import ScalarType
from survey_platform.tests.answering.kit import Interview
from survey_platform.xlsform.exporting import write_xlsform
from survey_platform.xlsform.importing import read_xlsform
from visits.tests.kit import Visit, options, page

ROOT = Path(survey_platform.__file__).parent.parent
ANY_NAME = "|".join(ITEM_TYPES)
NAMES_A_TYPE = re.compile(
    "|".join(
        [
            r"\bType(\.[A-Z]|[(\[]['\"])|type_named\(['\"]",
            rf"questionnaires\.types\.\w+ import [^\n]*\b({'|'.join(cls.__name__ for cls in ITEM_TYPES.values())})\b",
            # These words mean nothing else.
            r"['\"](long_text|select_one|select_multiple|rating|matrix|ranking)['\"]|\b(long_text|select_one|select_multiple):",
            # The others are also names of columns and of HTML inputs, so they count only as the type of an item.
            rf"\btype(['\"][\])])? (===?|!==?|in|not in) [(\[{{]?['\"]({ANY_NAME})['\"]",
            rf"['\"]({ANY_NAME})['\"]\]\.includes\([\w.]*type\)|(match|switch) \(?[\w.]*\.type\b",
            rf"\"name\": [^\n]*\"type\": \"({ANY_NAME})\"|\"type\": \"({ANY_NAME})\", \"name\"",
        ]
    )
)


def smallest_item(name):
    needed = {"options": options("a", "b"), "rows": options("x", "y"), "calculation": "1 + 1"}
    return {"name": "q", "type": name, "label": "Q"} | {
        key: needed[key] for key in needed.keys() & type_named(name).keys
    }


def test_at_most_eight_files_outside_the_package_name_a_type():
    sources = [
        path.relative_to(ROOT)
        for folder in ("survey_platform", "templates", *settings.CONTRACT_APPS)
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".js", ".html")
    ]
    naming = [
        str(path)
        for path in sources
        if not {"tests", "migrations", "types"} & set(path.parts)
        and NAMES_A_TYPE.search((ROOT / path).read_text("utf-8"))
    ]
    assert "formresponses/schemas.py" in naming
    assert len(naming) <= 8, naming


@pytest.mark.parametrize(
    "line",
    [
        "item.type is Type.DATE",
        'item["type"] == "email"',
        'item.type in ("date", "time")',
        'if (item.type !== "note")',
        '["note", "html"].includes(item.type)',
        "switch (item.type) {",
        "{% if item.type == 'text' %}",
        "const FORMS = { select_one: 1 };",
        "from survey_platform.questionnaires.types.text import Email",
    ],
)
def test_each_way_to_name_a_type_is_noticed(line):
    assert NAMES_A_TYPE.search(line)


def test_a_type_that_leaves_something_out_cannot_be_made():
    with pytest.raises(TypeError, match=r"abstract.*clean.*count.*export_cell"):
        type("Bare", (ItemType,), {})()
    with pytest.raises(TypeError, match="must set title, menu_position, family, xlsform_type"):
        type("Nameless", (ScalarType,), {"clean": lambda self, item, value: value})()


def test_the_enum_and_its_families_still_describe_loaded_items():
    [item] = load({"pages": [page("p", smallest_item("rating"))]}).items
    assert item.type is Type.RATING
    assert (item.min, item.max) == (1, 5)
    assert {"text", "long_text", "email"} <= TEXTS
    assert {"integer", "number", "rating"} <= NUMBERS
    assert {"select_one", "select_multiple", "matrix", "ranking"} <= CHOICES
    assert set(Type) - INPUTS - DISPLAYS == {Type.CALCULATE}


@pytest.mark.parametrize("name", ITEM_TYPES)
def test_a_type_has_a_template_and_comes_back_from_xlsform(name):
    get_template(f"questionnaires/items/{type_named(name).template}")
    document = {"pages": [page("p", {"name": "first", "type": "text"}, smallest_item(name))]}
    check(document)
    [_, (_, item)] = placed_items(read_xlsform(write_xlsform("Title", document)).definition)
    assert (item["type"], item.get("constraint")) == (name, None)


def test_the_survey_and_visit_apis_demand_an_answer_of_every_shape(creator):
    names = sorted(INPUTS)
    assert {type_named(name).shape for name in names} == set(Shape) - {Shape.NONE}
    items = [
        smallest_item(name) | {"id": 100 * number, "name": name, "required": True}
        for number, name in enumerate(names, 1)
    ]

    empty = [{"question_id": item["id"], "answer_text": ""} for item in items]
    errors = OpenSurvey(creator, {"pages": [page("p", *items)]}).start().complete(empty).json()["errors"]
    assert [error["question_id"] for error in errors] == [item["id"] for item in items]

    errors = Visit(Interview(creator, page("p", *items)).slug).post("continue", {}).json()["errors"]
    assert {error["content_name"].partition(":")[0] for error in errors} == set(names)
