import codecs
from datetime import UTC, date, datetime, time
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from lifecycle.tables import SurveyResponses
from lifecycle.tests.kit import BLUE, COLOUR, RED, REMARK, OpenSurvey, data_of, definition, options, refusal_of
from survey_platform.audit.models import Event
from survey_platform.tables.models import Chunk, Job
from survey_platform.tables.services import exports, jobs
from survey_platform.tables.tasks import run_job, sweep_jobs
from survey_platform.tables.tests.kit import content_of, csv_of, exported_in_the_admin, lines_of, sheets_of
from survey_platform.tests.kit import statements

LIST = "/admin/lifecycle/surveyresponse/"
OWN = len(SurveyResponses.own)
USES = {"id": 104, "name": "uses", "type": "select_multiple", "options": options(301, "wall", "car")}
TEXTS = [
    "=1+1",
    "0207",
    "Miejscowość",
    "a\vb",
    " @x",
    "'=1",
    "'plain",
    '<r>&"</r>',
    "_x000B_",
    "a\n\u2028b ",
    "\tx",
    "😀",
]


def export(survey, query=""):
    return survey.creator.get(f"{survey.path}/responses/export?{query}")


def answers_in(rows):
    return [row[OWN:] for row in rows]


def test_a_workbook_has_typed_cells_in_the_sites_time_zone_and_a_codebook(creator, clock, settings):
    settings.TIME_ZONE = "America/Los_Angeles"
    clock.move_to(datetime(2031, 3, 2, 7, 44, tzinfo=UTC), tick=False)
    kinds = ["integer", "number", "boolean", "date", "date", "time"]
    items = [{"id": place, "name": f"q{place}", "type": kind} for place, kind in enumerate(kinds, 1)]
    grid = {
        "id": 7,
        "name": "grid",
        "type": "matrix",
        "label": "Grid",
        "rows": options(71, "a", "b"),
        "options": options(75, 1, 2),
    }
    order = {"id": 8, "name": "status", "type": "ranking", "options": options(81, "x", "y")}
    survey = OpenSurvey(
        creator, definition(*items, grid, order, {"name": "version", "type": "calculate", "calculation": "${q1} - 5"})
    )
    sent = [
        ("value_number", 0),
        ("value_number", 0.1 + 0.2),
        ("value_json", False),
        ("answer_text", "2024-01-15"),
        ("answer_text", "1850-01-01"),
    ]
    sent += [("answer_text", "07:44"), ("value_json", {"row_id": 72, "column_id": 76}), ("value_json", [82, 81])]
    number = survey.answer(*({"question_id": place, key: value} for place, (key, value) in enumerate(sent, 1)))

    response = export(survey)
    sheets, local = sheets_of(response), datetime.fromisoformat("2031-03-01T23:44")
    assert response["Content-Disposition"] == 'attachment; filename="colours-2031-03-01.xlsx"'
    assert dict(zip(*sheets["Data"], strict=True)) == {
        "number": number,
        "status": "completed",
        "_version": 1,
        "started_at": local,
        "completed_at": local,
        "last_activity_at": local,
        "flags": None,
        "review": None,
        "collector": "Link",
        "language": "en",
        "respondent_id": None,
        "invited_email": None,
        "session_id": None,
        "q1": 0,
        "q2": 0.1 + 0.2,
        "q3": False,
        "q4": datetime.combine(date(2024, 1, 15), time.min),
        "q5": "1850-01-01",
        "q6": time(7, 44),
        "grid.a": None,
        "grid.b": 2,
        "status.x": 2,
        "status.y": 1,
        "version": -5,
    }
    assert ["grid.b", "Grid – B", "matrix", "1", 2, "2"] in sheets["Codebook"]
    assert lines_of(export(survey, "as=jsonl"))[0]["started_at"] == "2031-03-01T23:44:00-08:00"
    assert content_of(export(survey, "as=csv")).endswith(
        b",0,0.30000000000000004,false,2024-01-15,1850-01-01,07:44,,2,2,1,-5\r\n"
    )


