"""Runs clients of every contract in background threads."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Self

from tools.drill.client import Client, Interrupted, Request, RequestLog
from tools.drill.journeys import CONTRACTS, Demo
from tools.servers import Site, wait_for


class Load:
    def __init__(self, sites: list[Site], clients_per_contract: int) -> None:
        self.demo = Demo(sites[0])
        self.record = RequestLog()
        self.clients = [Client(name, sites, self.record) for name in CONTRACTS for _ in range(clients_per_contract)]
        # The start time of each client's last completed journey.
        self._last_journey_start = dict.fromkeys(self.clients, 0.0)
        self._is_finishing = False
        self._pool = ThreadPoolExecutor(len(self.clients))

    def __enter__(self) -> Self:
        self._running = [self._pool.submit(self._repeat_journeys, client) for client in self.clients]
        return self

    def __exit__(self, *exception: object) -> None:
        self.record.is_over.set()
        self._pool.shutdown()

    def finish(self) -> None:
        """Wait for each client to finish its current journey."""
        self._is_finishing = True
        self._wait_for(lambda: all(future.done() for future in self._running), "the clients to finish")

    def since(self, moment: float) -> list[Request]:
        return [request for request in self.record.requests if request.ended >= moment]

    def wait_for_whole_journeys(self) -> None:
        now = time.monotonic()
        self._wait_for(lambda: min(self._last_journey_start.values()) > now, "every client to get through a journey")

    def wait_for_writes(self, count: int) -> None:
        """Wait until `count` new writes have ended on every contract, whether or not they succeeded."""
        now = time.monotonic()

        def are_enough() -> bool:
            started = [request for request in self.since(now) if request.started > now]
            tried = [request.contract for request in started if not request.line.startswith("GET")]
            return all(tried.count(name) >= count for name in CONTRACTS)

        self._wait_for(are_enough, "requests on every contract to end")

    def _wait_for(self, condition: Callable[[], bool], what: str) -> None:
        def check() -> bool:
            for client in self._running:
                if client.done():
                    client.result()
            return condition()

        wait_for(check, what)

    def _repeat_journeys(self, client: Client) -> None:
        while not self._is_finishing and not self.record.is_over.is_set():
            began = time.monotonic()
            with suppress(Interrupted):
                CONTRACTS[client.contract].journey(client, self.demo)
                self._last_journey_start[client] = began
