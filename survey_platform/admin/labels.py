from django.utils.html import format_html


def status_badge(status: str) -> str:
    """A state in words, which the stylesheet colours by its name."""
    return format_html('<span class="badge badge-{}">{}</span>', status.lower(), status.replace("_", " ").capitalize())
