from django.utils import timezone

from visits.tests.kit import Visit, item, page, publish


def test_a_completed_visit_is_sent_to_its_creator_and_a_cancelled_one_is_not(clock, receiver, creator, account):
    hook, strangers = (receiver.subscribe(each, "visit.completed") for each in [creator, account("CREATOR")])
    slug, now = publish(creator, page("only", item("pet"))), f"{timezone.now():%Y-%m-%dT%H:%M:%SZ}"
    Visit(slug).act("cancel_visit")
    visit = Visit(slug)
    visit.answer(pet="Cat")

    data = {
        "id": visit.id,
        "interview": slug,
        "version": 1,
        "language": "en",
        "user_id": None,
        "ending": "",
        "started_at": now,
        "completed_at": now,
        "values": {"pet": "Cat"},
    }
    assert (hook.heard(), strangers.heard()) == ([{"type": "visit.completed", "timestamp": now, "data": data}], [])
