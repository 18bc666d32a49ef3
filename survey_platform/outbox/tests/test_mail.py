import ssl
import time
from datetime import timedelta

import pytest
import trustme
from aiosmtpd.smtp import AuthResult
from django.db import OperationalError, connection, transaction

from survey_platform.outbox import rules
from survey_platform.outbox.models import Mail
from survey_platform.outbox.services import mail as services
from survey_platform.outbox.tests.kit import delivered
from survey_platform.outbox.transports import smtp as transport
from survey_platform.tests.kit import at_once, eventually
from survey_platform.tests.site import free_port

MAIL = "/admin/outbox/mail/"


@pytest.fixture
def mail(superuser):
    return services.send_test_mail(actor=superuser.user, to="someone@example.org")


def after_a_sweep(mail):
    delivered()
    mail.refresh_from_db()
    return mail.status


def test_without_a_server_a_mail_is_a_file_and_the_admin_says_so(superuser, mail):
    [message] = delivered()

    assert message["To"] == "someone@example.org"
    assert [part.get_content_type() for part in message.iter_parts()] == ["text/plain", "text/html"]
    assert all("Mail is not leaving this machine" in superuser.pages.get(path).text for path in ["/admin/", MAIL])


def test_a_relay_without_a_login_gets_it_once_and_the_body_is_wiped(smtp, superuser, mail):
    assert (after_a_sweep(mail), after_a_sweep(mail), bytes(mail.sealed_body)) == ("sent", "sent", b"")
    assert [message["Message-ID"] for message in smtp.received] == [f"<{mail.message_id}@localhost>"]
    assert "not leaving" not in superuser.pages.get("/admin/").text


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtp+ssl"])
def test_tls_and_a_login_are_used_and_an_unknown_certificate_is_refused(
    smtp, mail, settings, scheme, tmp_path, monkeypatch, clock
):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    logins = []

    def authenticator(server, session, envelope, mechanism, login):
        logins.append(tuple(login))
        return AuthResult(success=True)

    tls = {"tls_context": context} if scheme == "smtp+tls" else {"ssl_context": context, "auth_require_tls": False}
    smtp.start(authenticator=authenticator, **tls)
    settings.SMTP = smtp.settings(scheme, "me%40example.org:p%2F+ss@")

    clock.shift(1)
    assert (after_a_sweep(mail), "CERTIFICATE_VERIFY_FAILED" in mail.last_error, logins) == ("queued", True, [])
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    clock.shift(10)
    assert (after_a_sweep(mail), logins) == ("sent", [(b"me@example.org", b"p/+ss")])


def test_while_the_server_is_down_the_waits_grow_and_the_admin_shows_why(smtp, superuser, clock, mail):
    smtp.stop()
    for wait in [10, 20, 40]:
        assert after_a_sweep(mail) == "queued"
        tries = mail.tries
        clock.shift(wait - 1)
        assert (after_a_sweep(mail), mail.tries) == ("queued", tries)
        clock.shift(1)

    assert "Connection refused" in superuser.pages.get(f"{MAIL}?waiting=yes").text
    assert "<strong>1</strong> mail in trouble" in superuser.pages.get("/admin/").text
    smtp.start()
    assert (after_a_sweep(mail), mail.tries, len(smtp.received)) == ("sent", 4, 1)


@pytest.mark.parametrize("stage", ["recipient_answer", "data_answer"])
@pytest.mark.parametrize(("answer", "status"), [("451 Try later", "queued"), ("550 No such user", "failed")])
def test_a_4xx_is_retried_and_a_5xx_stops(smtp, clock, mail, stage, answer, status):
    setattr(smtp, stage, answer)
    assert (after_a_sweep(mail), mail.last_error) == (status, f"The mail server answered {answer}")

    setattr(smtp, stage, "250 OK")
    clock.shift(timedelta(days=1))
    assert after_a_sweep(mail) == {"queued": "sent", "failed": "failed"}[status]


def test_passing_failures_end_after_about_three_days(smtp, clock, mail):
    smtp.stop()
    while after_a_sweep(mail) == "queued":
        clock.move_to(mail.due_at)

    assert (mail.status, mail.tries) == ("failed", 80)
    assert timedelta(days=2.9) < sum(map(rules.retry_delay, range(1, 80)), timedelta()) < timedelta(days=3.1)


def test_a_server_that_is_too_slow_is_a_passing_failure(smtp, mail, settings):
    smtp.delay, settings.EMAIL_TIMEOUT = 30, 0.5
    assert (after_a_sweep(mail), "timed out" in mail.last_error) == ("queued", True)


