from survey_platform.tests.kit import Api, body_of

API = "/api/modules"


def options(first_id, *values):
    return [{"id": first_id + place, "value": value, "label": str(value).title()} for place, value in enumerate(values)]


def definition(*items, **keys):
    return {"pages": [{"name": "page", "items": list(items)}], **keys}


COLOUR = {"id": 101, "name": "colour", "type": "select_one", "label": "Colour?", "options": options(205, "red", "blue")}
REMARK = {"id": 102, "name": "remark", "type": "text", "label": "Remark?"}
RED = {"question_id": 101, "option_id": 205}
BLUE = {"question_id": 101, "option_id": 206}


def data_of(response, status=200):
    return body_of(response, status)["data"]


def refusal_of(response):
    return response.status_code, response.json().get("code")


class OpenSurvey:
    """A published survey with one collector, made through the API."""

    def __init__(self, creator, document=None, *, publish=True, **settings):
        self.creator = creator
        body = {"title": "Colours", "definition": document or definition(COLOUR, REMARK), **settings}
        self.id = data_of(creator.post(f"{API}/surveys", body), 201)["id"]
        self.path = f"{API}/surveys/{self.id}"
        if publish:
            data_of(creator.post(f"{self.path}/publish"))
        self.collector = self.add_collector()

    def add_collector(self, **settings):
        return data_of(self.creator.post(f"{self.path}/collectors", {"name": "Link", **settings}), 201)

    def try_start(self, client=None, collector=None, body=None, **options):
        body = {"surveyId": self.id, "collectorToken": (collector or self.collector)["token"], **(body or {})}
        return (client or Api()).post(f"{API}/responses/start", body, **options)

    def start(self, client=None, collector=None, body=None):
        client = client or Api()
        return Started(client, data_of(self.try_start(client, collector, body), 201)["responseId"])

    def stats(self, query=""):
        return data_of(self.creator.get(f"{self.path}/responses/stats{query}"))

    def responses(self, query=""):
        return data_of(self.creator.get(f"{self.path}/responses{query}"))

    def summary(self, query=""):
        return data_of(self.creator.get(f"{self.path}/responses/summary{query}"))

    def results_page(self, query=""):
        return self.creator.pages.get(f"/admin/lifecycle/survey/{self.id}/results/{query}")

    def answer(self, *answers, **options):
        """Completes a response, and gives its number."""
        data_of(self.start(**options).complete(list(answers)))
        return self.responses("?limit=1")[0]["number"]

    def leave(self, *answers, **options):
        response = self.start(**options)
        data_of(response.save(list(answers)))
        data_of(response.abandon())
        return response

    def counts(self):
        return [each["responseCount"] for each in data_of(self.creator.get(f"{self.path}/collectors"))]


class Started:
    def __init__(self, client, response_id):
        self.client = client
        self.id = response_id
        self.path = f"{API}/responses/{response_id}"

    def held_by(self, client):
        return Started(client, self.id)

    def save(self, answers, **more):
        return self.client.put(f"{self.path}/save", {"answers": answers, **more})

    def complete(self, answers=None, **more):
        return self.client.post(f"{self.path}/complete", {"answers": answers, **more})

    def abandon(self):
        return self.client.post(f"{self.path}/abandon")

    def resume(self):
        return self.client.post(f"{self.path}/resume")

    def read(self):
        return data_of(self.client.get(self.path))
