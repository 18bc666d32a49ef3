import pytest
from playwright.sync_api import expect

from lifecycle.models import Collector, Survey, SurveyResponse
from lifecycle.tests.kit import COLOUR, RED, REMARK, OpenSurvey, definition
from survey_platform.audit.models import Event
from survey_platform.tests.site import open_tab, sign_in
from tools import markup

SURVEYS, COLLECTORS, RESPONSES = (f"/admin/lifecycle/{name}/" for name in ["survey", "collector", "surveyresponse"])


def form(**fields):
    return {"title": "Colours", "identity_mode": "mixed", "abandon_after_minutes": 1440, "allow_resume": "on", **fields}


def test_saving_the_settings_changes_neither_the_status_nor_the_version(survey):
    survey.creator.pages.post(f"{SURVEYS}{survey.id}/change/", form(title="Renamed", status="closed"))
    assert list(Survey.objects.values_list("title", "status", "version__number")) == [("Renamed", "published", 1)]


def test_a_survey_is_closed_and_reopened_only_by_a_post(survey):
    pages, path = survey.creator.pages, f"{SURVEYS}{survey.id}"
    pages.post(f"{path}/close/")
    assert (pages.get(f"{path}/reopen/").status_code, Survey.objects.get().status) == (405, "closed")
    pages.post(f"{path}/reopen/")
    assert survey.try_start().status_code == 201


def test_a_stale_form_does_not_undo_somebody_elses_change(survey):
    pages, path = survey.creator.pages, f"{SURVEYS}{survey.id}/change/"

    def shown(page):
        return markup.input_value(page.text, "shown")

    stale = form(title="Renamed", shown=shown(pages.get(path)))
    survey.creator.patch(survey.path, {"definition": definition(COLOUR), "responseLimit": 10})
    refused = pages.post(path, stale)

    assert refused.text.count("Somebody else changed this") == 1
    assert list(Survey.objects.values_list("title", "response_limit", "version__number")) == [("Colours", 10, 2)]
    assert pages.post(path, {**stale, "shown": shown(refused)}).status_code == 302


def test_no_address_or_date_crashes_the_admin(survey):
    pages = survey.creator.pages
    paths = [f"{COLLECTORS}add/?survey={each}" for each in ["abc", "9" * 30]] + [f"{SURVEYS}add/?opens_at=x"]
    paths += [f"{RESPONSES}?started_at__gte=0001-01-01 00:00:00%2B10:00", f"{RESPONSES}?q={'9' * 30}&p=x"]
    far = pages.post(f"{SURVEYS}{survey.id}/change/", form(closes_at_0="9999-12-31", closes_at_1="23:59"))

    assert [pages.get(path).status_code for path in paths] == [200, 200, 200, 400, 200]
    assert "This date is out of range." in far.text


def test_a_drafts_faulty_text_is_shown_with_its_fault(creator):
    OpenSurvey(creator, definition({**REMARK, "max": 5})).start().save(
        [{"question_id": 102, "answer_text": "long story"}]
    )
    page = creator.pages.get(f"{RESPONSES}{SurveyResponse.objects.get().pk}/change/").text
    assert ("long story" in page, "at most 5 characters" in page) == (True, True)


def test_a_survey_is_deleted_only_without_responses(creator, survey):
    unused = OpenSurvey(creator)
    survey.start()

    assert creator.pages.post(f"{SURVEYS}{survey.id}/delete/", {"post": "yes"}).status_code == 403
    assert creator.pages.post(f"{SURVEYS}{unused.id}/delete/", {"post": "yes"}).status_code == 302
    assert Survey.objects.get().pk == survey.id


def test_a_response_reads_as_its_own_versions_questions_and_keeps_text_as_text(survey):
    response = survey.start()
    response.complete([RED, {"question_id": 102, "answer_text": "<script>x</script>"}])
    survey.creator.patch(survey.path, {"definition": definition(REMARK)})

    page = survey.creator.pages.get(f"{RESPONSES}{SurveyResponse.objects.get().pk}/change/").text
    assert '<dt dir="auto">Colour?</dt><dd dir="auto">Red</dd>' in page
    assert "&lt;script&gt;x&lt;/script&gt;" in page
    assert str(response.id) not in page


