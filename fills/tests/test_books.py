"""Whatever is done in whatever order, the site agrees with a plain model of the rules, and its books balance."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import count

import pytest
from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    Bundle,
    RuleBasedStateMachine,
    initialize,
    invariant,
    multiple,
    rule,
    run_state_machine_as_test,
)

from fills.models import Appeal, Wallet
from fills.tasks import approve_overdue_fills
from fills.tests.kit import API, LISTING, appeal, review, try_fill
from survey_platform.tests.kit import verify

USERS = st.sampled_from([0, 1, 2])


@dataclass
class Listing:
    id: str
    publisher: int
    reward: int
    is_open: bool = True


@dataclass
class Fill:
    id: str
    listing: Listing
    filler: int
    state: str = "pending"


@pytest.mark.slow
def test_the_books_always_balance(account, admin, clock):
    clients, keys = [account() for _ in range(3)], count()

    class Books(RuleBasedStateMachine):
        listings, fills = Bundle("listings"), Bundle("fills")

        def __init__(self):
            super().__init__()
            self.savepoint = transaction.savepoint()
            self.points, self.activity, self.handed_in = [100] * 3, [0] * 3, []

        def teardown(self):
            verify()
            transaction.savepoint_rollback(self.savepoint)

        def has_filled(self, user, listing):
            standing = [each for each in self.handed_in if each.state in ("pending", "approved", "upheld")]
            return any(each.filler == user and each.listing is listing for each in standing)

        def pay(self, fill, state):
            self.points[fill.filler] += fill.listing.reward
            self.activity[fill.filler] += fill.listing.reward
            fill.state = state

        @initialize(target=listings)
        def begin(self):
            return multiple(self.publish(0, 40), self.publish(1, 40))

        @rule(target=listings, user=USERS, reward=st.sampled_from([0, 40, 100]))
        def publish(self, user, reward):
            answer = clients[user].post(f"{API}/surveys", {**LISTING, "reward_points": reward})
            assert (answer.status_code == 200) == (reward <= self.points[user])
            return Listing(answer.json()["id"], user, reward) if answer.status_code == 200 else multiple()

        @rule(listing=listings, user=USERS)
        def close(self, listing, user):
            clients[user].post(f"{API}/surveys/{listing.id}/close")
            listing.is_open &= user != listing.publisher

        @rule(target=fills, listing=listings, step=st.sampled_from([1, 2]))
        def submit(self, listing, step):
            user = (listing.publisher + step) % 3
            answer = try_fill(clients[user], listing.id)
            can_pay = self.points[listing.publisher] >= listing.reward
            assert (answer.status_code == 200) == (listing.is_open and can_pay and not self.has_filled(user, listing))
            if answer.status_code != 200:
                return multiple()
            self.points[listing.publisher] -= listing.reward
            self.handed_in.append(Fill(answer.json()["id"], listing, user))
            return self.handed_in[-1]

        @rule(fill=fills, status=st.sampled_from(["rejected", "rejected", "approved"]))
        def review(self, fill, status):
            answer = review(clients[fill.listing.publisher], fill.id, status)
            assert (answer.status_code == 200) == (fill.state == "pending")
            if fill.state == "pending" and status == "approved":
                self.pay(fill, status)
            elif fill.state == "pending":
                self.points[fill.listing.publisher] += fill.listing.reward
                fill.state = status

        @rule(fill=fills, verb=st.sampled_from(["uphold", "uphold", "dismiss"]))
        def contest(self, fill, verb):
            self.review(fill, "rejected")
            assert (appeal(clients[fill.filler], fill.id).status_code == 200) == (fill.state == "rejected")
            if fill.state not in ("rejected", "appealed"):
                return
            admin.pages.post(f"/admin/fills/appeal/{Appeal.objects.get(fill=fill.id).pk}/{verb}/")
            listing, fill.state = fill.listing, "dismissed" if verb == "dismiss" else "appealed"
            if (
                verb == "uphold"
                and self.points[listing.publisher] >= listing.reward
                and not self.has_filled(fill.filler, listing)
            ):
                self.points[listing.publisher] -= listing.reward
                self.pay(fill, "upheld")

        @rule(user=USERS, amount=st.sampled_from([-90, 30]))
        def adjust(self, user, amount):
            fields = {"amount": amount, "reason": "Because", "key": next(keys)}
            admin.pages.post(f"/admin/fills/wallet/{clients[user].user.pk}/adjust/", fields)
            self.points[user] += amount if self.points[user] + amount >= 0 else 0

        @rule()
        def wait_three_weeks(self):
            clock.shift(timedelta(days=21))
            approve_overdue_fills()
            for fill in self.handed_in:
                if fill.state == "pending":
                    self.pay(fill, "approved")

        @invariant()
        def balances_agree(self):
            wallets = Wallet.objects.filter(pk__in=[each.user.pk for each in clients]).order_by("pk")
            assert list(wallets.values_list("points", "activity_points")) == list(
                zip(self.points, self.activity, strict=True)
            )

    run_state_machine_as_test(Books, settings=settings(max_examples=25, stateful_step_count=30))
