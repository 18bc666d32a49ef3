from datetime import timedelta

from survey_platform.foundations.refusals import Conflict, NotFound


class NotRetryable(Conflict):
    code = "NOT_RETRYABLE"
    message = "Only a mail that has failed, or is waiting for its next try, can be retried."


class AlreadyOnItsWay(Conflict):
    code = "ALREADY_ON_ITS_WAY"
    message = "This delivery is already on its way."


class SubscriptionPaused(Conflict):
    code = "SUBSCRIPTION_PAUSED"
    message = "Its webhook is paused. Resume that first."


class SubscriptionNotFound(NotFound):
    message = "This webhook has been deleted."


class DeliveryNotFound(NotFound):
    message = "This delivery has been deleted."


class Undelivered(Exception):
    """Sending failed. A `permanent` failure is not retried, and `wait` is the delay that the receiver asked for."""

    def __init__(self, reason: str, *, permanent: bool, wait: timedelta = timedelta()) -> None:
        super().__init__(reason)
        self.permanent = permanent
        self.wait = wait


class Withdrawn(Exception):
    """A queued message must not be sent after all, for example because its webhook is paused."""
