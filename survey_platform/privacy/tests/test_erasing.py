import json
import re
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction

from fills.tests import kit as fills
from formresponses.tests.kit import OpenForm
from lifecycle.tests.kit import API, COLOUR, RED, REMARK, OpenSurvey, definition
from responsewall.tests.kit import ASKED, Wall
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tables.tests.kit import content_of
from survey_platform.tests.kit import PASSWORD, Api, body_of, everything_stored, verify
from visits.tests import kit as visits

PAGE = "/admin/privacy/person/"
# All that is theirs has "zelie" in it, in some letter case.
EMAIL, NAME, ADDRESS = "zelie@example.org", "Zelie Planted", "203.0.113.77"
OWN_ADDRESS = {"id": 103, "name": "email", "type": "email", "own_address": True}


def remark(text):
    return {"question_id": 102, "answer_text": text}


def own_address(text):
    return {"question_id": OWN_ADDRESS["id"], "answer_text": text}


def traces():
    """Files are kept as bytes, which PostgreSQL's driver also prints in full."""
    return re.findall(rf".{{0,60}}(?:zelie|{ADDRESS}).{{0,20}}", everything_stored().lower())


def erase(superuser, who=EMAIL, confirmation=EMAIL):
    return superuser.pages.post(PAGE, {"who": who, "confirmation": confirmation, "erase": ""}, follow=True).text


@pytest.fixture
def person(db):
    signed_up = body_of(Api().post("/api/auth/register", {"email": EMAIL, "password": PASSWORD, "name": NAME}), 201)
    person = Api(signed_up["accessToken"])
    person.id = signed_up["user"]["id"]
    return person


def plant_in_surveys(person, creator):
    survey = OpenSurvey(creator, oneResponsePer="account")
    survey.answer(RED, remark("Zelie signed in"), client=person, body={"sessionId": "zelie-session"})
    survey = OpenSurvey(creator, definition(COLOUR, REMARK, OWN_ADDRESS))
    survey.leave(remark("Zelie's draft"), client=person)
    survey.answer(own_address(" Zelie@Example.org "), remark("Zelie gave her address"))
    survey.answer(RED, remark("Somebody else in words"))
    survey.answer(remark(f"Ask {EMAIL}, who knows"))
    creator.post(f"{API}/collectors/{survey.collector['id']}/invitations", {"emails": [EMAIL]})
    token = re.search(r"/s/(\S+)", delivered()[-1].get_body("plain").get_content())[1]
    survey.answer(remark("Zelie invited"), collector={"token": token})
    survey.summary()
    content_of(creator.get(f"{survey.path}/responses/export?as=csv"))
    return survey


def plant_in_fills(person, creator, admin):
    listing = fills.publish(creator)
    rejected = fills.fill(person, listing)
    fills.review(creator, rejected, "rejected", reason="Zelie did not answer")
    body_of(person.post(f"{fills.API}/fills/{rejected}/appeal", {"reason": "I, Zelie, did"}))
    body_of(fills.review(creator, fills.fill(person, listing)))
    own = fills.publish(person, title="Zelie's study", description="By Zelie", link="https://example.org/zelie")
    fills.review(person, fills.fill(creator, own), "rejected", reason="Not for Zelie")
    fills.fill(creator, own)
    admin.pages.post(f"/admin/fills/wallet/{person.id}/adjust/", {"amount": 5, "reason": "A prize for Zelie"})


def plant_on_the_wall(person, superuser):
    wall = Wall(superuser)
    signed = {"submittedByName": NAME, "userComment": "Zelie thinks so", "options": {"address": ADDRESS}}
    wall.moderate(wall.submit(person, **signed, **ASKED), "APPROVED")
    wall.submit(submittedByEmail=EMAIL.upper(), **signed)
    wall.submit(representativeName=NAME, responseText="Zelie will vote", **ASKED | {"representativeEmail": EMAIL})
    body_of(person.post(f"/api/responses/{wall.approved(responseText='Another reply')}/upvote"))
    return wall


def plant_in_forms(person, admin):
    form = OpenForm(admin, [{"name": "opiniao", "type": "text"}, OWN_ADDRESS])
    form.create(userId=person.id, fields={"opiniao": "Zelie agrees"}, ip=ADDRESS, metadata={"name": NAME})
    form.respond({"opiniao": "Zelie as a guest", "email": EMAIL}, address=ADDRESS)
    form.respond({"opiniao": "Somebody else in opinion"})
    admin.pages.get(f"/admin/formresponses/form/{form.form['id']}/results/")
    return form


def plant_in_visits(person, creator):
    first = visits.page("one", visits.item("first"), OWN_ADDRESS)
    slug = visits.publish(creator, first, visits.page("two", visits.item("second")))
    signed_in, as_guest = visits.Visit(slug, person), visits.Visit(slug)
    signed_in.answer(first="Zelie's symptoms"), signed_in.answer()
    as_guest.answer(first="Zelie visits", email=EMAIL)
    creator.pages.post(f"/admin/visits/visit/{signed_in.id}/change/", {"note": "Call Zelie"})


