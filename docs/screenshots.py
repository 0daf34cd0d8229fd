"""Makes the README's pictures from the real apps: python docs/screenshots.py"""

import asyncio
import re
from collections.abc import Callable
from pathlib import Path

from textual.app import App

from bidder_client.ui.frame import Frame
from doubletrack import load_market
from lab.game.app import GameApp, Settings
from lab.game.stages import Stage
from lab.local import local_game
from lab.watch.app import WatchApp
from server.design.spec import Treatment

MARKET = load_market("tables-and-chairs")
TREATMENT = Treatment(name="spdt", reveal="named-bids", feedback=True)


async def settle(condition: Callable[[], object]) -> None:
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.05)
    await asyncio.sleep(0.6)


def save(app: App[None], name: str) -> None:
    # Without its web font, the picture loads nothing from outside.
    svg = re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(title="doubletrack"), flags=re.S)
    path = Path(__file__).parent / "images" / f"{name}.svg"
    path.parent.mkdir(exist_ok=True)
    path.write_text(
        svg.replace("Fira Code,", "Fira Code, DejaVu Sans Mono, Menlo, Consolas,"), "utf-8"
    )


async def play() -> None:
    app = GameApp(Settings(TREATMENT, pace=0), Stage(MARKET.name, MARKET, "spdt", "north"))
    async with app.run_test(size=(90, 26)) as pilot:
        while True:
            await settle(lambda: app.page == "result" or (app.desk and app.desk.deciding))
            if app.page == "result":
                break
            if app.desk and app.desk.market == "main":
                save(app, "bidding")
            await pilot.press("enter")
        await pilot.resize_terminal(90, 20)
        await settle(lambda: True)
        save(app, "result")


async def watch() -> None:
    async def feed(app: Frame) -> None:
        async with local_game(MARKET, TREATMENT, dict.fromkeys(MARKET.bidders, "sincere")) as game:
            await app.listen(game.connection(None))

    app = WatchApp(feed)
    async with app.run_test(size=(120, 34)):
        await settle(lambda: (seen := app.view.recording) and seen.outcome and seen.benchmark)
        await settle(lambda: True)
        save(app, "watch")


if __name__ == "__main__":
    asyncio.run(play())
    asyncio.run(watch())
