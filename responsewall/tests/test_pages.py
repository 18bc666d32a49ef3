import pytest
from playwright.sync_api import expect

from responsewall.models import Reply
from responsewall.tests.kit import links_in
from survey_platform.outbox.tests.kit import delivered, mail_in
from survey_platform.tests.kit import eventually
from survey_platform.tests.site import open_tab
from tools import markup

FORM = {
    "representative_name": "Councillor Ash",
    "level": "MUNICIPAL",
    "medium": "LETTER",
    "text": "A\r\nB",
    "key": "k" * 20,
}


def test_a_double_click_makes_one_reply_and_one_mail_and_another_text_makes_another(wall, client):
    form = {**FORM, "representative_email": "ash@example.org", "send_verification": "on"}
    pages = [client.post(wall.page, form, follow=True).text for _ in range(2)]

    assert all("We have asked the representative" in page for page in pages)
    assert ([reply["responseText"] for reply in wall.desk()], len(delivered())) == (["A\nB"], 1)
    client.post(wall.page, {**FORM, "text": "Another"})
    assert Reply.objects.count() == 2


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"level": ""}, "level"),
        ({"representative_email": "=?utf-8?q?me?=@example.org"}, "representative_email"),
        ({"send_verification": "on"}, "representative_email"),
        ({"screenshot_url": "javascript:1"}, "screenshot_url"),
    ],
)
def test_an_error_is_summed_up_and_shown_at_its_field_and_the_typing_stays(wall, client, change, field):
    page = client.post(wall.page, {**FORM, **change})

    assert page.status_code == 400
    assert all(
        part in page.text for part in [f'href="#id_{field}"', f'id="id_{field}_error"', 'value="Councillor Ash"']
    )


def test_the_page_shares_the_apis_limit_and_keeps_the_typing_when_refused(wall, client):
    for _ in range(10):
        wall.submit()
    limited = client.post(wall.page, FORM)
    wall.moderator.patch(wall.path, {"status": "PAUSED"})
    paused = client.post(wall.page, FORM, REMOTE_ADDR="192.0.2.5")

    assert (limited.status_code, "Retry-After" in limited, "Councillor Ash" in limited.text) == (429, True, True)
    assert ("Campaign not active" in paused.text, "Councillor Ash" in paused.text) == (True, True)


def test_a_vote_returns_to_its_card_and_a_double_click_does_not_undo_it(wall, client):
    reply_id = wall.approved()
    for _ in range(2):
        assert (
            client.post(f"{wall.page}/votes?sort=upvotes", {"reply": reply_id}).url
            == f"{wall.page}?sort=upvotes#{reply_id}"
        )

    assert (wall.public()[0]["upvoteCount"], 'aria-pressed="true"' in client.get(wall.page).text) == (1, True)
    client.post(f"{wall.page}/votes", {"reply": reply_id, "remove": "1"})
    assert wall.public()[0]["upvoteCount"] == 0
    assert client.post(f"{wall.page}/votes", {"reply": "no\0body"}).status_code == 404


def test_the_page_filters_pages_and_shrugs_off_a_bad_address(wall, client, unlimited):
    for n in range(19):
        wall.approved(representativeLevel="FEDERAL" if n else "MUNICIPAL")
    queries = ["", "?page=2", "?level=MUNICIPAL", "?page=3", "?page=x&sort=y&level=z"]

    cards = [markup.select(client.get(wall.page + query).text, "li.card") for query in queries]
    assert list(map(len, cards)) == [18, 1, 1, 0, 18]


@pytest.mark.parametrize(("javascript", "width"), [(True, 1280), (False, 360)])
@pytest.mark.once
def test_in_a_browser_a_reply_is_shared_verified_and_upvoted(start_site, browser, javascript, width):
    site = start_site("--demo")
    options = {"java_script_enabled": javascript, "viewport": {"width": width, "height": 800}}
    visitor, representative = open_tab(browser, site, **options), open_tab(browser, site, **options)
    card = visitor.locator("li.card", has_text="The crossing is funded.")

    visitor.goto(site.printed(r"Its wall: +(\S+)"))
    visitor.get_by_text("Share a reply you received").click()
    visitor.get_by_label("Representative's name").fill("Councillor Ash")
    visitor.get_by_label("Level of government").first.select_option("Municipal")
    visitor.get_by_label("How the reply came").select_option("Letter")
    visitor.get_by_label("What they said").fill("The crossing is funded.")
    visitor.get_by_label("Their e-mail address").fill("ash@council.example.org")
    visitor.get_by_label("Ask the representative to verify it").check()
    visitor.get_by_role("button", name="Submit the reply").click()
    expect(visitor.get_by_role("status")).to_contain_text("Thank you")
    expect(card).to_have_count(0)

    [mail] = eventually(lambda: mail_in(site.folder / "data"))
    representative.goto(links_in(mail)[0])
    representative.get_by_role("button", name="Yes, I sent this").click()
    expect(representative.get_by_role("heading")).to_have_text("Response Verified")

    visitor.reload()
    expect(card).to_contain_text("Verified")
    card.get_by_role("button", name="Upvote, 0").click()
    expect(card.get_by_role("button", name="Upvote, 1", pressed=True)).to_be_visible()
    expect(visitor.locator("#figures")).to_contain_text("14")
    assert visitor.evaluate("document.documentElement.scrollWidth") <= width
    assert visitor.complaints + representative.complaints == []
