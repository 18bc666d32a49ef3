"""The file: JSON Lines, perhaps gzipped. A header, each table and then its rows, and a checksum of it all."""

import gzip
import hashlib
import json
import zlib
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import date, time
from itertools import groupby
from typing import IO, Any

from django.core.management import CommandError

Row = Sequence[Any]

_FORMAT = 1
_OPENING = b'{"survey_platform_backup":'
_GZIP_OPENING = b"\x1f\x8b"


@dataclass(frozen=True)
class Header:
    made_at: str
    key_fingerprint: str
    # Each is "app.name". They say what the tables looked like.
    migrations: list[str]


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[str]
    # The highest id ever given out. The audit trail names deleted rows, so theirs must not be given again.
    last_id: int | None


def write(file: IO[bytes], header: Header, tables: Iterable[tuple[Table, Iterable[Row]]]) -> int:
    """Gives the number of rows."""
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_as_text).encode
    checksum, count = hashlib.sha256(), 0

    def put(value: object) -> None:
        line = f"{encode(value)}\n".encode()
        checksum.update(line)
        file.write(line)

    put({"survey_platform_backup": _FORMAT, **asdict(header)})
    for table, rows in tables:
        put(asdict(table))
        for row in rows:
            put(row)
            count += 1
    file.write(_ending(checksum.hexdigest()))
    return count


def is_backup(file: IO[bytes]) -> bool:
    try:
        return _unpacked(file).read(len(_OPENING)) == _OPENING
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return False


def check(file: IO[bytes]) -> Header:
    """Read the whole file, and refuse one that is not exactly as it was written."""
    if not is_backup(file):
        raise CommandError("This is not a Survey Platform backup.")
    for _ in _lines(file):
        pass
    header = json.loads(next(_lines(file)))
    if header.pop("survey_platform_backup") != _FORMAT:
        raise CommandError("This backup was made by a newer release. Upgrade, and then restore it.")
    return Header(**header)


def tables(file: IO[bytes]) -> Iterator[tuple[Table, Iterator[Row]]]:
    lines, table = _lines(file), None
    next(lines)

    def table_of(line: bytes) -> Table | None:
        nonlocal table
        if line.startswith(b"{"):
            table = Table(**json.loads(line))
        return table

    for each, its_lines in groupby(lines, table_of):
        if each:
            yield each, (json.loads(line) for line in its_lines if line.startswith(b"["))


def _lines(file: IO[bytes]) -> Iterator[bytes]:
    """All but the last, which must be their checksum."""
    checksum, held = hashlib.sha256(), b""
    try:
        for line in _unpacked(file):
            if held:
                checksum.update(held)
                yield held
            held = line
    except (gzip.BadGzipFile, EOFError, zlib.error):
        held = b""
    if held != _ending(checksum.hexdigest()):
        raise CommandError("This backup is damaged or cut short: it does not end with the checksum of its contents.")


def _unpacked(file: IO[bytes]) -> IO[bytes] | gzip.GzipFile:
    file.seek(0)
    is_packed = file.read(2) == _GZIP_OPENING
    file.seek(0)
    return gzip.GzipFile(fileobj=file, mode="rb") if is_packed else file


def _ending(checksum: str) -> bytes:
    return f'{{"sha256":"{checksum}"}}\n'.encode()


def _as_text(value: object) -> str:
    """As the field's `to_python` reads it. Django's own encoder would cut microseconds short."""
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    return value.isoformat() if isinstance(value, date | time) else str(value)
