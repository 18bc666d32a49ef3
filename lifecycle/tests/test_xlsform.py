"""XLSForms as surveys: the commands, the pages and the builder."""

import html

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from lifecycle.models import Survey, SurveyResponse
from survey_platform.audit.models import Event
from survey_platform.questionnaires.tests.xlsforms import Importer, workbook
from survey_platform.tests.builder import Builder
from survey_platform.tests.kit import everything_stored
from survey_platform.tests.tab import Tab
from survey_platform.xlsform.importing import read_xlsform

SURVEYS = "/admin/lifecycle/survey"
SMALL = "type | name | label \n dateTime | seen | **When**?"
HOUSEHOLD = """
    type         | name   | label          | calculation      | relevant      | image | required
    text         | head   | Head           |                  |               | a.png
    begin repeat | people | People
    integer      | age    | Age
    end repeat
    calculate    | years  |                | sum(${age})
    calculate    | months |                | ${years} * 12
    note         | sum    | ${months} <b>  |                  | ${months} > 0 |       | yes
    geopoint     | where  | Where
    calculate    | far    |                | pulldata('a', 'b', 'c', 1)
"""
LEFT_OUT = [
    "survey, row 2 (head), column image: Media are not supported. Only the words are kept.",
    "survey, row 3 (people): Repeats are not supported.",
    "survey, row 4 (age): Is inside the repeat 'people'.",
    "survey, row 6 (years), column calculation: Depends on ${age}, which is left out.",
    "survey, row 7 (months), column calculation: Depends on ${years}, which is left out.",
    "survey, row 8 (sum), column label: Quotes ${months}, which is left out. An ellipsis stands in its place.",
    "survey, row 8 (sum), column relevant: Depends on ${months}, which is left out. Without it, this is always shown.",
    "survey, row 9 (where): GPS is not supported.",
    "survey, row 10 (far), column calculation: External data is not supported.",
]


@pytest.fixture
def importer(creator, tmp_path):
    return Importer(creator.user, tmp_path)


def test_the_command_publishes_a_survey_whose_answers_reach_the_results(importer, creator, settings):
    printed = importer.run(workbook(SMALL, "", "form_title \n Birds"), "--slug", "birds", kind="survey")
    assert printed == f"Published the survey “Birds”:\n{settings.PUBLIC_URL}/s/birds\n"
    tab = Tab("/s/birds")
    assert 'type="datetime-local"' in tab.text
    tab.press(seen="2026-03-01T07:44")

    assert SurveyResponse.objects.get().values == {"seen": "2026-03-01T07:44"}
    results = creator.pages.get(f"{SURVEYS}/{Survey.objects.get().pk}/results/").text
    assert ("When?" in results, "1 answered" in results, "**" in results) == (True, True, False)


def test_a_taken_slug_or_an_owner_without_the_role_stores_nothing(importer, user, tmp_path):
    importer.run(workbook(SMALL), "--slug", "birds", kind="survey")
    before = everything_stored()
    with pytest.raises(CommandError, match="has this slug"):
        importer.run(workbook(SMALL), "--slug", "birds", kind="survey")
    with pytest.raises(CommandError, match="Access denied"):
        Importer(user.user, tmp_path).run(workbook(SMALL), kind="survey")
    assert everything_stored() == before


def test_what_is_not_supported_is_refused_or_left_out_with_all_that_depends_on_it(importer):
    with pytest.raises(CommandError) as refusal:
        importer.run(workbook(HOUSEHOLD), kind="survey")
    assert ([line.strip() for line in str(refusal.value).splitlines()[1:-1]], Survey.objects.count()) == (LEFT_OUT, 0)

    printed = importer.run(workbook(HOUSEHOLD), "--skip-unsupported", "--slug", "home", kind="survey")
    assert "\n  ".join(["Left out:", *LEFT_OUT]) in printed
    assert "Thank you" in Tab("/s/home").press(head="Ana").text


def test_markdown_is_drawn_while_scripts_and_quoted_answers_stay_text(importer):
    survey = """
        type | name | label
        text | who  | **Name** <script>x</script> [a](javascript:x) <a href="https://a.org" onclick="x">b</a> <5
        note | echo | _${who}_
    """
    tab = Tab(f"/s/{importer.slug(survey, kind='survey')}")
    link = 'target="_blank" rel="noopener noreferrer"'
    links = f'<a {link}>a</a> <a href="https://a.org" {link}>b</a>'
    assert f"<strong>Name</strong> &lt;script&gt;x&lt;/script&gt; {links} &lt;5" in tab.response.text
    assert "<em>&lt;b&gt;**Ana**</em>" in tab.press(who="<b>**Ana**").response.text


def test_a_blocking_note_holds_on_the_pages_and_in_the_api(importer, guest):
    survey = "type | name | label | required | relevant \n integer | n | N \n note | no | Give it | yes | ${n} = ''"
    token = importer.slug(survey, kind="survey")
    assert "You cannot go on" in Tab(f"/s/{token}").press().press().text

    body = {"surveyId": Survey.objects.get().pk, "collectorToken": token}
    started = guest.post("/api/modules/responses/start", body).json()["data"]
    answers = {"answers": []}
    refused = guest.post(f"/api/modules/responses/{started['responseId']}/complete", answers)
    assert [error["question_id"] for error in refused.json()["errors"]] == [2]


def test_an_upload_makes_a_draft_and_lists_what_was_left_out(creator):
    def upload(**fields):
        fields |= {"title": "Home", "start": "xlsform", "xlsform": SimpleUploadedFile("f.xlsx", workbook(HOUSEHOLD))}
        return html.unescape(creator.pages.post(f"{SURVEYS}/add/", fields, follow=True).text)

    refused = upload()
    assert (all(line in refused for line in LEFT_OUT), Survey.objects.count()) == (True, 0)
    made = upload(skip_unsupported="on")
    survey = Survey.objects.get()
    builder = Builder(creator.pages, f"{SURVEYS}/{survey.pk}")
    assert all(line in made for line in LEFT_OUT)
    assert (survey.status, [item["name"] for item in builder.items]) == ("draft", ["head", "sum"])


def test_a_draft_is_downloaded_only_by_its_owner_and_only_when_it_is_right(creator, account):
    builder = Builder.start(creator.pages, SURVEYS)
    address = f"{builder.path}/build/xlsform/"
    builder.items.append({"name": "a", "type": "text", "relevant": "${nobody}"})
    builder.save()
    assert "cannot be downloaded" in creator.pages.get(address, follow=True).text
    del builder.items[0]["relevant"]
    builder.save()

    assert account("CREATOR").pages.get(address).status_code == 404
    form = read_xlsform(creator.pages.get(address).getvalue())
    assert (form.title, form.definition["pages"][0]["items"]) == ("New", [{"name": "a", "type": "text", "label": "a"}])
    assert Event.objects.get(action="lifecycle.survey.exported").actor_id == creator.user.pk
