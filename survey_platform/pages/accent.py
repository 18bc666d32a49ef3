"""Serves a questionnaire's accent colour as a stylesheet, since the content security policy bans inline CSS."""

from django.core.validators import RegexValidator
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

Colour = tuple[int, ...]

validate_colour = RegexValidator(r"^#([0-9a-fA-F]{3}){1,2}\Z", _("Must be a colour, like #0f6a63."))

_WHITE, _BLACK, _DARK_CARD = (255, 255, 255), (0, 0, 0), (26, 33, 31)
_MIN_CONTRAST = 4.6


def stylesheet_url(colour: str) -> str:
    digits = colour.removeprefix("#").lower()
    six_digits = digits if len(digits) == 6 else "".join(2 * digit for digit in digits)
    return reverse("accent", args=[six_digits]) if digits else ""


def _mix(colour: Colour, other: Colour, share: float) -> Colour:
    return tuple(round(a + (b - a) * share) for a, b in zip(colour, other, strict=True))


def _luminance(colour: Colour) -> float:
    linear = [value / 255 / 12.92 if value <= 10 else ((value / 255 + 0.055) / 1.055) ** 2.4 for value in colour]
    return float(0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2])


def contrast(one: Colour, other: Colour) -> float:
    """Return the contrast ratio of two colours, as WCAG defines it."""
    darker, lighter = sorted([_luminance(one), _luminance(other)])
    return (lighter + 0.05) / (darker + 0.05)


def _css_variables(colour: Colour, card: Colour, text_colour: Colour) -> str:
    """Return CSS variables for an accent, shifted towards the text colour just enough to be readable on its tint."""
    tint = _mix(card, colour, 0.12)
    shades = (_mix(colour, text_colour, step / 50) for step in range(51))
    accent = next(shade for shade in shades if min(contrast(shade, tint), contrast(shade, card) - 0.5) >= _MIN_CONTRAST)
    return f":root{{--accent:#{bytes(accent).hex()};--wash:#{bytes(tint).hex()};--on-accent:#{bytes(card).hex()}}}"


@require_safe
@cache_control(public=True, max_age=86_400)
def stylesheet(request: HttpRequest, digits: str) -> HttpResponse:
    colour = tuple(bytes.fromhex(digits))
    light, dark = _css_variables(colour, _WHITE, _BLACK), _css_variables(colour, _DARK_CARD, _WHITE)
    return HttpResponse(f"{light}@media (prefers-color-scheme:dark){{{dark}}}", "text/css")
