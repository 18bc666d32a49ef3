"""Parses settings from environment variables. A bad value stops the start, with an error that names it."""

import ipaddress
import os
import secrets
import tempfile
import zoneinfo
from collections.abc import Callable
from contextlib import suppress
from email.utils import parseaddr
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

T = TypeVar("T")
Network = ipaddress.IPv4Network | ipaddress.IPv6Network

_BOOLEANS = dict.fromkeys(["1", "true", "yes", "on"], True) | dict.fromkeys(["0", "false", "no", "off"], False)


def load_env_file() -> None:
    path = Path(os.environ.get("ENV_FILE", ".env"))
    if path.is_file():
        environ.Env.read_env(path, encoding="utf-8-sig")


def setting(name: str, parse: Callable[[str], T], default: T) -> T:
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    try:
        return parse(text)
    except ValueError as error:
        raise ImproperlyConfigured(f"{name}: {error}") from None


def boolean(text: str) -> bool:
    if text.lower() not in _BOOLEANS:
        raise ValueError(f"expected true or false, not {text!r}")
    return _BOOLEANS[text.lower()]


def whole_number(text: str) -> int:
    if not text.isdecimal():
        raise ValueError(f"expected a whole number, not {text!r}")
    return int(text)


def positive(text: str) -> int:
    if whole_number(text) == 0:
        raise ValueError("expected a number above 0")
    return int(text)


def days(text: str) -> int:
    if positive(text) > 36_500:
        raise ValueError("expected 36500 days at most")
    return int(text)


def comma_separated(parse: Callable[[str], T]) -> Callable[[str], list[T]]:
    return lambda text: [parse(part.strip()) for part in text.split(",") if part.strip()]


def network(text: str) -> Network:
    return ipaddress.ip_network(text, strict=False)


def origin(text: str) -> str:
    url = urlsplit(text)
    if url.scheme not in {"http", "https"} or not url.hostname or url.path.strip("/") or url.query:
        raise ValueError(f"expected an address without a path, like https://surveys.example.org, not {text!r}")
    return f"{url.scheme}://{url.netloc}"


def time_zone(text: str) -> str:
    if text not in zoneinfo.available_timezones():
        raise ValueError(f"expected a time zone like Europe/Lisbon, not {text!r}")
    return text


def redis_url(text: str) -> str:
    if urlsplit(text).scheme not in {"redis", "rediss"}:
        raise ValueError("expected an address like redis://127.0.0.1:6379/0")
    return text


def smtp(text: str) -> dict[str, Any]:
    """Parse `EMAIL_URL` into the arguments of Django's SMTP backend."""
    url = urlsplit(text)
    ports = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465, "smtps": 465}
    if url.scheme not in ports or not url.hostname:
        raise ValueError("expected smtp://, smtp+tls:// or smtp+ssl://, then [user:password@]host[:port]")
    # Some libraries write smtps to mean STARTTLS. Port 587 shows when that is meant.
    uses_starttls = url.scheme == "smtp+tls" or (url.scheme == "smtps" and url.port == 587)
    return {
        "host": url.hostname,
        "port": url.port or ports[url.scheme],
        "username": unquote(url.username or ""),
        "password": unquote(url.password or ""),
        "use_tls": uses_starttls,
        "use_ssl": url.scheme != "smtp" and not uses_starttls,
    }


def sender(text: str) -> str:
    if "@" not in parseaddr(text)[1]:
        raise ValueError(f"expected an address like 'Surveys <surveys@example.org>', not {text!r}")
    return text


def database(text: str) -> dict[str, Any]:
    if urlsplit(text).scheme not in {"postgres", "postgresql", "sqlite"}:
        raise ValueError("expected postgres://user:password@host/name or sqlite:////path/to/file")
    config: dict[str, Any] = environ.Env.db_url_config(text)
    if config["ENGINE"].endswith("sqlite3"):
        return sqlite(Path(config["NAME"]))
    # With the system's defaults, a connection to a machine that has vanished would wait for hours.
    timeouts = {"connect_timeout": 3, "keepalives_idle": 30, "keepalives_interval": 10, "tcp_user_timeout": 60_000}
    config["OPTIONS"] = {**timeouts, **config.get("OPTIONS", {})}
    return {"CONN_MAX_AGE": 600, **config, "ENGINE": "survey_platform.serving.postgresql"}


def sqlite(path: Path) -> dict[str, Any]:
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": path,
        "CONN_MAX_AGE": 600,
        # A deferred transaction that reads and then writes fails at once when another writer got
        # there first. An immediate one waits its turn, which is also SQLite's row lock.
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 20,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        },
    }


def private_directory(path: Path) -> Path:
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if path.stat().st_uid == os.getuid():
            path.chmod(0o700)
    except OSError as error:
        raise ImproperlyConfigured(f"DATA_DIR: cannot use {path}: {error.strerror}") from None
    return path.resolve()


def stored_secret(path: Path) -> str:
    """Return the secret key stored at `path`, and generate it first if the file does not exist."""
    if not path.exists():
        # The file is linked once it is complete, so concurrent starts agree on one key and never read half of it.
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as temporary, suppress(FileExistsError):
            temporary.write(secrets.token_urlsafe(50))
            temporary.flush()
            os.fsync(temporary.fileno())
            os.link(temporary.name, path)
    return path.read_text().strip()
