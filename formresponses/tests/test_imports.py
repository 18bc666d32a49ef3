import codecs
import zipfile
from datetime import date
from io import BytesIO, StringIO

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from formresponses.models import FormResponse
from formresponses.tests.kit import RESPONSES, OpenForm, data_of, values_in
from survey_platform.tables.tests.kit import content_of, csv_of, open_document, upload, workbook
from survey_platform.tests.kit import at_once, body_of, cards_of, statuses

SCHEMA = [
    {"name": "nome", "type": "text", "label": "Seu nome", "required": True},
    {"name": "valor", "type": "number", "label": "Quanto é?"},
    {"name": "dia", "type": "date"},
    {"name": "volta", "type": "boolean"},
    {"name": "bairro", "type": "select", "options": [{"value": "se", "label": "Sé"}, {"value": 2, "label": "Luz"}]},
]
ROWS = [
    ["nome", "valor", "dia", "volta", "bairro"],
    ["João Conceição", "1234.5", "2026-03-04", "true", "se"],
    ["0207", "0", "2026-01-25", "false", "2"],
]
STORED = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
CLEAN = "".join(",".join(row) + "\n" for row in ROWS)
BRAZILIAN = "nome;valor;dia;volta;bairro\r\nJoão Conceição;1.234,50;04/03/2026;Sim;Sé\r\n0207;0;25/01/2026;NÃO;luz\r\n"
TYPED = [ROWS[0], ["João Conceição", 1234.5, date(2026, 3, 4), True, "se"], ["0207", 0, 46047, False, 2]]
FILES = {
    "clean": CLEAN,
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows": BRAZILIAN.encode("cp1252"),
    "macintosh": BRAZILIAN.encode("mac_roman"),
    "ms-dos": BRAZILIAN.encode("cp850"),
    "digits kept as text": CLEAN.replace("0207", '="0207"'),
    "zones": CLEAN.replace("2026-03-04", "2026/03/04 11:15:00 PM GMT-3").replace("-25", "-25 00:15:00.1234567+01"),
    "whole hours": CLEAN.replace("2026-03-04", "Mar 4 2026 3 PM"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title and gaps": "Pesquisa de março, 2026\n\n" + BRAZILIAN.replace("\r\n", ";\r\n;;;;;\r\n"),
    "labels": CLEAN.replace("nome,valor,dia", " SEU  NOME ,quanto e,Dia "),
    "padded": CLEAN.replace(",", " , "),
    "american": 'nome,valor,dia,volta,bairro\nJoão Conceição,"1,234.5",3/4/26 9:05 PM,Y,se\n0207,0,1/25/26,n,2.0\n',
    "french": "nome;valor;dia;volta;bairro\nJoão Conceição;1\u202f234,5;mer. 4 mars 2026;oui;se\n"
    "0207;0;25 janv. 2026;FAUX;2\n",
    "chinese": "nome,valor,dia,volta,bairro\nJoão Conceição,１２３４.５,2026年3月4日,是,se\n"
    "0207,0,2026/1/25 下午3:00,否,2\n",
    "words": 'nome,valor,dia,volta,bairro\nJoão Conceição,1.2345E+03,"March 4th, 2026",x,se\n'
    "0207,0,25 de janeiro de 2026,0,2\n",
    "xlsx": workbook(Notes=[["Typed in by the desk"]], Data=[[], ["A title"], *TYPED]),
    "ods": open_document(ROWS),
}


@pytest.fixture
def form(admin):
    return OpenForm(admin, SCHEMA)


def send(form, content, headers=None, **keys):
    body = {"formVersionId": form.version["id"], "file": upload(content), **keys}
    headers = {"Authorization": f"Bearer {form.admin.token}", "Accept-Language": "en", **(headers or {})}
    return form.admin.pages.post(f"{RESPONSES}/import", body, headers=headers)


def stored(form):
    return [values_in(each) for each in form.listed()]


def faults(form, content, **keys):
    errors = body_of(send(form, content, **keys), 400)["errors"]
    assert stored(form) == []
    return errors


@pytest.mark.parametrize("name", FILES)
def test_a_file_as_people_save_it_gives_the_same_as_a_clean_one(form, name):
    assert body_of(send(form, FILES[name]), 201) == {"data": {"created": 2}}
    assert stored(form) == STORED


@pytest.mark.parametrize(
    ("label", "text", "page", "keys"),
    [
        ("Miejscowość", "Częstochowa", "cp1250", {}),
        ("Town", "Частоозерье", "cp1251", {}),
        ("城市", "张家界", "gbk", {}),
        ("Town", "张伟 是 李娜 否 北京", "gbk", {}),
        ("Town", "서울특별시 강남구 역삼동", "cp949", {}),
        ("Town", "Częstochowa", "cp1250", {"language": "pl"}),
        ("Town", "Częstochowa", "cp1250", {"encoding": "windows-1250"}),
    ],
)
def test_the_forms_own_language_chooses_between_code_pages(admin, label, text, page, keys):
    form = OpenForm(admin, [{"name": "town", "type": "text", "label": label}], name="Towns")
    data_of(send(form, f"town\n{text}\n".encode(page), **keys), 201)
    assert stored(form) == [{"town": text}]


@pytest.mark.parametrize(
    ("column", "cell", "option", "readings"),
    [
        ("dia", "03/04/2026", "dateOrder", {"dmy": "2026-04-03", "mdy": "2026-03-04"}),
        ("valor", "1.234", "decimalMark", {"point": "1.234", "comma": "1234"}),
    ],
)
def test_an_ambiguous_column_is_refused_with_the_option_that_settles_it(form, column, cell, option, readings):
    content = f"nome;{column}\nAna;{cell}\n"
    assert (
        f"'{cell}' can be read in two ways. Set the option '{option}'" in faults(form, content)[f"column '{column}'"][0]
    )
    for way in readings:
        data_of(send(form, content, again="true", **{option: way}), 201)
    assert [each[column] for each in stored(form)] == list(readings.values())


def test_a_lone_column_keeps_its_commas(admin):
    form = OpenForm(admin, [{"name": "n", "type": "number"}, {"name": "t", "type": "text"}])
    data_of(send(form, "n\n1,5\n2,25\n"), 201)
    data_of(send(form, "t\nGood, thanks\nBad, sorry\n"), 201)
    assert stored(form) == [{"n": "1.5"}, {"n": "2.25"}, {"t": "Good, thanks"}, {"t": "Bad, sorry"}]


def test_every_fault_is_listed_by_row_and_column_and_nothing_is_stored(form):
    content = (
        "Title\nnome,valr,dia,volta,ID\nAna,1,13/01/2026,sim,1\n\n,1,14/01/2026,maybe,2\nBo,1,01/15/2026,,3,stray\n"
    )
    unknown = "This form has no such field. Remove the column, or name it in the option 'ignore'."
    assert faults(form, content) == {
        "column 'valr'": [f"{unknown} Did you mean 'valor'?"],
        "column 'ID'": [unknown],
        "row 5, column 'nome'": ["An answer is required."],
        "row 5, column 'volta'": ["'maybe': Must be yes or no."],
        "row 6, column 'dia'": ["'01/15/2026': Is written in another way than the rest of its column."],
        "row 6, column F": ["'stray': This cell has no heading above it."],
    }
    data_of(send(form, "nome,ID,x\nAna,1,2\n", ignore="id, C"), 201)


def far_cell():
    source, file = zipfile.ZipFile(BytesIO(workbook(A=[["nome"], ["Ana"]]))), BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(
                name, source.read(name).replace(b'r="2"', b'r="1048576"').replace(b'r="A2"', b'r="XFD1048576"')
            )
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "place", "words"),
    [
        (b"", "file", "empty"),
        ("nome\n", "file", "no rows"),
        ("a,b\n1,2\n", "file", "No row has the names or labels"),
        ("valor\n1\n2\n", "nome", "has no column"),
        ("nome,Seu nome\na,b\n", "column 'Seu nome'", "already for 'nome'"),
        ('nome,dia\n"Ana,2026-01-01\nBo,\n', "file", "Row 2 has a quotation mark"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(128)) * 9, "file", "not a table"),
        ("nome\nJoão Conceição\n".encode() + b"Z\xe9\n", "file", "Line 3 is damaged"),
        ("<html><table><tr><td>nome</td></tr></table></html>", "file", "not a table"),
        (workbook(A=TYPED)[:900], "file", "cannot be read"),
        (far_cell(), "file", "cannot be read"),
        (workbook(A=TYPED, B=TYPED), "file", "option 'sheet'"),
        ('{"nome": "a\\u0000"}\n', "file", "Line 1"),
    ],
    ids=range(13),
)
def test_a_file_that_cannot_be_read_says_why(form, content, place, words):
    assert words in faults(form, content)[place][0]


