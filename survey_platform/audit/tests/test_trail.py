import pytest
from django.db import IntegrityError, transaction

from survey_platform.audit.models import Event

EVENTS = "/admin/audit/event/"


@pytest.mark.parametrize("rewrite", [lambda rows: rows.update(action="x"), lambda rows: rows.delete()])
def test_the_database_refuses_to_rewrite_the_trail(user, rewrite):
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        rewrite(Event.objects.all())


def test_not_even_a_superuser_can_edit_it_in_the_admin(superuser):
    event = Event.objects.first()
    paths = [f"{EVENTS}add/", f"{EVENTS}{event.pk}/change/", f"{EVENTS}{event.pk}/delete/"]

    assert [superuser.pages.post(path, {"post": "yes"}).status_code for path in paths] == [403, 403, 403]


def test_a_long_list_is_counted_only_a_little_way_ahead(superuser):
    Event.objects.bulk_create(Event(action="x") for _ in range(1200))

    assert "1050 or more" in superuser.pages.get(EVENTS).text
    assert "or more" not in superuser.pages.get(f"{EVENTS}?p=21").text
