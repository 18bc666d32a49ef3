"""An export works in ODK, or says what will not. Each expected cell gives in JavaRosa 5.1 what ours gives here."""

import json
from io import BytesIO

import pytest
from pyxform.xls2xform import convert

from survey_platform.questionnaires.definition import placed_items
from survey_platform.questionnaires.tests.xlsforms import Importer, workbook
from survey_platform.tables.reading.sheets import read_sheets
from visits.models import Interview
from visits.tests.kit import Visit, item, options, page, publish

pytestmark = pytest.mark.once

QUESTIONS = [
    item("a", "integer"),
    item("b", "number"),
    item("text"),
    item("day", "date"),
    item("seen", "datetime"),
    item("at", "time"),
    item("town", "select_one", options=options("New York", "Rome")),
    item("grid", "matrix", rows=options("x", "y"), options=options(1, 2)),
    item("flag", "calculate", calculation="${a} > 1"),
]
REWRITTEN = {
    "floor(${b})": "int(${b}) - (${b} < int(${b}))",
    "ceiling(${b})": "int(${b}) + (${b} > int(${b}))",
    "sum(${a}, ${b})": "${a} + ${b}",
    "sum(${a} | ${b} | ${a})": "${a} + ${b}",
    "(${a} | ${b}) = 1": "${a} = 1 or ${b} = 1",
    "sum(${grid})": "if(string(min(${grid.x}, ${grid.y})) = 'NaN', number(''), "
    "coalesce(number(${grid.x}), 0) + coalesce(number(${grid.y}), 0))",
    "max(${a}, ${b})": "if(string(${a} + ${b} + 0) = 'NaN', number(''), -min(-${a}, -${b}))",
    "min(only-numbers(${a}, ${b}))": "min(${a}, ${b})",
    "coalesce(${a}, ${b}, 0)": "coalesce(coalesce(${a}, ${b}), 0)",
    "${day} >= '2020-01-01'": "${day} >= date('2020-01-01')",
    "${seen} < now()": "decimal-date-time(${seen}) < decimal-date-time(now())",
    "${at} < '07:30'": "round(decimal-time(${at}) * 86400) div 86400 < 27000 div 86400",
    "format-date(${day} + 1, '%e')": "format-date(date(${day} + 1), '%e')",
    "regex(${text}, '@')": r"regex(${text}, '^[\s\S]*(?:@)[\s\S]*$')",
    r"regex(${text}, '^[[&&]\u{e9}{$')": r"regex(${text}, '^[\[\&\&]\x{e9}\{$')",
    "if(${a}, 1, 2)": "if(string(${a}) != '', 1, 2)",
    "${flag} = 'false'": "string(${flag}) = 'false'",
    "${b} + 0.1 <= 0.3": "round(${b} + 0.1, 10) <= 0.3",
    "selected(${grid.x}, 1)": "selected(${grid.x}, '1')",
    '${town} = "New York"': "${town} = 'New_York'",
    "${town} = ${text}": "translate(${town}, '_', ' ') = ${text}",
    "jr:choice-name(${town}, ${town})": "jr:choice-name(${town}, '${town}')",
    "random()": "once(random())",
    "(${a}+1) * 2": "(${a}+1) * 2",
}


@pytest.fixture
def importer(creator, tmp_path):
    return Importer(creator.user, tmp_path)


def sheets_of(data):
    """Each sheet's rows, as cells by their headings."""
    tables = {sheet.name: list(sheet.rows()) for sheet in read_sheets(data)}
    return {name: [dict(zip(rows[0], row, strict=False)) for row in rows[1:]] for name, rows in tables.items()}


def imported(importer, data):
    """The definition that the file is published with, and its items by name."""
    importer.run(data, "--slug", "again")
    document = json.loads(Interview.objects.get(slug="again").version.source)
    return document, {each["name"]: each for _, each in placed_items(document)}


def xform_of(data):
    return convert(BytesIO(data), validate=False, file_type=".xlsx").xform


def test_expressions_are_written_as_odk_needs_them_and_come_back_as_they_were(creator, importer):
    calculations = [item(f"x{n}", "calculate", calculation=text) for n, text in enumerate(REWRITTEN)]
    data = importer.export("interview", publish(creator, page("p", *QUESTIONS, *calculations)))
    cells = {row.get("name"): row.get("calculation") for row in sheets_of(data)["survey"]}

    assert {text: cells[f"x{n}"] for n, text in enumerate(REWRITTEN)} == REWRITTEN
    assert ("once(random())" in xform_of(data), "Remarks" in importer.printed) == (True, False)
    _, items = imported(importer, data)
    assert [items[f"x{n}"]["calculation"] for n in range(len(REWRITTEN))] == list(REWRITTEN)


