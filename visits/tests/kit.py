from itertools import count

from survey_platform.tests.kit import Api, body_of

API = "/api/v1"
_numbers = count()
_KEYS = {
    "display_text": ({"display_text"}, set()),
    "display_html": ({"display_html"}, set()),
    "boolean_input": ({"content_label", "required"}, {"exclusive", "value"}),
    "select_input": ({"content_label", "required", "options"}, {"value"}),
    "free_text_input": ({"content_label", "required"}, {"max_length", "value"}),
}


def item(name, kind="text", **keys):
    return {"name": name, "type": kind, **keys}


def options(*values):
    return [{"value": value} for value in values]


def page(name, *items, **keys):
    return {"name": name, "items": list(items), **keys}


def try_publish(creator, *pages, allow_guests=True, **keys):
    body = {"slug": f"interview-{next(_numbers)}", "title": "T", "allow_guests": allow_guests}
    return creator.post(f"{API}/interviews", {**body, "definition": {"pages": list(pages), **keys}})


def publish(creator, *pages, **keys):
    return body_of(try_publish(creator, *pages, **keys), 201)["slug"]


def assert_fits_the_contract(screen):
    assert screen.keys() == {"state_name", "title", "content", "actions"}
    assert all(isinstance(screen[key], str) and screen[key] for key in ["state_name", "title"])
    assert screen["actions"].keys() <= {"continue", "go_back", "cancel_visit", "see_other_options"}
    assert all(action.keys() == {"action_label"} and action["action_label"] for action in screen["actions"].values())
    assert len({each["content_name"] for each in screen["content"]}) == len(screen["content"])
    for each in screen["content"]:
        needed, optional = _KEYS[each["content_type"]]
        assert needed <= each.keys() - {"content_type", "content_name"} <= needed | optional
        if "options" in each:
            assert all(option.keys() == {"option_label", "option_value"} for option in each["options"])
            assert len({repr(option["option_value"]) for option in each["options"]}) == len(each["options"]) > 0


class Visit:
    """A client that knows only the contract. It checks each screen that it gets."""

    def __init__(self, slug, client=None, query=""):
        started = body_of((client or Api()).post(f"{API}/visits{query}", {"interview": slug}), 201)
        self.id, self.client = started["id"], client or Api(started["guest_token"])
        self.path = f"{API}/visits/{self.id}/interaction"

    def screen(self, query="", **options):
        screen = body_of(self.client.get(self.path + query, **options))
        assert_fits_the_contract(screen)
        return screen

    def content(self, query=""):
        return {each["content_name"]: each for each in self.screen(query)["content"]}

    def post(self, action, responses=None, options=None, **keys):
        return self.client.post(
            self.path, {"action_name": action, "responses": responses or {}, **keys}, **(options or {})
        )

    def act(self, action, responses=None):
        screen = body_of(self.post(action, responses))
        assert screen == self.screen()
        return screen

    def answer(self, responses=None, **more):
        return self.act("continue", {**(responses or {}), **more})["state_name"]

    def back(self):
        return self.act("go_back")["state_name"]

    def refused(self, responses):
        """Each error's reason, by its input. Nothing may have changed."""
        before, errors = self.screen(), body_of(self.post("continue", responses), 422)["errors"]
        assert self.screen() == before
        assert all(error["message"] for error in errors)
        return {error["content_name"]: error["reason"] for error in errors}

    def result(self):
        return body_of(self.client.get(f"{API}/visits/{self.id}"))
