from fills.models import Fill, Listing
from fills.tests.kit import balances


def test_a_task_is_published_timed_by_the_server_rejected_and_appealed(user, filler, clock):
    publisher, worker = user.pages, filler.pages
    form = {
        "title": "<b>Sleep",
        "link": "https://example.org/s",
        "reward_points": 30,
        "deadline": "2999-01-01",
        "key": "k",
    }
    assert "at most the 100 points" in publisher.post("/tasks/new", {**form, "reward_points": 101}).text
    for _ in range(2):
        publisher.post("/tasks/new", form)
    path = f"/tasks/{Listing.objects.get().pk}"
    assert ["&lt;b&gt;Sleep" in each.get("/tasks").text for each in (publisher, worker)] == [False, True]

    worker.get(path)
    assert "too quick" in worker.post(path, {"duration_seconds": 99}, follow=True).text
    clock.shift(42)
    assert all("Handed in" in worker.post(path, {"key": "k"}, follow=True).text for _ in range(2))
    assert "Took 42 s" in publisher.get("/tasks/review").text

    fill = f"/tasks/fills/{Fill.objects.get().pk}"
    worker.post(f"{fill}/review", {"status": "approved"})
    publisher.post(f"{fill}/review", {"status": "rejected", "reason": "Blank."})
    assert all(
        part in worker.post(f"{fill}/appeal", {"reason": "It was not."}, follow=True).text
        for part in ["Blank.", "sent to an admin"]
    )
    assert (balances(filler), "拒绝后退回" in publisher.get("/tasks/points?locale=zh-hans").text) == ((100, 0), True)


def test_messages_and_failures_are_in_the_readers_language(user):
    pages, french = user.pages, {"Accept-Language": "fr"}
    pages.post("/tasks/new", {"title": "Sleep", "link": "https://example.org/s", "reward_points": 1})
    closed = pages.post(f"/tasks/{Listing.objects.get().pk}/close", headers=french, follow=True).text

    assert ('lang="fr"' in closed, "listing is" in closed.replace("Your listing is published", "")) == (True, False)
    assert (
        "Vous ne pouvez pas modifier"
        in pages.post("/tasks/fills/x/appeal", {"reason": "Why"}, headers=french, follow=True).text
    )
    assert "rien à cette adresse" in pages.get("/nope", headers=french).text
