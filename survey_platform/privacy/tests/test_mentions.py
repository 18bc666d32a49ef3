"""A response that only has somebody's address in it is not theirs."""

import json
import re
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from fills.tests import kit as fills
from formresponses.tests import kit as forms
from formresponses.tests.test_imports import send, stored
from lifecycle.tests.kit import API, OpenSurvey, definition
from responsewall.tests.kit import Wall
from survey_platform.audit.models import Event
from survey_platform.privacy.tests.test_erasing import EMAIL, NAME, PAGE, erase, remark, traces
from survey_platform.questionnaires.models import Draft
from survey_platform.tables.models import Job
from survey_platform.tables.tests.kit import content_of, upload
from survey_platform.tests.kit import body_of, everything_stored, verify
from survey_platform.tests.tab import Tab
from tools import markup
from visits.tests import kit as visits

LEFT_OUT = "Responses that only mention them, and are left out"
STAND_IN = "erased@erased.invalid"
ITEMS = [
    {"id": 1, "name": "mine", "type": "email", "own_address": True},
    {"id": 2, "name": "manager", "type": "email"},
    {"id": 3, "name": "story", "type": "text", "label": "What happened?"},
]


class Questionnaire:
    """The same three questions as a survey, a form or an interview."""

    def __init__(self, kind, admin):
        self.kind, self.admin = kind, admin
        if kind == "survey":
            self.survey = OpenSurvey(admin, definition(*ITEMS), identityMode="anonymous_only")
            self.page = f"/s/{self.survey.collector['token']}"
        elif kind == "form":
            self.form = forms.OpenForm(admin, ITEMS)
            self.page = f"/f/{self.form.project['slug']}/{self.form.form['slug']}"
        else:
            self.slug = visits.publish(admin, visits.page("one", *ITEMS))
            self.page = f"/i/{self.slug}"

    def answer(self, **values):
        if self.kind == "survey":
            ids = {item["name"]: item["id"] for item in ITEMS}
            self.survey.answer(*({"question_id": ids[name], "answer_text": text} for name, text in values.items()))
        elif self.kind == "form":
            body_of(self.form.respond(values), 201)
        else:
            visits.Visit(self.slug).answer(values)


@pytest.fixture(params=["survey", "form", "visit"])
def asked(request, admin):
    return Questionnaire(request.param, admin)


@pytest.fixture
def run(superuser):
    def command(*arguments):
        output = StringIO()
        call_command(*arguments, "--by", superuser.user.email, stdout=output, stderr=StringIO())
        return output.getvalue()

    return command


def find(superuser, who=EMAIL, **more):
    return superuser.pages.post(PAGE, {"who": who, **more}).text


def links_in(page):
    return markup.attributes(page, 'a[href^="/admin/"][href$="/change/"]:has(> bdi)', "href")


def test_a_complaint_is_neither_handed_to_the_manager_nor_emptied(asked, superuser):
    asked.answer(manager=EMAIL.title(), story=f"She shouts. Ask {EMAIL.upper()}.")
    asked.answer(mine="other@example.org", story=EMAIL)
    asked.answer(mine=EMAIL.upper(), story="Her own words")

    exported, page = find(superuser, export=""), find(superuser)

    assert [text in exported for text in ("Her own words", "shouts", "other@")] == [True, False, False]
    assert json.loads(exported)[LEFT_OUT] == 2
    assert ("2 responses only mention them" in page, "She shouts" in page) == (True, True)
    assert "<dt>What happened?</dt>" in page

    assert "replaced in 2 responses" in erase(superuser)
    assert (traces(), "Her own words" in everything_stored()) == ([], False)
    kept = "".join(superuser.pages.get(link).text for link in links_in(page))
    assert ("She shouts. Ask [erased]." in kept, "other@example.org" in kept) == (True, True)
    verify()


