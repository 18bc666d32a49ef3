"""Opens a backup for writing or reading. Its name is a path, or `-` for standard output or input."""

import gzip
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, cast

from django.conf import settings
from django.core.management import CommandError

from survey_platform.backups import archive

PIPE = "-"


@contextmanager
def open_for_writing(name: str) -> Iterator[IO[bytes]]:
    try:
        if name == PIPE:
            if sys.stdout.isatty():
                raise CommandError("A backup is not written to a terminal. Name a file, or pipe it somewhere.")
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        else:
            wrap = _gzip_writer if name.endswith(".gz") else nullcontext
            with _atomic_file(Path(name)) as file, wrap(file) as output:
                yield output
    except OSError as error:
        raise CommandError(f"Cannot write {name}: {error.strerror}.") from None


@contextmanager
def open_for_reading(name: str) -> Iterator[IO[bytes]]:
    """Open a backup as a seekable file. It is read twice, so a pipe is first copied to a file in `DATA_DIR`."""
    try:
        with nullcontext(sys.stdin.buffer) if name == PIPE else Path(name).open("rb") as file:
            if file.seekable():
                yield file
            else:
                with tempfile.TemporaryFile(dir=settings.DATA_DIR) as copy:
                    shutil.copyfileobj(file, copy)
                    yield copy
    except OSError as error:
        raise CommandError(f"Cannot read {name}: {error.strerror}.") from None


def _gzip_writer(file: IO[bytes]) -> IO[bytes]:
    return cast("IO[bytes]", gzip.GzipFile("", "wb", compresslevel=4, fileobj=file))


@contextmanager
def _atomic_file(path: Path) -> Iterator[IO[bytes]]:
    """Yield a private temporary file, and rename it to `path` once all of it is on the disk."""
    if path.exists() and not _is_replaceable(path):
        raise CommandError(f"{path} exists and is not a backup, so it is not replaced. Name another file.")
    descriptor, temporary = tempfile.mkstemp(prefix=f".{path.name}.", suffix=".partial", dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        Path(temporary).replace(path)
    finally:
        Path(temporary).unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return not file.read(1) or archive.is_backup(file)
