"""Reports the features that an export keeps only in the extras column, which ODK does not read."""

from collections.abc import Mapping

from survey_platform.questionnaires.definition import Document, placed_items
from survey_platform.xlsform.report import Location, Report

_LOST_SETTINGS = {
    "quote_labels": "ODK quotes an answer in a text as its value, and not as its label or in the respondent's format.",
    "translations": "ODK does not show the translations of the title, description and closing text.",
}


def report_losses(definition: Document, new_names: Mapping[str, str], report: Report) -> None:
    for key, message in _LOST_SETTINGS.items():
        if definition.get(key):
            report.remark(Location("settings"), message)
    for old, new in new_names.items():
        report.remark(Location("survey", name=old), f"ODK does not allow this name, so there it is '{new}'.")
    for page in definition["pages"]:
        if page.get("can_go_back") is False or page.get("can_cancel") is False:
            report.remark(Location("survey", name=page["name"]), "ODK always lets people go back, and leave.")
    for _, item in placed_items(definition):
        location = Location("survey", name=item["name"])
        if item.get("exclusive"):
            report.remark(location, "ODK lets this be true together with the others on its page.")
        if item.get("rows") and item.get("constraint"):
            report.remark(location, "ODK does not check a matrix's constraint.")