@pytest.fixture
def planted(person, creator, admin, superuser):
    survey = plant_in_surveys(person, creator)
    plant_in_fills(person, creator, admin)
    plant_in_visits(person, creator)
    form, wall = plant_in_forms(person, admin), plant_on_the_wall(person, superuser)
    superuser.pages.post(f"/admin/accounts/user/{person.id}/change/", {"email": EMAIL, "name": NAME, "is_active": "on"})
    return survey, form, wall


def test_an_erased_person_is_in_no_table_and_everything_still_adds_up(planted, person, creator, superuser):
    survey, form, wall = planted

    def figures():
        return survey.stats(), survey.counts(), len(form.listed()), fills.balances(creator)

    before = figures()
    assert len(traces()) > 30

    assert "The person is erased." in erase(superuser)

    assert traces() == []
    verify()
    assert figures() == before
    stored = everything_stored()
    assert all(each in stored for each in ["Somebody else in words", "Somebody else in opinion", "Ask [erased], who"])
    assert [(each["upvoteCount"], each["submittedByName"]) for each in wall.public()] == [(0, None)] * 2
    assert person.get("/api/auth/me").status_code == 401
    trail = superuser.pages.get("/admin/audit/event/").text
    assert (f"User {person.id}" in trail, "accounts.person.erased" in trail) == (True, True)
    [waiting] = fills.items(creator, "fills/me?status=pending")
    assert body_of(creator.get(f"{fills.API}/surveys/{waiting['survey_id']}"))["title"] == "Erased listing"
    body_of(Api().post("/api/auth/register", {"email": EMAIL, "password": PASSWORD}), 201)


def test_an_export_has_all_that_is_theirs_and_nothing_of_anyone_else(planted, person, superuser):
    response = superuser.pages.post(PAGE, {"who": str(person.id), "export": ""})

    held = json.loads(response.content)
    assert (held["Account"]["name"], response["Content-Disposition"].startswith("attachment")) == (NAME, True)
    theirs = [
        "Zelie signed in",
        "Zelie's draft",
        "Zelie invited",
        "Zelie gave her address",
        "Zelie visits",
        "I, Zelie, did",
        "Zelie's study",
        "A prize for Zelie",
    ]
    theirs += ["Zelie thinks so", "Zelie will vote", "Zelie agrees", "Zelie as a guest", "Zelie's symptoms", ADDRESS]
    assert [each for each in theirs if each not in response.text] == []
    assert [each for each in ["Somebody else", "who knows", "argon2", "md5$"] if each in response.text] == []


def test_somebody_without_an_account_is_erased_by_address_and_a_like_address_is_left(creator, superuser):
    survey = OpenSurvey(creator)
    for text in [EMAIL, f"la{EMAIL}", f"{EMAIL}.uk"]:
        survey.answer(remark(text))

    erase(superuser, EMAIL.upper())

    kept = [answer["answer_text"] for each in survey.responses() for answer in each["answers"]]
    assert kept == [f"{EMAIL}.uk", f"la{EMAIL}", "erased@erased.invalid"]


def test_an_address_with_accents_in_its_domain_is_found(creator, superuser):
    survey, email = OpenSurvey(creator), "zelie@bücher.example"
    survey.answer(remark("zelie@BÜCHER.example"))

    erase(superuser, email, email)

    assert traces() == []


def test_an_address_in_a_published_questionnaire_is_reported_as_left(creator, superuser):
    OpenSurvey(creator, definition({"name": "contact", "type": "note", "label": f"Write to {EMAIL}"}))

    assert "The address is still in 1 of the versions" in erase(superuser)


def test_only_a_superuser_erases_only_another_and_only_when_sure(person, admin, superuser):
    own = superuser.user.email

    assert admin.pages.post(PAGE, {"who": EMAIL, "confirmation": EMAIL, "erase": ""}).status_code == 403
    assert "Nothing was erased" in erase(superuser, confirmation="other@example.org")
    assert "cannot erase your own" in erase(superuser, own, own)
    assert "no account with this number" in erase(superuser, "9" * 30)
    assert "Must be an e-mail address" in erase(superuser, "zelie")
    assert body_of(person.get("/api/auth/me"))


def test_the_commands_do_the_same_and_erasing_asks_first(person, admin, superuser):
    def run(*arguments, by=superuser):
        output = StringIO()
        call_command(*arguments, "--by", by.user.email, stdout=output)
        return output.getvalue()

    assert json.loads(run("export_person", EMAIL))["Account"]["id"] == person.id
    with pytest.raises(CommandError, match="Only a SUPER_ADMIN"):
        run("erase_person", EMAIL, "--yes", by=admin)
    with pytest.raises(CommandError, match="Add --yes"):
        run("erase_person", EMAIL)
    assert traces()
    run("erase_person", EMAIL, "--yes")
    assert traces() == []


@pytest.mark.parametrize("change", ["reason = 'Another'", "reason = '', amount = 1", "amount = 1"])
def test_the_ledger_takes_no_change_but_an_emptied_reason(person, change):
    fills.balances(person)

    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"UPDATE fills_movement SET {change}")