def test_a_pages_drafts_follow_the_same_rule_and_a_mention_can_still_be_finished(asked, superuser):
    complaint, own = Tab(asked.page), Tab(asked.page)
    complaint.autosave(manager=EMAIL, story="She shouts")
    own.autosave(mine=EMAIL, story="Her own words")

    assert json.loads(find(superuser, export=""))[LEFT_OUT] == 1
    erase(superuser)

    assert (traces(), "Her own words" in everything_stored()) == ([], False)
    assert all(text in complaint.open(asked.page).text for text in ("She shouts", STAND_IN))
    assert complaint.press(manager=STAND_IN, story="She shouts").screen is None


def test_a_visit_goes_on_once_an_earlier_answer_has_lost_the_address(admin, superuser):
    later = visits.page("two", visits.item("more"))
    visit = visits.Visit(visits.publish(admin, visits.page("one", *ITEMS), later))
    visit.answer(manager=EMAIL, story="She shouts")

    erase(superuser)
    visit.answer(more="Often")

    assert ("She shouts" in json.dumps(visit.result()), "Often" in json.dumps(visit.result())) == (True, True)
    assert traces() == []


def test_a_form_response_that_lost_an_address_can_be_saved_and_imported_back(admin, superuser):
    form = forms.OpenForm(admin, [ITEMS[1] | {"regex": "org$"}, ITEMS[2]])
    form.respond({"manager": EMAIL, "story": "She shouts"})

    erase(superuser)

    page = f"/admin/formresponses/formresponse/{form.listed()[0]['id']}/change/"
    typed = {"status": "COMPLETED", "answer_1": STAND_IN, "answer_2": "She sings"}
    assert admin.pages.post(page, typed).status_code == 302
    body_of(send(form, content_of(admin.get(f"{forms.RESPONSES}/export?formId={form.form['id']}&as=csv"))), 201)
    assert stored(form) == [{"manager": STAND_IN, "story": "She sings"}] * 2


def test_a_doubtful_address_alone_is_listed(creator, superuser):
    OpenSurvey(creator).answer(remark(f"{EMAIL}.She laughed"))
    assert len(links_in(find(superuser))) == 1


def test_a_follow_up_to_the_erased_address_is_kept_everywhere(admin, superuser):
    survey = OpenSurvey(admin, definition(ITEMS[1], ITEMS[2] | {"relevant": "${manager} != ''"}))
    number = survey.answer({"question_id": 2, "answer_text": EMAIL}, {"question_id": 3, "answer_text": "She shouts"})

    erase(superuser)

    shown = [
        admin.pages.get(f"/admin/lifecycle/surveyresponse/{number}/change/").text,
        content_of(admin.get(f"{survey.path}/responses/export?as=csv")).decode(),
        json.dumps(survey.responses()),
        survey.results_page().text,
    ]
    assert [("She shouts" in text, STAND_IN in text) for text in shown] == [(True, True)] * 4
    verify()


def test_a_chosen_option_that_is_the_address_leaves_every_page_working(admin, superuser):
    choice = {"name": "manager", "type": "select_one", "options": [{"id": 7, "value": EMAIL}], "id": 2}
    survey = OpenSurvey(admin, definition(choice, ITEMS[2]))
    number = survey.answer({"question_id": 2, "option_id": 7}, {"question_id": 3, "answer_text": "She shouts"})

    page = erase(superuser)

    assert links_in(page) == [f"/admin/lifecycle/survey/{survey.id}/change/"]
    assert "She shouts" in admin.pages.get(f"/admin/lifecycle/surveyresponse/{number}/change/").text
    assert b"She shouts" in content_of(admin.get(f"{survey.path}/responses/export?as=csv&labels=true"))
    assert survey.results_page().status_code == 200
    verify()


