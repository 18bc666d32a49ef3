"""What a spreadsheet adds to a table: rows of totals, number formats and rounding noise."""

import zipfile
from datetime import timedelta
from io import BytesIO

import pytest
import xlsxwriter
from django.core.management import CommandError, call_command

from formresponses.tests.kit import OpenForm, data_of
from formresponses.tests.test_imports import faults, send, stored
from survey_platform.tables.tests.kit import old_workbook, open_document, upload, workbook, zipped

SCHEMA = [{"name": "who", "type": "text"}, {"name": "age", "type": "number"}, {"name": "paid", "type": "number"}]
ROWS = "who;age;paid\nAna;30;1000.5\nBo;34;200.25\nCy;40;41.5\n"
PEOPLE = ["Ana", "Bo", "Cy"]


@pytest.fixture
def form(admin):
    return OpenForm(admin, SCHEMA)


def with_formats(rows):
    """A cell is a value, `(value, format)`, or `(formula, format, result)`."""
    with xlsxwriter.Workbook(file := BytesIO()) as book:
        sheet = book.add_worksheet()
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                value, code, *result = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(down, across, value, book.add_format({"num_format": code}), *result)
    return file.getvalue()


def test_a_row_of_totals_is_pointed_out_and_then_skipped_or_kept(form):
    content = f"{ROWS}Total;104;1242.25\n"
    assert "'Total, 104, 1242.25' seems to sum up other rows" in faults(form, content)["row 5"][0]

    pages = form.admin.pages
    path = f"/admin/formresponses/formversion/{form.version['id']}/import_table/"
    job = pages.post(path, {"file": upload(content)}).url
    preview = pages.post(job.replace("change", "check_again"), {"summaryRows": "skip"}, follow=True).text
    assert ("Row 5 sums up other rows, and is left out" in preview, "Import 3 responses" in preview) == (True, True)

    assert data_of(send(form, content, summaryRows="skip"), 201)["summaryRows"] == [5]
    assert data_of(send(form, content, summaryRows="keep", again="true"), 201) == {"created": 4}
    assert [each["who"] for each in stored(form)] == [*PEOPLE, *PEOPLE, "Total"]


def test_the_command_names_its_own_flag(form, tmp_path):
    (file := tmp_path / "people.csv").write_text(f"{ROWS}Total;104;1242.25\n")
    with pytest.raises(CommandError, match="Set the option --summary-rows to 'skip'"):
        call_command(
            "import_form_responses", file, "--form-version", form.version["id"], "--owner", form.admin.user.email
        )


def test_summaries_are_found_in_other_languages_in_formulas_and_without_a_label(form):
    cells = [["who", "age", "paid"], ["Ana", 30, 1], ["Bo", 34, 2], ["Cy", 40, 4]]
    endings = [
        "TOTAL GERAL:;104;R$ 1.242,25",
        "合计;;1242.25",
        "Итого;9;9",
        ";104;",
        "Kokku;104;1242.25",
        "Total (3);;",
    ]
    files = [(f"{ROWS}\n{ending}\n", [6]) for ending in [*endings, "Total for March;104;", "All;=SUM(B2:B4);"]]
    files += [
        (f"{ROWS}Somme;104;1242.25\nMoyenne;34.67;414.08\n", [5, 6]),
        (f"{ROWS}Average;34.67;414.08\nExported by Bob;;\n", [5, 6]),
        (f"{ROWS}Total;104;1242.25\nExported on;2026-03-04\n", [5, 6]),
        (f"{ROWS};104;\nExported by Bob\n", [5, 6]),
        (ROWS.replace("Cy", "Subtotal;64;1200.75\nCy"), [4]),
        (ROWS.replace("Ana", "Total;104;1242.25\nAna"), [2]),
        (with_formats([*cells, ["Typical", ("=AVERAGE($B$2:$B$4)", "0.0", 34.7)]]), [5]),
        (workbook(A=[*cells, ["Everyone", "=SUBTOTAL(109,People[age])"]]), [5]),
    ]
    for content, rows in files:
        answer = data_of(send(form, content, summaryRows="skip"), 201)
        assert (answer["created"], answer.get("summaryRows")) == (3, rows), content


