"""A mail server that can be stopped or frozen, or can delay its confirmation that a mail has arrived."""

import asyncio
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from email import message_from_bytes
from typing import Self

from aiosmtpd.smtp import SMTP, Envelope, Session

from tools.servers import HOST, free_port, wait_for


class Mailbox:
    def __init__(self) -> None:
        self.port = free_port()
        self.url = f"smtp://{HOST}:{self.port}"
        # The Message-ID of every copy, by recipient.
        self.copies: defaultdict[str, list[str]] = defaultdict(list)
        self._loop = asyncio.new_event_loop()
        self._is_frozen = self._is_holding = self._holds_one = False

    def __enter__(self) -> Self:
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self._listen()
        return self

    def __exit__(self, *exception: object) -> None:
        self._loop.call_soon_threadsafe(self._server.close)
        self._loop.call_soon_threadsafe(self._loop.stop)

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Close the port during the block. A delivery in progress finishes, so any duplicate is the sender's fault."""
        self._loop.call_soon_threadsafe(self._server.close)
        try:
            yield
        finally:
            self._listen()

    @contextmanager
    def frozen(self) -> Iterator[None]:
        self._is_frozen = True
        try:
            yield
        finally:
            self._is_frozen = False

    @contextmanager
    def hold_delivery(self) -> Iterator[None]:
        """Enter the block once a mail has arrived, and do not confirm it to the sender until the block ends."""
        self._is_holding, self._holds_one = True, False
        try:
            wait_for(lambda: self._holds_one, "a mail to be sent")
            yield
        finally:
            self._is_holding = False

    def _listen(self) -> None:
        opening = self._loop.create_server(lambda: SMTP(self, hostname="drill", loop=self._loop), HOST, self.port)
        self._server = asyncio.run_coroutine_threadsafe(opening, self._loop).result()

    async def handle_RCPT(self, server: SMTP, session: Session, envelope: Envelope, to: str, options: object) -> str:
        while self._is_frozen:
            await asyncio.sleep(0.05)
        envelope.rcpt_tos.append(to)
        return "250 OK"

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        self.copies[envelope.rcpt_tos[0]].append(message_from_bytes(envelope.original_content or b"")["Message-ID"])
        while self._is_holding:
            self._holds_one = True
            await asyncio.sleep(0.05)
        return "250 OK"
