"""One client's connection, which can never make the server wait."""

import asyncio
import contextlib
import time
from socket import IPPROTO_TCP, TCP_NODELAY

from websockets.asyncio.server import ServerConnection
from websockets.protocol import State

from doubletrack.errors import Refused

MAX_MESSAGE_BYTES = 2**20
MAX_BACKLOG_BYTES = 16 * 2**20
RATE = 20
BURST = 200
CHAT_COST = 10
_CLOSE_SECONDS = 2
_CLIENT_CHARACTERS = 80


class Link:
    """The sending side of a connection, and what its client has said of itself."""

    def __init__(self, socket: ServerConnection) -> None:
        self._socket = socket
        # Otherwise prices that follow an acknowledgement wait 40 ms for the client's TCP ACK.
        with contextlib.suppress(OSError, AttributeError):
            socket.transport.get_extra_info("socket").setsockopt(IPPROTO_TCP, TCP_NODELAY, 1)
        self.last_bids = True
        """Whether the client wants to be sent its rivals' bids."""
        agents = socket.request.headers.get_all("User-Agent") if socket.request else []
        named = "".join(filter(str.isprintable, " ".join(agents)))[:_CLIENT_CHARACTERS]
        self.client = named.lstrip("( ") or "unnamed"
        """The program's own name for itself. It cannot pass for the server."""
        self._closing: asyncio.Task[None] | None = None

    def deliver(self, *texts: str | None) -> None:
        """Send the texts, and close at a None, without waiting.

        A client that has stopped reading is cut off, and can rejoin.
        """
        transport, protocol = self._socket.transport, self._socket.protocol
        if transport.get_write_buffer_size() > MAX_BACKLOG_BYTES:
            transport.abort()
        if transport.is_closing() or self._closing or protocol.state is not State.OPEN:
            return
        # What `broadcast` does, but in one write: a system call costs more than a message.
        for text in texts:
            if text is None:
                self._closing = asyncio.create_task(self._socket.close())
                # A close handshake hangs behind a full buffer.
                asyncio.get_running_loop().call_later(_CLOSE_SECONDS, transport.abort)
                break
            protocol.send_text(text.encode())
        transport.write(b"".join(protocol.data_to_send()))


class Allowance:
    """A token bucket. A participant's outlasts their connection."""

    def __init__(self) -> None:
        self._left = float(BURST)
        self._counted = time.monotonic()

    def spend(self, cost: float) -> bool:
        """False, with nothing spent, if there is not that much left."""
        now = time.monotonic()
        self._left, self._counted = min(BURST, self._left + RATE * (now - self._counted)), now
        if cost > self._left:
            return False
        self._left -= cost
        return True

    def charge(self, cost: float) -> None:
        if not self.spend(cost):
            raise Refused("rate_limited", "too many messages; connect again, and send fewer")