@pytest.mark.parametrize("way", ["admin", "commands"])
def test_a_super_admin_reads_the_mentions_and_includes_a_chosen_one(asked, superuser, run, way):
    asked.answer(story=f"It is me, {EMAIL}")
    asked.answer(manager=EMAIL, story="She shouts")

    if way == "admin":
        mentions = markup.select(find(superuser), "div:has(> label > [name=include])")
        [chosen] = [markup.input_value(mention, "include") for mention in mentions if "It is me" in mention.text()]
        exported = find(superuser, export="", include=chosen)
        assert f'value="{chosen}" checked' in find(superuser, erase="", confirmation="slip", include=chosen)
        find(superuser, erase="", confirmation=EMAIL, include=chosen)
    else:
        listed = json.loads(run("export_person", EMAIL, "--mentions"))
        assert json.loads(run("erase_person", EMAIL, "--mentions")) == listed
        [chosen] = [each["reference"] for each in listed if "It is me" in each["answers"]["story"]]
        exported = run("export_person", EMAIL, "--include", chosen)
        assert "only mention them: 1" in run("erase_person", EMAIL, "--include", chosen, "--yes")

    assert ("It is me" in exported, "She shouts" in exported, json.loads(exported)[LEFT_OUT]) == (True, False, 1)
    assert [text in everything_stored() for text in ("It is me", "She shouts")] == [False, True]
    assert Event.objects.get(action="accounts.person.erased").details["included"] == [chosen]


def test_only_a_mention_can_be_included(creator, superuser, run):
    survey = OpenSurvey(creator)
    survey.answer(remark(EMAIL))
    unrelated = f"survey-{survey.answer(remark('Nothing about her'))}"

    for command in [("export_person", EMAIL), ("erase_person", EMAIL, "--yes")]:
        with pytest.raises(CommandError, match=f"Not among the responses that mention this person: {unrelated}"):
            run(*command, "--include", unrelated)
    with pytest.raises(CommandError, match="only prints"):
        run("erase_person", EMAIL, "--mentions", "--yes")
    assert "Not among the responses" in find(superuser, erase="", confirmation=EMAIL, include=unrelated)
    assert traces()


@pytest.mark.parametrize("who", ["zelie@straße.example", "Zelie@xn--strae-oqa.example"])
def test_each_spelling_is_replaced_and_no_other_address(admin, superuser, who):
    spellings = {
        "ZELIE@Straße.example.": "[erased].",
        "<mailto:zelie@xn--strae-oqa.example>": "<mailto:[erased]>",
        "ask...zelie@straße.example...now": "ask...[erased]...now",
        "_zelie@straße.example_": "_[erased]_",
        "?to=%20zelie%40xn--strae-oqa.example&x": "?to=%20[erased]&x",
        "zelie [at] straße.example": STAND_IN,
        "请联系zelie@straße.example谢谢": "请联系[erased]谢谢",
        "".join(chr(ord(letter) + 0xFEE0) for letter in "zelie@") + "straße.example": STAND_IN,
        "zelie@straße.example-she is bad": "[erased]-she is bad",
        "to:Zelie@Straße.example_x": "to:[erased]_x",
        "zelie@straße.example.I said": "[erased].I said",
    }
    others = ["zelie@strasse.example", "a.zelie@straße.example", "ézelie@straße.example", "zelie@straße.example.uk"]
    others += ["zelie@straße.example-two.org", "zelie@straße.example.She laughed"]
    survey, form = OpenSurvey(admin), forms.OpenForm(admin)
    for text in [*spellings, *others]:
        survey.answer(remark(text))
    form.respond({"opiniao": "Ask zelie@straße.example"})

    assert erase(superuser, who, who).count("It may have their address, joined to other text.") == 4

    kept = [each["values"]["remark"] for each in reversed(survey.responses())]
    assert kept == [*spellings.values(), *others]
    assert "ask zelie" not in everything_stored().lower()


def test_the_wall_and_listings_lose_only_the_address(creator, superuser):
    wall = Wall(superuser)
    reply = wall.approved(responseText=f"Write to {EMAIL}", submittedByName="Sam", userComment="No help")
    listing = fills.publish(creator, description=f"Questions to {EMAIL}")

    page, exported = find(superuser), find(superuser, export="")
    erase(superuser)

    assert f'name="include" value="reply-{reply}"' in page
    assert ("Listing: Sleep" in page, "Sam" in exported, json.loads(exported)[LEFT_OUT]) == (True, False, 1)
    assert [(each["responseText"], each["submittedByName"]) for each in wall.public()] == [("Write to [erased]", "Sam")]
    assert body_of(creator.get(f"{fills.API}/surveys/{listing}"))["description"] == "Questions to [erased]"
    assert traces() == []


