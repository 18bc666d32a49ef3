"""An imported form gives what it gives in ODK. The expected values are those of JavaRosa 5.1."""

from io import BytesIO

import pytest
from django.core.management import CommandError
from xlsxwriter import Workbook

from survey_platform.questionnaires.tests.xlsforms import Importer, workbook
from visits.tests.kit import Visit

pytestmark = pytest.mark.once

CHOICES = "list_name | name | label \n l | very_good | Very good"


@pytest.fixture
def importer(creator, tmp_path):
    return Importer(creator.user, tmp_path)


def started(importer, rows):
    """A visit of the imported form, and what the import printed."""
    printed = importer.run(workbook(rows, CHOICES))
    return Visit(printed.split("/")[-1].strip()), printed


# Each pattern with an answer that it accepts, and one that it refuses.
PATTERNS = [
    ("[0-9]{10}", "0123456789", "call 012345678999 now"),
    (r"\A[0-9]+\z", "12", "A12z"),
    ("^yes|no$", "no", "yes please"),
    ("(?i)ab", "Ab", "abc"),
    (r"\p{Alpha}[\p{Digit}\p{Punct}]+", "a1!", "é1"),
    ("[a-z&&[^aeiou]]+", "xyz", "xaz"),
    ("[^a-c[x-z]]", "m", "y"),
    (r"\Q1.5+\E\h\x{e9}", "1.5+ é", "125 é"),
    ("[]a]+", "]a", "b"),
    (r"\d++", "12", "1+"),
]


def test_a_pattern_matches_the_whole_answer_by_javas_rules(importer):
    rows = [["text", f"q{n}", "Q", f"regex(., '{each[0]}')"] for n, each in enumerate(PATTERNS)]
    visit, printed = started(importer, [["type", "name", "label", "constraint"], *rows])
    accepted, refused = ({f"q{n}": each[side] for n, each in enumerate(PATTERNS)} for side in (1, 2))

    assert visit.refused(refused) == dict.fromkeys(refused, "constraint")
    assert visit.answer(accepted) == "thank_you"
    assert "(q9), column constraint: A possessive repeat" in printed


def test_a_pattern_that_only_java_has_is_listed_as_not_supported(importer):
    with pytest.raises(CommandError, match=r"cannot be used: the flags of \(\?x\) are Java's own. Without it, any"):
        importer.run(workbook("type | name | label | constraint \n text | a | A | regex(., '(?x)a b')"))


def test_calculations_give_what_they_give_in_odk(importer):
    expected = [
        ("integer", "30 div 12", 2),
        ("integer", "-30 div 12", -2),
        ("decimal", "30 div 12", 2.5),
        ("calculate", "${x0} * 2", 4),
        ("date", "${seen}", "2021-01-03"),
        ("calculate", "if(${zero}, 'some', 'none')", "none"),
        ("calculate", "${zero} or coalesce(${blank}, ${zero}) or ${twice} or not(${half})", False),
        ("calculate", "${zero} = false() and ${zero} = '00'", True),
        ("calculate", "${yes} = 1 and ${no} = 0 and ${yes} = 'true' and ${no} = false() and not(${no})", True),
        ("calculate", "${yes} + ${no} + ${yes}", 2),
        ("calculate", "${skipped} = 0 or ${skipped}", False),
        ("calculate", "max(${blank}, ${half}, 0)", 0.5),
        ("calculate", "min(${blank}, ${half})", 0.5),
        ("calculate", "max(${blank}, ${blank})", None),
        ("calculate", "sum(${blank})", 0),
        ("calculate", "${text} * 2", 3),
        ("calculate", "boolean-from-string('TRUE') and selected(${blank}, '')", True),
        ("calculate", "regex(${text}, concat('1', ','))", False),
        ("calculate", "${seen} = date('2021-01-03') and ${seen} <= date('2021-01-03')", True),
        ("calculate", "format-date(${seen}, '%W %%')", "2 %"),
        ("calculate", "format-date(decimal-date-time(${seen}), '%H:%M')", "10:30"),
    ]
    rows = [
        ["type", "name", "label", "calculation", "relevant", "bind::type"],
        *([kind, name, "Q"] for kind, name in [("integer", "zero"), ("integer", "blank"), ("decimal", "half")]),
        ["text", "text", "Q"],
        ["dateTime", "seen", "Q"],
        ["calculate", "twice", "", "${zero} * 2"],
        ["calculate", "yes", "", "${half} > 0"],
        ["calculate", "no", "", "${half} > 1"],
        ["calculate", "skipped", "", "${half} > 1", "${zero}"],
        ["calculate", "bound", "", "7 div 2", "", "int"],
        *([kind, f"x{n}", "", calculation] for n, (kind, calculation, _) in enumerate(expected)),
    ]
    visit, _ = started(importer, rows)
    visit.answer(zero="0", half="0.5", text="1,5", seen="2021-01-03 10:30")

    values = visit.result()["answers"]
    assert [(kind, text, values.get(f"x{n}")) for n, (kind, text, _) in enumerate(expected)] == expected
    assert (values["bound"], "skipped" in values) == (3, False)


