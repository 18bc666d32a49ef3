import re
from urllib.parse import urlsplit

from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import Api, body_of

REPLY = {
    "representativeName": "Councillor Ash",
    "representativeLevel": "MUNICIPAL",
    "responseType": "EMAIL",
    "responseText": "I will vote for it.",
}
ASKED = {"representativeEmail": "ash@council.example.org", "sendVerification": True}


class Wall:
    """An active campaign, made through the API."""

    def __init__(self, moderator, **keys):
        self.moderator = moderator
        body = {"title": "Clean air", "status": "ACTIVE", **keys}
        self.campaign = body_of(moderator.post("/api/campaigns", body), 201)
        self.path = f"/api/campaigns/{self.campaign['slug']}"
        self.page = f"/campaigns/{self.campaign['slug']}"

    def try_submit(self, client=None, options=None, **keys):
        return (client or Api()).post(f"{self.path}/responses", REPLY | keys, **(options or {}))

    def submit(self, client=None, **keys):
        return body_of(self.try_submit(client, **keys), 201)["id"]

    def approved(self, **keys):
        return self.moderate(self.submit(**keys), "APPROVED")["id"]

    def asked(self, client=None, **keys):
        """A reply whose representative was mailed: its id, and the bare verify and report links."""
        reply_id = self.submit(client, **ASKED | keys)
        return reply_id, *newest_links()

    def moderate(self, reply_id, status):
        return body_of(self.moderator.patch(f"/api/responses/{reply_id}/status", {"status": status}))

    def public(self, query=""):
        return body_of(Api().get(f"{self.path}/responses{query}"))["responses"]

    def desk(self, query=""):
        return body_of(self.moderator.get(f"/api/responses{query}"))["responses"]

    def state(self, reply_id):
        [reply] = [each for each in self.desk("?limit=100") if each["id"] == reply_id]
        return reply["status"], reply["isVerified"]


def links_in(mail):
    return re.findall(r"http\S+\?confirm=1", mail.get_body("plain").get_content())


def newest_links():
    return [urlsplit(link).path for link in links_in(delivered()[-1])]
