"""The builder's page, doing over HTTP what its script does."""

import html
import json

from survey_platform.tests.kit import body_of
from survey_platform.tests.tab import Tab
from tools import markup


class Builder:
    def __init__(self, pages, path):
        self.pages, self.path = pages, path
        self.setup = json.loads(markup.text_of(pages.get(f"{path}/build/").text, "#setup"))
        self.document = self.setup["document"]

    @classmethod
    def start(cls, pages, models, **fields):
        made = pages.post(f"{models}/add/", {"title": "New", "start": "nothing", **fields})
        assert made.status_code == 302, made.context["errors"]
        return cls(pages, made.url.removesuffix("/build/"))

    @property
    def items(self):
        return self.document["pages"][0]["items"]

    def page(self, name):
        return html.unescape(self.pages.get(f"{self.path}/{name}/").text)

    def try_save(self, **keys):
        body = {key: self.setup[key] for key in ("revision", "base", "writer")} | {"document": self.document} | keys
        return self.pages.put(f"{self.path}/build/draft/", body, "application/json")

    def save(self):
        """Gives the problems, by place."""
        self.setup |= body_of(self.try_save())
        return {each["place"]: each["message"] for each in self.setup["problems"]}

    def review(self):
        return markup.values(self.pages.get(f"{self.path}/publish/").text, "[name=revision], [name=live]")

    def publish(self, reviewed=None):
        """Gives the page that it leads to."""
        return self.pages.post(f"{self.path}/publish/", reviewed or self.review(), follow=True)

    def preview(self, query=""):
        return Tab(f"{self.path}/build/preview/{query}", self.pages)
