import time

import pytest
from playwright.sync_api import expect

from survey_platform.accounts.tests.kit import Phone
from survey_platform.tests.kit import PASSWORD
from survey_platform.tests.site import PHONE, flaws_of, open_tab


@pytest.mark.once
def test_a_first_admin_sets_it_up_makes_a_key_and_comes_back_without_the_phone(start_site, browser):
    site = start_site(REQUIRE_TWO_STEP="true", ADMIN_EMAIL="root@example.org", ADMIN_PASSWORD=PASSWORD)
    tab = open_tab(browser, site, viewport=PHONE)

    def send(button, fields):
        for label, value in fields.items():
            tab.get_by_label(label).fill(value)
        tab.get_by_role("button", name=button).click()

    tab.goto("/admin/")
    send("Log in", {"E-mail address": "root@example.org", "Password": PASSWORD})
    expect(tab.get_by_alt_text("QR code")).to_be_visible()
    tab.wait_for_load_state()
    assert flaws_of(tab) == []
    send("Switch on", {"six digits": Phone(tab.content(), None).code()})
    codes = tab.locator("#codes").inner_text().split()
    with tab.expect_download() as download:
        tab.get_by_role("link", name="Download").click()
    assert download.value.path().read_text().split() == codes

    tab.get_by_role("link", name="I have saved them").click()
    tab.get_by_role("link", name="Two-step sign-in and API keys").click()
    tab.get_by_role("link", name="Make a key").click()
    send("Make a key", {"Name": "Nightly export", "Your password": PASSWORD, "Code": codes[0]})
    assert site.json("GET", "/api/auth/me", token=tab.locator("#key").inner_text())["roles"] == ["SUPER_ADMIN"]

    tab.get_by_role("link", name="I have saved it").click()
    send("Sign out", {})
    expect(tab.get_by_role("link", name="Sign in")).to_be_visible()
    tab.goto("/account")
    send("Sign in", {"E-mail address": "root@example.org", "Password": PASSWORD})
    send("Sign in", {"Code": codes[1]})
    expect(tab.get_by_text("Recovery codes left: 8")).to_be_visible()
    tab.wait_for_load_state()
    assert (flaws_of(tab), tab.complaints) == ([], [])


@pytest.mark.once
def test_a_second_click_while_the_first_is_on_its_way_does_no_harm(start_site, browser):
    site = start_site()
    for has_scripts in (True, False):
        tab = open_tab(browser, site, java_script_enabled=has_scripts)
        sent = []
        tab.on("request", lambda request, sent=sent: request.method == "POST" and sent.append(request.url))

        def double_click(button, fields, tab=tab):
            for label, value in fields.items():
                tab.get_by_label(label).fill(value)
            target = tab.get_by_role("button", name=button)
            target.hover()
            # Checking a password takes longer than the pause between these clicks.
            for count in (1, 2):
                tab.mouse.down(click_count=count)
                tab.mouse.up(click_count=count)
                time.sleep(0.03)

        tab.goto("/register?next=/account/two-step")
        double_click("Create an account", {"E-mail address": f"{has_scripts}@example.org", "Password": PASSWORD})
        expect(tab.get_by_alt_text("QR code")).to_be_visible(timeout=30_000)
        double_click("Switch on", {"six digits": Phone(tab.content(), None).code(), "Your password": PASSWORD})
        codes = tab.locator("#codes").inner_text().split()
        tab.goto("/account/keys/new")
        double_click("Make a key", {"Name": "Nightly", "Your password": PASSWORD, "Code": codes[0]})

        assert site.json("GET", "/api/auth/me", token=tab.locator("#key").inner_text())["roles"] == []
        assert len(sent) > len(set(sent)), "No form was sent twice"
