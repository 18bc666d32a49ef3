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


def test_a_cancelled_visit_left_on_its_screen_and_not_at_a_question_that_it_skipped(creator):
    visit = Visit(publish(creator, page("first", item("name"), item("skipped")), page("second", item("town"))))
    visit.answer(name="Ann")
    visit.act("cancel_visit")

    cards = cards_of(creator.pages.get(f"/admin/visits/interview/{Interview.objects.get().pk}/results/"))
    assert [row[::2] for row in cards["Where people leave"][1]] == [["name", "0"], ["skipped", "0"], ["town", "1"]]