def test_the_limits_are_named(form, settings):
    settings.MAX_UNPACKED_BYTES = 1000
    assert "limit of 1000 bytes" in faults(form, workbook(A=TYPED))["file"][0]
    settings.MAX_UPLOAD_BYTES, settings.MAX_MULTIPART_BYTES = 50, 5000
    assert [body_of(send(form, CLEAN * times), 413)["error"]["code"] for times in (1, 100)] == ["PAYLOAD_TOO_LARGE"] * 2


def test_the_route_is_for_admins_and_takes_only_a_file(form, creator):
    assert [client.post(f"{RESPONSES}/import", {}).status_code for client in (creator, form.admin)] == [403, 415]
    assert [
        send(form, CLEAN, **keys).status_code for keys in [{"formVersionId": 10**9}, {"file": "x"}, {"dateOrder": "x"}]
    ] == [404, 400, 400]


def test_the_same_file_twice_is_noticed_also_under_a_race_and_a_retry_gets_its_first_answer(transactional_db, form):
    assert statuses(at_once([lambda: send(form, CLEAN)] * 3)) == {201: 1, 409: 2}
    key = {"Idempotency-Key": "k" * 16}
    assert [send(form, content, key).status_code for content in (BRAZILIAN, BRAZILIAN, FILES["bom"])] == [201, 201, 409]
    assert stored(form) == STORED * 2


