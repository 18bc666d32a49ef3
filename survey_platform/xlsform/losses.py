"""What an export keeps only in its own column, which ODK does not read."""

from collections.abc import Iterator, Mapping

from survey_platform.questionnaires.definition import Document, placed_items
from survey_platform.xlsform.report import Report, Spot

_OF_DEFINITION = {
    "quote_labels": "ODK quotes an answer in a text as its value, and not as its label or in the respondent's format.",
    "translations": "ODK does not show the translations of the title, description and closing text.",
}


def report_losses(definition: Document, new_names: Mapping[str, str], report: Report) -> None:
    for key, message in _OF_DEFINITION.items():
        if definition.get(key):
            report.remark(Spot("settings"), message)
    for old, new in new_names.items():
        report.remark(Spot("survey", name=old), f"ODK does not allow this name, so there it is '{new}'.")
    for page in definition["pages"]:
        if page.get("can_go_back") is False or page.get("can_cancel") is False:
            report.remark(Spot("survey", name=page["name"]), "ODK always lets people go back, and leave.")
    for _, item in placed_items(definition):
        for message in _losses_of(item):
            report.remark(Spot("survey", name=item["name"]), message)


def _losses_of(item: Document) -> Iterator[str]:
    if item.get("exclusive"):
        yield "ODK lets this be true together with the others on its page."
    if item.get("rows") and item.get("constraint"):
        yield "ODK does not check a matrix's constraint."