def test_text_never_becomes_a_formula_and_is_otherwise_unchanged(survey):
    for text in TEXTS:
        survey.answer({"question_id": 102, "answer_text": text})

    assert [row[-1] for row in sheets_of(export(survey))["Data"][1:]] == TEXTS
    assert [row["remark"] for row in lines_of(export(survey, "as=jsonl"))] == TEXTS
    guarded = [f"'{text}" if text in ("=1+1", " @x", "'=1", "\tx") else text for text in TEXTS]
    assert [row[-1] for row in csv_of(export(survey, "as=csv"))[1:]] == guarded
    assert content_of(export(survey, "as=excel-csv")) == codecs.BOM_UTF8 + content_of(export(survey, "as=csv"))


def test_old_versions_export_whole_in_aligned_columns_and_what_was_not_asked_is_empty(creator):
    survey = OpenSurvey(creator, definition(COLOUR, REMARK, USES))
    survey.answer(BLUE, {"question_id": 102, "answer_text": "Old"}, {"question_id": 104, "option_id": 302})
    survey.answer(RED)
    later = definition(
        {**COLOUR, "options": [{"value": "red", "label": "Scarlet"}]},
        {**USES, "options": [{"value": "wall"}, {"id": 310, "value": "hat"}]},
    )
    data_of(creator.patch(survey.path, {"definition": later}))
    survey.answer(RED, {"question_id": 104, "option_id": 310})
    survey.leave(RED)

    rows = csv_of(export(survey, "as=csv"))
    assert [row[1:3] for row in rows[1:]] == [
        ["completed", "1"],
        ["completed", "1"],
        ["completed", "2"],
        ["abandoned", "2"],
    ]
    assert answers_in(rows) == [
        ["colour", "remark", "uses.wall", "uses.car", "uses.hat"],
        ["blue", "Old", "0", "1", ""],
        ["red", "", "", "", ""],
        ["red", "", "0", "", "1"],
        ["red", "", "", "", ""],
    ]
    assert [row["colour"] for row in lines_of(export(survey, "as=jsonl&labels=true&status=completed"))] == [
        "Blue",
        "Scarlet",
        "Scarlet",
    ]


def test_an_export_has_flags_and_no_guests_secret_id_and_is_audited(survey):
    copied = {"question_id": 102, "answer_text": "A long text that two people sent alike."}
    survey.answer(copied)
    response = survey.start()
    response.complete([copied])

    file = export(survey, "as=jsonl&status=completed")
    rows = lines_of(file)
    assert [(row["flags"], row["review"]) for row in rows] == [(None, None), ("repeat", "flagged")]
    assert str(response.id) not in str(rows)
    event = Event.objects.get(action="lifecycle.table.exported")
    assert (event.actor, event.details) == (
        survey.creator.user,
        {"table": "survey-responses", "rows": 2, "format": "jsonl", "filters": ["status"]},
    )
    assert not Chunk.objects.exists()


def test_a_bad_export_is_refused_in_the_contracts_shape(survey, account, guest):
    path = f"{survey.path}/responses/export"
    assert [refusal_of(survey.creator.get(f"{path}?{query}")) for query in ["as=pdf", "start=soon"]] == [
        (400, "VALIDATION_ERROR")
    ] * 2
    assert [refusal_of(client.get(path))[0] for client in (guest, account("CREATOR"))] == [401, 403]
    own = OpenSurvey(account("CREATOR"))
    survey.answer(RED)
    assert lines_of(export(own, f"as=jsonl&survey_id={survey.id}")) == []


