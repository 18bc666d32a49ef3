"""Each kind of narrowing is found, and its opposite is not taken for one."""

import copy

import pytest
from django.core.management import BaseCommand

from survey_platform.settings import environment
from tools.release import interface, schema

pytestmark = pytest.mark.once

TEXT, WHOLE = {"type": "string"}, {"type": "integer"}
THING = {"$ref": "#/components/schemas/Thing"}


def an_object(*required, **properties):
    return {"type": "object", "properties": properties, "required": list(required)}


def body(value):
    return {"content": {"application/json": {"schema": value}}}


def api(sent=TEXT, answered=TEXT, thing=TEXT, path="/things/{id}", method="post", **changes):
    operation = {
        "operationId": "things_change",
        "security": [{"bearer": []}, {}],
        "parameters": [{"in": "path", "name": path.partition("{")[2][:-1], "required": True, "schema": WHOLE}],
        "requestBody": body(sent),
        "responses": {"200": body(answered)},
    }
    operation["parameters"] += changes.pop("parameters", [])
    components = {"schemas": {"Thing": thing}, "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}}}
    return {"paths": {path: {method: operation | changes}}, "components": components}


def lost(old, new):
    return list(schema.breaking_changes(old, new))


# The second of each allows less than the first.
WIDE_AND_NARROW = [
    ({}, TEXT),
    ({"type": "number"}, WHOLE),
    ({**TEXT, "nullable": True}, TEXT),
    ({"allOf": [TEXT], "nullable": True}, TEXT),
    (TEXT, {**TEXT, "enum": ["a"]}),
    (TEXT, {**TEXT, "pattern": "^a"}),
    (TEXT, {**TEXT, "format": "email"}),
    (TEXT, {**TEXT, "maxLength": 5}),
    *(({key: 5}, {key: 4}) for key in ["maximum", "maxLength", "maxItems", "maxProperties"]),
    *(({key: 0}, {key: 1}) for key in ["minimum", "minLength", "minItems", "minProperties"]),
    ({"minimum": 0, "exclusiveMinimum": False}, {"minimum": 0, "exclusiveMinimum": True}),
    (WHOLE, {**WHOLE, "minimum": 0}),
    (WHOLE, {**WHOLE, "multipleOf": 2}),
    ({}, {"uniqueItems": True}),
    ({}, {"not": TEXT}),
    ({"type": "array"}, {"type": "array", "items": TEXT}),
    (an_object(a=TEXT), an_object("a", a=TEXT)),
    (an_object(), {**an_object(), "additionalProperties": False}),
    (an_object(), {**an_object(), "additionalProperties": TEXT}),
]
PLACES = [
    lambda value: {"sent": value, "answered": value},
    lambda value: {"sent": THING, "answered": THING, "thing": an_object(again=THING, deep={"items": value})},
    lambda value: dict.fromkeys(["sent", "answered"], {"oneOf": [{"type": "boolean"}, an_object(a=value)]}),  # noqa: RUF024
]


@pytest.mark.parametrize(("wide", "narrow"), WIDE_AND_NARROW, ids=str)
def test_a_request_may_not_narrow_and_an_answer_may_not_widen(wide, narrow):
    for place in PLACES:
        before, after = api(**place(wide)), api(**place(narrow))

        assert {each.split()[2] for each in lost(before, after)} == {"body"}
        assert {each.split()[2] for each in lost(after, before)} == {"answer"}
        assert lost(before, copy.deepcopy(before)) == []


QUERY = {"in": "query", "name": "page", "schema": WHOLE}
HEADED = {"200": {**body(TEXT), "headers": {"Location": {"schema": TEXT}}}}
MORE_AND_LESS = [
    (api(parameters=[QUERY]), api(), "query parameter page is gone"),
    (api(parameters=[QUERY]), api(parameters=[QUERY | {"required": True}]), "page is now required"),
    (api(parameters=[QUERY]), api(parameters=[QUERY | {"schema": WHOLE | {"maximum": 9}}]), "maximum went from null"),
    (api(), api(requestBody={**body(TEXT), "required": True}), "body is now required"),
    (api(), api(requestBody={"content": {}}), "body application/json is gone"),
    (api(), api(security=[{"bearer": []}]), "needs other credentials"),
    (api(responses={"200": body(TEXT), "404": {}}), api(), "answer 404 is gone"),
    (api(responses=HEADED), api(), "answer 200 Location is gone"),
    (api(sent=an_object(a=TEXT)), api(sent=an_object()), ".a is gone"),
    (api(answered=an_object("a", a=TEXT)), api(answered=an_object()), ".a is gone"),
    (api(sent={"enum": ["a", "b"]}), api(sent={"enum": ["a"]}), 'can no longer be ["b"]'),
    (api(answered={"enum": ["a", "b"]}), api(answered={"enum": ["a"]}), 'can no longer be ["b"]'),
    (api(sent={"anyOf": [TEXT, WHOLE]}), api(), "lost one of its forms"),
    (api(sent={"default": False}), api(sent={}), "its default changed"),
]


@pytest.mark.parametrize(("more", "less", "words"), MORE_AND_LESS, ids=[words for *_, words in MORE_AND_LESS])
def test_a_part_may_be_added_and_not_taken_away(more, less, words):
    [found] = lost(more, less)

    assert words in found
    assert lost(less, more) == []


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        (api(path="/others/{id}"), "POST /things/{id}: is gone"),
        (api(method="put"), "POST /things/{id}: is gone"),
        (api(operationId="other"), "operationId changed"),
        (api(sent=WHOLE), 'type went from "string" to "integer"'),
        (api(answered=WHOLE), 'type went from "string" to "integer"'),
        (api(answered={"oneOf": [TEXT, WHOLE]}), "has a new form"),
        (api(parameters=[QUERY | {"required": True}]), "page is now required"),
        (api(responses={"200": body(TEXT), "202": {}}), "answer 202 is a new kind of success"),
    ],
)
def test_other_changes_that_break_a_client(changed, words):
    [found] = lost(api(), changed)

    assert words in found


