from datetime import timedelta

import pytest
from standardwebhooks import WebhookVerificationError

from survey_platform.audit.models import Event
from survey_platform.outbox.models import Delivery, Subscription
from survey_platform.outbox.tests.receiver import DELIVERIES, WEBHOOKS, work
from survey_platform.tests.kit import everything_stored, statements


@pytest.fixture
def hook(clock, receiver, creator):
    return receiver.subscribe(creator, name="Planted name")


def test_each_change_is_audited_without_the_url_and_the_secret_is_stored_sealed(hook):
    hook.pages.post(f"{hook.page}change/", hook.fields | {"events": ["visit.completed"]})
    assert Subscription.objects.get().events == ["visit.completed"]
    for button in ["pause", "pause", "resume", "test", "rotate"]:
        hook.press(button)
    assert b"whsec_" not in bytes(Subscription.objects.get().sealed_secrets)
    assert hook.path not in everything_stored(but=["outbox_subscription"])
    hook.pages.post(f"{hook.page}delete/", {"post": "yes"})

    actions = Event.objects.filter(action__startswith="outbox.").order_by("pk").values_list("action", flat=True)
    assert [action.removeprefix("outbox.webhook.") for action in actions] == [
        *("created", "changed", "paused", "resumed", "tested", "secret_rotated", "deleted")
    ]
    assert (Subscription.objects.count(), Delivery.objects.count()) == (0, 0)


def test_after_a_rotation_the_old_secret_verifies_for_one_more_day(receiver, hook, clock):
    hook.press("rotate")
    new = hook.shown_secret()
    hook.test()
    work()
    assert new != hook.secret
    assert receiver.calls[0].verified(hook.secret) == receiver.calls[0].verified(new)

    clock.shift(timedelta(hours=24))
    hook.test()
    work()
    assert receiver.calls[1].verified(new)["type"] == "webhook.test"
    with pytest.raises(WebhookVerificationError):
        receiver.calls[1].verified(hook.secret)


def test_after_a_change_of_secret_key_nothing_is_sent_until_a_rotation(hook, creator, settings):
    delivery = hook.test()
    settings.SECRET_KEY = "another"
    hook.pages = creator.pages
    assert (hook.heard(), "SECRET_KEY" in Delivery.objects.get().last_error) == ([], True)
    assert "SECRET_KEY has changed" in hook.pages.get(f"{hook.page}change/").text

    hook.press("rotate")
    hook.secret = hook.shown_secret()
    hook.pages.post(DELIVERIES, {"action": "redeliver_selected", "_selected_action": [delivery.pk]})
    assert hook.data("webhook_id") == [hook.id]


@pytest.mark.parametrize("view", ["add", "change"])
def test_the_form_says_what_is_wrong_and_stores_nothing(hook, settings, view):
    path, before = f"{WEBHOOKS}add/" if view == "add" else f"{hook.page}change/", Subscription.objects.values().get()
    faults = [
        ("url", "example.org/hook"),
        ("events", []),
        ("events", ["reply.approved"]),
        *(("scope", scope) for scope in ["lifecycle.survey:1", "lifecycle.survey:x", "fills.listing:\0", "a"]),
    ]
    for field, value in faults:
        assert list(hook.pages.post(path, hook.fields | {field: value}).context["adminform"].form.errors) == [field]

    settings.WEBHOOK_ALLOWED_NETWORKS = []
    assert "Its address is not public" in hook.pages.post(path, hook.fields | {"name": "Other"}).text
    assert Subscription.objects.values().get() == before


@pytest.mark.parametrize("role", ["CREATOR", "ADMIN"])
def test_nobody_else_reaches_a_webhook_or_its_deliveries(receiver, hook, account, role):
    receiver.answer(500)
    delivery, pages = hook.test(), account(role).pages
    work()
    before = everything_stored()

    lists = [WEBHOOKS, f"{WEBHOOKS}?q=Planted", DELIVERIES, f"{DELIVERIES}?waiting=yes"]
    for path in [*lists, f"{DELIVERIES}?subscription={hook.id}", f"{hook.page}change/", f"{hook.page}delete/"]:
        assert "Planted name" in hook.pages.get(path).text
        assert "Planted name" not in pages.get(path, follow=True).text
    assert pages.get(f"{DELIVERIES}{delivery.pk}/change/").status_code == 302
    assert pages.get("/admin/autocomplete/?app_label=outbox&model_name=delivery&field_name=subscription").json() == {
        "results": [],
        "pagination": {"more": False},
    }
    presses = [f"{hook.page}{name}/" for name in ["test", "pause", "resume", "rotate", "history"]]
    assert {pages.post(path).status_code for path in [*presses, f"{DELIVERIES}{delivery.pk}/redeliver/"]} == {404}
    pages.post(f"{hook.page}change/", hook.fields | {"name": "Mine"})
    pages.post(f"{hook.page}delete/", {"post": "yes"})
    pages.post(DELIVERIES, {"action": "redeliver_selected", "_selected_action": [delivery.pk]})
    assert everything_stored() == before


def test_a_super_admin_can_stop_anyones_webhook_but_not_read_or_redirect_it(hook, superuser):
    pages = superuser.pages
    page = pages.get(f"{hook.page}change/").text

    assert ("Planted name" in page, "whsec_" in page, hook.path in page) == (True, False, False)
    assert pages.post(f"{hook.page}change/", hook.fields).status_code == 403
    assert "whsec_" not in pages.post(f"{hook.page}rotate/", follow=True).text
    assert hook.shown_secret() != hook.secret
    pages.post(f"{hook.page}pause/")
    assert Subscription.objects.get().is_active is False


def test_the_lists_take_as_many_statements_for_three_rows_as_for_one(receiver, hook, creator):
    def counts():
        return [len(statements(lambda path=path: hook.pages.get(path))) for path in [WEBHOOKS, DELIVERIES]]

    hook.test()
    few = counts()
    for _ in range(2):
        receiver.subscribe(creator).test()
    assert counts() == few
