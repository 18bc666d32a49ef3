from survey_platform.foundations.refusals import Conflict, NotFound, Refusal


class CampaignNotFound(NotFound):
    code = "CAMPAIGN_NOT_FOUND"
    message = "Campaign not found"


class CampaignNotActive(Refusal):
    code = "CAMPAIGN_NOT_ACTIVE"
    message = "Campaign not active"


class WallDisabled(Refusal):
    code = "RESPONSE_WALL_DISABLED"
    message = "Response wall disabled"


class SlugTaken(Conflict):
    code = "SLUG_TAKEN"
    message = "Another campaign has this slug."


class ReplyNotFound(NotFound):
    code = "RESPONSE_NOT_FOUND"
    message = "Response not found"


class ReplyNotApproved(Refusal):
    code = "RESPONSE_NOT_APPROVED"
    message = "Response is not approved"


class NoRepresentativeEmail(Refusal):
    code = "NO_REPRESENTATIVE_EMAIL"
    message = "No representative email on record"


class StatusChanged(Conflict):
    code = "STATUS_CHANGED"

    def __init__(self, current: str) -> None:
        super().__init__(f"Somebody else has made it {current.lower()} since you saw it. Look again before you decide.")


class InvalidLink(Refusal):
    message = "Invalid verification link"


class ExpiredLink(InvalidLink):
    message = "Verification link has expired"
