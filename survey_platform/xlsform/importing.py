"""Imports an XLSForm file as a checked definition, and reports everything that was left out or changed."""

import re
from dataclasses import dataclass

from survey_platform.foundations.refusals import Fault, Invalid, Refusal
from survey_platform.foundations.texts import one_line
from survey_platform.questionnaires.checking import check
from survey_platform.questionnaires.definition import Document, placed_items
from survey_platform.xlsform import blocking_notes, conventions, originals
from survey_platform.xlsform.choices import Choices
from survey_platform.xlsform.formulas import Formulas
from survey_platform.xlsform.languages import Languages
from survey_platform.xlsform.layout import Layout, has_visible_item
from survey_platform.xlsform.lookups import Lookups
from survey_platform.xlsform.outline import Outline
from survey_platform.xlsform.questions import Questions
from survey_platform.xlsform.report import FormRefused, FormUnsupported, Location, Report, Severity
from survey_platform.xlsform.workbook import EXTRA_SETTINGS, Workbook

_MAX_TITLE_LENGTH = 255
_DEFINITION_PATH = re.compile(r"definition\.(pages|endings)\[(\d+)\]((?:\.other_options)?\.items\[\d+\])?\.?(\w*)")
_COLUMNS = {"option_filter": "choice_filter", "default_expression": "default", "title": "label", "options": "type"}


@dataclass(frozen=True)
class Imported:
    title: str
    definition: Document
    left_out: list[Fault]
    remarks: list[Fault]


def read_xlsform(data: bytes, *, skip_unsupported: bool = False) -> Imported:
    """Import the form. Raises `FormRefused`, with a fault for each cell that prevents the import."""
    book, report = _open_workbook(data)
    originals.restore_expressions(book)
    definition = _build_definition(book, report)
    if report.faults(Severity.ERROR) and any(row.originals for row in book.survey):
        # This is an edited export, whose original expressions may name a matrix that the edit broke up.
        book, report = _open_workbook(data)
        definition = _build_definition(book, report)
    form_id = book.settings.take("form_id")
    title = one_line(book.settings.take("form_title") or form_id)[:_MAX_TITLE_LENGTH]
    book.settings.take("allow_choice_duplicates")
    book.report_unused(report)

    left_out = report.faults(Severity.UNSUPPORTED)
    if errors := report.faults(Severity.ERROR):
        raise FormRefused(faults=errors + left_out)
    if left_out and not skip_unsupported:
        raise FormUnsupported(faults=left_out)
    return Imported(title, definition, left_out, report.faults(Severity.REMARK))


def _open_workbook(data: bytes) -> tuple[Workbook, Report]:
    report = Report()
    try:
        book = Workbook.read(data, report)
    except FormRefused:
        raise
    except Refusal as unreadable:
        raise FormRefused(faults=unreadable.faults or [Fault("file", unreadable.message)]) from None
    originals.restore_names(book)
    return book, report


def _build_definition(book: Workbook, report: Report) -> Document:
    outline = Outline(book.survey, report)
    formulas = Formulas(outline, Lookups(book.lists, outline), report)
    languages = Languages(book, report, formulas.clean_references)
    choices = Choices(book.lists, languages, report)
    questions = Questions(report, outline.names, formulas, languages, choices)
    layout = Layout(questions, is_paged="pages" in book.settings.take("style").lower().split())
    layout.add(outline.root)
    choices.report_unused()

    definition = {**languages.definition_keys(), "markdown": True, "pages": layout.pages}
    definition |= {"endings": layout.endings} if layout.endings else {}
    definition |= _extra_settings(book, languages, report)
    _restore_phrases(definition)
    if not any(has_visible_item(page["items"]) or not page["items"] for page in layout.pages):
        report.error(Location("survey"), "There is no question that can be asked.")
        return definition
    try:
        check(definition)
        if blocking_notes.copy_to_constraints(definition, outline, formulas, languages):
            check(definition)
    except Invalid as invalid:
        for fault in invalid.faults:
            report.error(_locate(fault.field, definition, layout), fault.message)
    return definition


def _extra_settings(book: Workbook, languages: Languages, report: Report) -> Document:
    """Read the settings that only our exports have. In other forms, `${name}` in a text gives the value, as in ODK."""
    keys = {key: value for key, value in book.settings.read_extras().items() if key in EXTRA_SETTINGS}
    if isinstance(translations := keys.get("translations"), dict):
        for tag in translations.keys() - languages.tags:
            del translations[tag]
            message = f"No question has a label in '{tag}', so its title and texts are left out."
            report.remark(Location("settings"), message)
    return keys


def _restore_phrases(definition: Document) -> None:
    items = [item for _, item in placed_items(definition)]
    phrases = {odk: ours for ours, odk in conventions.phrases_of(items).items()}
    for element in (*definition["pages"], *definition.get("endings", ()), *items):
        with_dot = conventions.constraint_phrases(element) if "type" in element else {}
        for_constraint = {odk: ours for ours, odk in with_dot.items()}
        for key in conventions.EXPRESSIONS:
            if isinstance(element.get(key), str):
                element[key] = conventions.replace_phrases(element[key], phrases | for_constraint)


def _locate(path: str, definition: Document, layout: Layout) -> Location:
    """Return the cell that a path in the definition came from."""
    if not (found := _DEFINITION_PATH.match(path)):
        is_setting = any(path.startswith(f"definition.{key}") for key in EXTRA_SETTINGS)
        return Location("settings" if is_setting else "survey")
    section, number, item, key = found.groups()
    if item:
        row = layout.questions.origins[dict(placed_items(definition))[f"{section}[{number}]{item}"]["name"]]
    else:
        row = layout.origins[definition[section][int(number)]["name"]]
    return row.at(_COLUMNS.get(key, key))
