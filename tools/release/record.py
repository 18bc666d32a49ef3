"""Reads, writes and seals a release's folder in `releases/`."""

import hashlib
import json
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tools.release import interface, names, schema
from tools.servers import ROOT

RELEASES = ROOT / "releases"
SCHEMA, INTERFACE, BACKUP, READINGS = "openapi.json", "interface.json", "backup.jsonl", "readings.json"
NAMES = "names.json"
_SEAL = "SHA256SUMS"


class ReleaseRefused(Exception):
    """The release's folder cannot be replaced. Nothing was written."""


@dataclass(frozen=True)
class Record:
    folder: Path

    @classmethod
    def find_all(cls, releases: Path = RELEASES) -> list["Record"]:
        return [cls(path.parent) for path in sorted(releases.glob(f"*/{SCHEMA}"))]

    @classmethod
    def of_this_version(cls) -> "Record":
        return cls(RELEASES / tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"])

    def read(self, name: str) -> Any:
        return json.loads((self.folder / name).read_bytes())

    def breaking_changes(self, offered: dict[str, Any]) -> Iterator[str]:
        yield from schema.breaking_changes(self.read(SCHEMA), offered[SCHEMA])
        yield from interface.breaking_changes(self.read(INTERFACE), offered[INTERFACE])
        if self._names_file.exists():
            yield from names.narrowings(json.loads(self._names_file.read_bytes()))

    def check_replaceable(self, offered: dict[str, Any], *, withdraw: bool) -> list[str]:
        """Return what this version would lose. Refuse if it is sealed, or if another release would break."""
        if self.is_sealed:
            raise ReleaseRefused(f"{self.folder.name} is released. Raise the version in pyproject.toml first.")
        withdrawn = []
        for record in self.find_all(self.folder.parent):
            lost = list(record.breaking_changes(offered))
            if lost and record != self:
                raise ReleaseRefused("\n  ".join([f"This takes away from release {record.folder.name}:", *lost]))
            withdrawn += lost
        if withdrawn and not withdraw:
            version = self.folder.name
            heading = f"This takes away from {version}, which is not released yet. If that is meant, add --withdraw."
            raise ReleaseRefused("\n  ".join([heading, *withdrawn]))
        return withdrawn

    def write(self, documents: dict[str, Any], backup: bytes) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / BACKUP).write_bytes(backup)
        for name, document in documents.items():
            (self.folder / name).write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", "utf-8")

    def seal(self) -> None:
        (self.folder / _SEAL).write_text(self._checksums())

    @property
    def is_sealed(self) -> bool:
        return (self.folder / _SEAL).exists()

    @property
    def matches_checksums(self) -> bool:
        return self.is_sealed and (self.folder / _SEAL).read_text() == self._checksums()

    @property
    def _names_file(self) -> Path:
        """The file of Python names. It is beside the folder if the folder was sealed without one."""
        beside = self.folder.with_name(f"{self.folder.name}-{NAMES}")
        return beside if beside.exists() else self.folder / NAMES

    def _checksums(self) -> str:
        paths = [self.folder / name for name in [BACKUP, INTERFACE, SCHEMA, READINGS, NAMES]]
        existing = filter(Path.exists, paths)
        return "".join(f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in existing)


def current_interfaces() -> dict[str, Any]:
    return {SCHEMA: schema.current(), INTERFACE: interface.current(), NAMES: names.current()}
