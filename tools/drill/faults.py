"""Each fault lasts for as long as its block, and says what clients may be told meanwhile."""

import resource
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from tools.drill.layouts import Layout, ScaledOut
from tools.servers import Site, family_of, send, wait_for


class Effect(Enum):
    NONE = auto()
    # The first web instance does not answer.
    NO_ANSWER = auto()
    UNAVAILABLE = auto()


@dataclass(frozen=True)
class Fault:
    name: str
    effect: Effect
    applied: Callable[[Any], AbstractContextManager[None]]
    is_in_short_form: bool = True
    # Whether processes of the site are meant to end.
    kills: bool = False


def _child(site: Site, word: str) -> int:
    return wait_for(lambda: next((pid for pid, line in site.children().items() if word in line), None), word)


def _note_orphaned_mail(layout: Layout) -> None:
    layout.orphaned_mail.update(layout.sql("SELECT recipient FROM outbox_mail WHERE status = 'sending'"))


@contextmanager
def _kill_web_server(layout: Layout) -> Iterator[None]:
    send(signal.SIGKILL, _child(layout.webs[0], "granian"))
    yield


@contextmanager
def _kill_workers(layout: Layout) -> Iterator[None]:
    with layout.mailbox.in_mid_send():
        for pid in [_child(site, " worker ") for site in layout.workers]:
            send(signal.SIGKILL, pid)
        _note_orphaned_mail(layout)
    yield


@contextmanager
def _kill_instances(layout: Layout) -> Iterator[None]:
    sites = {layout.webs[0], layout.workers[0]}
    with layout.mailbox.in_mid_send():
        for site in sites:
            site.kill()
        _note_orphaned_mail(layout)
    yield
    for site in sites:
        site.start()


@contextmanager
def _kill_supervisor(layout: Layout) -> Iterator[None]:
    """And start another at once, while the first one's children are still ending."""
    layout.webs[0].process.kill()
    layout.webs[0].process.wait()
    layout.webs[0].start()
    yield


@contextmanager
def _stop_redis(layout: ScaledOut) -> Iterator[None]:
    layout.redis.kill()
    yield
    layout.redis.start()


def _in_mid_send(
    applied: Callable[[Any], AbstractContextManager[None]],
) -> Callable[[Layout], AbstractContextManager[None]]:
    """The database goes away between a mail's arrival and the worker's note of that."""

    @contextmanager
    def timed(layout: Layout) -> Iterator[None]:
        with ExitStack() as fault:
            with layout.mailbox.in_mid_send():
                fault.enter_context(applied(layout))
            yield

    return timed


@_in_mid_send
@contextmanager
def _restart_postgres(layout: ScaledOut) -> Iterator[None]:
    layout.postgres.stop()
    yield
    layout.postgres.start()


@_in_mid_send
@contextmanager
def _kill_postgres(layout: ScaledOut) -> Iterator[None]:
    layout.postgres.kill()
    yield
    layout.postgres.start()


@_in_mid_send
@contextmanager
def _make_read_only(layout: ScaledOut) -> Iterator[None]:
    def switch(value: str) -> None:
        layout.sql(f"ALTER SYSTEM SET default_transaction_read_only = {value}")
        layout.sql("SELECT pg_reload_conf()")
        wait_for(lambda: layout.sql("SHOW transaction_read_only") == [value], "PostgreSQL to reload its settings")

    switch("on")
    yield
    switch("off")


@_in_mid_send
@contextmanager
def _fill_disk(layout: Layout) -> Iterator[None]:
    """No process of the site can write to any file: not the database, the broker or the log. It holds for root too."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)

    def limit(size: int) -> None:
        for pid in family_of(layout.webs[0].process.pid):
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, usual[1]))

    limit(0)
    try:
        yield
    finally:
        limit(usual[0])


KILL_WEB_SERVER = Fault("kill -9 the web server", Effect.NO_ANSWER, _kill_web_server, kills=True)
KILL_POSTGRES = Fault("kill -9 PostgreSQL", Effect.UNAVAILABLE, _kill_postgres, is_in_short_form=False)
STOP_MAIL = Fault("stop the mail server", Effect.NONE, lambda layout: layout.mailbox.stopped())
_KILL_WORKERS = Fault("kill -9 every worker in mid-send", Effect.NONE, _kill_workers, kills=True)
_FREEZE_MAIL = Fault("freeze the mail server", Effect.NONE, lambda it: it.mailbox.frozen(), is_in_short_form=False)
# Only Linux lets one process set the limits of another.
FULL_DISK = [Fault("deny writes: a full disk", Effect.UNAVAILABLE, _fill_disk)] if sys.platform == "linux" else []

ON_EMBEDDED = [
    KILL_WEB_SERVER,
    _KILL_WORKERS,
    Fault("kill -9 everything, start again", Effect.NO_ANSWER, _kill_instances, kills=True),
    Fault("kill -9 serve alone, start again", Effect.NO_ANSWER, _kill_supervisor, is_in_short_form=False, kills=True),
    STOP_MAIL,
    _FREEZE_MAIL,
    *FULL_DISK,
]
ON_SCALED_OUT = [
    KILL_WEB_SERVER,
    _KILL_WORKERS,
    Fault("kill -9 a web and a worker instance", Effect.NO_ANSWER, _kill_instances, is_in_short_form=False, kills=True),
    Fault("stop Redis", Effect.NONE, _stop_redis),
    Fault("freeze Redis", Effect.NONE, lambda layout: layout.redis.frozen()),
    Fault("restart PostgreSQL", Effect.UNAVAILABLE, _restart_postgres),
    KILL_POSTGRES,
    Fault("freeze PostgreSQL", Effect.UNAVAILABLE, lambda it: it.postgres.frozen(), is_in_short_form=False),
    Fault("deny writes: read-only", Effect.UNAVAILABLE, _make_read_only),
    Fault(STOP_MAIL.name, STOP_MAIL.effect, STOP_MAIL.applied, is_in_short_form=False),
    _FREEZE_MAIL,
]
