"""Exports of other survey tools. The files are our own, in the shapes that those tools write."""

import csv
from datetime import datetime
from io import StringIO

import pytest
from django.core.management import call_command

from formresponses.tests.kit import RESPONSES, OpenForm, data_of
from formresponses.tests.test_imports import faults, send, stored
from survey_platform.tables.tests.kit import content_of, upload, workbook, zipped

NAME = {"name": "name", "type": "text", "label": "Name", "required": True}
GRID = [
    {"name": "speed", "type": "select", "label": "Rate us [Speed]", "options": ["Good", "Bad"]},
    {"name": "price", "type": "select", "label": "Price", "options": ["Good", "Bad"]},
]
AS_TEXT = [NAME, {"name": "fruit", "type": "text", "label": "Fruit?"}, *GRID]
AS_TICKS = [
    NAME,
    {"name": "apple", "type": "boolean", "label": "Fruit? [Apple]"},
    {"name": "pear", "type": "boolean", "label": "Pear, ripe"},
    *GRID,
]
IDS = ["startDate", "endDate", "status", "finished", "_recordId", "QID1_TEXT", "QID2", "QID3_1", "QID3_2"]
QUALTRICS = [
    ["StartDate", "EndDate", "Status", "Finished", "ResponseId", "Q1", "Q2", "Q3_1", "Q3_2"],
    [
        *["Anfangsdatum", "Enddatum", "Antworttyp", "Beendet", "Antwort-ID"],
        *["Name", "Fruit? - Selected Choice", "Rate us - Speed", "Rate us - Price"],
    ],
    [f'{{"ImportId":"{each}","timeZone":"America/Denver"}}' for each in IDS],
    ["2026-03-04 03:00:00", "2026-03-04 03:05:00", "0", "1", "R_a", "Ana", "Apple,Pear, ripe", "Good", "Bad"],
    ["2026-03-05 03:00:00", "2026-03-05 03:05:00", "0", "True", "R_b", "Bo", "Apple", "Bad", ""],
]
MONKEY = """\
Respondent ID,Collector ID,Start Date,End Date,IP Address,Email Address,Name,Fruit?,,Rate us,
,,,,,,Open-Ended Response,Apple,"Pear, ripe",Speed,Price
11,7,03/04/2026 10:00:00 AM,03/04/2026 10:05:00 AM,192.0.2.1,,Ana,Apple,"Pear, ripe",Good,Bad
12,7,03/05/2026 10:00:00 AM,03/05/2026 10:05:00 AM,192.0.2.2,,Bo,Apple,,Bad,
"""
GOOGLE = """\
"Horodateur","Nom d'utilisateur","Name","Fruit?","Rate us [Speed]","Rate us [Price]"
"2026/03/04 2:05:00 PM GMT+4","ana@example.org","Ana","Apple;Pear, ripe","Good","Bad"
"2026/03/05 2:05:00 PM UTC+4","bo@example.org","Bo","Apple","Bad",""
"""
KOBO = """\
"start";"end";"You/Name";"Fruit?";"Fruit?/Apple";"Fruit?/Pear, ripe";"Rate us/Speed";"Rate us/Price";"A note";\
"_id";"_uuid";"_submission_time";"_status";"_index"
"2026-03-04T13:00:00.000+03:00";"2026-03-04T13:04:00.000+03:00";"Ana";"Apple Pear, ripe";"1";"1";"Good";"Bad";"";\
"81";"a-1";"2026-03-04T10:05:00";"submitted_via_web";"1"
"2026-03-05T13:00:00.000+03:00";"2026-03-05T13:04:00.000+03:00";"Bo";"Apple";"1";"0";"Bad";"";"";\
"82";"a-2";"2026-03-05T10:05:00";"submitted_via_web";"2"
"""
LIME = """\
{own},Name,Fruit? [Apple],"Fruit? [Pear, ripe]",Rate us [Speed],Rate us [Price],Total time,Group time: All
1,2026-03-04 10:05:00,2,en,1234567,2026-03-04 10:00:00,2026-03-04 10:05:00,Ana,{yes},{yes},Good,Bad,300.5,300.5
2,2026-03-05 10:05:00,2,en,7654321,2026-03-05 10:00:00,2026-03-05 10:05:00,Bo,{yes},{no},Bad,N/A,300,300
"""
LIME_CODES = "id,submitdate,lastpage,startlanguage,seed,startdate,datestamp"


