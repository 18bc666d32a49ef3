"""Keeps clients of every contract going, in the background."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Self

from tools.drill.client import Client, Interrupted, Record, Request
from tools.drill.journeys import CONTRACTS, Demo
from tools.servers import Site, wait_for


class Load:
    def __init__(self, sites: list[Site], clients_per_contract: int) -> None:
        self.demo = Demo(sites[0])
        self.record = Record()
        self.clients = [Client(name, sites, self.record) for name in CONTRACTS for _ in range(clients_per_contract)]
        # When each client began the last journey that it got to the end of.
        self._whole_journey = dict.fromkeys(self.clients, 0.0)
        self._is_finishing = False
        self._pool = ThreadPoolExecutor(len(self.clients))

    def __enter__(self) -> Self:
        self._running = [self._pool.submit(self._keep_going, client) for client in self.clients]
        return self

    def __exit__(self, *exception: object) -> None:
        self.record.is_over.set()
        self._pool.shutdown()

    def finish(self) -> None:
        """Let each client end the journey that it is on."""
        self._is_finishing = True
        self._wait_for(lambda: all(each.done() for each in self._running), "the clients to finish")

    def since(self, moment: float) -> list[Request]:
        return [request for request in self.record.requests if request.ended >= moment]

    def wait_for_whole_journeys(self) -> None:
        now = time.monotonic()
        self._wait_for(lambda: min(self._whole_journey.values()) > now, "every client to get through a journey")

    def wait_for_writes(self, each: int) -> None:
        """Until this many new tries at writing have ended, well or badly, on every contract."""
        now = time.monotonic()

        def are_enough() -> bool:
            tried = [one.contract for one in self.since(now) if one.started > now and not one.line.startswith("GET")]
            return all(tried.count(name) >= each for name in CONTRACTS)

        self._wait_for(are_enough, "requests on every contract to end")

    def _wait_for(self, condition: Callable[[], bool], what: str) -> None:
        def check() -> bool:
            for client in self._running:
                if client.done():
                    client.result()
            return condition()

        wait_for(check, what)

    def _keep_going(self, client: Client) -> None:
        while not self._is_finishing and not self.record.is_over.is_set():
            began = time.monotonic()
            with suppress(Interrupted):
                CONTRACTS[client.contract].journey(client, self.demo)
                self._whole_journey[client] = began
