"""One client's connection, which can never make the server wait."""

import asyncio
import time

from websockets.asyncio.server import ServerConnection, broadcast

MAX_MESSAGE_BYTES = 2**20
MAX_BACKLOG_BYTES = 16 * 2**20
RATE = 20
BURST = 200
_CLOSE_SECONDS = 2


class Link:
    def __init__(self, socket: ServerConnection) -> None:
        self._socket = socket
        self._allowance = float(BURST)
        self._counted = time.monotonic()
        self._closing: asyncio.Task[None] | None = None

    def deliver(self, text: str | None) -> None:
        """Write without waiting. A client that has stopped reading is cut off, and can rejoin."""
        transport = self._socket.transport
        if text is None:
            if self._closing is None:
                self._closing = asyncio.create_task(self._socket.close())
                # A close handshake hangs behind a full buffer.
                asyncio.get_running_loop().call_later(_CLOSE_SECONDS, transport.abort)
        elif transport.is_closing():
            pass
        elif transport.get_write_buffer_size() > MAX_BACKLOG_BYTES:
            transport.abort()
        else:
            broadcast((self._socket,), text)

    def spend(self, cost: float) -> bool:
        """A token bucket: whether this client may go on after a message of this cost."""
        now = time.monotonic()
        self._allowance = min(BURST, self._allowance + RATE * (now - self._counted)) - cost
        self._counted = now
        return self._allowance >= 0
