from survey_platform.tests.tab import Tab
from visits.models import Visit
from visits.tests.kit import item, page, publish

PAGES = [page("a", item("x"), other_options={"title": "Elsewhere"}), page("b", item("y"))]


def test_an_interviews_page_has_its_actions_and_a_cancelled_visit_can_start_anew(creator):
    link = f"/i/{publish(creator, *PAGES)}"
    tab = Tab(link)
    assert not Visit.objects.exists()

    assert "Elsewhere" in tab.press("see_other_options", x="typed").text
    assert 'value="typed"' in tab.press("go_back").text
    assert "Visit cancelled" in tab.press(x="typed").press("cancel_visit").text
    assert "Thank you" in tab.open(f"{link}?again=1").press(x="1").press(y="2").text
    assert list(Visit.objects.order_by("started_at").values_list("values", flat=True)) == [
        {"x": "typed"},
        {"x": "1", "y": "2"},
    ]


def test_a_members_interview_asks_for_a_sign_in_and_follows_the_account(creator, user, account):
    link = f"/i/{publish(creator, *PAGES, allow_guests=False)}"
    first = Tab(link, user.pages).press(x="mine")
    stranger = account().pages
    stranger.cookies.update({name: each for name, each in first.client.cookies.items() if name != "sessionid"})

    assert "Forgot your password?" in Tab(link).text
    assert (Tab(link, user.pages).screen, Tab(link, stranger).screen) == ("b", "a")