def test_a_default_that_looks_like_arithmetic_and_a_reserved_name_survive(creator, importer):
    items = [
        item("age", "select_one", options=options("18-64", "65+"), default="65+"),
        item("ages", "select_multiple", options=options("18-64", "65+"), default=["18-64", "65+"]),
        item("meta", default="65+"),
        item("名前", "number", default=1e-7),
        item("data", label="Is ${meta} right?", relevant="${meta} != '' or ${名前} > 0"),
    ]
    data = importer.export("interview", publish(creator, page("страница", *items)))

    xform = xform_of(data)
    assert ("string('65+')" in xform, ">0.0000001<" in xform, "/名前" in xform) == (True, True, False)
    assert "survey, meta: ODK does not allow this name, so there it is 'meta_2'." in importer.printed
    document, again = imported(importer, data)
    keys = ("name", "default", "default_expression", "relevant")
    assert [list(map(each.get, keys)) for each in again.values()] == [list(map(each.get, keys)) for each in items]
    assert (document["pages"][0]["name"], again["data"]["label"]) == ("страница", "Is ${meta} right?")


def test_the_keys_that_xlsform_lacks_come_back_and_the_export_says_what_odk_will_not_do(creator, importer):
    keys = {
        "languages": ["en", "pt"],
        "quote_labels": True,
        "translations": {"pt": {"title": "Olá", "description": "É"}},
    }
    items = [
        item("mail", "email", own_address=True),
        item("n", "integer", default_expression="string-length(${mail})"),
        item("first", "calculate", calculation="1 + once(${n})"),
        item("day", "calculate", calculation="format-date(today(), '%B')"),
    ]
    data = importer.export("interview", publish(creator, page("p", *items), **keys))

    remarks = [f"{row['where']}: {row['remark']}" for row in sheets_of(data)["export_remarks"]]
    assert [line.strip() for line in importer.printed.splitlines()[1:-1]] == remarks
    assert [each[:52] for each in remarks] == [
        "settings: ODK does not show the translations of the ",
        "settings: ODK quotes an answer in a text as its valu",
        "survey, day, column calculation: ODK stops with an e",
        "survey, first, column calculation: In ODK, once() wo",
        "survey, n, column default: ODK works out a default w",
    ]
    assert "<h:title>T</h:title>" in xform_of(data)
    document, again = imported(importer, data)
    assert ({key: document[key] for key in keys}, again["mail"]["own_address"]) == (keys, True)


def test_a_cell_that_was_edited_after_the_export_has_odks_meaning(creator, importer):
    items = [
        item("code", constraint="regex(., '[0-9]')"),
        item("mail", "email", own_address=True, constraint="regex(., 'org')"),
        item("grid", "matrix", rows=options("x", "y"), options=options(1, 2)),
        item("total", "calculate", calculation="sum(${grid})"),
    ]
    data = importer.export("interview", publish(creator, page("p", *items)))
    sheets = sheets_of(data)
    rows = {row.get("name"): row for row in sheets["survey"]}
    rows["code"]["constraint"] = "regex(., '[0-9]{2}')"
    rows["mail"]["constraint"] += " and regex(., 'a.*')"
    # With this, the rows are no longer alike, so they are two questions.
    rows["grid.y"]["constraint"] = ". != ''"
    headings = {name: list(dict.fromkeys(key for row in each for key in row)) for name, each in sheets.items()}
    edited = {name: [keys, *(list(map(row.get, keys)) for row in sheets[name])] for name, keys in headings.items()}
    _, again = imported(importer, workbook(**edited))

    visit = Visit("again")
    assert visit.refused({"code": "123", "mail": "ba@x.org"}) == {"code": "constraint", "mail": "constraint"}
    visit.answer({"code": "12", "mail": "a@x.org", "grid.x": 1, "grid.y": 2})
    assert (visit.result()["answers"]["total"], again["mail"]["own_address"]) == (3, True)


def test_an_export_of_the_first_release_keeps_our_meaning(importer):
    survey = """
        type        | name | label | constraint      | required | survey_platform
        begin_group | p    |       |                 |          | {"as": "page"}
        text        | mail | Mail  | regex(., '@')   | yes
        end_group
    """
    visit = Visit(importer.slug(survey))
    assert (visit.refused({}), visit.answer(mail="a@b")) == ({"mail": "required"}, "thank_you")
