"""The faults, as context managers. Each has an `Effect`, which says what clients may see while it lasts."""

import resource
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from tools.drill.layouts import Layout, ScaledOut
from tools.servers import Site, process_tree, send_signal, wait_for

Injector = Callable[[Any], AbstractContextManager[None]]


class Effect(Enum):
    NONE = auto()
    # The first web instance does not answer.
    NO_ANSWER = auto()
    UNAVAILABLE = auto()


@dataclass(frozen=True)
class Fault:
    name: str
    effect: Effect
    inject: Injector
    in_short_drill: bool = True
    # Whether processes of the site are meant to end.
    kills: bool = False


def _wait_for_child(site: Site, word: str) -> int:
    return wait_for(lambda: next((pid for pid, line in site.children().items() if word in line), None), word)


def _note_orphaned_mail(layout: Layout) -> None:
    layout.orphaned_mail.update(layout.sql("SELECT recipient FROM outbox_mail WHERE status = 'sending'"))


@contextmanager
def _kill_web_server(layout: Layout) -> Iterator[None]:
    send_signal(signal.SIGKILL, _wait_for_child(layout.webs[0], "granian"))
    yield


@contextmanager
def _kill_workers(layout: Layout) -> Iterator[None]:
    with layout.mailbox.hold_delivery():
        for pid in [_wait_for_child(site, " worker ") for site in layout.workers]:
            send_signal(signal.SIGKILL, pid)
        _note_orphaned_mail(layout)
    yield


@contextmanager
def _kill_instances(layout: Layout) -> Iterator[None]:
    sites = {layout.webs[0], layout.workers[0]}
    with layout.mailbox.hold_delivery():
        for site in sites:
            site.kill()
        _note_orphaned_mail(layout)
    yield
    for site in sites:
        site.start()


@contextmanager
def _kill_supervisor(layout: Layout) -> Iterator[None]:
    """Kill the supervisor and start another at once, while the first one's children are still exiting."""
    layout.webs[0].process.kill()
    layout.webs[0].process.wait()
    layout.webs[0].start()
    yield


@contextmanager
def _stop_redis(layout: ScaledOut) -> Iterator[None]:
    layout.redis.kill()
    yield
    layout.redis.start()


def _during_delivery(inject: Injector) -> Injector:
    """Start a fault after a mail has arrived, but before the worker has recorded that in the database."""

    @contextmanager
    def timed(layout: Layout) -> Iterator[None]:
        with ExitStack() as fault:
            with layout.mailbox.hold_delivery():
                fault.enter_context(inject(layout))
            yield

    return timed


@_during_delivery
@contextmanager
def _restart_postgres(layout: ScaledOut) -> Iterator[None]:
    layout.postgres.stop()
    yield
    layout.postgres.start()


@_during_delivery
@contextmanager
def _kill_postgres(layout: ScaledOut) -> Iterator[None]:
    layout.postgres.kill()
    yield
    layout.postgres.start()


@_during_delivery
@contextmanager
def _make_read_only(layout: ScaledOut) -> Iterator[None]:
    def switch(value: str) -> None:
        layout.sql(f"ALTER SYSTEM SET default_transaction_read_only = {value}")
        layout.sql("SELECT pg_reload_conf()")
        wait_for(lambda: layout.sql("SHOW transaction_read_only") == [value], "PostgreSQL to reload its settings")

    switch("on")
    yield
    switch("off")


@_during_delivery
@contextmanager
def _fill_disk(layout: Layout) -> Iterator[None]:
    """Stop the site's processes from writing to any file: database, broker or log. This works for root too."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)

    def limit(size: int) -> None:
        for pid in process_tree(layout.webs[0].process.pid):
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, usual[1]))

    limit(0)
    try:
        yield
    finally:
        limit(usual[0])


KILL_WEB_SERVER = Fault("kill -9 the web server", Effect.NO_ANSWER, _kill_web_server, kills=True)
KILL_POSTGRES = Fault("kill -9 PostgreSQL", Effect.UNAVAILABLE, _kill_postgres, in_short_drill=False)
STOP_MAIL = Fault("stop the mail server", Effect.NONE, lambda layout: layout.mailbox.stopped())
_KILL_WORKERS = Fault("kill -9 every worker in mid-send", Effect.NONE, _kill_workers, kills=True)
_FREEZE_MAIL = Fault("freeze the mail server", Effect.NONE, lambda run: run.mailbox.frozen(), in_short_drill=False)
# Only Linux lets one process set the limits of another.
FULL_DISK = [Fault("deny writes: a full disk", Effect.UNAVAILABLE, _fill_disk)] if sys.platform == "linux" else []

ON_EMBEDDED = [
    KILL_WEB_SERVER,
    _KILL_WORKERS,
    Fault("kill -9 everything, start again", Effect.NO_ANSWER, _kill_instances, kills=True),
    Fault("kill -9 serve alone, start again", Effect.NO_ANSWER, _kill_supervisor, in_short_drill=False, kills=True),
    STOP_MAIL,
    _FREEZE_MAIL,
    *FULL_DISK,
]
ON_SCALED_OUT = [
    KILL_WEB_SERVER,
    _KILL_WORKERS,
    Fault("kill -9 a web and a worker instance", Effect.NO_ANSWER, _kill_instances, in_short_drill=False, kills=True),
    Fault("stop Redis", Effect.NONE, _stop_redis),
    Fault("freeze Redis", Effect.NONE, lambda layout: layout.redis.frozen()),
    Fault("restart PostgreSQL", Effect.UNAVAILABLE, _restart_postgres),
    KILL_POSTGRES,
    Fault("freeze PostgreSQL", Effect.UNAVAILABLE, lambda layout: layout.postgres.frozen(), in_short_drill=False),
    Fault("deny writes: read-only", Effect.UNAVAILABLE, _make_read_only),
    Fault(STOP_MAIL.name, STOP_MAIL.effect, STOP_MAIL.inject, in_short_drill=False),
    _FREEZE_MAIL,
]
