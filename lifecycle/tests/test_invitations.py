import re
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.test import Client

from lifecycle.models import Claim, SurveyResponse
from lifecycle.tasks import send_due_reminders
from lifecycle.tests.kit import API, OpenSurvey, data_of, refusal_of
from survey_platform.audit.models import Event
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import at_once, everything_stored, statuses, verify
from survey_platform.tests.tab import Tab


def path_of(survey):
    return f"{API}/collectors/{survey.collector['id']}/invitations"


def invite(survey, *emails):
    return data_of(survey.creator.post(path_of(survey), {"emails": emails}), 201)


def states(survey):
    return {each["email"]: each["status"] for each in data_of(survey.creator.get(path_of(survey)))}


def personal(mail):
    """The mail's token, as a collector for the kit."""
    return {"token": re.search(r"/s/(\S+)", mail.get_body("plain").get_content())[1]}


def test_each_new_address_gets_one_mail_and_the_rest_are_named(survey, account):
    outcome = invite(survey, "A@example.org", "a@EXAMPLE.org", "nobody", "Bo <b@example.org>")

    assert outcome == {
        "invited": ["a@example.org", "b@example.org"],
        "repeated": ["a@EXAMPLE.org"],
        "invalid": ["nobody"],
        "unsubscribed": [],
    }
    assert invite(survey, "b@example.org")["repeated"] == ["b@example.org"]
    assert [(mail["To"], mail["Subject"]) for mail in delivered()] == [
        (f"{each}@example.org", "Invitation: Colours") for each in "ab"
    ]
    assert personal(delivered()[0])["token"] not in everything_stored()
    assert statuses(
        account("CREATOR").send(method, path_of(survey), {"emails": ["c@example.org"]}) for method in ["GET", "POST"]
    ) == {403: 2}


def test_a_personal_link_gives_one_completed_response_under_a_race(transactional_db, survey):
    survey.creator.patch(f"{API}/collectors/{survey.collector['id']}", {"inviteOnly": True})
    invite(survey, "a@example.org")
    link = personal(delivered()[0])

    answers = at_once(survey.start(collector=link).complete for _ in range(10))
    assert sorted(map(refusal_of, answers)) == [(200, None)] + [(400, "COLLECTOR_INACTIVE")] * 9
    assert [
        "already answered" in survey.try_start(collector=link).text,
        "invitation only" in survey.try_start().text,
    ] == [True, True]
    assert (states(survey), survey.responses("?status=completed")[0]["invitedEmail"]) == (
        {"a@example.org": "completed"},
        "a@example.org",
    )
    verify()


def test_an_account_gives_one_completed_response_under_a_race(transactional_db, creator, user):
    survey = OpenSurvey(creator, oneResponsePer="account", identityMode="anonymous_only")

    assert statuses(at_once(survey.start(user).complete for _ in range(8))) == {200: 1, 400: 7}
    assert (refusal_of(survey.try_start()), Claim.objects.count()) == ((400, "IDENTITY_REQUIRED"), 0)
    assert not Event.objects.filter(actor=user.user).exists()


def test_on_an_anonymous_survey_completing_leaves_only_a_date(creator):
    survey = OpenSurvey(creator, identityMode="anonymous_only")
    invite(survey, "a@example.org")
    link = f"/s/{personal(delivered()[0])['token']}"
    Tab(link).autosave(remark="half")
    draft = creator.pages.get(f"/admin/lifecycle/surveyresponse/{SurveyResponse.objects.get().pk}/change/").text

    assert ("a@example.org" in draft + str(survey.responses()), states(survey)) == (False, {"a@example.org": "invited"})
    events = Event.objects.count()
    tab = Tab(link)
    assert 'value="half"' in tab.text
    tab.press(remark="whole")
    assert (Claim.objects.count(), SurveyResponse.objects.get().invitation, Event.objects.count()) == (
        0,
        None,
        events + 1,
    )
    assert re.fullmatch(r"\d{4}-\d\d-\d\d", data_of(creator.get(path_of(survey)))[0]["completedOn"])
    assert "already answered" in Tab(link).text


def test_a_revoked_link_stops_even_a_draft_and_a_new_invitation_has_a_new_one(survey):
    invite(survey, "a@example.org")
    old = personal(delivered()[0])
    draft = survey.start(collector=old)
    survey.creator.delete(f"{path_of(survey)}/{data_of(survey.creator.get(path_of(survey)))[0]['id']}")

    assert ("withdrawn" in draft.complete().text, states(survey)) == (True, {"a@example.org": "revoked"})
    invite(survey, "a@example.org")
    assert [survey.try_start(collector=each).status_code for each in (old, personal(delivered()[-1]))] == [400, 201]


