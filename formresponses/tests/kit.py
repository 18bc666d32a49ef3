from survey_platform.tests.kit import Api, body_of

API = "/escuta-cidada-api"
RESPONSES = f"{API}/form-response"
ENGLISH = {"Accept-Language": "en-GB,pt;q=0.5"}
SCHEMA = [
    {"name": "opiniao", "type": "text", "required": True},
    {"name": "email", "type": "email"},
    {"name": "idade", "type": "number", "min": 0},
    {"name": "bairro", "type": "text"},
    {"name": "deseja_contato", "type": "boolean"},
    {"name": "data_visita", "type": "date"},
]


def data_of(response, status=200):
    return body_of(response, status)["data"]


def values_in(response):
    return {field["fieldName"]: field["value"] for field in response["fields"]}


class OpenForm:
    """A project with a public form at version 1, made through the API."""

    def __init__(self, admin, schema=SCHEMA, **keys):
        self.admin = admin
        self.project = data_of(admin.post(f"{API}/projeto/create", {"name": "Saúde"}), 201)
        body = {
            "name": "Opinião",
            "projetoId": self.project["id"],
            "isPublic": True,
            "initialVersion": {"schema": schema},
        }
        self.form = data_of(admin.post(f"{API}/form/create", body | keys), 201)
        self.version = self.form["versions"][0]
        self.forms = f"{API}/public/projetos/{self.project['slug']}/forms"
        self.public = f"{self.forms}/slug/{self.form['slug']}"

    def try_create(self, options=None, **keys):
        body = {"formVersionId": self.version["id"], "projetoId": self.project["id"], **keys}
        return self.admin.post(f"{RESPONSES}/create", body, **(options or {}))

    def create(self, **keys):
        return data_of(self.try_create(**keys), 201)

    def update(self, response, **keys):
        return self.admin.patch(f"{RESPONSES}/update/{response['id']}", keys)

    def respond(self, fields, **options):
        return Api().post(f"{self.public}/responses", {"fields": fields}, **options)

    def listed(self, query=""):
        return data_of(self.admin.get(f"{RESPONSES}/list?projetoId={self.project['id']}&{query}"))

    def add_version(self, schema, **keys):
        return self.admin.post(f"{API}/form-version/create", {"formId": self.form["id"], "schema": schema, **keys})

    def change_version(self, **keys):
        return self.admin.patch(f"{API}/form-version/update/{self.version['id']}", keys)
