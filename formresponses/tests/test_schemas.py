import pytest

from formresponses.tests.kit import API, OpenForm, data_of
from survey_platform.tests.kit import body_of

OPTIONS = {"type": "select", "options": ["Centro", {"value": 2, "label": "Sul"}]}
DAYS = {"type": "date", "min": "2026-01-10", "max": "2026-01-20T00:00:00.000Z"}


@pytest.mark.parametrize(
    ("spec", "accepted", "refused"),
    [
        ({"type": "TEXT", "min": 2, "max": 3}, {"ab": "ab", "007": "007", "A\r\nB": "A\nB"}, ["a", "abcd", 12, ["ab"]]),
        ({"type": "textarea", "regex": r"\d"}, {"a1b": "a1b"}, ["ab", "a٣"]),
        ({"type": "LongText", "regex": "^a$"}, {"a": "a"}, ["a\n", "ba"]),
        ({"type": "text", "regex": "^(a|aa)+$"}, {"aaa": "aaa"}, ["a" * 80 + "!"]),
        (
            {"type": "email", "max": 13, "regex": "org$"},
            {"a@example.org": "a@example.org"},
            ["ab@example.org", "a@example.com", "org"],
        ),
        (
            {"type": "number", "min": 0, "max": 32.5},
            {0: "0", "32": "32", 32.5: "32.5"},
            ["1\0", [], -0.01, 32.51, True, "1,5", "NaN", "1_0"],
        ),
        (
            DAYS,
            {"2026-01-10": "2026-01-10", "2026-01-20T23:30:00-08:00": "2026-01-20"},
            ["2026-01-09", "2026-01-21", "15/01/2026", 20260115],
        ),
        ({"type": "boolean"}, {False: "false", "false": "false", "true": "true"}, [0, 1, "sim", [], {}]),
        ({"type": "switch", "required": True}, {False: "false"}, [None, ""]),
        ({"type": "select", "options": [], "max": 3}, {"any": "any"}, ["four"]),
        (OPTIONS, {"Centro": "Centro", 2: "2"}, ["centro", "Sul", True]),
    ],
    ids=lambda value: str(value)[:40] if isinstance(value, dict) and "type" in value else "",
)
def test_each_type_with_each_rule_at_its_edges(admin, spec, accepted, refused):
    form = OpenForm(admin, [{"name": "meu campo", **spec}])

    assert {sent: form.create(fields={"meu campo": sent})["fields"][0]["value"] for sent in accepted} == accepted
    for sent in refused:
        assert list(body_of(form.try_create(fields={"meu campo": sent}), 400)["errors"]) == ["meu campo"]


def test_null_and_empty_are_no_answer(form):
    assert len(form.create(fields={"opiniao": "x", "email": "", "idade": None, "data_visita": ""})["fields"]) == 1


def test_a_builders_map_is_returned_untouched_and_in_order_and_only_its_fields_count(admin):
    schema = {
        "zona": {
            "type": "Select",
            "label": "Zona",
            "options": ["Sul"],
            "required": True,
            "placeholder": "…",
            "min": None,
        },
        "blocks": [{"type": "title"}],
        "styles": {"type": "dark"},
        "a": {"type": "switch"},
        "title": "Olá",
        "layout": {"columns": 2},
    }
    form = OpenForm(admin, schema)
    [version] = data_of(admin.get(f"{API}/form-version/list?formId={form.form['id']}"))

    assert list(version["schema"].items()) == list(schema.items())
    assert [{**field, "id": 0} for field in version["fields"]] == [
        {"id": 0, "name": "zona", "label": "Zona", "type": "select", "required": True, "options": ["Sul"], "ordem": 1},
        {"id": 0, "name": "a", "label": "a", "type": "switch", "required": False, "options": None, "ordem": 2},
    ]
    assert list(body_of(form.respond({"zona": "Sul", "styles": "x"}), 400)["errors"]) == ["styles"]


def test_display_fields_validate_nothing_and_keep_their_ids(admin):
    shown = [{"name": "a", "type": "number", "required": True}, {"name": "ghost", "type": "text", "ordem": 0}]
    form = OpenForm(
        admin, initialVersion={"schema": [{"name": name, "type": "text"} for name in "ab"], "fields": shown}
    )
    ghost, a = form.version["fields"]

    assert [field["fieldId"] for field in form.create(fields={"a": "x", "b": "y"})["fields"]] == [a["id"], None]
    assert (ghost["label"], form.respond({}).status_code, form.respond({"ghost": "x"}).status_code) == (
        "ghost",
        201,
        400,
    )
    [relabelled] = data_of(form.change_version(fields=[{"name": "a", "type": "text", "label": "A"}]))["fields"]
    assert (relabelled["id"], relabelled["label"], relabelled["required"]) == (a["id"], "A", False)
    assert list(body_of(form.change_version(fields=[{"type": "text"}]), 400)["errors"]) == ["fields[0].name"]
    assert form.change_version(fields=shown * 2).status_code == 400


@pytest.mark.parametrize(
    ("schema", "place"),
    [
        ("text", "schema"),
        ({"a": "number"}, "schema"),
        ([{"name": "a", "type": "colour"}], "schema[0].type"),
        ({"a": {"required": True}}, "schema.a.type"),
        ([{"type": "text"}], "schema[0].name"),
        ([{"name": "a", "type": "text"}] * 2, "schema[1].name"),
        ([{"name": "a", "type": "text", "regex": "[a"}], "schema[0].regex"),
        ([{"name": "a", "type": "number", "min": 2, "max": 1}], "schema[0].min"),
        ([{"name": "a", "type": "boolean", "max": 1}], "schema[0].max"),
        ([{"name": "a", "type": "text", "required": "yes"}], "schema[0].required"),
        ([{"name": "a", "type": "select", "options": "a,b"}], "schema[0].options"),
    ],
)
def test_a_bad_schema_is_refused_at_its_place_and_makes_nothing(form, admin, schema, place):
    body = {"name": "Outro", "projetoId": form.project["id"], "initialVersion": {"schema": schema}}

    for response in [
        form.add_version(schema),
        form.change_version(schema=schema),
        admin.post(f"{API}/form/create", body),
    ]:
        assert list(body_of(response, 400)["errors"]) == [place]
    assert data_of(admin.get(f"{API}/form/list")) == [form.form]
