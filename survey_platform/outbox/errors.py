from survey_platform.api.refusals import Conflict


class NotRetryable(Conflict):
    code = "NOT_RETRYABLE"
    message = "Only a mail that has failed, or is waiting for its next try, can be retried."


class Undelivered(Exception):
    """A try that failed. After a `permanent` failure, another would fail alike."""

    def __init__(self, reason: str, *, permanent: bool) -> None:
        super().__init__(reason)
        self.permanent = permanent
