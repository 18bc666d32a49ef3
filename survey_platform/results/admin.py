from typing import Any, TypeVar

from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse

from survey_platform.admin.buttons import button
from survey_platform.admin.labels import duration
from survey_platform.admin.links import change_url, changelist_url
from survey_platform.admin.paging import LimitedCountPaginator, page_number
from survey_platform.builder.admin import BuilderAdmin
from survey_platform.questionnaires.definition import TEXTS
from survey_platform.responses.kinds import kinds_by_label
from survey_platform.results import cards, facts, selectors
from survey_platform.results.filters import PageFilters
from survey_platform.results.summary import Summary

M = TypeVar("M", bound=Model)

# A text question shows a few answers, from among those of the newest responses.
_TEXTS_SHOWN = 5
_RESPONSES_READ = 100


class ResultsAdmin(BuilderAdmin[M]):
    """Adds the Results tab to the admin of a survey, a form or an interview."""

    # The query parameter that filters the admin's list of responses by subject.
    list_filter_of_responses: str

    def results_notice(self, subject: M) -> str:
        """Return a message to show above the results, if there is one."""
        return ""

    @button("Results", asks=True)
    def results(self, request: HttpRequest, subject: M) -> HttpResponse:
        whole = Summary.of(kinds_by_label()[self.opts.label_lower], subject)
        filters = PageFilters(request.GET, whole)
        context = {"title": "Results", "filters": filters, "whole": whole, "notice": self.results_notice(subject)}
        context["responses"] = changelist_url(whole.kind.response_model)
        context["of_subject"] = f"?{self.list_filter_of_responses}={subject.pk}"
        if not filters.is_valid():
            return self.tab(request, subject, "admin/results/results.html", **context)
        summary = whole.within(filters.scope)
        if "texts" in request.GET:
            return self._text_answers_page(request, summary)
        context |= {"summary": summary, "median": duration(summary.median_seconds), "is_filtered": summary is not whole}
        context |= {"overview": _overview_cards(summary), "questions": _question_cards(summary)}
        if filters.comparison:
            context["comparison"] = cards.comparison(summary, *filters.comparison)
        return self.tab(request, subject, "admin/results/results.html", **context)

    def _text_answers_page(self, request: HttpRequest, summary: Summary) -> HttpResponse:
        wanted, search = request.GET["texts"], request.GET.get("q", "").strip()[:200]
        question = next((found for found in summary.questions if found.topic == wanted), None)
        if question is None or question.item.type not in TEXTS:
            raise Http404
        entries = selectors.completed_entries(summary.kind, summary.subject.pk, summary.scope)
        number = page_number(request)
        rows = selectors.text_answers(entries, question.item, search)
        page = LimitedCountPaginator(rows, self.list_per_page, page=number).get_page(number)
        responses, key = summary.kind.response_model, facts.text_key(question.item)
        answers = [{"at": at, "text": texts[key], "url": change_url(responses(pk=pk))} for pk, at, texts in page]
        other_parameters = [(name, value) for name, value in request.GET.items() if name not in ("q", "p")]
        context = {"question": question, "answers": answers, "page": page, "search": search, "kept": other_parameters}
        return self.tab(request, summary.subject, "admin/results/texts.html", title="Text answers", **context)


def _overview_cards(summary: Summary) -> list[cards.Card]:
    totals = summary.totals
    wanted: list[tuple[Any, object]] = [
        (cards.over_time, totals.completed),
        (cards.by_collector, summary.collectors and totals.total),
        (cards.by_ending, summary.counts[facts.ENDING]),
        (cards.drop_off, totals.abandoned),
    ]
    return [draw(summary) for draw, has_something in wanted if has_something]


def _question_cards(summary: Summary) -> list[cards.Card]:
    question_cards = [
        cards.question_card(question) for question in (*summary.questions_by_scale, *summary.calculations)
    ]
    entries = selectors.completed_entries(summary.kind, summary.subject.pk, summary.scope)
    newest = entries.values_list("texts", flat=True)[:_RESPONSES_READ]
    for card in question_cards:
        if card.question and card.question.item.type in TEXTS and card.question.answered:
            key = facts.text_key(card.question.item)
            card.texts = [texts[key] for texts in newest if key in texts][:_TEXTS_SHOWN]
            if 0 < len(card.texts) < card.question.answered:
                card.notes.append(f"the newest {len(card.texts)}")
    return question_cards
