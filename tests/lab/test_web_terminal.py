"""The terminal in a browser, at /tui."""

import asyncio

import psutil
import pytest
from playwright.async_api import async_playwright
from websockets.asyncio.client import connect
from websockets.exceptions import InvalidStatus

from benchmarks.processes import alive, children, serving
from tests.support.browser import CHROMIUM, on_the_web
from tests.support.live import PATIENCE, market_setup, until
from tests.support.markets import best, written

MARKET = written(
    "oak", A=best(1, oak=9), B=best(1, oak=5) | {"strategy": "sincere"}, C=best(1, oak=2)
)


def seat_processes(url):
    return children(psutil.Process(), lambda each: each.cmdline()[-2:] == ["join", url])


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH; .ci/run installs it")
async def test_a_browser_takes_a_seat_reloads_and_bids(tmp_path):
    async with (
        on_the_web(market_setup(MARKET), tmp_path, web_limit=1) as (hosted, settings),
        async_playwright() as playwright,
    ):
        port = settings.reach.web_port
        # The public name differs from the bind address, and no other name resolves.
        rules = "--host-resolver-rules=MAP lab.test 127.0.0.1, MAP * ~NOTFOUND"
        browser = await playwright.chromium.launch(
            executable_path=CHROMIUM, args=[rules, "--no-proxy-server"]
        )
        page, other, address = (
            await browser.new_page(),
            await browser.new_page(),
            f"http://lab.test:{port}/",
        )
        requested, sockets = [], []
        page.on("request", lambda request: requested.append(request.url))

        def opened(socket):
            requested.append(socket.url)
            sockets.append(frames := [])
            socket.on("framereceived", lambda frame: frames.append(frame))

        def shown(text, on):
            """Waits for the text on the page's `on`-th socket."""
            return until(lambda: len(sockets) == on and any(text in str(f) for f in sockets[-1]))

        page.on("websocket", opened)

        async def enter_code(tab, code):
            await tab.fill("#code", code, timeout=1_000 * PATIENCE)
            await tab.press("#code", "Enter")

        codes = hosted.session.plan.codes
        await page.goto(address + "tui")
        await enter_code(page, "WRONG")
        await page.get_by_text("not one of this session's").wait_for()
        assert seat_processes(hosted.url) == []
        await enter_code(page, codes["A"].lower())
        await shown("Your move", on=2)
        await page.reload()
        for text in ("you are A", "Your move", "Send"):
            await shown(text, on=3)
        await other.goto(address + "tui")
        await enter_code(other, codes["C"])
        await other.get_by_text("limit of 1 browser seats").wait_for()
        assert len(seat_processes(hosted.url)) == 1
        await page.bring_to_front()
        await page.screenshot(path=tmp_path / "browser.png")
        await page.keyboard.press("Enter")
        await until(lambda: hosted.session.auctions[1, 1].sources.get("A") == "person")
        await browser.close()
        await until(lambda: not seat_processes(hosted.url))
    assert all(url.startswith((address, f"ws://lab.test:{port}/")) for url in requested)
    assert not any(codes["A"].lower() in url.lower() for url in requested)


async def test_another_sites_page_cannot_open_a_terminal(tmp_path):
    serving = on_the_web(market_setup(MARKET), tmp_path, public_url="https://lab.example/x")
    async with serving as (hosted, settings):
        url = f"ws://127.0.0.1:{settings.reach.web_port}/terminal"
        with pytest.raises(InvalidStatus, match="403"):
            await connect(url, origin="https://elsewhere.example", proxy=None)
        async with connect(url, origin="https://lab.example", proxy=None) as socket:
            await socket.send(hosted.session.plan.host_code)
            await asyncio.wait_for(socket.wait_closed(), PATIENCE)
            assert socket.close_reason == "that code is not for a seat"


async def test_a_browser_seats_process_does_not_outlive_a_killed_server(market_file):
    with serving(market_file(MARKET), "--port", 0, "--web-port", 0) as (server, line):
        url = line["web_url"].replace("http", "ws") + "/terminal"
        async with connect(url, origin=line["web_url"], proxy=None, max_queue=None) as socket:
            await socket.send(line["seats"]["A"])
            while b"Your move" not in await socket.recv(decode=False):
                pass
            seats = children(server)
            server.kill()
        await until(lambda: not any(map(alive, seats)))
    assert seats
