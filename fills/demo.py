import json

from fills.services import appeals, fills, listings
from fills.states import FillStatus
from survey_platform.access.roles import Role
from survey_platform.contributions.demos import DemoAccounts


def add(stage: DemoAccounts) -> list[str]:
    publisher, admin = stage.account("creator", Role.CREATOR), stage.account("admin", Role.ADMIN)
    listing = listings.publish_listing(
        actor=publisher,
        title="How students sleep",
        description="Twelve questions about last week.",
        link="https://forms.example.org/sleep",
        reward_points=10,
        estimated_minutes=4,
    )
    fillers = [stage.account(f"student{number}") for number in range(1, 5)]
    approved, rejected, *_ = (
        fills.submit_fill(actor=filler, listing_id=listing.pk, duration_seconds=seconds)
        for filler, seconds in zip(fillers, [250, 35, 221, 14], strict=True)
    )
    fills.review_fill(actor=publisher, fill_id=approved.pk, status=FillStatus.APPROVED)
    fills.review_fill(actor=publisher, fill_id=rejected.pk, status=FillStatus.REJECTED, reason="Too quick to be real.")
    appeals.appeal_fill(
        actor=rejected.filler, fill_id=rejected.pk, reason="I filled it first, and only then opened the timer."
    )

    login = json.dumps({"email": stage.account("filler").email, "password": "{password}"})
    return [
        f"Listing “{listing.title}”, published by {publisher.email}",
        "  Fill it as filler@demo.example: {url}/tasks",
        "  Or sign in, hand in a fill with the access_token, and later see your points:",
        f"    curl -H 'Content-Type: application/json' {{url}}/api/v1/auth/login -d '{login}'",
        f"    curl -H 'Authorization: Bearer TOKEN' -X POST {{url}}/api/v1/surveys/{listing.pk}/fills",
        "    curl -H 'Authorization: Bearer TOKEN' {url}/api/v1/points/logs",
        "  Review it as the publisher: {url}/admin/fills/fill/?waiting=yes",
        f"  Decide an appeal as {admin.email}: {{url}}/admin/fills/appeal/",
    ]
