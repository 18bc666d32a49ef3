from survey_platform.management.importing import ImportCommand


class Command(ImportCommand):
    help = "Invite the e-mail addresses in a table to a collector."
    name, subject_flag = "invitations", "--collector"
