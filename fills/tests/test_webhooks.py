from datetime import timedelta

from fills.models import Appeal
from fills.services.fills import approve_overdue_fills
from fills.tests.kit import appeal, fill, review


def test_a_review_is_sent_to_its_publisher_and_again_when_an_appeal_is_upheld(
    receiver, publisher, filler, listing, creator, admin
):
    hook = receiver.subscribe(publisher, "fill.reviewed", scope=f"fills.listing:{listing}")
    strangers, fill_id = receiver.subscribe(creator, "fill.reviewed"), fill(filler, listing)
    review(publisher, fill_id, "rejected", reason="Empty")
    review(publisher, fill_id, "approved")
    assert (hook.data("id"), hook.data("status"), hook.data("reason")) == ([fill_id], ["rejected"], ["Empty"])

    appeal(filler, fill_id)
    admin.pages.post(f"/admin/fills/appeal/{Appeal.objects.get().pk}/uphold/", {"note": "It was complete."})
    assert (hook.data("paid_on_appeal"), strangers.heard()) == ([False, True], [])


def test_an_automatic_approval_is_sent(clock, receiver, publisher, filler, listing):
    hook = receiver.subscribe(publisher, "fill.reviewed")
    fill(filler, listing)
    clock.shift(timedelta(days=21))
    approve_overdue_fills()

    assert (hook.data("status"), hook.data("points_awarded")) == (["approved"], [30])
