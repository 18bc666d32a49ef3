"""A browser without JavaScript, for a questionnaire's pages: it keeps cookies and sends a form as it was drawn."""

import html
import re

from django.test import Client


class Tab:
    def __init__(self, path, client=None, *, keeps_cookies=True, **headers):
        self.client, self.keeps_cookies, self.headers = (
            client or Client(enforce_csrf_checks=True),
            keeps_cookies,
            headers,
        )
        self.open(path)

    def open(self, path):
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
        self.target = next(iter(re.findall(r'id="screen" method="post" action="(.*?)"', self.text)), None)
        return self

    def _post(self, fields):
        named = {
            name if "/" in name or name in ("action", "locale") else f"a/{name}": value
            for name, value in fields.items()
        }
        return self.client.post(self.target, {**self.hidden, **named}, headers=self.headers)

    def press(self, action="continue", **fields):
        return self._follow(self._post({"action": action, **fields} if action else fields))

    def autosave(self, **fields):
        response = self._post({"action": "save", **fields})
        if response.status_code == 200:
            self.hidden |= response.json()
        return response

    def twin(self):
        """The same page, still open: a second click, a reload, or another tab."""
        other = object.__new__(Tab)
        vars(other).update(vars(self), hidden=dict(self.hidden))
        return other

    @property
    def screen(self):
        return self.hidden.get("screen")