def test_a_failure_gives_a_refusal_and_no_file(survey, settings, monkeypatch):
    settings.MAX_TEXT_LENGTH = 40_000
    survey.answer({"question_id": 102, "answer_text": "x" * 40_000})
    too_long = export(survey)
    assert (too_long.status_code, "Choose CSV" in too_long.json()["message"]) == (400, True)

    monkeypatch.setattr(type(SurveyResponses.kind), "values_of", lambda *_: 1 / 0)
    assert refusal_of(export(survey, "as=csv")) == (500, "EXPORT_FAILED")
    page = survey.creator.pages.post(f"{LIST}export/", {"form": "csv", "subject": survey.id}, follow=True)
    assert "It failed on the server" in page.text
    assert survey.creator.pages.get(page.request["PATH_INFO"].replace("change", "fetch")).status_code == 404


def test_the_admin_exports_what_its_list_shows_to_its_owner_alone(survey, account, admin):
    other = OpenSurvey(account("CREATOR"))
    other.answer(RED)
    survey.answer(BLUE)
    survey.leave(RED)

    rows = exported_in_the_admin(survey.creator, LIST, "?status__exact=completed", subject=survey.id, labels="on")
    assert [row["colour"] for row in rows] == ["Blue"]
    assert (
        "subject"
        in survey.creator.pages.post(f"{LIST}export/", {"form": "csv", "subject": other.id}).context["form"].errors
    )
    job = Job.objects.get()
    for client in (other.creator, admin):
        assert [
            client.pages.get(f"/admin/tables/job/{job.pk}/{view}/").status_code for view in ("change", "fetch")
        ] == [404, 404]


def test_a_long_export_waits_for_a_worker_shows_its_progress_and_expires(survey, monkeypatch, clock):
    monkeypatch.setattr(jobs, "_SHORT_ROWS", 1)
    monkeypatch.setattr(exports, "BATCH", 2)
    numbers, pages = [survey.answer(RED) for _ in range(5)], survey.creator.pages
    path, lost = (pages.post(f"{LIST}export/", {"form": "jsonl", "subject": survey.id}).url for _ in range(2))
    survey.answer(BLUE)

    assert "<progress" in pages.get(path).text
    run_job(path.split("/")[-3])
    assert [row["number"] for row in lines_of(pages.get(path.replace("change", "fetch")))] == numbers
    Job.objects.filter(status="queued").update(status="running")
    clock.shift(301)
    sweep_jobs()
    assert "It was interrupted" in pages.get(lost).text
    clock.shift(86400)
    sweep_jobs()
    assert (Job.objects.count(), Chunk.objects.count()) == (0, 0)


def test_the_route_makes_a_long_export_itself_when_no_worker_does(survey, monkeypatch):
    monkeypatch.setattr(jobs, "_SHORT_ROWS", 0)
    monkeypatch.setattr(jobs, "_WORKERS_GRACE", jobs.timedelta())
    survey.answer(RED)
    assert [row["colour"] for row in lines_of(export(survey, "as=jsonl"))] == ["red"]


def test_an_export_takes_as_many_queries_for_many_rows_as_for_one(survey):
    taken = []
    for count in (1, 1, 6):
        for _ in range(count):
            survey.answer(RED)
        taken.append(len(statements(lambda: export(survey))))
    assert taken[1] == taken[2]


def test_the_command_exports_with_an_accounts_rights(survey, account, tmp_path):
    survey.answer(RED)
    arguments = [
        "export",
        "survey-responses",
        f"survey_id={survey.id}",
        "--as",
        "csv",
        "--output",
        tmp_path / "out.csv",
    ]

    with pytest.raises(CommandError, match="Access denied"):
        call_command(*arguments, "--owner", account("CREATOR").user.email)
    with pytest.raises(CommandError, match="no filter 'stat'"):
        call_command(*arguments[:3], "stat=completed", "--owner", survey.creator.user.email)
    call_command(*arguments, "--owner", survey.creator.user.email, stdout=StringIO())
    assert (tmp_path / "out.csv").read_bytes() == content_of(export(survey, "as=csv"))
