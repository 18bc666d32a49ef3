import re
from typing import Any

from django.utils.translation import gettext as _

from formresponses import errors, schemas, selectors
from formresponses.models import FormResponse, FormVersion
from formresponses.responses import FORM_RESPONSES, key_of_version
from formresponses.services import responses
from survey_platform.answering.contexts import PageTheme
from survey_platform.answering.draft_cookie import DraftCookie
from survey_platform.answering.finding import ResponseFinder
from survey_platform.answering.in_progress import ResponseInProgress
from survey_platform.answering.view import QuestionnairePage
from survey_platform.api.address import client_address
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.pages.base import wanted_languages

# The first pattern that matches the User-Agent wins. Order matters: a browser also names those listed after it.
_USER_AGENT_PATTERNS = {
    "device_type": {"tablet": "iPad|Tablet|Android(?!.*Mobi)", "mobile": "Mobi", "desktop": "Mozilla"},
    "os": {"Android": "Android", "iOS": "iPhone|iPad", "Windows": "Windows", "macOS": "Mac OS", "Linux": "Linux|CrOS"},
    "browser": {
        "Edge": "Edg",
        "Opera": "OPR/",
        "Firefox": "Firefox|FxiOS",
        "Chrome": "Chrome|CriOS",
        "Safari": "Safari",
    },
}


class FormFinder(ResponseFinder):
    """Finds or starts the response for a form's page, which is one screen. It is `STARTED` until it is submitted."""

    kind = FORM_RESPONSES
    link: FormVersion

    def open(self, **address: str) -> None:
        try:
            self.link = selectors.public_version(address["project"], slug=address["slug"])
        except errors.FormNotFound:
            # Every cause gets the same message, so that it does not reveal whether a private form exists.
            message = _("This form is not open. It may have been closed or made private, or the link may be wrong.")
            raise errors.FormNotFound(message) from None
        form = self.link.form
        self.cookie, self.version = DraftCookie(self.request, f"form_{form.pk}"), key_of_version(self.link)
        self.theme = PageTheme(form.name, form.description, form.project.colour)
        self.definition = schemas.compiled(self.link.source)

    def find(self, handle: Any) -> ResponseInProgress | None:
        response = FormResponse.objects.select_related("version").filter(pk=handle).first() if handle else None
        return ResponseInProgress.of(self.kind, handle, response) if response and not response.forgotten_at else None

    def create(self, seed: str, language_choice: LanguageChoice) -> int:
        agent = self.request.headers.get("User-Agent", "")[:1000]
        context = {key: self.request.GET.get(key, "") for key in ("utm_source", "utm_medium", "utm_campaign")}
        context |= {
            key: next((name for name, pattern in patterns.items() if re.search(pattern, agent)), "")
            for key, patterns in _USER_AGENT_PATTERNS.items()
        }
        context |= {"source": "web", "locale": next((tag for tag in wanted_languages(self.request) if tag != "*"), "")}
        context["time_zone"] = self.posted.zone
        extra = {key: value[:255] for key in ("utm_term", "utm_content") if (value := self.request.GET.get(key))}
        return responses.begin_response(
            version=self.link,
            address=client_address(self.request),
            user_agent=agent,
            metadata=extra or None,
            **{key: value[:255] for key, value in context.items()},
        ).pk


class FormPage(QuestionnairePage):
    finder_class = FormFinder
