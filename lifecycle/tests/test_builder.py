import json
from functools import partial

import pytest
from django.test import Client

from lifecycle.models import Collector, Survey
from lifecycle.tests.kit import COLOUR, RED, REMARK, data_of, definition
from survey_platform.audit.models import Event
from survey_platform.builder.subjects import Subject
from survey_platform.questionnaires.models import Draft
from survey_platform.tests.builder import Builder
from survey_platform.tests.kit import at_once, body_of, everything_stored, statuses
from survey_platform.tests.tab import Tab

SURVEYS = "/admin/lifecycle/survey"
WHY = {"name": "why", "type": "text", "label": "Why ${colour}?", "required": True, "relevant": "${colour} = 'red'"}


def builder_of(survey, user=None):
    return Builder((user or survey.creator).pages, f"{SURVEYS}/{survey.id}")


def live(survey):
    return data_of(survey.creator.get(survey.path))["definition"]


@pytest.mark.parametrize("template", sorted(path.stem for path in Subject.starters.glob("*.json")))
def test_publishing_a_template_opens_the_survey_and_leads_to_its_link(creator, template):
    builder = Builder.start(creator.pages, SURVEYS, start=template)
    assert (builder.setup["problems"], builder.setup["register"]) == ([], {})
    shared = builder.publish()

    collector = Collector.objects.get()
    assert (collector.url in shared.text, "data:image/svg+xml" in shared.text) == (True, True)
    assert builder.items[0]["label"] in Tab(f"/s/{collector.token}").text
    assert Event.objects.filter(action="lifecycle.survey.published").count() == 1


def test_300_questions_are_saved_unaudited_and_published(creator):
    builder = Builder.start(creator.pages, SURVEYS)
    builder.items.extend({"name": f"q{n}", "type": "select_one", "options": [{"value": "a"}]} for n in range(300))
    events = Event.objects.count()
    assert (builder.save(), Event.objects.count()) == ({}, events)

    builder.publish()
    assert len(json.loads(Survey.objects.get().version.source)["pages"][0]["items"]) == 300


def test_a_draft_may_be_wrong_but_is_not_published_so(survey):
    builder, before = builder_of(survey), live(survey)
    builder.items.append({**WHY, "relevant": "${color} = 'red'"})
    assert builder.save() == {
        "definition.pages[0].items[2].relevant": "Column 1: Unknown name 'color'. Did you mean 'colour'?"
    }
    assert builder_of(survey).document == builder.document

    refused = builder.publish({"revision": builder.setup["revision"], "live": builder.setup["base"]})
    assert ("The draft has 1 problem" in refused.text, live(survey)) == (True, before)


def test_an_empty_draft_is_not_published(creator):
    builder = Builder.start(creator.pages, SURVEYS)
    refused = builder.publish({"revision": builder.setup["revision"], "live": builder.setup["base"]})
    assert ("Add a question first" in refused.text, Survey.objects.get().status) == (True, "draft")


@pytest.mark.parametrize(
    "body",
    [
        {"document": None},
        {"document": {"pages": []}},
        {"document": {"pages": [{"items": [1]}]}},
        {"document": {"pages": [{"other_options": "x"}]}},
        {"document": definition({"options": "a"}, languages=[1])},
        {"document": definition({"label": "\0"})},
        {"revision": "x"},
        {"writer": "w" * 65},
    ],
)
def test_what_cannot_be_drawn_is_refused_with_a_reason(survey, body):
    assert body_of(builder_of(survey).try_save(**body), 400)["message"]
    assert not Draft.objects.exists()


def test_a_second_editor_is_shown_the_first_ones_draft_and_may_then_replace_it(survey, admin):
    first, second = builder_of(survey), builder_of(survey, admin)
    first.items[0]["label"], second.items[0]["label"] = "First", "Second"
    first.save()

    theirs = body_of(second.try_save(), 409)
    assert (theirs["document"], theirs["editor"]) == (first.document, str(survey.creator.user))
    assert second.try_save(revision=theirs["revision"]).status_code == 200
    assert first.try_save().status_code == 409


def test_a_save_whose_answer_was_lost_is_no_conflict(survey):
    builder = builder_of(survey)
    assert [builder.try_save().json()["revision"] for _ in range(2)] == [1, 2]


