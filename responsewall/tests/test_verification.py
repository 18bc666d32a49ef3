import re
from datetime import timedelta

import pytest
from django.test import Client

from responsewall.tests.kit import ASKED, Wall, links_in, newest_links
from survey_platform.outbox.models import Mail
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import Api, at_once, body_of, everything_stored, statuses
from tools import markup


def page(path, method="GET"):
    response = Api().send(method, path)
    assert (response.status_code, response["Content-Type"]) == (200, "text/html; charset=utf-8")
    return response.text


def test_the_mail_has_links_from_the_public_url_and_its_token_is_never_stored(wall, settings):
    settings.PUBLIC_URL = "https://wall.example.org"
    reply_id = body_of(wall.try_submit(options={"headers": {"Host": "evil.example"}}, **ASKED), 201)["id"]
    while_queued = everything_stored()
    [mail] = delivered()
    token = re.search(r"/verify/([0-9a-f]{64})\?", links_in(mail)[0])[1]

    assert mail["Subject"] == 'Please verify this response submission for "Clean air" campaign'
    assert links_in(mail) == [
        f"https://wall.example.org/api/responses/{reply_id}/{verb}/{token}?confirm=1" for verb in ["verify", "report"]
    ]
    assert markup.attributes(mail.get_body("html").get_content(), "[href]", "href") == links_in(mail)
    assert token not in while_queued + everything_stored()


def test_fetching_every_link_changes_nothing_and_the_button_needs_no_cookie(wall):
    reply_id, verify, report = wall.asked()
    before = everything_stored()
    shown = [Api().get(f"{link}?confirm=1") for link in (verify, report)]
    for link in (verify, report):
        page(link, "HEAD")

    assert everything_stored() == before
    for each in shown:
        assert "I will vote for it." in each.text
        assert [element.tag for element in markup.select(each.text, "button, script")] == ["button"]
        assert (each["Referrer-Policy"], each["X-Robots-Tag"]) == ("no-referrer", "noindex, nofollow")
        assert ("no-store" in each["Cache-Control"], len(each.cookies)) == (True, 0)
    assert "Response Verified" in Client(enforce_csrf_checks=True).post(f"{verify}?confirm=1").text
    assert wall.state(reply_id) == ("APPROVED", True)


def test_a_bare_get_verifies_or_reports_and_a_second_click_changes_nothing(wall):
    _, verify, report = wall.asked()
    steps = [
        (verify, "Response Verified", ("APPROVED", True, "ash@council.example.org")),
        (report, "Response Reported", ("REJECTED", False, "Disputed by ash@council.example.org")),
        (verify, "Response Verified", ("APPROVED", True, "ash@council.example.org")),
    ]
    for link, heading, state in steps:
        assert heading in page(link)
        [reply], stored = wall.desk(), everything_stored()
        assert (reply["status"], reply["isVerified"], reply["verifiedBy"]) == state
        assert heading in page(link)
        assert everything_stored() == stored


def test_parallel_clicks_verify_once(transactional_db, wall):
    _, verify, _ = wall.asked()
    assert statuses(at_once([lambda: Api().get(verify)] * 8)) == {200: 8}
    assert everything_stored().count("responsewall.reply.verified") == 1


@pytest.mark.parametrize("reported_first", [False, True])
def test_a_moderators_rejection_stands_whatever_is_opened(wall, reported_first):
    reply_id, verify, report = wall.asked()
    if reported_first:
        page(report)
    wall.moderate(reply_id, "REJECTED")

    assert ["A moderator has rejected it" in page(link) for link in (verify, report, verify)] == [True, False, True]
    assert wall.state(reply_id) == ("REJECTED", False)
    wall.moderate(reply_id, "PENDING")
    page(verify)
    assert wall.state(reply_id) == ("APPROVED", True)


def test_any_bad_id_or_token_is_an_invalid_link(wall):
    reply_id, verify, _ = wall.asked()
    token, unasked = verify.rpartition("/")[2], wall.submit()
    bad = [(reply_id, "0" * 64), (reply_id, token[:-1]), (reply_id, "é%00"), ("no%00body", token), (unasked, token)]

    for verb in ["verify", "report"]:
        for each, secret in bad:
            for query in ["", "?confirm=1"]:
                assert "Invalid verification link" in page(f"/api/responses/{each}/{verb}/{secret}{query}")
    assert wall.state(reply_id) == ("PENDING", False)
    assert body_of(Api().delete(verify), 405)["error"]["code"] == "METHOD_NOT_ALLOWED"


def test_a_link_lasts_thirty_days_and_not_a_second_more(wall, clock):
    reply_id, verify, report = wall.asked()
    clock.shift(timedelta(days=30))
    assert "Response Verified" in page(verify)

    clock.shift(1)
    assert all("Verification link has expired" in page(link) for link in (verify, report, f"{report}?confirm=1"))
    assert wall.state(reply_id) == ("APPROVED", True)


