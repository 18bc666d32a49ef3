from django.db import migrations
from django.db.models import F


def recount(apps, schema_editor):
    """Has the results read again each response that was abandoned on a page, since that page decides its drop-off."""
    responses = apps.get_model("lifecycle", "SurveyResponse").objects.using(schema_editor.connection.alias)
    responses.filter(status="abandoned", progress__has_key="steps").update(uncounted=F("uncounted") + 1)


class Migration(migrations.Migration):
    dependencies = [("lifecycle", "0001_initial")]

    operations = [migrations.RunPython(recount, migrations.RunPython.noop)]
