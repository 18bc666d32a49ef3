"""From an XLSForm's bytes to a checked definition, with an account of all that did not come along."""

import re
from dataclasses import dataclass

from survey_platform.foundations.refusals import Fault, Invalid, Refusal
from survey_platform.foundations.texts import one_line
from survey_platform.questionnaires.checking import check
from survey_platform.questionnaires.definition import Document, placed_items
from survey_platform.xlsform import idioms, originals, stops
from survey_platform.xlsform.choices import Choices
from survey_platform.xlsform.formulas import Formulas
from survey_platform.xlsform.layout import Layout, shows
from survey_platform.xlsform.lookups import Lookups
from survey_platform.xlsform.outline import Outline
from survey_platform.xlsform.questions import Questions
from survey_platform.xlsform.report import FormRefused, FormUnsupported, Report, Spot, Weight
from survey_platform.xlsform.tongues import Tongues
from survey_platform.xlsform.workbook import OWN_SETTINGS, Workbook

_LONGEST_TITLE = 255
_PLACE = re.compile(r"definition\.(pages|endings)\[(\d+)\]((?:\.other_options)?\.items\[\d+\])?\.?(\w*)")
_COLUMNS = {"option_filter": "choice_filter", "default_expression": "default", "title": "label", "options": "type"}


@dataclass(frozen=True)
class Imported:
    title: str
    definition: Document
    left_out: list[Fault]
    remarks: list[Fault]


def read_xlsform(data: bytes, *, skip_unsupported: bool = False) -> Imported:
    """Raises `FormRefused`, with a fault for each cell that is in the way."""
    book, report = _opened(data)
    originals.restore_expressions(book)
    definition = _definition(book, report)
    if report.faults(Weight.MISTAKE) and any(row.originals for row in book.survey):
        # An export has been edited, and its original expressions may name a matrix that is one no longer.
        book, report = _opened(data)
        definition = _definition(book, report)
    form_id = book.settings.take("form_id")
    title = one_line(book.settings.take("form_title") or form_id)[:_LONGEST_TITLE]
    book.settings.take("allow_choice_duplicates")
    book.report_untaken(report)

    left_out = report.faults(Weight.UNSUPPORTED)
    if mistakes := report.faults(Weight.MISTAKE):
        raise FormRefused(faults=mistakes + left_out)
    if left_out and not skip_unsupported:
        raise FormUnsupported(faults=left_out)
    return Imported(title, definition, left_out, report.faults(Weight.REMARK))


def _opened(data: bytes) -> tuple[Workbook, Report]:
    report = Report()
    try:
        book = Workbook.read(data, report)
    except FormRefused:
        raise
    except Refusal as unreadable:
        raise FormRefused(faults=unreadable.faults or [Fault("file", unreadable.message)]) from None
    originals.restore_names(book)
    return book, report


def _definition(book: Workbook, report: Report) -> Document:
    outline = Outline(book.survey, report)
    formulas = Formulas(outline, Lookups(book.lists, outline), report)
    tongues = Tongues(book, report, formulas.quoting)
    choices = Choices(book.lists, tongues, report)
    questions = Questions(report, outline.names, formulas, tongues, choices)
    layout = Layout(questions, is_paged="pages" in book.settings.take("style").lower().split())
    layout.add(outline.root)
    choices.report_unused()

    definition = {**tongues.keys(), "markdown": True, "pages": layout.pages}
    definition |= {"endings": layout.endings} if layout.endings else {}
    definition |= _own_settings(book, tongues, report)
    _restore_phrases(definition)
    if not any(shows(page["items"]) or not page["items"] for page in layout.pages):
        report.mistake(Spot("survey"), "There is no question that can be asked.")
        return definition
    try:
        check(definition)
        if stops.bring_forward(definition, outline, formulas, tongues):
            check(definition)
    except Invalid as refusal:
        for fault in refusal.faults:
            report.mistake(_spot_of(fault.field, definition, layout), fault.message)
    return definition


def _own_settings(book: Workbook, tongues: Tongues, report: Report) -> Document:
    """Only an export has these. In any other form, `${name}` in a text stays the answer's value, as in ODK."""
    keys = {key: value for key, value in book.settings.own_document().items() if key in OWN_SETTINGS}
    if isinstance(translations := keys.get("translations"), dict):
        for tag in translations.keys() - tongues.tags:
            del translations[tag]
            report.remark(Spot("settings"), f"No question has a label in '{tag}', so its title and texts are left out.")
    return keys


def _restore_phrases(definition: Document) -> None:
    items = [item for _, item in placed_items(definition)]
    phrases = {theirs: ours for ours, theirs in idioms.phrases_of(items).items()}
    for holder in (*definition["pages"], *definition.get("endings", ()), *items):
        own = {theirs: ours for ours, theirs in idioms.own_phrases(holder).items()} if "type" in holder else {}
        for key in idioms.EXPRESSIONS:
            if isinstance(holder.get(key), str):
                holder[key] = idioms.rephrased(holder[key], phrases | own)


def _spot_of(place: str, definition: Document, layout: Layout) -> Spot:
    """The cell behind a place in the definition."""
    if not (found := _PLACE.match(place)):
        return Spot("settings" if place.startswith(tuple(f"definition.{key}" for key in OWN_SETTINGS)) else "survey")
    section, number, item, key = found.groups()
    if item:
        row = layout.questions.origins[dict(placed_items(definition))[f"{section}[{number}]{item}"]["name"]]
    else:
        row = layout.origins[definition[section][int(number)]["name"]]
    return row.at(_COLUMNS.get(key, key))
