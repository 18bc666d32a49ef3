"""Translated texts for the pages, which replace the API's fixed errors, statuses and ledger reasons."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from fills import errors
from fills.states import Kind

REFUSALS: dict[type, Any] = {
    errors.ListingNotActive: _("This task takes no more fills."),
    errors.OwnListing: _("You cannot fill your own listing."),
    errors.AlreadyFilled: _("You have already handed this in."),
    errors.NotCompleted: _("Finish the survey while you are signed in, and then hand it in."),
    errors.TooQuick: _("That was too quick. Answer the survey first, and then hand it in."),
    errors.AlreadyReviewed: _("This fill has already been reviewed."),
    errors.AlreadyAppealed: _("You have already appealed."),
    errors.NotRejected: _("Only a rejected fill can be appealed."),
    errors.BadVerdict: _("Choose to approve or to reject."),
    errors.ListingNotFound: _("There is no such task."),
    **dict.fromkeys([errors.FillNotFound, errors.NotPublisher, errors.NotFiller], _("That is not yours to change.")),
}
STATES = {
    "active": _("Active"),
    "closed": _("Closed"),
    "expired": _("Expired"),
    "paused": _("Paused"),
    "pending": _("Waiting"),
    "approved": _("Approved"),
    "rejected": _("Rejected"),
    "upheld": _("Appeal upheld"),
    "dismissed": _("Appeal dismissed"),
}
KINDS = {
    Kind.WELCOME: _("Welcome points"),
    Kind.HOLD: _("Held for a fill"),
    Kind.RELEASE: _("Returned after a rejection"),
    Kind.PAYOUT: _("Completed a survey"),
    Kind.APPEAL: _("Appeal upheld"),
}
