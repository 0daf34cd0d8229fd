"""Opens the sockets that we listen on, and keeps them open."""

import asyncio
import socket
from typing import Any

from doubletrack.errors import InputError

USUAL_PORT = 8765
# How Windows says that the other end has gone: name deleted, timed out, aborted, not connected.
_GONE = (64, 121, 995, 10057)
_RETRY_SECONDS = 1


def listen(host: str, port: int | None, last_port: int) -> socket.socket:
    """With no `port`: the last one, or else the usual one, or else any. 0: the last, or any."""
    ports = [port or last_port] if port is not None or last_port else [USUAL_PORT, 0]
    for each in ports:
        try:
            return bind(host, each)
        except (OSError, OverflowError) as error:
            cause = error
    raise InputError(f"cannot listen on {host} port {each}: {cause}; try another --port")


def bind(host: str, port: int) -> socket.socket:
    if ":" not in host:
        return socket.create_server((host, port))
    # Left to itself, a socket on :: refuses IPv4.
    both = socket.has_dualstack_ipv6()
    return socket.create_server((host, port), family=socket.AF_INET6, dualstack_ipv6=both)


def keep_accepting() -> None:
    """Make every listener on the running loop outlive a failed accept. Call it before serving.

    Windows' proactor loop closes a listener for good when one client gives up while connecting
    (CPython issue 93821). The selector loop is no way out: there it has no subprocesses, and at
    most 512 sockets. So the proactor's `accept` is wrapped, although it is private.
    """
    loop = asyncio.get_running_loop()
    proactor = getattr(loop, "_proactor", None)
    if proactor is None or "accept" in vars(proactor):
        return
    accept, handler = proactor.accept, loop.get_exception_handler()

    async def accept_one(listener: socket.socket) -> Any:
        while True:
            try:
                return await accept(listener)
            except OSError as error:
                if listener.fileno() == -1:
                    raise
                if not _client_left(error):
                    loop.call_exception_handler({"message": "Accept failed", "exception": error})
                await asyncio.sleep(0 if _client_left(error) else _RETRY_SECONDS)

    def report(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        # The proactor repeats each failure in a task that nobody awaits, which prints a traceback.
        if "accept_coro" in repr(context.get("future")):
            return
        if handler:
            handler(loop, context)
        else:
            loop.default_exception_handler(context)

    proactor.accept = lambda listener: loop.create_task(accept_one(listener))
    loop.set_exception_handler(report)


def _client_left(error: OSError) -> bool:
    return isinstance(error, ConnectionError) or getattr(error, "winerror", None) in _GONE