def test_a_dead_workers_claim_is_taken_over_within_two_minutes(smtp, clock, mail, monkeypatch):
    def die(mail):
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
        patch.setattr(transport, "send", die)
        services.deliver(mail.pk)

    assert after_a_sweep(mail) == "sending"
    clock.shift(timedelta(seconds=60))
    assert after_a_sweep(mail) == "queued"
    clock.shift(timedelta(seconds=5))
    assert (after_a_sweep(mail), len(smtp.received)) == ("sent", 1)


def test_a_long_outage_of_the_database_in_mid_send_repeats_nothing(transactional_db, smtp, clock, mail):
    refused = []

    def out_once_it_is_sent(execute, *statement):
        if smtp.received and not refused:
            refused.append(statement)
            clock.shift(timedelta(hours=1))
            # The database is back, and another sender is the first to find out.
            at_once([services.deliver_next])
            raise OperationalError
        return execute(*statement)

    with connection.execute_wrapper(out_once_it_is_sent):
        services.deliver(mail.pk)

    clock.shift(timedelta(hours=1))
    assert (len(refused), after_a_sweep(mail), len(smtp.received)) == (1, "sent", 1)


def test_a_live_sender_keeps_its_claim_on_a_slow_server(transactional_db, smtp, mail, monkeypatch):
    monkeypatch.setattr(rules, "CLAIM_DURATION", timedelta(seconds=2))
    smtp.delay = 4

    def sweep_until_sent():
        while Mail.objects.get().status != "sent":
            services.deliver_next()
            time.sleep(0.05)

    at_once([sweep_until_sent] * 4)
    assert (Mail.objects.get().tries, len(smtp.received)) == (1, 1)


def test_mail_is_undone_with_the_transaction_that_queued_it(superuser):
    with transaction.atomic():
        services.send_test_mail(actor=superuser.user, to="someone@example.org")
        transaction.set_rollback(True)
    assert delivered() == []


def test_a_mail_that_cannot_be_written_fails_with_its_reason(smtp, superuser):
    mail = services.send_test_mail(actor=superuser.user, to="=?utf-8?q??=@example.org")
    assert (after_a_sweep(mail), mail.last_error.partition(":")[0]) == ("failed", "It cannot be put into a message")


def test_a_changed_secret_fails_a_waiting_mail_and_says_why(mail, settings):
    settings.SECRET_KEY = "another"
    assert (after_a_sweep(mail), "SECRET_KEY" in mail.last_error) == ("failed", True)


def test_a_moderator_sends_a_test_mail_and_retries_it_but_sees_nobody_elses(smtp, account, creator, mail):
    pages = account("MAP_ADMIN").pages
    smtp.recipient_answer = "550 No"
    pages.post(f"{MAIL}test/", {"to": "mine@example.org"})
    mine = Mail.objects.get(recipient="mine@example.org")
    assert after_a_sweep(mine) == "failed"

    smtp.recipient_answer = "250 OK"
    assert pages.post(f"{MAIL}{mail.pk}/retry/").status_code == 404
    pages.post(f"{MAIL}{mine.pk}/retry/")
    assert (after_a_sweep(mine), after_a_sweep(mail)) == ("sent", "failed")
    assert "Only a mail that has failed" in pages.post(f"{MAIL}{mine.pk}/retry/", follow=True).text
    assert creator.pages.post(f"{MAIL}test/", {"to": "a@example.org"}).status_code == 403


def test_a_real_worker_sends_with_the_broker_down_and_after_a_restart(start_site, smtp):
    settings = {"EMAIL_URL": smtp.url, "REDIS_URL": f"redis://127.0.0.1:{free_port()}/0"}
    site = start_site("--demo", **settings)
    body = {"representativeName": "A", "representativeLevel": "FEDERAL", "responseType": "OTHER", "responseText": "B"}

    def submit(address):
        asked = {"representativeEmail": address, "sendVerification": True}
        assert site.json("POST", "/api/campaigns/safe-streets-to-school/responses", body | asked)["verificationSent"]

    submit("first@example.org")
    eventually(lambda: smtp.received)
    smtp.stop()
    submit("second@example.org")
    site.stop()
    smtp.start()
    start_site(**settings)

    eventually(lambda: len(smtp.received) == 2)
    assert [message["To"] for message in smtp.received] == ["first@example.org", "second@example.org"]
    assert f"{site.url}/api/responses/" in smtp.received[0].get_body("plain").get_content()
