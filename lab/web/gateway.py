"""Serves the player's app to browsers. A seat's one process starts only for a right code."""

import asyncio
import contextlib
import os
import shlex
import subprocess
from collections.abc import AsyncIterator, Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

from aiohttp import WSMsgType, web
from textual_serve.app_service import AppService
from textual_serve.download_manager import DownloadManager

from doubletrack import InputError
from doubletrack.errors import Refused
from lab.local import CODE_VARIABLE, COMMAND
from server.hosting import Address, Hosted
from server.listening import bind, keep_accepting
from server.live.door import HOST

_PAGE = Path(__file__).parent / "page"
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'"
)
_REFUSED, _REPLACED = 4000, 4001
_LARGEST_SCREEN = 500


class _SeatProcess(AppService):
    def __init__(self, url: str, code: str, socket: web.WebSocketResponse) -> None:
        words = [*COMMAND, "join", url]
        super().__init__(
            subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words),
            write_bytes=socket.send_bytes,
            write_str=socket.send_str,
            close=socket.close,  # type: ignore[arg-type]
            download_manager=DownloadManager(),
        )
        self._code = code

    def _build_environment(self, width: int = 80, height: int = 24) -> dict[str, str]:
        # In the environment, the code stays out of process lists and away from the shell.
        return super()._build_environment(width, height) | {CODE_VARIABLE: self._code}


class _Gateway:
    def __init__(self, hosted: Hosted, limit: int, public_url: str | None) -> None:
        self._hosted = hosted
        self._limit = limit
        self._public = urlsplit(public_url or "").netloc
        self._locks = {name: asyncio.Lock() for name in hosted.session.plan.codes}
        self.seats: dict[str, web.WebSocketResponse] = {}

    async def health(self, request: web.Request) -> web.Response:
        status, text = await self._hosted.auctioneer.health()
        return web.Response(status=status, text=text)

    async def terminal(self, request: web.Request) -> web.WebSocketResponse:
        origin = urlsplit(request.headers.get("Origin", "")).netloc
        if not origin or origin not in (request.host, self._public):
            raise web.HTTPForbidden(text="This page's address is not allowed; see --public-url.")
        socket = web.WebSocketResponse(heartbeat=10, max_msg_size=2**16, compress=False, timeout=1)
        await socket.prepare(request)
        try:
            with self._hosted.door.counted():
                code = await socket.receive_str(timeout=10)
                name = await self._hosted.door.identify(code[:100], request.remote or "")
            if name == HOST:
                raise Refused("forbidden", "that code is not for a seat")
            await self._seat(name, request, socket)
        except Refused as refusal:
            await socket.close(code=_REFUSED, message=refusal.detail.encode())
        except (TimeoutError, TypeError, ValueError, LookupError, OverflowError, ConnectionError):
            await socket.close()  # Not our page, or it went away.
        return socket

    async def _seat(self, name: str, request: web.Request, socket: web.WebSocketResponse) -> None:
        older = self.seats.get(name)
        if older is None and len(self.seats) >= self._limit:
            raise Refused("busy", f"the server is at its limit of {self._limit} browser seats")
        self.seats[name] = socket
        try:
            if older is not None:
                await older.close(
                    code=_REPLACED, message=b"this seat has been opened somewhere else"
                )
            # The older process ends before this one starts, so reloads cannot pile them up.
            async with self._locks[name]:
                if not socket.closed:
                    code = self._hosted.session.plan.codes[name]
                    await _relay(_SeatProcess(self._hosted.url, code, socket), request, socket)
        finally:
            if self.seats.get(name) is socket:
                del self.seats[name]


def _size(text: object) -> int:
    return max(1, min(int(str(text)), _LARGEST_SCREEN))


async def _relay(
    process: _SeatProcess, request: web.Request, socket: web.WebSocketResponse
) -> None:
    await process.start(
        _size(request.query.get("width", 80)), _size(request.query.get("height", 24))
    )
    try:
        async for message in socket:
            match message.json() if message.type == WSMsgType.TEXT else None:
                case ["stdin", str(keys)]:
                    await process.send_bytes(keys.encode(errors="replace"))
                case ["resize", {"width": width, "height": height}]:
                    await process.set_terminal_size(_size(width), _size(height))
    finally:
        await process.stop()


@web.middleware
async def _nothing_from_outside(
    request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
) -> web.StreamResponse:
    response = await handler(request)
    response.headers["Content-Security-Policy"] = _POLICY
    return response


async def _index(request: web.Request) -> web.FileResponse:
    return web.FileResponse(_PAGE / "index.html")


def _site(runner: web.AppRunner, address: Address, port: int) -> web.BaseSite:
    if ":" in address.host:  # A TCPSite on :: would refuse IPv4.
        return web.SockSite(runner, bind(address.host, port), ssl_context=address.tls)
    return web.TCPSite(runner, address.host, port, ssl_context=address.tls)


@contextlib.asynccontextmanager
async def gateway(
    hosted: Hosted, address: Address, port: int, limit: int, public_url: str | None
) -> AsyncIterator[int]:
    """Yields the port that it listens on."""
    seats = _Gateway(hosted, limit, public_url)
    app = web.Application(middlewares=[_nothing_from_outside])
    app.router.add_get("/", _index)
    app.router.add_get("/health", seats.health)
    app.router.add_get("/terminal", seats.terminal)
    app.router.add_static("/page", _PAGE)
    app.router.add_static("/static", str(files("textual_serve") / "static"))
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=2)
    await runner.setup()
    keep_accepting()
    try:
        try:
            await _site(runner, address, port).start()
        except (OSError, OverflowError) as error:
            raise InputError(
                f"cannot listen on port {port}: {error}; try another --web-port"
            ) from None
        yield runner.addresses[0][1]
    finally:
        await asyncio.gather(*(socket.close() for socket in list(seats.seats.values())))
        await runner.cleanup()
