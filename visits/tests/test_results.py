from survey_platform.tests.kit import cards_of
from visits.models import Interview
from visits.tests.kit import Visit, item, page, publish


def test_an_interviews_results_show_its_endings_and_where_visits_were_cancelled(creator, account):
    endings = [{"name": "ill", "title": "See a doctor", "relevant": "${cough}"}, {"name": "well"}]
    pages = page("first", item("cough", "boolean")), page("second", item("days", "integer", relevant="${cough}"))
    slug = publish(creator, *pages, endings=endings)
    Visit(slug).answer(cough=False)
    finished, cancelled, running = (Visit(slug) for _ in range(3))
    path = f"/admin/visits/interview/{Interview.objects.get().pk}/results/"
    creator.pages.get(path)
    for visit in (finished, cancelled, running):
        visit.answer(cough=True)
    finished.answer(days="3")
    cancelled.act("cancel_visit")

    cards = cards_of(creator.pages.get(path))
    assert cards["cough"] == ("2 answered", [["Yes", "1", "50%"], ["No", "1", "50%"]])
    assert cards["Endings"][1] == [["See a doctor", "1", "50%"], ["well", "1", "50%"]]
    assert cards["Where people leave"][1] == [["cough", "3", "0", "0%"], ["days", "2", "1", "50%"]]
    assert account("CREATOR").pages.get(path).status_code == 404
