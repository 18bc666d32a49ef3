from survey_platform.management.importing import ImportCommand


class Command(ImportCommand):
    help = "Import a table of responses into a form's version: all of them, or none."
    name, subject_flag = "form-responses", "--form-version"
