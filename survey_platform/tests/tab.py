"""A browser without JavaScript, for a questionnaire's pages: it keeps cookies and sends a form as it was drawn."""

import html
from urllib.parse import urlsplit

from django.test import Client

from tools import markup


def _answers_on(page):
    """What a browser would send for a page's questions as they were drawn."""
    answers = {}
    for field in markup.select(page, '[name*="/"]:is([checked], :not([type=radio], [type=checkbox]))'):
        if field.tag == "select":
            value = "".join(markup.attributes(field, "option[selected]", "value")[-1:])
        else:
            value = field.text() if field.tag == "textarea" else field.attrs.sget("value")
        answers.setdefault(field.attrs["name"], []).append(value)
    return answers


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
        self.source = response.text
        [page] = markup.select(self.source, "html")
        self.hidden = markup.values(page, 'input[type=hidden]:not([name*="/"])')
        self.inputs = _answers_on(page)
        self.target = next(iter(markup.attributes(page, "form#screen", "action")), None)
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
        return markup.definitions(self.source, ".unsaved")

    @property
    def main_button(self):
        return markup.text_of(self.source, "button[value=continue]")

    @property
    def private_link(self):
        """The link that the page gives for continuing later, without its host."""
        [link] = markup.attributes(self.source, '.notice a[href^="http://"]', "href")
        return urlsplit(link)._replace(scheme="", netloc="").geturl()

    @property
    def screen(self):
        return self.hidden.get("screen")
