"""The errors of this app. The contract's clients compare the messages, so they are never translated or reworded."""

from survey_platform.foundations.refusals import AccessDenied, NotFound, Refusal


class Unprocessable(Refusal):
    status = 422


class ListingNotFound(NotFound):
    message = "survey not found"


class ListingNotActive(Unprocessable):
    message = "survey not active"


class OwnListing(Unprocessable):
    message = "cannot fill your own survey"


class AlreadyFilled(Unprocessable):
    message = "already filled"


class NotCompleted(Unprocessable):
    message = "survey not completed"


class TooQuick(Unprocessable):
    message = "fill duration too short"


class BadVerdict(Unprocessable):
    message = "status must be approved or rejected"


class FillNotFound(NotFound):
    message = "fill record not found"


class NotPublisher(AccessDenied):
    message = "not survey owner"


class AlreadyReviewed(Unprocessable):
    message = "record already reviewed"


class NotFiller(AccessDenied):
    message = "not fill owner"


class NotRejected(Unprocessable):
    message = "only a rejected fill can be appealed"


class AlreadyAppealed(Unprocessable):
    message = "already appealed"


class EmailTaken(Unprocessable):
    message = "email already registered"


class NotEnoughPoints(Unprocessable):
    message = "They do not have that many points."


class PartyToAppeal(AccessDenied):
    message = "You are the filler or the publisher here, so another admin must decide."


class AlreadyDecided(Unprocessable):
    message = "This appeal has already been decided."


class PublisherCannotPay(Unprocessable):
    message = "The publisher cannot pay the reward now, so the appeal stays open."


class FilledAgain(Unprocessable):
    message = "This user has another fill of the listing that is pending or paid, so the appeal cannot be upheld."
