"""A TCP relay on loopback, which can break the connection while the browser stays online."""

import select
import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit

OPEN, CUT, LOSING_ANSWERS, SILENT = "open", "cut", "losing answers", "silent"


class _Connection(socketserver.BaseRequestHandler):
    def handle(self):
        relay, browser = self.server, self.request
        with suppress(OSError), socket.create_connection(relay.site_address) as site:
            while not relay.is_closed:
                for source in select.select([browser, site], [], [], 0.05)[0]:
                    data = source.recv(65536)
                    if not data or relay.mode == CUT or (relay.mode == LOSING_ANSWERS and source is site):
                        return
                    if relay.mode != SILENT:
                        (site if source is browser else browser).sendall(data)


class Relay(socketserver.ThreadingTCPServer):
    """Set `mode` at any time. It holds for the connections that are open too."""

    daemon_threads = True

    def __init__(self, site):
        super().__init__(("127.0.0.1", 0), _Connection)
        self.site_address, self.mode, self.is_closed = ("127.0.0.1", urlsplit(site.url).port), OPEN, False
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *_error):
        self.is_closed = True
        self.shutdown()
        self.server_close()
