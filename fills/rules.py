from django.utils.translation import gettext as _

from fills import errors
from fills.states import FillStatus
from survey_platform.foundations.refusals import Fault, Invalid

TOO_QUICK_SECONDS = 10
LONGEST_SECONDS = 10**9


def clean_duration(seconds: object) -> float | None:
    if seconds is None:
        return None
    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or seconds > LONGEST_SECONDS:
        raise Invalid(Fault("duration_seconds", f"Must be a number of seconds, up to {LONGEST_SECONDS}."))
    if seconds <= TOO_QUICK_SECONDS:
        raise errors.TooQuick
    return seconds


def clean_review_status(status: object) -> FillStatus:
    if status not in (FillStatus.APPROVED, FillStatus.REJECTED):
        raise errors.BadVerdict
    return FillStatus(str(status))


def why_paused(*, reward: int, points: int) -> str:
    if points < reward:
        return _(
            "You have %(points)s points and each fill holds %(reward)s. It is offered again once you have enough."
        ) % {"points": points, "reward": reward}
    return _("Its hosted survey is not open, is full, has no active collector, has become anonymous, or was deleted.")
