"""A browser without JavaScript, for a questionnaire's pages: it keeps cookies and sends a form as it was drawn."""

import html
import re
from html.parser import HTMLParser

from django.test import Client


class _Inputs(HTMLParser):
    """What a browser would send for a page's questions as they were drawn."""

    def __init__(self, page):
        super().__init__()
        self.values, self.open = {}, None
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        keys = dict(attributes)
        if tag == "option" and "selected" in keys:
            self.values[self.open][-1] = keys["value"]
        if "/" in keys.get("name", "") and (keys.get("type") not in ("radio", "checkbox") or "checked" in keys):
            self.values.setdefault(keys["name"], []).append(keys.get("value", ""))
            self.open = keys["name"]

    def handle_data(self, data):
        if self.lasttag == "textarea" and self.open:
            self.values[self.open][-1] += data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag == "textarea":
            self.open = None


class Tab:
    def __init__(self, path, client=None, *, keeps_cookies=True, **headers):
        self.client, self.keeps_cookies, self.headers = (
            client or Client(enforce_csrf_checks=True),
            keeps_cookies,
            headers,
        )
        self.open(path)

    def open(self, path):
        self.address = path
        return self._follow(self.client.get(path, headers=self.headers))

    def _follow(self, response):
        if not self.keeps_cookies:
            self.client.cookies.clear()
        if response.status_code in (302, 303) and response.url.startswith("/"):
            return self.open(response.url)
        self.response, self.text = response, html.unescape(response.text)
        self.hidden = {
            name: html.unescape(value)
            for name, value in re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', response.text)
        }
        self.inputs = _Inputs(response.text).values
        self.target = next(iter(re.findall(r'id="screen" method="post" action="(.*?)"', self.text)), None)
        return self

    def _post(self, fields):
        named = {
            name if "/" in name or name in ("action", "locale") else f"a/{name}": value
            for name, value in fields.items()
        }
        self.inputs = self.inputs | {name: value for name, value in named.items() if "/" in name}
        return self.client.post(self.target, {**self.hidden, **self.inputs, **named}, headers=self.headers)

    def press(self, action="continue", **fields):
        return self._follow(self._post({"action": action, **fields} if action else fields))

    def autosave(self, **fields):
        response = self._post({"action": "save", **fields})
        if response.status_code == 200:
            self.hidden |= response.json()
        elif "replaces" in response.json():
            self.hidden["replaces"] = response.json()["replaces"]
        return response

    def twin(self):
        """The same page, still open: a second click, a reload, or another tab."""
        other = object.__new__(Tab)
        vars(other).update(vars(self), hidden=dict(self.hidden))
        return other

    def value(self, name):
        """What the input of this question holds."""
        return "".join(self.inputs.get(f"a/{name}", []))

    @property
    def unsaved(self):
        """The labels and texts that the page offers back."""
        return dict(re.findall(r"<dt [^>]*>(.*?)</dt><dd [^>]*>(.*?)</dd>", self.text, re.DOTALL))

    @property
    def main_button(self):
        return re.search(r'value="continue">(.*?)</button>', self.text)[1]

    @property
    def screen(self):
        return self.hidden.get("screen")
