import pytest
from django.contrib.auth.models import Group
from django.utils import timezone

from survey_platform.accounts import tokens
from survey_platform.accounts.models import SignIn, User
from survey_platform.audit.models import Event
from survey_platform.foundations.database.statements import Compiled, Select, insert

pytestmark = pytest.mark.django_db


def columns_of(row):
    return {field.attname: getattr(row, field.attname) for field in row._meta.concrete_fields}


@pytest.mark.parametrize("is_plain_sql", [True, False])
def test_it_gives_what_the_orm_gives_for_each_value_in_turn(is_plain_sql, django_assert_num_queries):
    for name in ["ann", "bo"]:
        tokens.issue(User.objects.create(email=f"{name}@example.org", name=f"100% '{name}'"))
    rows = SignIn.objects.select_related("user").filter(expires_at__gt=timezone.now())
    compiled = Select(SignIn, related="user") if is_plain_sql else Compiled(rows)

    assert len(rows) == 2
    for expected in rows:
        for values in [{"pk": expected.pk.hex}, {"user": expected.user_id}, {"user__name": expected.user.name}]:
            with django_assert_num_queries(1):
                found = compiled.one(**values)
                assert (columns_of(found), columns_of(found.user)) == (columns_of(expected), columns_of(expected.user))


@pytest.mark.parametrize("key", [0, -1, 2**31, 2**63, -(10**30)])
def test_a_key_that_no_row_has_finds_none(key):
    assert Compiled(Group.objects.all()).one(pk=key) is None
    assert Select(Group).one(pk=key) is None


def test_a_window_is_a_slice():
    groups = Group.objects.order_by("-name")

    assert len(groups) > 3
    assert Compiled(groups).between(1, 3) == list(groups)[1:3]
    assert Compiled(groups).between(0, 2) == list(groups)[:2]
    assert Select(Group, order_by=["-name"]).between(1, 3) == list(groups)[1:3]


def test_a_select_converts_json_and_nulls_and_loads_deferred_fields_later(django_assert_num_queries):
    event = Event.objects.create(action="made", subject_type="thing", subject_id="1", details={"a": [1, True]})
    Event.objects.create(action="other", subject_type="thing", subject_id="1")

    [found] = Select(Event, where="action = 'made'", defer=["action"]).all(subject_type="thing")

    with django_assert_num_queries(1):
        assert columns_of(found) == columns_of(event)


def test_an_insert_of_many_rows_keeps_each_and_its_types():
    shared = {"at": timezone.now(), "action": "100% 'done'", "subject_type": "thing", "details": {"a": [1, True]}}

    insert(Event, (shared | {"subject_id": str(number)} for number in range(300)))

    stored = Event.objects.filter(subject_type="thing").order_by("pk").values(*shared, "subject_id", "owner_id")
    assert list(stored) == [shared | {"subject_id": str(number), "owner_id": None} for number in range(300)]
