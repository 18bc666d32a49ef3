from datetime import datetime

from django.utils import timezone
from django.utils.html import format_html


def multiline_text(text: str) -> str:
    """Render user-written text as escaped HTML that keeps its line breaks."""
    return format_html('<div class="typed" dir="auto">{}</div>', text) if text else "-"


def status_badge(status: str) -> str:
    """Render a status as a badge. The stylesheet colours it by the status's name."""
    return format_html('<span class="badge badge-{}">{}</span>', status.lower(), status.replace("_", " ").capitalize())


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "–"
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 90:
        return "{} h {} min".format(*divmod(minutes, 60))
    return f"{round(seconds)} s" if seconds < 90 else f"{minutes} min {rest} s"


def removal_notice(at: datetime) -> str:
    """Return the sentence that is shown instead of a response's answers once they have been removed."""
    return f"Its answers were removed on {timezone.localdate(at)}."
