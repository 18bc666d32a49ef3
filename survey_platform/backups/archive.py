"""The backup format: JSON Lines, optionally gzipped, with a header, each table and its rows, and a checksum."""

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
_MAGIC = b'{"survey_platform_backup":'
_GZIP_MAGIC = b"\x1f\x8b"


@dataclass(frozen=True)
class Header:
    made_at: str
    key_fingerprint: str
    # The applied migrations, as "app.name". They determine the schema of the tables.
    migrations: list[str]


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[str]
    # The highest id ever assigned. The audit trail refers to deleted rows, so their ids must not be reused.
    last_id: int | None


def write(file: IO[bytes], header: Header, tables: Iterable[tuple[Table, Iterable[Row]]]) -> int:
    """Write a backup to the file, and return the number of rows."""
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_as_text).encode
    checksum, count = hashlib.sha256(), 0

    def write_line(value: object) -> None:
        line = f"{encode(value)}\n".encode()
        checksum.update(line)
        file.write(line)

    write_line({"survey_platform_backup": _FORMAT, **asdict(header)})
    for table, rows in tables:
        write_line(asdict(table))
        for row in rows:
            write_line(row)
            count += 1
    file.write(_checksum_line(checksum.hexdigest()))
    return count


def is_backup(file: IO[bytes]) -> bool:
    try:
        return _decompressed(file).read(len(_MAGIC)) == _MAGIC
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return False


def check(file: IO[bytes]) -> Header:
    """Verify the file's format and checksum, and return its header. Raises `CommandError` if it is damaged."""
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

    for current, table_lines in groupby(lines, table_of):
        if current:
            yield current, (json.loads(line) for line in table_lines if line.startswith(b"["))


def _lines(file: IO[bytes]) -> Iterator[bytes]:
    """Yield every line but the last, and then raise `CommandError` unless the last one is their checksum."""
    checksum, previous = hashlib.sha256(), b""
    try:
        for line in _decompressed(file):
            if previous:
                checksum.update(previous)
                yield previous
            previous = line
    except (gzip.BadGzipFile, EOFError, zlib.error):
        previous = b""
    if previous != _checksum_line(checksum.hexdigest()):
        raise CommandError("This backup is damaged or cut short: it does not end with the checksum of its contents.")


def _decompressed(file: IO[bytes]) -> IO[bytes] | gzip.GzipFile:
    file.seek(0)
    is_gzipped = file.read(2) == _GZIP_MAGIC
    file.seek(0)
    return gzip.GzipFile(fileobj=file, mode="rb") if is_gzipped else file


def _checksum_line(checksum: str) -> bytes:
    return f'{{"sha256":"{checksum}"}}\n'.encode()


def _as_text(value: object) -> str:
    """Encode a value so that its field's `to_python` can read it. Django's encoder would truncate microseconds."""
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    return value.isoformat() if isinstance(value, date | time) else str(value)