_TEXTS = st.text(" '=-@\t\v\n\",;é0_x😀\u2028", max_size=6) | st.sampled_from(["_x000B_", "<r>x</r>", "1.234", "TRUE"])
_FIELDS = st.fixed_dictionaries(
    {"nome": _TEXTS},
    optional={
        "valor": st.floats(-1e15, 1e15) | st.sampled_from([1.234, 1e-7, 2**53 - 1]),
        "dia": st.dates().map(str),
        "volta": st.booleans(),
        "bairro": st.sampled_from(["se", 2]),
        "=status": _TEXTS,
        "status": _TEXTS,
    },
)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.lists(_FIELDS, min_size=1, max_size=6), st.booleans())
@pytest.mark.parametrize("way", ["xlsx", "csv", "excel-csv", "jsonl"])
def test_our_exports_import_back_unchanged_into_another_form(admin, way, responses, labels):
    schema = [*SCHEMA, {"name": "=status", "type": "text"}, {"name": "status", "type": "textarea"}]
    source, target = OpenForm(admin, schema), OpenForm(admin, schema[::-1])
    for fields in responses:
        source.create(
            fields=fields,
            status="COMPLETED" if fields["nome"].strip() else "ABANDONED",
            startedAt="2026-01-29T12:10:00.123Z",
            metadata={"a": [1]},
            source=" -x",
        )

    def essence(form):
        local = {"id", "formVersionId", "projetoId", "updatedAt", "createdAt"}
        return [{key: each[key] for key in each.keys() - local} | {"fields": values_in(each)} for each in form.listed()]

    file = content_of(admin.get(f"{RESPONSES}/export?formVersionId={source.version['id']}&as={way}&labels={labels}"))
    assert data_of(send(target, file), 201) == {"created": len(responses)}
    assert essence(target) == essence(source)


