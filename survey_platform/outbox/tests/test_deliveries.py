import socket
import ssl
import threading
import time
from datetime import timedelta
from itertools import chain, repeat

import pytest
import trustme
from django.utils import timezone
from django.utils.http import http_date
from standardwebhooks import WebhookVerificationError

from survey_platform.audit.models import Event
from survey_platform.outbox import tasks
from survey_platform.outbox.models import Delivery
from survey_platform.outbox.services import deliveries
from survey_platform.outbox.services.mail import send_test_mail
from survey_platform.outbox.signatures import new_secret
from survey_platform.outbox.tests.kit import mail_in
from survey_platform.outbox.tests.receiver import DELIVERIES, Receiver, work
from survey_platform.tests.kit import at_once, eventually


@pytest.fixture
def hook(clock, receiver, creator):
    return receiver.subscribe(creator)


def outcome(delivery):
    work()
    delivery.refresh_from_db()
    return delivery.status, delivery.last_error


def redeliver(hook, delivery):
    return hook.pages.post(f"{DELIVERIES}{delivery.pk}/redeliver/", follow=True).text


def test_a_test_arrives_once_and_verifies_only_with_its_own_secret(receiver, hook):
    delivery = hook.test()
    now = f"{timezone.now():%Y-%m-%dT%H:%M:%SZ}"

    assert hook.heard() == [{"type": "webhook.test", "timestamp": now, "data": {"webhook_id": hook.id}}]
    [call] = receiver.calls
    assert (outcome(delivery), call.headers["Content-Type"]) == (("sent", ""), "application/json")
    with pytest.raises(WebhookVerificationError):
        call.verified(new_secret())


def test_retries_and_a_redelivery_keep_one_id_and_are_each_signed_afresh(receiver, hook, clock):
    receiver.answer(500, body="the receiver's inner workings")
    delivery = hook.test()
    assert "already on its way" in redeliver(hook, delivery)
    assert outcome(delivery) == ("queued", "The receiver answered 500.")
    assert "<strong>1</strong> webhooks in trouble" in hook.pages.get("/admin/").text
    assert "The receiver answered 500." in hook.pages.get(f"{DELIVERIES}?waiting=yes").text

    receiver.answer(200)
    clock.shift(10)
    assert (outcome(delivery), delivery.tries) == (("sent", ""), 2)
    clock.shift(timedelta(days=1))
    redeliver(hook, delivery)
    assert (outcome(delivery), delivery.tries) == (("sent", ""), 3)

    assert {(call.headers["webhook-id"], call.body) for call in receiver.calls} == {
        (str(delivery.message_id), receiver.calls[0].body)
    }
    assert receiver.calls[-1].verified(hook.secret)["type"] == "webhook.test"
    assert Event.objects.latest("pk").action == "outbox.delivery.redelivered"


def test_the_wait_that_a_receiver_asks_for_is_kept_up_to_an_hour(receiver, hook):
    waits = {"120": 120, http_date(time.time() + 300): 300, "9" * 30: 3600, "1": 10, "soon": 10}
    for asked, seconds in waits.items():
        receiver.answer(429, f"Retry-After: {asked}")
        outcome(delivery := hook.test())
        assert delivery.due_at - timezone.now() == timedelta(seconds=seconds)


def test_a_receiver_that_is_gone_pauses_its_webhook(receiver, hook):
    receiver.answer(410)
    delivery = hook.test()

    assert outcome(delivery) == ("failed", "The receiver answered 410 Gone, which pauses the webhook.")
    assert (delivery.subscription.is_active, Event.objects.latest("pk").details) == (False, {"by": "receiver"})


def test_a_redirect_is_not_followed_and_no_proxy_is_used(receiver, hook, monkeypatch):
    with Receiver() as elsewhere:
        for name in ["http_proxy", "HTTP_PROXY", "ALL_PROXY"]:
            monkeypatch.setenv(name, elsewhere.url)
        receiver.answer(307, f"Location: {elsewhere.url}")

        assert outcome(hook.test()) == ("queued", "The receiver answered 307. Redirects are not followed.")
        assert (len(receiver.calls), elsewhere.calls) == (1, [])