@pytest.mark.parametrize("name", [NAME, "Зели Плантова", "王小明"])
def test_what_remains_of_a_name_is_listed_with_links_before_and_after(creator, superuser, run, name):
    wall, signed = Wall(superuser), {"submittedByName": name, "submittedByEmail": EMAIL}
    wall.approved(responseText=f"Dear {name.split()[0]}, I will vote for it.", **signed)
    wall.approved(responseText="I will not.", **signed)
    wall.approved(responseText="Nothing about them.")
    OpenSurvey(creator).answer(remark(f"I met {name} there"))

    before, printed = find(superuser), StringIO()
    with pytest.raises(CommandError, match="Add --yes"):
        call_command("erase_person", EMAIL, "--by", superuser.user.email, stdout=printed)
    after = erase(superuser)

    assert links_in(before) == links_in(after) == re.findall(r"Remains: .*(/admin/\S+)", printed.getvalue())
    notes = [record.text(deep=False).removeprefix(". ") for record in markup.select(after, "li:has(> a > bdi)")]
    texts = [superuser.pages.get(link).text for link in links_in(after)]
    assert sorted((note, name.split()[0] in text) for note, text in zip(notes, texts, strict=True)) == [
        ("It has their name.", True),
        ("Its text stays, and has their name.", True),
        ("Its text stays.", False),
    ]


def test_a_published_form_and_a_builders_draft_are_linked_by_their_own_pages(admin, superuser):
    form = forms.OpenForm(admin, [{"name": "a", "type": "text", "label": f"Ask {EMAIL}"}])
    survey = OpenSurvey(admin)
    Draft.objects.create(subject=f"lifecycle.survey:{survey.id}", source=json.dumps({"title": EMAIL}))

    assert links_in(find(superuser)) == [
        f"/admin/lifecycle/survey/{survey.id}/change/",
        f"/admin/formresponses/formversion/{form.version['id']}/change/",
    ]


def test_somebody_without_an_account_is_an_audit_subject_of_their_own(creator, superuser):
    OpenSurvey(creator).answer(remark(EMAIL))

    find(superuser, export=""), erase(superuser)

    events = Event.objects.filter(action__startswith="accounts.person.")
    assert [(event.subject_type, event.actor_id) for event in events] == [("privacy.person", superuser.user.pk)] * 2
    assert events.get(action="accounts.person.erased").details["rows"] == 1
    assert "accounts.person" not in superuser.pages.get(f"/admin/accounts/user/{superuser.user.pk}/history/").text
    assert "accounts.person.erased" in superuser.pages.get("/admin/audit/event/").text


def test_a_mistyped_address_erases_nothing_and_an_address_in_an_upload_is_found(creator, superuser, run):
    collector = OpenSurvey(creator).collector["id"]
    invite = f"/admin/lifecycle/collector/{collector}/invite_from_file/"
    creator.pages.post(invite, {"file": upload(f"email\n{EMAIL}\n".encode("utf-16"))})
    slip = "zeli@example.org"

    told = [find(superuser, slip), erase(superuser, slip, slip), run("erase_person", slip, "--yes")]

    assert [("nothing is held" in text, "The person is erased" in text) for text in told] == [(True, False)] * 3
    assert (Job.objects.count(), Event.objects.filter(action="accounts.person.erased").count()) == (1, 0)
    assert ("The person is erased" in erase(superuser), Job.objects.count()) == (True, 0)
    assert body_of(creator.get(f"{API}/collectors/{collector}/invitations"))["data"] == []


def test_a_forms_schema_takes_own_address_only_as_a_flag_of_an_email_field(admin, superuser):
    form = forms.OpenForm(admin, {"mine": {"type": "EMAIL", "own_address": True}, "story": {"type": "text"}})
    form.respond({"mine": EMAIL, "story": "Her own words"})

    assert form.version["schema"]["mine"]["own_address"] is True
    assert "Her own words" in find(superuser, export="")
    for field in [{"type": "text", "own_address": True}, {"type": "email", "own_address": "yes"}]:
        assert list(body_of(form.add_version([{"name": "a", **field}]), 400)["errors"]) == ["schema[0].own_address"]
