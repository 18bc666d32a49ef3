"""Mail goes to the domain that was typed, and one mailbox is one person however its domain is spelled."""

import pytest
from django.core.management import call_command

from formresponses.tests.kit import OpenForm
from lifecycle.tests.kit import API, OpenSurvey, data_of
from responsewall.tests.kit import ASKED, Wall
from survey_platform.outbox.models import Mail
from survey_platform.outbox.targets import Target
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import Api
from tools import markup
from visits.tests.kit import Visit, item, page, publish

MAILED_TO = {
    "someone@straße.example": "someone@xn--strae-oqa.example",
    "a@STRAẞE.test": "a@xn--strae-oqa.test",
    "a@βόλος.example": "a@xn--nxasmm1c.example",
    "a@Bücher.example.org": "a@xn--bcher-kva.example.org",
    "a@例え.テスト": "a@xn--r8jz45g.xn--zckzah",
    "a@☃.example": "a@xn--n3h.example",
    **{f"a@{domain}": f"a@{domain}" for domain in ["example.org", "b.test", "localhost", "ab--c.local", "[127.0.0.1]"]},
}
# IDNA 2008 has no such names, and IDNA 2003 would make other names of them.
UNMAILABLE = ["a@ß☃.example", "a@a\u200db.example"]


def invite(survey, *emails):
    return data_of(
        survey.creator.post(f"{API}/collectors/{survey.collector['id']}/invitations", {"emails": emails}), 201
    )


def test_an_invitation_goes_to_the_domain_that_was_typed_or_is_refused(creator):
    survey = OpenSurvey(creator)
    outcome = invite(survey, *MAILED_TO, *UNMAILABLE, "Someone <SOMEONE@xn--strae-oqa.example>")

    assert outcome["invited"] == [mail["To"] for mail in delivered()] == list(MAILED_TO.values())
    assert (outcome["invalid"], len(outcome["repeated"])) == (UNMAILABLE, 1)
    assert invite(survey, "someone@strasse.example")["invited"] == ["someone@strasse.example"]


def test_an_email_item_keeps_an_address_as_it_was_typed(creator):
    visit = Visit(publish(creator, page("p", item("a", "email")), page("q", item("b"))))
    for address in MAILED_TO:
        visit.answer(a=f"\u200e{address} ")
        assert visit.result()["answers"] == {"a": address}
        visit.back()

    assert [visit.refused({"a": address}) for address in UNMAILABLE] == [{"a": "not_an_email"}] * 2


def test_the_mail_server_is_given_the_recipient_and_the_sender_by_idna_2008(smtp, settings, account):
    settings.EMAIL_FROM = "Büro <post@fußball.example>"
    wall = Wall(account("INFLUENCE_ADMIN"))
    wall.submit(**ASKED | {"representativeEmail": "ash@straße.example"})
    delivered()
    [message] = smtp.received

    assert smtp.recipients == [message["To"]] == ["ash@xn--strae-oqa.example"]
    assert message["From"] == "Büro <post@xn--fuball-cta.example>"
    assert wall.try_submit(representativeEmail=UNMAILABLE[0]).status_code == 400
    assert len(markup.select(Api().get(wall.page).text, "[inputmode=email]")) == 2


def test_a_stored_address_that_cannot_be_mailed_fails_and_says_why(smtp, superuser):
    superuser.pages.post("/admin/outbox/mail/test/", {"to": "a@example.org"})
    Mail.objects.update(recipient=UNMAILABLE[0])
    delivered()

    assert smtp.received == []
    assert "ß☃.example is not a valid domain name." in superuser.pages.get("/admin/outbox/mail/?status=failed").text


@pytest.mark.parametrize(
    ("address", "is_verified"), [("ash@xn--strae-oqa.example", True), ("ash@strasse.example", False)]
)
def test_a_trusted_domain_vouches_for_no_other(account, address, is_verified):
    wall = Wall(account("INFLUENCE_ADMIN"), trustedDomains=["straße.example"])
    reply_id, verify, _ = wall.asked(representativeEmail=address)
    Api().get(verify)

    assert wall.state(reply_id)[1] is is_verified


def test_a_webhooks_host_is_encoded_in_the_same_way():
    assert Target.parse("https://Straße.example:8443/hook").authority == "xn--strae-oqa.example:8443"


@pytest.mark.parametrize("who", ["ann@straße.example", "Ann@xn--strae-oqa.example"])
def test_an_export_finds_a_mailbox_in_either_spelling_and_no_other(creator, superuser, who, capsys):
    invite(OpenSurvey(creator), "ann@straße.example", "ann@strasse.example")
    form = OpenForm(superuser, [{"name": "mine", "type": "email", "own_address": True}, {"name": "a", "type": "text"}])
    for domain, text in [("straße", "in letters"), ("xn--strae-oqa", "in ASCII"), ("strasse", "a stranger")]:
        form.respond({"mine": f"ann@{domain}.example", "a": text})
    call_command("export_person", who, by=superuser.user.email)
    exported = capsys.readouterr().out

    assert all(part in exported for part in ["in letters", "in ASCII", "Invitation: Colours"])
    assert "strasse" not in exported
