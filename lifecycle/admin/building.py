"""Connects surveys to the builder, and supplies the context of their share page."""

from typing import Any

from django import forms
from django.db.models import Count
from django.utils import timezone

from lifecycle import errors, rules
from lifecycle.models import Collector, Survey
from lifecycle.services import surveys
from lifecycle.states import CollectorType, SurveyStatus
from survey_platform.answering.contexts import PageTheme
from survey_platform.builder.sharing import ShareLink
from survey_platform.builder.subjects import VersionedSubject
from survey_platform.questionnaires.definition import Document


class SurveySubject(VersionedSubject):
    row: Survey

    @property
    def look(self) -> PageTheme:
        return PageTheme(self.row.title, self.row.description, self.row.accent_colour, self.row.closing_text)

    @property
    def is_published(self) -> bool:
        return self.row.status != SurveyStatus.DRAFT

    def publish(self, document: Document) -> None:
        """Save the definition. A draft is also published and given a web link, but a closed survey stays closed."""
        survey = surveys.update_survey(actor=self.actor, survey_id=self.row.pk, definition=document)
        if survey.status == SurveyStatus.DRAFT:
            surveys.publish_survey(actor=self.actor, survey_id=survey.pk)
            if not survey.collectors.exists():
                surveys.create_collector(actor=self.actor, survey_id=survey.pk, name=CollectorType.WEB_LINK.label)


class NewCollectorForm(forms.ModelForm[Collector]):
    class Meta:
        model = Collector
        fields = ["name", "type"]
        widgets = {"name": forms.TextInput({"placeholder": "Poster, newsletter…"})}


def share_context(survey: Survey) -> dict[str, Any]:
    """Return the share page's context: the collectors with their URLs and, if nobody can answer now, the reason."""
    collectors = survey.collectors.order_by("pk").annotate(
        invited=Count("invitations"), answered=Count("invitations__done_on")
    )
    context = {
        "collectors": [(collector, ShareLink(collector.url)) for collector in collectors],
        "can_be_embedded": any(collector.type == CollectorType.EMBED for collector in collectors),
    }
    try:
        rules.check_schedule(survey, timezone.now())
    except errors.CollectorInactive as refusal:
        return context | {"obstacle": refusal.message}
    return context