def test_names_and_words_that_no_client_sends_may_change():
    assert lost(api(), api(path="/things/{number}", sent=THING, answered={**TEXT, "description": "New"})) == []


def command(*names, **options):
    parser = BaseCommand().create_parser("", "")
    if names:
        parser.add_argument(*names, **options)
    return {"run": [], "settings": {}, "commands": {"do": interface.arguments_of(parser)}}


@pytest.mark.parametrize(
    ("more", "less", "words"),
    [
        (command(), {**command(), "commands": {}}, "do: is gone"),
        ({**command(), "run": ["lint"]}, command(), "./run lint: is gone"),
        (command("--a"), command(), "do: --a is gone"),
        (command("--a", "-a"), command("--a"), "do: -a is gone"),
        (command("a", nargs="?"), command(), "do: argument 1 is gone"),
        (command("--a"), command("--a", required=True), "do: --a is now required"),
        (command("a", nargs="+"), command("b"), "do: argument 1 takes another number of values"),
        (command("--a", nargs="?"), command("--a"), "do: --a takes another number of values"),
        (command("--a", action="append"), command("--a"), "do: --a can no longer be repeated"),
        (command("--a"), command("--a", type=int), "do: --a must now be int"),
        (command("--a"), command("--a", choices=["x"]), "do: --a has fewer choices"),
        (command("--a", choices=["x", "y"]), command("--a", choices=["x"]), "do: --a has fewer choices"),
    ],
)
def test_a_command_may_only_gain(more, less, words):
    assert list(interface.breaking_changes(more, less)) == [words]
    assert list(interface.breaking_changes(less, more)) == []


def test_a_default_in_a_patch_may_go():
    assert lost(api(sent={"default": False}, method="patch"), api(sent={}, method="patch")) == []


def test_a_new_argument_must_be_optional_and_a_default_must_stay():
    assert list(interface.breaking_changes(command(), command("a"))) == ["do: argument 1 is now required"]
    assert list(interface.breaking_changes(command("--a"), command("--a", default=1))) == [
        "do: --a has another default"
    ]


def test_a_setting_keeps_its_name_its_spellings_and_its_default_but_a_limit_may_rise(monkeypatch):
    old = interface.current()
    monkeypatch.setattr(environment, "whole_number", lambda text: int(text) or int("refused"))
    new = interface.current()
    del new["settings"]["SITE_NAME"]
    for name, change in {"MAX_ITEMS": -1, "MAX_OPTIONS": 1, "WELCOME_POINTS": 1}.items():
        new["settings"][name]["default"] += change

    found = set(interface.breaking_changes(old, new))

    assert found >= {
        "MAX_ITEMS: its default went from 2000 to 1999",
        "SITE_NAME: is gone",
        "WELCOME_POINTS: no longer accepts 0",
        "WELCOME_POINTS: its default went from 100 to 101",
    }
    assert not any(each.startswith("MAX_OPTIONS") for each in found)
