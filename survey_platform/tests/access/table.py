"""Reads `routes.txt`, whose head explains it."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from string import Template
from urllib.parse import urlsplit

from django.contrib.admin.utils import quote
from django.urls import resolve

ROLES = {
    "user": [],
    "taker": [],
    "owner": ["CREATOR"],
    "rival": ["CREATOR"],
    "influence": ["INFLUENCE_ADMIN"],
    "map": ["MAP_ADMIN"],
    "admin": ["ADMIN"],
    "super": ["SUPER_ADMIN"],
}
CALLERS = ["guest", *ROLES]
_GROUPS = {name: {name} for name in CALLERS} | {
    "anyone": set(CALLERS),
    "users": set(ROLES),
    "staff": {name for name, roles in ROLES.items() if roles},
    "makers": {"owner", "rival", "admin", "super"},
    "admins": {"admin", "super"},
    "moderators": {"influence", "map", "super"},
    "nobody": set(),
}


@dataclass
class Row:
    method: str
    path: str
    who: str
    body: dict | None = None
    # What a caller must find in the answer, to count as let in.
    shows: str = ""

    def __str__(self):
        return f"{self.method} {self.path} {self.action}".strip()

    @property
    def action(self):
        return (self.body or {}).get("action", "")

    @cached_property
    def match(self):
        return resolve(urlsplit(self.path).path)

    @property
    def callers(self):
        """To the admin, the taker is one more user without a role."""
        return [name for name in CALLERS if name != "taker" or not self.path.startswith("/admin/")]

    @property
    def admitted(self):
        names = set()
        for word in self.who.split(","):
            if "=" in word:
                names.remove(word.partition("=")[0])
            else:
                names |= _GROUPS[word]
        return names

    def refusals_for(self, caller):
        return [int(status) for status in re.findall(rf"\b{caller}=(\d+)", self.who)] or [401, 403, 404]


def rows(names):
    for line in Path(__file__).with_name("routes.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            yield from _rows_of(*Template(line).substitute(names).split(maxsplit=3))


def _rows_of(methods, paths, who, rest=""):
    for path in _expanded(paths):
        if methods == "MODEL":
            yield from _pages_of(f"/admin/{path}/", who, *rest.split())
        elif methods == "LIST":
            yield Row("GET", path, who, shows=rest)
        elif methods == "ACT":
            action, ticked = rest.split()
            yield Row("POST", path, who, {"action": action, "_selected_action": ticked, "index": 0})
        else:
            yield from (Row(method, path, who, json.loads(rest or "null")) for method in methods.split(","))


def _pages_of(row, sees, adds, changes, deletes):
    listing, key, _ = row.rsplit("/", 2)
    yield Row("GET", f"{listing}/", sees, shows=f"{listing}/{quote(key)}/change/")
    yield Row("GET", f"{row}change/", sees)
    yield Row("GET", f"{row}history/", sees)
    yield Row("GET", row, "staff")  # It only redirects to change/, whether or not the row exists.
    yield Row("POST", f"{listing}/add/", adds)
    yield Row("POST", f"{row}change/", changes)
    yield Row("POST", f"{row}delete/", deletes, {"post": "yes"})


def _expanded(path):
    if not (choice := re.search(r"\{(.*?)\}", path)):
        return [path]
    return [each for part in choice[1].split(",") for each in _expanded(path.replace(choice[0], part, 1))]