def test_an_answer_that_only_resembles_a_summary_is_stored(admin, form):
    across = with_formats([["who", "age", "paid"], ["Ana", ("=MAX(B$1:B1)+1", "0", 1), ("=SUM(B2:B2)", "0", 1)]])
    for content in [ROWS.replace("Bo", "Total"), f"{ROWS}Total disaster;20;3\n", f"{ROWS}Di;104;7\n", across]:
        assert "summaryRows" not in data_of(send(form, content), 201)
    rated = OpenForm(admin, [{"name": "who", "type": "select", "options": ["Good", "Average"]}, SCHEMA[1]])
    assert data_of(send(rated, "who,age\nGood,30\nAverage,30\n"), 201) == {"created": 2}


def test_a_text_field_gets_what_a_cell_shows_and_a_number_field_its_value(admin):
    options = {"name": "code", "type": "select", "options": ["007", 8]}
    form = OpenForm(admin, [{"name": "t", "type": "text"}, {"name": "n", "type": "number"}, options])
    shown = {
        (2134, "00000"): "02134",
        (1310100, "00000\\-000"): "01310-100",
        (1234567890, '000"."000"."000"-"00'): "012.345.678-90",
        (2125550100, "[<=9999999]###\\-####;\\(###\\)\\ ###\\-####"): "(212) 555-0100",
        (612345678, '0#" "##" "##" "##" "##'): "06 12 34 56 78",
        (0.125, "0%"): "12.5%",
        (12.5, "0.00"): "12.50",
        (-1234.5, "[$€-2]\\ #,##0.00;[Red]#,##0.00"): "-€ 1234.50",
        (1.239, "0.0"): "1.239",
        (1500, "0.00E+00"): "1500",
        (0.00001, "General"): "0.00001",
    }
    rows = [["t", "n", "code"], *([cell, cell] for cell in shown)]
    rows += [[1.23456789012345e18, 1, (7, "000")], [(timedelta(hours=26), "[h]:mm"), 1, (8, "0.0")]]
    data_of(send(form, with_formats(rows)), 201)

    *formatted, huge, duration = stored(form)
    assert [(each["t"], float(each["n"])) for each in formatted] == [(text, cell[0]) for cell, text in shown.items()]
    assert [(each["t"], each["code"]) for each in (huge, duration)] == [
        ("1234567890123450000", "007"),
        ("26:00:00", "8"),
    ]


def test_the_other_kinds_of_workbook_keep_what_a_cell_shows_too(form):
    source = zipfile.ZipFile(BytesIO(open_document([["who", "age"], ["02134", "02134"]])))
    as_text, as_number = b'"string"><text:p>02134', b'"float" office:value="2134"><text:p>02134'
    data_of(
        send(form, zipped({name: source.read(name).replace(as_text, as_number) for name in source.namelist()})), 201
    )
    data_of(send(form, old_workbook("who", 2134, "00000")), 201)
    assert stored(form) == [{"who": "02134", "age": "2134"}, {"who": "02134"}]


def test_a_workbooks_rounding_noise_is_not_imported(form):
    calculated = ("=104.13-100", "General", 104.13 - 100)
    rows = [
        ["who", "age", "paid"],
        [0.3 + 0.6, 7.999999999999999, calculated],
        ["a\r\nb", 3.141592653589793, 0.3 + 0.6],
    ]
    data_of(send(form, with_formats(rows)), 201)
    assert stored(form) == [
        {"who": "0.9", "age": "8", "paid": "4.13"},
        {"who": "a\nb", "age": "3.141592653589793", "paid": "0.9"},
    ]