def test_a_default_is_calculated_where_pyxform_takes_it_for_an_expression(importer):
    defaults = [
        ("decimal", "-1 * pi()", "-3.141592653589793"),
        ("integer", "-(30 div 12)", "-2"),
        ("integer", "-5", "-5"),
        *(("text", text, text) for text in ["555-1234", "65+", "north - east", "+351 912"]),
    ]
    rows = [[kind, f"q{n}", "Q", default] for n, (kind, default, _) in enumerate(defaults)]
    visit, _ = started(importer, [["type", "name", "label", "default"], *rows])
    assert [each["value"] for each in visit.content().values()] == [shown for _, _, shown in defaults]


def test_a_default_is_read_as_a_spreadsheet_saves_it_unless_it_has_two_readings(importer):
    days = ["25/03/2024", "3/25/2024", "25.03.2024", "2024/03/25", "25 Mar 2024", "45376"]
    defaults = [
        *(("date", each, "2024-03-25") for each in days),
        ("dateTime", "3/25/2024 7:30 PM", "2024-03-25 19:30"),
        ("time", "7:30:00 PM", "19:30"),
        ("time", "07:30:00.000+02:00", "07:30"),
        ("decimal", "2,5", "2.5"),
        ("decimal", "1.250", "1.25"),
        ("date", "03/04/2024", None),
        ("decimal", "1,200", None),
    ]
    lines = ["type;name;label;default", *(f"{kind};q{n};Q;{text}" for n, (kind, text, _) in enumerate(defaults))]
    printed = importer.run("\r\n".join(lines).encode(), "--slug", "saved")

    assert [each.get("value") for each in Visit("saved").content().values()] == [shown for _, _, shown in defaults]
    assert printed.count("can be read in two ways") == 2


def test_a_number_is_its_value_however_its_cell_is_formatted(importer):
    with Workbook(file := BytesIO()) as book:
        survey, choices, money = book.add_worksheet("survey"), book.add_worksheet("choices"), book.add_format()
        money.set_num_format("#,##0.00")
        for sheet, *rows in [
            (survey, ["type", "name", "label", "default"], ["select_one l", "a", "A"], ["decimal", "b", "B", 1200.125]),
            (choices, ["list_name", "name", "label"], ["l", 1, "One"]),
        ]:
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row, money)
    importer.run(file.getvalue(), "--slug", "formatted")

    a, b = Visit("formatted").content().values()
    assert (a["options"][0]["option_value"], b["value"]) == ("1", "1200.125")


def test_what_stays_different_from_odk_is_remarked_on(importer):
    remarks = {
        "(${b} - ${a}) * 24": "ODK Collect uses only the day",
        "today() >= '2020-01-01'": "ODK Collect does not read text in quotes as a date",
        "${flag} = 'false'": "ODK Collect takes any text as true",
        "format-date(today(), '%W')": "In ODK, %W depends on the device's country",
        "decimal-date-time(${a})": "ODK counts these days since 1970 in UTC",
        "not(" * 99 + "${flag}" + ")" * 99: "This is too long to be checked",
    }
    rows = [["type", "name", "label", "calculation"], ["dateTime", "a", "A"], ["dateTime", "b", "B"]]
    rows += [["calculate", "flag", "", "1 > 2"], ["calculate", "same", "", "${a} != '' and 1 + 1 = 2"]]
    _, printed = started(importer, rows + [["calculate", f"x{n}", "", text] for n, text in enumerate(remarks)])

    assert [f"(x{n}), column calculation: {each}" in printed for n, each in enumerate(remarks.values())] == [True] * 6
    assert "(same)" not in printed


def test_a_label_quotes_a_choices_name_as_in_odk(importer):
    visit, _ = started(importer, "type | name | label \n select_one l | c | C \n text | why | Why ${c}?")
    visit.answer(c="very_good")
    assert visit.content()["why"]["content_label"] == "Why very_good?"
