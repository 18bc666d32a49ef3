from django.test import Client

from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import PASSWORD, body_of

READABLE, ENCODED = "ann@straße.example", "ann@xn--strae-oqa.example"


def test_both_spellings_of_a_domain_are_one_account_with_one_limit(guest, settings):
    def send(route, email, password=PASSWORD):
        return guest.post(f"/api/auth/{route}", {"email": email, "password": password})

    account = body_of(send("register", ENCODED), 201)["user"]
    Client().post("/password/reset", {"email": READABLE})

    assert body_of(send("login", READABLE))["user"] == account
    assert [send("register", email).status_code for email in (READABLE, "ann@strasse.example")] == [409, 201]
    assert len(delivered()) == 1
    for _guess in range(settings.FAILED_SIGN_INS_PER_15_MINUTES):
        send("login", READABLE, "wrong")
    assert send("login", ENCODED).status_code == 429
