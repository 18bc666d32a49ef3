from survey_platform.questionnaires.models import Version
from survey_platform.tests.builder import Builder
from survey_platform.tests.tab import Tab
from visits.models import Interview

INTERVIEWS = "/admin/visits/interview"


def test_an_interview_is_built_published_and_opened_to_guests(creator):
    Builder.start(creator.pages, INTERVIEWS, title="Sign up")
    builder = Builder.start(creator.pages, INTERVIEWS, title="Sign up", start="event_registration")
    assert "not published yet" in builder.page("share")
    builder.items[0]["type"] = "long_text"
    assert builder.save() == {}

    assert "/i/sign-up-2" in builder.publish().text
    builder.pages.post(f"{builder.path}/share/")
    assert "How will you attend?" in Tab("/i/sign-up-2").text
    assert list(Interview.objects.order_by("pk").values_list("allow_guests", flat=True)) == [False, True]


def test_the_preview_breaks_screens_where_a_visit_would(creator):
    builder = Builder.start(creator.pages, INTERVIEWS)
    options = [{"value": "tea"}, {"value": "none", "exclusive": True}]
    builder.items.append({"name": "drinks", "type": "select_multiple", "options": options})
    builder.items.append({"name": "member", "type": "boolean", "label": "A member?"})
    builder.save()

    tab = builder.preview()
    assert ("A member?" in tab.text, "A member?" in tab.press().text) == (False, True)


def test_nobody_takes_an_interview_before_its_first_version_is_published(creator):
    builder = Builder.start(creator.pages, INTERVIEWS, title="Sign up", start="event_registration")

    def statuses():
        page, visit = creator.pages.get("/i/sign-up"), creator.post("/api/v1/visits", {"interview": "sign-up"})
        return page.status_code, visit.status_code

    assert statuses() == (404, 404)
    builder.publish()
    assert statuses() == (200, 201)
    assert list(Version.objects.values_list("number", flat=True)) == [1]
