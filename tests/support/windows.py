"""An event loop that accepts connections as Windows does."""

import asyncio
from asyncio.proactor_events import BaseProactorEventLoop


class Proactor:
    """`IocpProactor.accept`, on a selector. Each of `faults` is the fate of one connection."""

    def __init__(self, loop):
        self.loop = loop
        self.faults = []

    def accept(self, listener):
        future = self.loop.create_future()

        def finish_accept():
            self.loop.remove_reader(listener)
            connection, address = listener.accept()
            connection.setblocking(False)
            if self.faults:
                connection.close()
                future.set_exception(self.faults.pop(0))
            else:
                future.set_result((connection, address))

        async def accept_coro():  # As on Windows, nobody awaits this.
            await future

        self.loop.add_reader(listener, finish_accept)
        asyncio.ensure_future(accept_coro())  # noqa: RUF006
        return future

    def _stop_serving(self, listener):
        if listener.fileno() != -1:
            self.loop.remove_reader(listener)


class WindowsLoop(asyncio.SelectorEventLoop):
    """The code that closes a listener after a failed accept is CPython's own."""

    _start_serving = BaseProactorEventLoop._start_serving
    _stop_serving = BaseProactorEventLoop._stop_serving

    def __init__(self):
        super().__init__()
        self._proactor = Proactor(self)
        self._accept_futures = {}


def windows_error(number):
    error = OSError(22, f"Windows error {number}")
    error.winerror = number
    return error
