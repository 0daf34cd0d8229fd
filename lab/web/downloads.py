"""The export and the report, for whoever has the host's code."""

import asyncio
import shutil
import tempfile
from pathlib import Path

from aiohttp import web

from bidder_client.connection import Connection
from doubletrack import DoubletrackError
from lab.hosting.local import run_command
from lab.hosting.web_settings import Settings


class Downloads:
    """Each is made by the usual command, in a process of its own, and one at a time."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._turn = asyncio.Lock()

    async def send(self, request: web.Request) -> web.Response:
        await self._check(str((await request.post()).get("code", ""))[:100])
        what, journal = request.match_info["what"], self._settings.journal
        async with self._turn:
            with tempfile.TemporaryDirectory(prefix="doubletrack-") as folder:
                made = Path(folder) / ("report.html" if what == "report" else "export")
                if failure := await run_command(what, journal, "--out", str(made)):
                    raise web.HTTPInternalServerError(text=failure)
                if made.is_dir():
                    made = Path(
                        await asyncio.to_thread(shutil.make_archive, str(made), "zip", made)
                    )
                headers = {
                    "Content-Disposition": f'attachment; filename="{made.name}"',
                    "Cache-Control": "no-store",
                }
                return web.Response(body=made.read_bytes(), headers=headers)

    async def _check(self, code: str) -> None:
        try:
            role = (await Connection(self._settings.auctioneer, code).whose_code()).role
        except DoubletrackError:
            role = "public"
        if role != "host":
            raise web.HTTPForbidden(text="That is not the host's code.\n")
