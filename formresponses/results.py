"""Form responses, as the results read them."""

from dataclasses import replace
from functools import lru_cache

from django.db.models import QuerySet

from formresponses import schemas, selectors
from formresponses.models import Form, FormResponse
from survey_platform.foundations import languages
from survey_platform.foundations.texts import digest
from survey_platform.questionnaires.definition import Definition, identity
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.results.facts import LastScreen
from survey_platform.results.models import Outcome
from survey_platform.results.sources import Reading, Source


@lru_cache(maxsize=128)
def _with_lasting_ids(source: str) -> Definition:
    """A schema has no ids, so a field's comes from its name and type, and an option's from its value."""

    def number(text: str) -> int:
        return int(digest(text)[:10], 16)

    definition = schemas.compiled(source)
    items = [
        replace(
            item,
            id=number(f"{item.type} {item.name}"),
            options=tuple(replace(each, id=number(identity(each.value))) for each in item.options),
        )
        for item in definition.items
    ]
    return replace(definition, pages=(replace(definition.pages[0], items=tuple(items)),))


class Forms(Source):
    subjects, responses, subject_field = Form, FormResponse, "version__form"

    def rows(self) -> QuerySet[FormResponse]:
        return FormResponse.objects.defer("search_text").prefetch_related("answers", "version")

    def read(self, response: FormResponse) -> Reading:
        values, ended = selectors.values_of(response), response.completed_at or response.submitted_at
        # One that was submitted whole starts and ends at the same instant, which says nothing of its time.
        is_timed = response.started_at and ended and ended > response.started_at
        definition = _with_lasting_ids(response.version.source)
        whole_form = LastScreen(definition.pages[0].name, [item.name for item in definition.inputs])
        return Reading(
            Outcome(response.status.lower()),
            response.answered_at,
            response.version.number,
            languages.base(response.locale.replace("_", "-"))[:40] if languages.TAG.match(response.locale) else "",
            Flow(definition, values, Circumstances()),
            values,
            duration=ended - response.started_at if is_timed else None,  # type: ignore[operator]
            last_screen=whole_form if response.progress else None,
        )

    def definitions(self, subject: Form) -> dict[int, Definition]:
        return {each.number: _with_lasting_ids(each.source) for each in subject.versions.all()}
