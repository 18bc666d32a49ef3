from formresponses.tests.kit import API, values_in
from survey_platform.tests.tab import Tab

PHONE = "Mozilla/5.0 (Linux; Android 14) AppleWebKit/537.36 Chrome/130.0 Mobile Safari/537.36"


def test_a_forms_page_keeps_a_draft_and_records_the_campaign_language_and_device(form, client):
    link = "/f/saude/opiniao"
    tab = Tab(f"{link}?utm_source=poster&utm_term=x", **{"User-Agent": PHONE, "Accept-Language": "pt-BR"})
    assert (link in client.get("/").text, form.listed()) == (True, [])
    assert "É preciso responder." in tab.press(idade="1,5").text
    assert (form.listed()[0]["status"], 'value="1,5"' in tab.open(link).text) == ("STARTED", True)

    again = tab.twin()
    assert all("Obrigado" in each.press(opiniao="Bom", idade="1,5").text for each in (tab, again))
    [stored] = form.listed()
    seen = {
        "utmSource": "poster",
        "metadata": {"utm_term": "x"},
        "locale": "pt-br",
        "deviceType": "mobile",
        "os": "Android",
        "browser": "Chrome",
    }
    assert (stored, values_in(stored)) == (
        {**stored, **seen, "status": "COMPLETED"},
        {"opiniao": "Bom", "idade": "1.5"},
    )

    form.admin.patch(f"{API}/form/update/{form.form['id']}", {"isPublic": False})
    assert (client.get(link).status_code, link in client.get("/").text) == (404, False)