def test_a_name_is_judged_by_where_it_leads_at_each_try(receiver, creator, settings):
    hook = receiver.subscribe(creator, url=f"http://localhost:{receiver.server_port}/")
    assert outcome(hook.test()) == ("sent", "")

    settings.WEBHOOK_ALLOWED_NETWORKS = []
    status, error = outcome(hook.test())
    assert (status, "WEBHOOK_ALLOWED_NETWORKS" in error, len(receiver.calls)) == ("failed", True, 1)


def test_tls_is_checked_against_the_name_which_is_resolved_only_once(receiver, creator, tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("localhost").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    greeted, resolved, resolve = [], [], socket.getaddrinfo
    context.sni_callback = lambda sock, name, context: greeted.append(name)

    with Receiver(context) as secure:
        by_name, by_address = (
            secure.subscribe(creator, url=f"https://{host}:{secure.server_port}/")
            for host in ["localhost", "127.0.0.1"]
        )
        assert "CERTIFICATE_VERIFY_FAILED" in outcome(by_name.test())[1]
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert "mismatch" in outcome(by_address.test())[1]
        monkeypatch.setattr(
            socket, "getaddrinfo", lambda host, *a, **k: resolved.append(host) or resolve(host, *a, **k)
        )
        assert outcome(by_name.test()) == ("sent", "")

    assert [call.headers["Host"] for call in secure.calls] == [f"localhost:{secure.server_port}"]
    assert (greeted[-1], resolved) == ("localhost", ["localhost", "127.0.0.1"])


def test_a_receiver_that_drips_its_answer_runs_out_of_time(receiver, hook, settings):
    settings.WEBHOOK_TIMEOUT = 0.2
    receiver.reply = lambda: chain([b"HTTP/1.1 200 OK\r\nX: "], (time.sleep(0.02) or b"x" for _ in repeat(None)))

    assert outcome(hook.test()) == ("queued", "There was no answer within 0.2 s.")


@pytest.mark.parametrize(
    ("start", "status", "error"),
    [
        (b"HTTP/1.1 200 OK\r\n\r\n", "sent", ""),
        (b"HTTP/1.1 200 OK\r\nX: ", "queued", "The receiver could not be used: its answer is longer than 65536 bytes"),
        (b"220 not a web server\r\n", "queued", "The receiver's answer is not valid HTTP."),
    ],
)
def test_an_endless_answer_is_cut_off(receiver, hook, start, status, error):
    receiver.reply = lambda: chain([start], repeat(b"x" * 4096))
    assert outcome(hook.test()) == (status, error)


def test_stalled_receivers_hold_up_neither_mail_nor_another_accounts_webhook(
    transactional_db, receiver, creator, superuser, settings, monkeypatch
):
    monkeypatch.setattr(tasks, "_SECONDS_BETWEEN_LOOKS", 0.05)
    released, sweeper = threading.Event(), tasks.Sweeper(None)
    with Receiver() as stalled:
        stalled.reply = lambda: released.wait() and []
        for hook in [stalled.subscribe(creator) for _ in range(4)]:
            hook.test()
            hook.test()
        other = receiver.subscribe(superuser)
        sweeper.start(None)
        try:
            eventually(lambda: len(stalled.calls) >= 2)
            other.test()
            send_test_mail(actor=superuser.user, to="someone@example.org")
            eventually(lambda: receiver.calls and mail_in(settings.DATA_DIR))
            assert len({call.path for call in stalled.calls}) == len(stalled.calls) == 2
        finally:
            released.set()
            sweeper.stop(None)


def test_senders_that_race_send_each_delivery_once(transactional_db, receiver, hook):
    ids = [str(hook.test().message_id) for _ in range(6)]
    at_once([work] * 4)

    assert sorted(call.headers["webhook-id"] for call in receiver.calls) == sorted(ids)


def test_a_payload_that_cannot_be_built_is_an_error_that_shows(hook, monkeypatch):
    monkeypatch.setattr(deliveries.selectors, "data_of", lambda delivery, owner: {"ratio": float("nan")})
    assert outcome(hook.test()) == ("queued", "Its payload could not be built. The site's log says why.")


def test_finished_deliveries_expire_and_waiting_ones_do_not(hook, clock):
    outcome(hook.test())
    waiting = hook.test()
    clock.shift(timedelta(days=30))
    tasks.forget_old_deliveries()
    assert Delivery.objects.count() == 2

    clock.shift(1)
    tasks.forget_old_deliveries()
    assert list(Delivery.objects.all()) == [waiting]
