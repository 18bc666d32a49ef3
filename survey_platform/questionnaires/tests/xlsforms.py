"""Small XLSForms, written as text with a bar between cells."""

from io import BytesIO, StringIO

from django.core.management import call_command

from survey_platform.tables.writing.workbooks import write_workbook


def workbook(survey, choices="", settings="", **others):
    def rows(text):
        if not isinstance(text, str):
            return text
        return [[cell.strip() for cell in line.split("|")] for line in text.strip().splitlines()]

    sheets = {"survey": survey, "choices": choices, "settings": settings, **others}
    write_workbook(file := BytesIO(), [(name, rows(text)) for name, text in sheets.items() if text is not None])
    return file.getvalue()


class Importer:
    """Runs the commands for one owner."""

    def __init__(self, owner, folder):
        self.owner, self.file = owner, folder / "form.xlsx"

    def run(self, data, *options, kind="interview"):
        """Gives what was printed."""
        self.file.write_bytes(data)
        printed = StringIO()
        call_command("import_xlsform", self.file, "--as", kind, "--owner", self.owner.email, *options, stdout=printed)
        return printed.getvalue()

    def slug(self, *sheets, kind="interview"):
        return self.run(workbook(*sheets), kind=kind).split("/")[-1].strip()

    def export(self, kind, key):
        """Gives the workbook. What was printed is in `printed`."""
        call_command("export_xlsform", kind, str(key), self.file, stdout=(printed := StringIO()))
        self.printed = printed.getvalue()
        return self.file.read_bytes()
