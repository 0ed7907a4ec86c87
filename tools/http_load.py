"""Sends many POST requests over kept-alive connections, cheaply enough to share a machine with the server."""

import re
import selectors
import socket
from collections.abc import Sequence
from urllib.parse import urlsplit

Reply = tuple[int, bytes]
LENGTH = re.compile(rb"content-length: *(\d+)", re.IGNORECASE)


def post_all(url: str, bodies: Sequence[bytes], connections: int) -> list[Reply | None]:
    """Each body's status and reply; None where the server went away first."""
    parts, waiting = urlsplit(url), iter(range(len(bodies)))
    replies: list[Reply | None] = [None] * len(bodies)
    start = f"POST {parts.path} HTTP/1.1\r\nHost: {parts.netloc}\r\nContent-Length: ".encode()
    pending: dict[socket.socket, tuple[int, bytes]] = {}

    def send_next(client: socket.socket) -> bool:
        if (number := next(waiting, None)) is not None:
            client.sendall(b"%s%d\r\n\r\n%s" % (start, len(bodies[number]), bodies[number]))
            pending[client] = number, b""
        return number is not None

    def receive(client: socket.socket) -> bool:
        number, received = pending[client]
        more = client.recv(65536)
        head, gap, body = (received + more).partition(b"\r\n\r\n")
        pending[client] = number, received + more
        if gap and (length := LENGTH.search(head)) and len(body) >= int(length[1]):
            replies[number] = int(head[9:12]), body
            return send_next(client)
        return bool(more)

    with selectors.DefaultSelector() as selector:
        for _ in range(min(connections, len(bodies))):
            client = socket.socket()
            try:
                client.connect((parts.hostname, parts.port))
                send_next(client)
                selector.register(client, selectors.EVENT_READ, client)
            except OSError:
                client.close()
        while selector.get_map():
            ready = selector.select(120)
            if not ready:
                raise TimeoutError(url)
            for key, _ in ready:
                try:
                    goes_on = receive(key.data)
                except OSError:
                    goes_on = False
                if not goes_on:
                    selector.unregister(key.data)
                    key.data.close()
    return replies