@pytest.mark.parametrize("by_hand", [True, False])
def test_a_reminder_goes_once_and_only_to_those_who_have_not_completed_or_unsubscribed(survey, clock, by_hand):
    survey.creator.patch(f"{API}/collectors/{survey.collector['id']}", {"remindAfterDays": 3})
    invite(survey, "done@example.org", "left@example.org", "slow@example.org")
    clock.shift(1)
    done, left, slow = delivered()
    survey.start(collector=personal(done)).complete()
    leave = urlsplit(left["List-Unsubscribe"].strip(" <>")).path
    assert (left["List-Unsubscribe-Post"], Client().get(leave).status_code) == ("List-Unsubscribe=One-Click", 200)
    assert states(survey)["left@example.org"] == "invited"
    assert Client(enforce_csrf_checks=True).post(leave, {"List-Unsubscribe": "One-Click"}).status_code == 200

    send_due_reminders()
    assert len(delivered()) == 3
    clock.shift(timedelta(days=0 if by_hand else 3))
    for _ in range(2):
        survey.creator.post(f"{path_of(survey)}/remind") if by_hand else send_due_reminders()
    [reminder] = delivered()[3:]
    assert (reminder["To"], reminder["Subject"], personal(reminder)) == (
        "slow@example.org",
        "Reminder: Colours",
        personal(slow),
    )
    assert invite(OpenSurvey(survey.creator), "LEFT@example.org")["unsubscribed"] == ["LEFT@example.org"]


def test_the_admin_invites_from_a_pasted_list(survey, account):
    pasted = 'a@example.org, b@example.org;c@example.org\r\n"Last, First" <d@example.org>\n\noops\tA@example.org'
    page = survey.creator.pages.post(
        f"/admin/lifecycle/collector/{survey.collector['id']}/invite/", {"emails": pasted}, follow=True
    )

    assert all(part in page.text for part in ["Invited: 4.", "Not an address: oops", "Already invited: A@example.org"])
    assert [
        "d@example.org" in each.pages.get("/admin/lifecycle/invitation/").text
        for each in (survey.creator, account("CREATOR"))
    ] == [True, False]


def test_a_new_invitation_shares_no_draft_with_the_revoked_one(survey):
    invite(survey, "a@example.org")
    old = Tab(f"/s/{personal(delivered()[0])['token']}")
    old.autosave(remark="From the wrong hands")
    survey.creator.delete(f"{path_of(survey)}/{data_of(survey.creator.get(path_of(survey)))[0]['id']}")
    invite(survey, "a@example.org")
    taken = Client().post(
        f"{API}/responses/{SurveyResponse.objects.get().secret_id}/complete", {"answers": []}, "application/json"
    )

    assert (taken.status_code, states(survey)) == (400, {"a@example.org": "invited"})
    assert "wrong hands" not in Tab(f"/s/{personal(delivered()[1])['token']}", old.client).text


def test_no_address_is_dropped_and_one_mailbox_has_one_spelling(survey):
    outcome = invite(survey, "p@x.org Q <q@x.org>", "r@x.org <r@x.org>", "u@bücher.example", "u@xn--bcher-kva.example")
    survey.creator.pages.post(
        f"/admin/lifecycle/collector/{survey.collector['id']}/invite/", {"emails": "Al <al@x.org> Bo <bo@x.org>"}
    )

    assert (outcome["invalid"], outcome["repeated"]) == (["p@x.org Q <q@x.org>"], ["u@xn--bcher-kva.example"])
    assert list(states(survey)) == ["r@x.org", "u@xn--bcher-kva.example", "al@x.org", "bo@x.org"]


def test_nobody_is_invited_to_a_link_that_is_shut(survey):
    survey.creator.patch(f"{API}/collectors/{survey.collector['id']}", {"isActive": False})

    assert (survey.creator.post(path_of(survey), {"emails": ["a@example.org"]}).status_code, delivered()) == (400, [])


def test_mail_files_of_one_moment_sort_in_the_order_of_their_queueing(survey, clock):
    addresses = [f"person{number}@example.org" for number in range(11)]
    invite(survey, *addresses)
    clock.shift(1)

    assert [mail["To"] for mail in delivered()] == addresses