@pytest.mark.django_db(transaction=True)
def test_of_editors_who_save_at_once_one_wins(survey):
    builders = [builder_of(survey) for _ in range(4)]
    saves = (
        partial(each.try_save, document=definition({**REMARK, "label": str(n)})) for n, each in enumerate(builders)
    )
    assert statuses(at_once(saves)) == {200: 1, 409: 3}


def test_the_review_says_what_changes_and_rewording_keeps_the_ids(survey):
    survey.start().complete([RED])
    builder = builder_of(survey)
    colour = builder.items[0]
    colour["options"] = [{"value": "red", "label": "Crimson"}, {"value": "green"}]
    builder.items[1:] = [WHY]
    builder.save()

    changes = builder.pages.get(f"{builder.path}/publish/").context["changes"]
    assert [(each.kind, each.title, each.what) for each in changes] == [
        ("changed", "Colour?", "The option “Crimson” is reworded from “Red”."),
        ("changed", "Colour?", "The option “Blue” is removed."),
        ("changed", "Colour?", "The option “green” is new."),
        ("removed", "Remark?", "It is no longer shown."),
        ("added", "Why ${colour}?", "A new question."),
    ]
    assert "The 1 completed response is kept" in builder.page("publish")
    reviewed = builder.review()
    builder.publish(reviewed), builder.publish(reviewed)
    assert live(survey)["pages"][0]["items"][0]["options"][0] == {"value": "red", "label": "Crimson", "id": 205}
    assert (Survey.objects.get().version.number, Collector.objects.count()) == (2, 1)


def test_the_review_points_out_an_option_that_was_left_blank(survey):
    builder = builder_of(survey)
    builder.items[0]["options"].append({"value": "option_1"})
    builder.save()
    assert "Colour?</bdi>” has a text or an option that was left blank" in builder.page("publish")


def test_only_what_was_reviewed_is_published(survey):
    builder = builder_of(survey)
    builder.items.append(WHY), builder.save()
    reviewed = builder.review()
    builder.items[2] = {**WHY, "label": "Unreviewed"}
    builder.save()
    assert "This has changed since" in builder.publish(reviewed).text

    reviewed = builder.review()
    survey.creator.patch(survey.path, {"definition": definition(COLOUR)})
    assert "changed elsewhere after this draft began" in builder.publish(reviewed).text
    assert Survey.objects.get().version.number == 2


def test_without_edits_the_builder_follows_the_live_version(survey):
    builder_of(survey).save()
    survey.creator.patch(survey.path, {"definition": definition(REMARK)})
    assert builder_of(survey).document == live(survey)


def test_a_published_name_keeps_its_type_and_a_closed_survey_stays_closed(survey):
    survey.creator.post(f"{survey.path}/close")
    builder = builder_of(survey)
    builder.items[1]["type"] = "integer"
    assert "a name keeps its type" in builder.save()["definition.pages[0].items[1].type"]

    builder.items[1] = {"name": "remark_2", "type": "integer"}
    builder.save()
    assert "This survey is closed." in builder.publish().text
    assert list(Survey.objects.values_list("status", "version__number")) == [("closed", 2)]


def test_an_earlier_version_is_read_and_copied(survey):
    first = live(survey)
    survey.creator.patch(survey.path, {"definition": definition(COLOUR)})
    builder = builder_of(survey)
    assert "Remark?" in builder.page("build/versions/1")
    assert builder.pages.get(f"{builder.path}/build/versions/3/").status_code == 404

    builder.document = builder.pages.get(f"{builder.path}/build/versions/1/?as=json").json()["document"]
    builder.save(), builder.publish()
    assert (live(survey), Survey.objects.get().version.number) == (first, 3)


def test_a_survey_starts_from_a_copy_or_from_json_with_its_problems(survey):
    pages, mistyped = survey.creator.pages, definition({"name": "a", "type": "txet"})
    assert Builder.start(pages, SURVEYS, start="copy", original=survey.id).document == live(survey)
    pasted = Builder.start(pages, SURVEYS, start="json", pasted=json.dumps(mistyped))
    assert [each["place"] for each in pasted.setup["problems"]] == ["definition.pages[0].items[0].type"]

    broken = pages.post(f"{SURVEYS}/add/", {"title": "New", "start": "json", "pasted": "{ unfinished thought"}).text
    assert ("Not valid JSON" in broken, "{ unfinished thought" in broken, Survey.objects.count()) == (True, True, 3)


