from functools import partial

import pytest

from fills.models import Appeal, Fill
from fills.tests.kit import appeal, balances, error_of, fill, publish, review, try_fill
from survey_platform.tests.kit import at_once, statuses, verify

pytestmark = pytest.mark.django_db(transaction=True)


def test_twenty_parallel_submits_make_one_fill(publisher, filler, listing):
    answers = at_once([partial(try_fill, filler, listing)] * 20)

    assert sorted(map(error_of, answers)) == [(200, None)] + [(422, "already filled")] * 19
    assert (Fill.objects.count(), balances(publisher)) == (1, (70, 0))


def test_twenty_parallel_approvals_pay_once(publisher, filler, listing):
    answers = at_once([partial(review, publisher, fill(filler, listing))] * 20)

    assert sorted(map(error_of, answers)) == [(200, None)] + [(422, "record already reviewed")] * 19
    assert balances(filler) == (130, 30)


def test_ten_parallel_fillers_of_two_listings_get_the_three_fills_that_can_be_paid(publisher, account):
    listings = [publish(publisher), publish(publisher)]
    answers = at_once(partial(try_fill, account(), listings[n % 2]) for n in range(10))

    assert sorted(map(error_of, answers)) == [(200, None)] * 3 + [(422, "survey not active")] * 7
    assert (Fill.objects.count(), balances(publisher)) == (3, (10, 0))
    verify()


def test_two_users_who_fill_and_approve_each_other_at_once_do_not_deadlock(account):
    one, other = account(), account()
    pairs = [(a, b, publish(a, reward_points=5)) for a, b in [(one, other), (other, one)] * 6]
    ids = at_once(partial(fill, filler, listing) for _, filler, listing in pairs)

    assert statuses(at_once(partial(review, pair[0], each) for pair, each in zip(pairs, ids, strict=True))) == {200: 12}
    assert balances(one) == balances(other) == (100, 30)


def test_appeals_in_both_directions_race_new_fills_and_each_turn_is_taken_once(account, admin):
    one, other, calls = account(), account(), []
    for publisher, filler in [(one, other), (other, one)] * 4:
        listing = publish(publisher, reward_points=5)
        fill_id = fill(filler, listing)
        review(publisher, fill_id, "rejected"), appeal(filler, fill_id)
        uphold = f"/admin/fills/appeal/{Appeal.objects.get(fill=fill_id).pk}/uphold/"
        calls += [partial(admin.pages.post, uphold), partial(try_fill, filler, listing)]

    assert statuses(at_once(calls)).keys() <= {200, 302, 422}
    assert Fill.objects.filter(status="pending").count() + Appeal.objects.filter(status="upheld").count() == 8
    verify()