def test_resending_replaces_the_token_and_withdraws_a_mail_that_has_not_left(wall, clock):
    reply_id, old, _ = wall.asked()
    clock.shift(timedelta(days=31))
    for _ in range(2):
        assert body_of(wall.moderator.post(f"/api/responses/{reply_id}/resend-verification")) == {"success": True}

    assert "Invalid verification link" in page(old)
    assert "Response Verified" in page(newest_links()[0])
    assert list(Mail.objects.order_by("pk").values_list("status", flat=True)) == ["sent", "withdrawn", "sent"]
    refused = wall.moderator.post(f"/api/responses/{wall.submit()}/resend-verification")
    assert body_of(refused, 400)["error"]["message"] == "No representative email on record"


@pytest.mark.parametrize(
    ("address", "why"),
    [
        ("ash@council.example.org", None),
        ("ash@Ward1.Council.example.org", None),
        ("ash@evilcouncil.example.org", "outside this campaign&#x27;s trusted domains"),
        ("ash@council.example.org.evil.example", "outside this campaign&#x27;s trusted domains"),
        ("KIM@council.example.org", "submitter&#x27;s own address"),
        ("kim+rep@council.example.org", "submitter&#x27;s own address"),
    ],
)
def test_an_address_that_vouches_for_nothing_is_recorded_and_explained(moderator, address, why):
    wall = Wall(moderator, trustedDomains=["@Council.example.org"])
    reply_id, verify, _ = wall.asked(representativeEmail=address, submittedByEmail="kim@council.example.org")
    shown = page(verify)

    assert wall.state(reply_id) == (("PENDING", False) if why else ("APPROVED", True))
    if why:
        desk = moderator.pages.get(f"/admin/responsewall/reply/{reply_id}/change/").text
        assert (why in shown, why in desk, "verification_doubted" in desk) == (True, True, True)
        assert "Response Verified" not in shown


def test_a_signed_in_submitters_account_address_is_their_own_too(wall, user):
    reply_id, verify, report = wall.asked(user, representativeEmail=user.user.email)
    page(report), page(verify)

    assert (wall.state(reply_id), wall.desk()[0]["verificationDoubt"]) == (("PENDING", False), "own_address")


def test_one_representative_gets_twenty_mails_a_day_and_a_moderators_resend(wall, unlimited, clock):
    def submit(address):
        return body_of(wall.try_submit(**ASKED | {"representativeEmail": address}), 201)

    answers = [submit("Ash@example.org" if n % 2 else "ash@EXAMPLE.org") for n in range(21)]
    assert [answer["verificationSent"] for answer in answers] == [True] * 20 + [False]
    wall.moderator.post(f"/api/responses/{answers[-1]['id']}/resend-verification")
    assert (len(delivered()), submit("other@example.org")["verificationSent"]) == (21, True)
    clock.shift(timedelta(days=1))
    assert submit("ash@example.org")["verificationSent"] is True


def test_the_mail_cap_holds_under_a_race(transactional_db, wall, settings):
    settings.VERIFICATION_MAILS_PER_DAY = 3
    answers = at_once([lambda: wall.try_submit(**ASKED)] * 10)
    assert ([body_of(each, 201)["verificationSent"] for each in answers].count(True), Mail.objects.count()) == (3, 3)


@pytest.mark.parametrize(
    "title", ["<b>Ar</b> limpo é\r\nBcc: spy@example.org", "=?utf-8?q?decoded?=\u2028" + "x" * 200]
)
def test_markup_and_line_breaks_stay_text_in_mail_and_pages(moderator, smtp, guest, title):
    wall, script = Wall(moderator, title=title, slug="t"), "<script>alert(1)</script>"
    names = dict.fromkeys(
        ["representativeName", "submittedByName", "representativeTitle"], f"{script}\nBcc: spy@example.org"
    )
    reply_id = wall.submit(**ASKED, **names, responseText=f"{script}\n.\nFrom me & you", userComment=script)
    delivered()
    [mail] = smtp.received
    verify = links_in(mail)[0]
    pages = [guest.get(path).text for path in (verify, verify.partition("?")[0], wall.page)]
    pages += [moderator.pages.get(f"/admin/responsewall/reply/{path}").text for path in ["", f"{reply_id}/change/"]]

    assert (mail["Bcc"], smtp.recipients) == (None, ["ash@council.example.org"])
    assert mail["Subject"] == f'Please verify this response submission for "{" ".join(title.split())}" campaign'
    assert f"> {script}\r\n> .\r\n> From me & you" in mail.get_body("plain").get_content()
    for html in [*pages, mail.get_body("html").get_content()]:
        assert (script in html, "<b>Ar" in html) == (False, False)