def test_the_preview_follows_the_drafts_logic_and_stores_nothing(survey):
    builder = builder_of(survey)
    builder.items.append(WHY), builder.save()
    before = everything_stored()

    tab = builder.preview().press(colour='"red"')
    assert "Why red?" in tab.text
    assert "An answer is required." in tab.press().text
    assert "Thank you" in tab.press("go_back").press(colour='"blue"').press().text
    assert builder.preview("?page=page&item=why").screen == "page:2"
    assert everything_stored() == before


def test_only_the_preview_may_be_framed_and_only_by_this_site(survey):
    builder = builder_of(survey)
    framed, page = (builder.pages.get(f"{builder.path}/build/{each}") for each in ["preview/", ""])
    assert (framed["X-Frame-Options"], page["X-Frame-Options"]) == ("SAMEORIGIN", "DENY")
    assert "frame-ancestors 'self'" in framed["Content-Security-Policy"]


def test_the_share_page_gives_links_embed_code_and_invitations(survey):
    builder, private = builder_of(survey), survey.add_collector(inviteOnly=True)
    survey.creator.post(f"/api/modules/collectors/{private['id']}/invitations", {"emails": ["a@example.org"]})
    builder.pages.post(f"{builder.path}/share/", {"name": "Blog", "type": "embed"})

    page = builder.page("share")
    assert Collector.objects.get(name="Blog").embed_code in page
    assert (survey.collector["url"] in page, private["url"] in page) == (True, False)
    assert "1 invited, of whom 0 answered" in page


def test_a_deleted_survey_takes_its_draft_along(survey):
    builder_of(survey).save()
    assert Draft.objects.count() == 1
    survey.creator.delete(survey.path)
    assert Draft.objects.count() == 0


@pytest.mark.parametrize("models", [SURVEYS, "/admin/visits/interview"])
def test_another_creator_reaches_none_of_it(creator, account, models):
    builder = Builder.start(creator.pages, models, title="Private matters", start="team_check_in")
    builder.publish()
    key, other = builder.path.split("/")[-1], account("CREATOR").pages
    routes = ["build", "publish", "share", "build/json", "build/preview", "build/versions/1"]
    paths = [f"{builder.path}/{route}/" for route in routes]
    assert {builder.pages.get(path).status_code for path in paths} == {200}
    assert "Private matters" in builder.pages.get(f"{models}/add/").text
    stranger, before = account().pages, everything_stored()

    for pages, status in [(other, 404), (stranger, 302), (Client(), 302)]:
        tried = [
            send(path)
            for path in [*paths, f"{builder.path}/build/draft/"]
            for send in (pages.get, pages.post, pages.put)
        ]
        assert set(statuses(tried)) == {status}
    assert "Private matters" not in other.get(f"{models}/add/?copy={key}").text
    assert (
        "Select a valid choice" in other.post(f"{models}/add/", {"title": "A", "start": "copy", "original": key}).text
    )
    assert everything_stored() == before


def test_a_draft_is_not_saved_from_another_site(survey):
    builder = builder_of(survey)
    builder.pages.handler.enforce_csrf_checks = True
    assert (builder.try_save().status_code, Draft.objects.count()) == (403, 0)


def test_an_empty_drafts_preview_asks_for_a_question(creator):
    text = Builder.start(creator.pages, SURVEYS).preview().text
    assert ("Add a question" in text, "recorded" in text) == (True, False)


def test_conditions_are_reviewed_in_the_words_that_people_see(creator):
    builder = Builder.start(creator.pages, SURVEYS)
    options = [{"value": "bus", "label": "By bus"}]
    builder.items.append({"name": "mode", "type": "select_multiple", "label": "How?", "options": options})
    builder.items.append({"name": "age", "type": "integer", "label": "Age"})
    builder.items.append({"name": "far", "type": "text", "relevant": "selected(${mode}, 'bus') and ${age} > 17"})
    builder.document["endings"] = [{"name": "end", "relevant": "${far} != 'no'"}]
    assert builder.save() == {}

    page = builder.page("publish")
    assert "Only if “How?” includes “By bus” and “Age” > 17" in page
    assert "Only if “far” is not “no”" in page