def test_a_forms_export_covers_all_its_versions_and_guards_its_headers(admin):
    form = OpenForm(admin, [{"name": "=a", "type": "number"}, {"name": "old", "type": "text"}])
    form.create(fields={"=a": -5, "old": "x"})
    data_of(form.add_version([{"name": "=a", "type": "text"}]), 201)
    form.respond({"=a": "-5"})

    rows = csv_of(admin.get(f"{RESPONSES}/export?formId={form.form['id']}&as=csv"))
    assert [[row[2], *row[-2:]] for row in rows] == [["version", "'=a", "old"], ["1", "-5", "x"], ["2", "'-5", ""]]


@given(
    st.sampled_from(list(FILES.values())[:-2]),
    st.lists(
        st.tuples(st.integers(0, 150), st.binary(max_size=3) | st.sampled_from([b'"', b"\r", b";", b"9" * 400, b"\0"])),
        max_size=3,
    ),
)
def test_no_damaged_file_crashes_the_reader(form, content, damage):
    content = content.encode() if isinstance(content, str) else content
    for place, junk in damage:
        content = content[:place] + junk + content[place + 1 :]
    assert send(form, content, again="true").status_code in (201, 400)


def test_the_admin_shows_faults_then_a_preview_and_stores_once(form):
    pages = form.admin.pages
    job = pages.post(
        f"/admin/formresponses/formversion/{form.version['id']}/import_table/",
        {"file": upload("nome;dia\n<b>Ana;03/04/2026\n")},
    ).url

    assert "can be read in two ways" in pages.get(job).text
    pages.post(job.replace("change", "confirm"))
    preview = pages.post(job.replace("change", "check_again"), {"dateOrder": "dmy"}, follow=True).text
    assert ("&lt;b&gt;Ana" in preview, "2026-04-03" in preview, FormResponse.objects.count()) == (True, True, 0)
    for action in ["confirm", "confirm", "check_again"]:
        assert "Created: 1." in pages.post(job.replace("change", action), follow=True).text
    assert stored(form) == [{"nome": "<b>Ana", "dia": "2026-04-03"}]
    assert cards_of(pages.get(f"/admin/formresponses/form/{form.form['id']}/results/"))["Seu nome"][0] == "1 answered"


def test_a_corrected_file_is_sent_from_the_page_that_lists_the_faults(form):
    pages, path = form.admin.pages, f"/admin/formresponses/formversion/{form.version['id']}/import_table/"
    job = pages.post(path, {"file": upload("nome;dia\nAna;soon\n")}).url
    again = job.replace("change", "upload")

    assert again in pages.get(job).text
    assert "Import 2 responses" in pages.post(again, {"file": upload(CLEAN)}, follow=True).text


def test_the_command_checks_and_imports(form, tmp_path):
    (tmp_path / "paper.csv").write_text("nome;dia\nAna;03/04/2026\n")
    arguments = [
        "import_form_responses",
        tmp_path / "paper.csv",
        "--form-version",
        form.version["id"],
        "--owner",
        form.admin.user.email,
    ]

    with pytest.raises(CommandError, match="column 'dia'"):
        call_command(*arguments)
    output = StringIO()
    for more in (["--dry-run"], []):
        call_command(*arguments, "--date-order", "mdy", *more, stdout=output)
    assert output.getvalue() == "Status\tSeu nome\tdia\nCompleted\tAna\t2026-03-04\nChecked: 1.\nCreated: 1.\n"
