from django.utils.html import format_html


def typed(text: str) -> str:
    """Somebody's words, with their line breaks."""
    return format_html('<div class="typed" dir="auto">{}</div>', text) if text else "-"


def status_badge(status: str) -> str:
    """A state in words, which the stylesheet colours by its name."""
    return format_html('<span class="badge badge-{}">{}</span>', status.lower(), status.replace("_", " ").capitalize())
