from django.template.defaultfilters import pluralize

from lifecycle.models import Survey, SurveyResponse
from lifecycle.states import Verdict
from survey_platform.admin.links import link, list_of
from survey_platform.results.admin import ResultsAdmin


class SurveyResultsAdmin(ResultsAdmin[Survey]):
    def results_notice(self, subject: Survey) -> str:
        waiting = subject.responses.filter(verdict=Verdict.FLAGGED).count()
        text = f"{waiting:,} flagged {pluralize(waiting, 'response waits,responses wait')} for your decision"
        return link(list_of(SurveyResponse, survey=subject.pk, verdict__exact=Verdict.FLAGGED), text) if waiting else ""
