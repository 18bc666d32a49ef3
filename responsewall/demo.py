from typing import Any

from responsewall.services import campaigns, replies, votes
from responsewall.states import CampaignStatus, Level, Medium, ReplyStatus
from survey_platform.access.roles import Role
from survey_platform.contributions.demos import DemoAccounts

# The representative's name, title and level, then the reply's medium, text and number of upvotes.
_APPROVED = [
    (
        "Councillor for Riverside",
        "Chair of the roads committee",
        Level.MUNICIPAL,
        Medium.EMAIL,
        "I walked the route at drop-off time last week and I share your concern. I will move a 30 km/h limit on "
        "Mill Lane at the March meeting.",
        7,
    ),
    (
        "Trustee for the East Ward",
        "",
        Level.SCHOOL_BOARD,
        Medium.MEETING,
        "The board can pay for a crossing guard from September. A raised crossing is up to the town.",
        4,
    ),
    (
        "Member for Lakeshore",
        "Transport critic",
        Level.PROVINCIAL,
        Medium.LETTER,
        "Thank you for writing. Towns can apply to the school streets fund until the end of May, and my office "
        "would be glad to support an application.",
        2,
    ),
    (
        "Member for the Northern Valleys",
        "",
        Level.FEDERAL,
        Medium.PHONE_CALL,
        "Local roads are a matter for the town.",
        0,
    ),
]


def add(stage: DemoAccounts) -> list[str]:
    moderator = stage.account("moderator", Role.INFLUENCE_ADMIN)
    campaign = campaigns.create_campaign(
        actor=moderator,
        title="Safe streets to school",
        description="We asked our representatives for slower traffic and safe crossings. This is what they said.",
        status=CampaignStatus.ACTIVE,
    )

    def submit(**values: Any) -> str:
        return replies.submit_reply(actor=None, slug=campaign.slug, address="192.0.2.1", **values).pk

    for name, title, level, medium, text, upvotes in reversed(_APPROVED):
        reply_id = submit(
            representative_name=name,
            representative_title=title,
            level=level,
            medium=medium,
            text=text,
            submitter_name="a parent",
        )
        replies.moderate_reply(actor=moderator, reply_id=reply_id, status=ReplyStatus.APPROVED)
        for voter in range(upvotes):
            votes.add_vote(actor=None, reply_id=reply_id, address=f"192.0.2.{10 + voter}")
    for text in ["A traffic count is planned for the spring.", "A traffic count is planned for the Spring."]:
        submit(representative_name="The mayor", level=Level.MUNICIPAL, medium=Medium.EMAIL, text=text)

    return [
        f"Campaign “{campaign.title}”, moderated by {moderator.email}",
        f"  Its wall:      {{url}}{campaign.get_absolute_url()}",
        "  Share a reply there and ask for verification. Then open a link in the mail, which goes to {mail}.",
        "  The queue:     {url}/admin/responsewall/reply/?status__exact=PENDING",
    ]