def as_csv(rows, delimiter=","):
    csv.writer(text := StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue()


def at(day, minute):
    return datetime.fromisoformat(f"2026-03-0{day}T10:0{minute}")


def microsoft(*own):
    return workbook(
        Sheet1=[
            [*own, "Name2" if "Name" in own else "Name", "Fruit?", "Rate us.Speed", "Price"],
            [1, at(4, 0), at(4, 5), "anonymous", None, "Ana", "Apple;Pear, ripe;", "Good", "Bad"],
            [2, at(5, 0), at(5, 5), "anonymous", None, "Bo", "Apple;", "Bad"],
        ]
    )


GATHERED, DENVER = "Apple; Pear, ripe", {"timeZone": "America/Denver"}
# Each has its tool, its file, what a text field gets of the multiple choice, and any options.
EXPORTS = {
    "google": ("Google Forms", zipped({"Fruit.csv": GOOGLE, "__MACOSX/._Fruit.csv": b"\0"}), "Apple;Pear, ripe"),
    "google in a language that is not listed": (
        "Google Forms",
        GOOGLE.replace("Horodateur", "Muhuri"),
        "Apple;Pear, ripe",
    ),
    "google sheets": (
        "Google Forms",
        workbook(
            Respostas=[
                ["Carimbo de data/hora", "Pontuação", "Name", "Fruit?", "Rate us [Speed]", "Rate us [Price]"],
                [at(4, 5), "1 / 2", "Ana", "Apple, Pear, ripe", "Good", "Bad"],
                [at(5, 5), "2 / 2", "Bo", "Apple", "Bad"],
            ]
        ),
        "Apple, Pear, ripe",
    ),
    "microsoft": (
        "Microsoft Forms",
        microsoft("ID", "Start time", "Completion time", "Email", "Name"),
        "Apple;Pear, ripe;",
    ),
    "microsoft in a language that is not listed": (
        "Microsoft Forms",
        microsoft("Id", "Aloitusaika", "Valmistumisaika", "Sähköposti", "Nimi"),
        "Apple;Pear, ripe;",
    ),
    "qualtrics": ("Qualtrics", as_csv(QUALTRICS), "Apple,Pear, ripe"),
    "qualtrics tsv": ("Qualtrics", zipped({"a.tsv": as_csv(QUALTRICS, "\t").encode("utf-16")}), "Apple,Pear, ripe"),
    "qualtrics xlsx": ("Qualtrics", workbook(Sheet0=QUALTRICS[:2] + QUALTRICS[3:]), "Apple,Pear, ripe", DENVER),
    "surveymonkey": ("SurveyMonkey", MONKEY, GATHERED),
    "surveymonkey zipped, with numbers": (
        "SurveyMonkey",
        zipped(
            {
                "CSV/Fruit.csv": MONKEY.replace('Ana,Apple,"Pear, ripe"', "Ana,1,2").replace("Bo,Apple", "Bo,1"),
                "CSV/CollectorList.csv": "CollectorID,Title\n7,Web link\n",
                "Excel/Fruit.xlsx": workbook(Sheet=csv.reader(StringIO(MONKEY))),
                "ReadMe.txt": "About these files",
            }
        ),
        GATHERED,
    ),
    "kobotoolbox": ("KoboToolbox", KOBO, "Apple Pear, ripe"),
    "limesurvey": ("LimeSurvey", LIME.format(own=LIME_CODES, yes="Y", no=""), GATHERED),
    "limesurvey in german": (
        "LimeSurvey",
        LIME.format(
            own="Antwort ID,Datum Abgeschickt,Letzte Seite,Start-Sprache,Zufallsgeneratorstartwert,Datum gestartet,"
            "Datum letzte Aktivität",
            yes="Ja",
            no="Nein",
        ),
        GATHERED,
    ),
    "limesurvey in a language that is not listed": (
        "LimeSurvey",
        LIME.format(own="Tunnus,Lähetetty,Sivu,Kieli,Siemen,Aloitettu,Viimeksi", yes="Y", no=""),
        GATHERED,
    ),
}


def times(form, key="submittedAt"):
    return [each[key] and each[key][:19] for each in form.listed()]


@pytest.fixture(autouse=True)
def _in_utc(settings):
    settings.TIME_ZONE = "UTC"


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_imports_as_it_is_downloaded(admin, name):
    tool, content, fruit, *options = EXPORTS[name]
    text, ticks = OpenForm(admin, AS_TEXT), OpenForm(admin, AS_TICKS)
    for form in (text, ticks):
        answer = data_of(send(form, content, **dict(*options)), 201)
        assert (answer["created"], answer["tool"]) == (2, tool)
        assert times(form) == ["2026-03-04T10:05:00", "2026-03-05T10:05:00"]

    ana, bo = {"name": "Ana", "speed": "Good", "price": "Bad"}, {"name": "Bo", "speed": "Bad"}
    assert stored(text)[0] == ana | {"fruit": fruit}
    assert stored(ticks) == [ana | {"apple": "true", "pear": "true"}, bo | {"apple": "true", "pear": "false"}]


def test_a_tools_own_columns_are_listed_in_the_api_the_admin_and_the_command(admin, tmp_path):
    form, content = OpenForm(admin, AS_TEXT), as_csv(QUALTRICS)
    notes = [
        "This is an export from Qualtrics. Its 3 header rows are not responses.",
        "Of its own columns, 'StartDate' is when it was started; 'EndDate' is when it was answered; "
        "'Finished' is whether it was finished.",
        "These columns of its own are not stored: 'Status', 'ResponseId'.",
    ]
    job = admin.pages.post(
        f"/admin/formresponses/formversion/{form.version['id']}/import_table/", {"file": upload(content)}
    ).url
    assert "2026-03-04 10:05:00" in admin.pages.get(job).text
    for page in (admin.pages.get(job), admin.pages.post(job.replace("change", "confirm"), follow=True)):
        assert all(note.replace("'", "&#x27;") in page.text for note in notes)

    answer = data_of(send(form, content, again="true"), 201)
    assert answer["notes"] == notes
    assert [(each["heading"], each["usedAs"]) for each in answer["toolColumns"]][1:3] == [
        ("EndDate", "when it was answered"),
        ("Status", None),
    ]
    (file := tmp_path / "export.csv").write_text(content)
    arguments, output = ["--form-version", form.version["id"], "--owner", admin.user.email, "--again"], StringIO()
    call_command("import_form_responses", file, *arguments, stdout=output, stderr=output)
    assert output.getvalue().splitlines() == [*notes, "Created: 2."]


def test_the_extra_header_rows_of_qualtrics_are_never_responses(admin):
    form = OpenForm(admin, [{"name": "Q1", "type": "text"}, {"name": "Q2", "type": "text"}])
    ids = ['{"ImportId":"QID1"}', "{'ImportId': 'QID2-TEXT'}"]
    for rows in [
        [["Q1", "Q2"], ["Who?", "Why?"], ids, ["a", "b"]],
        [["Q1", "Q2"], ids, ["a", "b"]],
        [["StartDate", "EndDate", "Q1", "Q2"], ["2026-03-04 10:00:00", "2026-03-04 10:05:00", "a", "b"]],
        [["V1", "V2", "Q1", "Q2", ""], ["ResponseID", "ResponseSet", "Who?", "Why?", ""], ["R_1", "Default", "a", "b"]],
    ]:
        assert data_of(send(form, as_csv(rows)), 201)["created"] == 1
    assert stored(form) == [{"Q1": "a", "Q2": "b"}] * 4


def test_googles_times_are_read_in_every_language_and_zone(admin):
    form = OpenForm(admin, [NAME])
    written = [
        "2021/04/17 5:10:41 AM GMT+4",
        "2021/04/16 8:10:41 p.\u00a0m. GMT-5",
        "2021/04/17 10:10:41 午前 GMT+9",
        "2021/04/17 9:10:41 上午 GMT+8",
        "2021/04/17 3:10:41 vorm. MESZ",
        "2021/04/16 10:10:41 da tarde GMT-3",
        "2021/04/16 9:10:41\u202fPM EDT",
        "2021/04/17 6:40:41 am GMT+5:30",
        "2021/04/17 4:10:41 ص غرينتش+3",
        "2021. 4. 17 오전 1:10:41",
        "17/04/2021 1.10.41",
    ]
    data_of(send(form, as_csv([["Timestamp", "Name"], *([each, "Ana"] for each in written)])), 201)
    assert times(form) == ["2021-04-17T01:10:41"] * len(written)


def test_a_time_that_is_in_doubt_is_asked_about(admin):
    form = OpenForm(admin, [NAME])
    content, indian = "Marca temporal,Name\n03/04/2026 10:00:00,Ana\n", "Timestamp,Name\n2026/04/03 1:30:00 pm IST,Bo\n"
    assert "option 'dateOrder'" in faults(form, content)["column 'Marca temporal'"][0]
    assert "option 'timeZone'" in faults(form, indian)["row 2, column 'Timestamp'"][0]
    assert list(faults(form, content, timeZone="../Paris")) == ["timeZone"]
    data_of(send(form, content, dateOrder="dmy", timeZone="Europe/Paris"), 201)
    data_of(send(form, indian, timeZone="Asia/Kolkata"), 201)
    assert times(form) == ["2026-04-03T08:00:00"] * 2


def test_unfinished_responses_are_stored_as_abandoned(admin):
    form = OpenForm(admin, AS_TEXT)
    lime = f"{LIME_CODES},name,fruit\n1,,1,en,5,2026-03-04 10:00:00,2026-03-04 10:01:00,,Fig\n"
    preview = ["2026-03-04 03:00:00", "2026-03-04 03:01:00", "Survey Preview", "False", "R_c", "", "Fig"]
    monkey = "".join(MONKEY.splitlines(keepends=True)[:3]).replace("Ana", "")
    notes = [data_of(send(form, each), 201)["notes"] for each in (lime, monkey, as_csv([*QUALTRICS[:3], preview]))]

    assert [each["status"] for each in form.listed()] == ["ABANDONED"] * 3
    assert (times(form), times(form, "startedAt")) == ([None] * 3, ["2026-03-04T10:00:00"] * 3)
    assert "Unfinished responses are stored as abandoned: row 3." in notes[1]
    assert "It marks some as previews, tests or spam, and they are stored too: row 4." in notes[2]


def test_a_limesurvey_that_keeps_no_times_gives_none(admin):
    form = OpenForm(admin, [{"name": "Q1_a", "type": "number"}, {"name": "x", "type": "text", "label": "Tea & cake"}])
    header = "id. Response ID,submitdate. Date submitted,lastpage. Last page,Q1[a]. How far? [Bus],Q2. Tea &amp; cake"
    data_of(send(form, f"{header}\n1,1980-01-01 00:00:00,1,1.250,N/A\n"), 201)
    assert (stored(form), times(form)) == ([{"Q1_a": "1.25", "x": "N/A"}], [None])
    assert form.listed()[0]["status"] == "COMPLETED"


def test_an_answer_without_a_field_is_a_fault_and_is_never_dropped(admin):
    form, kiwi = OpenForm(admin, AS_TICKS), GOOGLE.replace('"Apple",', '"Apple;Kiwi, gold",')
    assert faults(form, kiwi) == {
        "row 3, column 'Fruit?'": ["'Apple;Kiwi, gold': This form has no field for the option 'Kiwi, gold'."]
    }
    with_other = OpenForm(admin, [*AS_TICKS, {"name": "fruit_other", "type": "text", "label": "Fruit? [Other]"}])
    data_of(send(with_other, kiwi), 201)
    assert [each.get("fruit_other") for each in stored(with_other)] == [None, "Kiwi, gold"]

    small = OpenForm(admin, [NAME, *GRID])
    assert list(faults(small, MONKEY)) == ["column 'Fruit? - Apple'", "column 'Fruit? - Pear, ripe'"]
    assert data_of(send(small, MONKEY, ignore="Fruit?"), 201)["created"] == 2


def test_a_grid_and_an_answer_in_ones_own_words_go_whole_into_text_fields(admin):
    labels = {"rate": "Rate us", "pet": "Pet", "fruit": "Fruit"}
    form = OpenForm(admin, [{"name": name, "type": "text", "label": label} for name, label in labels.items()])
    rows = [
        ["respondent_id", "collector_id", "Rate us", "", "Pet", "", "Fruit", ""],
        ["", "", "Speed", "Price", "Response", "Other (please specify)", "Apple", "Other (please specify)"],
        ["1", "7", "Good", "Bad", "", "A newt", "Apple", "No"],
    ]
    data_of(send(form, as_csv(rows)), 201)
    assert stored(form) == [{"rate": "Speed: Good; Price: Bad", "pet": "A newt", "fruit": "Apple; No"}]


def test_a_question_comes_before_a_tools_own_column_of_the_same_name(admin):
    schema = [NAME, {"name": "email", "type": "email", "own_address": True}, {"name": "status", "type": "text"}]
    form, own = OpenForm(admin, schema), ["ID", "Start time", "Completion time", "Email", "Name"]
    rows = [[1, at(4, 0), at(4, 5), address, "Account", "Ana"] for address in ("ana@example.org", "anonymous")]
    data_of(send(form, workbook(A=[[*own, "Name2"], *rows])), 201)
    data_of(send(form, as_csv(row[:6] for row in QUALTRICS[:4])), 201)
    assert stored(form) == [{"name": "Ana", "email": "ana@example.org"}, {"name": "Ana"}, {"name": "Ana"}]

    plain = OpenForm(admin, [NAME, {"name": "at", "type": "text", "label": "Timestamp"}])
    assert data_of(send(plain, "Timestamp,Name\nnoon,Ana\n"), 201) == {"created": 1}


def test_a_zip_that_cannot_be_read_says_why(admin):
    form, whole = OpenForm(admin, AS_TEXT), zipped({"a.csv": GOOGLE})
    assert "option 'sheet'" in faults(form, zipped({"a.csv": GOOGLE, "b.csv": GOOGLE}))["file"][0]
    assert "damaged" in faults(form, whole[:50] + b"spoilt" + whole[56:])["file"][0]
    assert "more than 10" in faults(form, zipped({f"{each}.csv": "a" for each in range(11)}))["file"][0]


def test_columns_with_similar_names_keep_to_their_own_fields(admin):
    schema = [{"name": name, "type": "boolean", "label": f"Use [{name}]"} for name in ("C", "C++")]
    form = OpenForm(admin, [*schema, {"name": "Q11", "type": "text"}, {"name": "gender", "type": "text"}])
    assert list(faults(form, "Timestamp,Q1_1\n2026-03-04 10:00,a\n")) == ["column 'Q1_1'"]
    data_of(send(form, "Respondent ID,Use,\n,C++,C\n1,C++,\n"), 201)
    data_of(send(form, "id,lastpage,gender [Woman],gender [Other]\n1,1,Yes,No\n2,1,No,Yes\n"), 201)
    assert stored(form) == [{"C": "false", "C++": "true"}, {"gender": "Woman"}, {"gender": "Other"}]


def test_questions_with_the_same_text_keep_their_order(admin):
    form = OpenForm(admin, [{"name": name, "type": "text", "label": "Why?"} for name in ("first", "second")])
    data_of(send(form, "Timestamp,Why?,Why?\n2026-03-04 10:00,a,b\n"), 201)
    assert stored(form) == [{"first": "a", "second": "b"}]


def test_a_tools_own_columns_may_have_been_moved(admin):
    form = OpenForm(admin, [{"name": "why", "type": "text"}])
    for header in ["Completion time,Start time", "submitdate,startdate", "_SUBMISSION_TIME,START"]:
        data_of(send(form, f",why,{header}\n,a,2026-03-04 10:05,2026-03-04 10:00\n"), 201)
    assert (times(form), times(form, "startedAt")) == (["2026-03-04T10:05:00"] * 3, ["2026-03-04T10:00:00"] * 3)


def test_a_row_of_totals_does_not_hide_what_a_column_is(admin):
    answer = data_of(send(OpenForm(admin, AS_TEXT), f"{KOBO}Total;;;;2;1\n", summaryRows="skip"), 201)
    assert (answer["created"], answer["summaryRows"]) == (2, [4])


def test_our_own_export_is_never_taken_for_a_tools(admin):
    names = ["start_time", "completion_time", "StartDate", "EndDate", "Timestamp"]
    source, target = (OpenForm(admin, [{"name": name, "type": "text"} for name in names]) for _ in range(2))
    for texts in (["Open-Ended Response", "Response", "soon", "later", "noon"], ['{"ImportId":"QID1"}']):
        source.create(fields=dict(zip(names, texts, strict=False)))
    file = content_of(admin.get(f"{RESPONSES}/export?formId={source.form['id']}&as=csv"))
    assert (data_of(send(target, file), 201), stored(target)) == ({"created": 2}, stored(source))


def test_columns_are_read_as_ticks_only_where_the_layout_says_so(admin):
    def qualtrics(*ids):
        return as_csv([["Q1_1", "Q1_2"], ["Kids - Boys", "Kids - Girls"], [f'{{"ImportId":{each}}}' for each in ids]])

    google, lime = "Timestamp,Kids [Boys],Kids [Girls]\n", "id,lastpage,Kids [Boys],Kids [Girls]\n"
    monkey, kobo = "Respondent ID,Kids,\n,Boys,Girls\n", "_id,_uuid,Kids/Boys,Kids/Girls\n"
    grids = [
        (google, "2026-03-04 10:00,", ["1,0", "0,0", "1,1"]),
        (google, "2026-03-04 10:00,", ["Yes,No", "No,No"]),
        (qualtrics('"QID1_1"', '"QID1_2"'), "", ["1,0"]),
        (monkey, "7,", ["1,2"]),
        (monkey, "7,", ["1,1", "1,0"]),
        (kobo, "7,u,", ["1,0"]),
        (lime, "7,1,", ["1,0"]),
        (lime, "7,1,", ["Y,N"]),
        (lime, "7,1,", ["Yes,No", "No,No"]),
    ]
    form, expected = OpenForm(admin, [{"name": "kids", "type": "text"}]), []
    for header, own, rows in grids:
        data_of(send(form, header + "".join(f"{own}{row}\n" for row in rows)), 201)
        expected += ["Boys: {}; Girls: {}".format(*row.split(",")) for row in rows]
    data_of(send(form, qualtrics('"QID1","choiceId":"1"', '"QID1","choiceId":"2"') + "1,0\n"), 201)
    assert sorted(each["kids"] for each in stored(form)) == sorted([*expected, "Boys"])


def test_a_label_that_is_another_options_value_is_never_guessed(admin):
    options = [{"value": number + 1, "label": str(number)} for number in range(3)]
    form = OpenForm(admin, [{"name": "score", "type": "select", "label": "How many?", "options": options}])
    google = "Timestamp,score\n2026-03-04 10:00,1\n2026-03-04 10:00,2\n"
    for content in ["score\n1\n2\n", "id,lastpage,score\n1,1,1\n"]:
        assert "option 'optionsAs'" in faults(form, content)["column 'score'"][0]
    assert list(faults(form, f"{google}2026-03-04 10:00,3\n")) == ["row 4, column 'score'"]
    data_of(send(form, google), 201)
    exports = [
        content_of(admin.get(f"{RESPONSES}/export?formId={form.form['id']}&as=csv&labels={labels}"))
        for labels in ("false", "true")
    ]
    assert send(form, exports[1]).status_code == 400
    for content, how in [
        (exports[0], ""),
        (exports[1], "labels"),
        ("score\n2\n3\n", ""),
        ("score\n2\n", "values"),
    ]:
        data_of(send(form, content, optionsAs=how), 201)
    data_of(send(form, "score\n0\n1\n"), 201)
    assert sorted(each["score"] for each in stored(form)) == [*"1", *"222222", *"3333"]


def test_a_tools_column_for_the_address_fills_only_the_respondents_own(admin):
    manager = {"name": "email", "type": "email", "label": "Your manager's address"}
    mine = {"name": "mine", "type": "email", "own_address": True}
    without, with_own = OpenForm(admin, [NAME, manager]), OpenForm(admin, [NAME, manager, mine])
    time = "2026-03-04 10:00"
    files = [
        f"ID,Start time,Completion time,Email,Name\n1,{time},{time},ana@example.org,Ana\n",
        f"Timestamp,Username,Name\n{time},ana@example.org,Ana\n",
        f"Timestamp,Email Address,Name\n{time},ana@example.org,Ana\n",
        f"StartDate,EndDate,RecipientEmail,Name\n{time},{time},ana@example.org,Ana\n",
        "Respondent ID,Collector ID,Email Address,Name\n1,7,ana@example.org,Ana\n",
    ]
    for form, more in [(without, {}), (with_own, {"mine": "ana@example.org"})]:
        for content in files:
            data_of(send(form, content), 201)
        assert stored(form) == [{"name": "Ana", **more}] * len(files)