def test_a_draft_with_faults_still_opens(survey):
    survey.start().save([{**RED, "option_id": 1}, {"question_id": 5, "value_json": [[]]}])
    page = survey.creator.pages.get(f"{RESPONSES}{SurveyResponse.objects.get().pk}/change/")
    assert "Not a valid answer yet" in page.text


def test_a_responses_id_cannot_be_guessed_through_a_filter(survey):
    assert survey.creator.pages.get(f"{RESPONSES}?secret_id__gte=5").status_code == 400


def test_a_creator_sees_only_their_own(creator, account, admin):
    survey = OpenSurvey(creator, title="Private matters")
    survey.start()
    other = account("CREATOR").pages
    lists = [SURVEYS, COLLECTORS, RESPONSES, f"{RESPONSES}?survey={survey.id}"]
    lists.append("/admin/autocomplete/?app_label=lifecycle&model_name=collector&field_name=survey")
    rows = [
        f"{SURVEYS}{survey.id}",
        f"{COLLECTORS}{survey.collector['id']}",
        f"{RESPONSES}{SurveyResponse.objects.get().pk}",
    ]
    rows.append(f"/admin/audit/event/{Event.objects.filter(owner_id=creator.user.pk).first().pk}")

    for pages, sees in [(creator.pages, True), (admin.pages, True), (other, False)]:
        assert ["Private matters" in pages.get(path).text for path in lists] == [sees] * len(lists)
        assert [pages.get(f"{row}/change/").status_code == 200 for row in rows] == [sees] * len(rows)
        assert [pages.get(f"{row}/history/").status_code == 200 for row in rows] == [sees] * len(rows)
        assert ("lifecycle.survey.created" in pages.get("/admin/audit/event/").text) is sees
    assert other.post(f"{SURVEYS}{survey.id}/close/").status_code == 404
    other.post(f"{COLLECTORS}add/", {"survey": survey.id, "name": "Mine", "type": "api"})
    assert Collector.objects.count() == 1
    assert "Private matters" not in other.get(f"{COLLECTORS}add/?survey={survey.id}").text
    assert "accounts.user.created" not in admin.pages.get("/admin/audit/event/").text


@pytest.mark.once
def test_in_a_browser_a_creator_reads_what_a_client_sent_and_no_page_breaks_the_policy(start_site, browser):
    site = start_site("--demo")
    body = {"surveyId": 1, "collectorToken": site.printed(r"collectors/token/(\S+)")}
    response_id = site.json("POST", "/api/modules/responses/start", body)["data"]["responseId"]
    answers = [{"question_id": 1, "option_id": 12}, {"question_id": 5, "answer_text": "More trees."}]
    site.json("POST", f"/api/modules/responses/{response_id}/complete", {"answers": answers})

    tab = open_tab(browser, site)
    sign_in(tab, site, "creator")
    tab.get_by_role("link", name="Survey responses").click()
    tab.locator("#result_list tbody a").first.click()
    expect(tab.locator(".transcript")).to_contain_text("By bicycle")
    expect(tab.locator(".transcript")).to_contain_text("More trees.")

    tab.goto(f"{SURVEYS}1/change/")
    tab.get_by_label("Title").fill("Not saved")
    expect(tab.get_by_role("button", name="Close the survey (save first)")).to_be_disabled()
    tab.get_by_role("link", name="Add a collector").click()
    tab.get_by_label("Name").fill("Poster")
    tab.get_by_role("button", name="Save", exact=True).click()
    expect(tab.locator(".messagelist")).to_contain_text("was added")

    tab.goto("/api/docs")
    tab.get_by_text("/api/auth/login").click()
    expect(tab.get_by_role("button", name="Try it out")).to_be_visible()
    assert tab.complaints == []
