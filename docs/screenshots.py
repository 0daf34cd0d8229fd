"""Makes the README's pictures from the real apps: python -m docs.screenshots"""

import asyncio
import io
import json
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random

from PIL import Image
from playwright.async_api import Page, async_playwright
from playwright.sync_api import sync_playwright
from textual.app import App

from benchmarks.processes import started
from bidder_client.ui.frame import Frame
from doubletrack import load_market
from lab.game.face import Game, usual
from lab.game.free_play import play_on
from lab.game.menu import Menu
from lab.game.ui.app import GameApp
from lab.hosting.local import COMMAND, local_game
from lab.watch.app import WatchApp

MARKET = load_market("tables-and-chairs")
TREATMENT = usual("spdt")
IMAGES = Path(__file__).parent / "images"
Shot = tuple[str, float]
"""A picture, and the seconds for which the recording shows it."""


async def settle(condition: Callable[[], object]) -> None:
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.05)
    await asyncio.sleep(0.6)


def picture(app: App[None]) -> str:
    # Without its web font, the picture loads nothing from outside.
    svg = re.sub(r"@font-face \{.*?\}", "", app.export_screenshot(title="doubletrack"), flags=re.S)
    return svg.replace("Fira Code,", "Fira Code, DejaVu Sans Mono, Menlo, Consolas,")


def save(app: App[None], name: str) -> None:
    (IMAGES / f"{name}.svg").write_text(picture(app), "utf-8")


async def play(mechanism: str, pictures: dict[str, str]) -> list[Shot]:
    """Accepts each bid. `pictures` names those to save, by their pages."""
    game = Game(MARKET.name, MARKET, usual(mechanism), "north")
    app = GameApp(Menu(TREATMENT), lambda face, _: play_on(face, game, Random(0)), pace=0.3)
    shots: list[Shot] = []

    async def hold(seconds: float) -> None:
        await settle(lambda: True)
        shots.append((picture(app), seconds))
        if name := pictures.get(app.page or ""):
            save(app, name)

    async with app.run_test(size=(80, 24)) as pilot:
        await settle(lambda: app.desk and app.desk.deciding)
        while app.page != "result":
            if app.desk and app.desk.deciding:
                await hold(2.5)
                await pilot.press("enter")
            await asyncio.sleep(0.5)
            shots += [(picture(app), 0.35)] * (app.page == "auction")
        await asyncio.sleep(1)
        await hold(6)
        await pilot.press("enter")
        await settle(lambda: app.page == "scene")
        await hold(5)
    return shots


def record(shots: list[Shot]) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, frames = browser.new_page(viewport={"width": 860, "height": 560}), []
        for svg, _ in shots:
            page.set_content(f'<body style="margin: 0; background: #121212">{svg}')
            frames.append(Image.open(io.BytesIO(page.locator("svg").screenshot())).convert("RGB"))
    first, *rest = (frame.quantize(48, dither=Image.Dither.NONE) for frame in frames)
    times = [round(1000 * seconds) for _, seconds in shots]
    first.save(IMAGES / "play.gif", save_all=True, append_images=rest, duration=times, loop=0)


async def watch() -> None:
    async def feed(app: Frame) -> None:
        async with local_game(MARKET, TREATMENT, dict.fromkeys(MARKET.bidders, "sincere")) as game:
            await app.listen(game.connection(None))

    app = WatchApp(feed)
    async with app.run_test(size=(100, 32)):
        await settle(lambda: (seen := app.view.recording) and seen.outcome and seen.benchmark)
        await settle(lambda: True)
        save(app, "watch")


async def phones() -> None:
    """The lesson against bots, played by someone who always asks for one chair."""
    shots = []
    with tempfile.TemporaryDirectory() as folder:
        room = ("room", "lesson", "--start-at", 1, "--port", 0, "--web-port", 0, "--json")
        with started([*COMMAND, *room], cwd=folder, stdout=subprocess.PIPE) as process:
            link = json.loads(process.stdout.readline())["join_url"]
            async with async_playwright() as playwright:
                browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = await browser.new_page(viewport={"width": 390, "height": 720})

                async def press(name: str, shoot: bool = False) -> None:
                    await (control := page.get_by_role("button", name=name)).wait_for()
                    await asyncio.sleep(0.7)
                    shots.extend([await page.screenshot()] if shoot else [])
                    await control.click()
                    await asyncio.sleep(0.7)

                await page.goto(link)
                await page.get_by_label("Name").fill("hare")
                await press("Join")
                for game in range(4):
                    if game % 2 == 0:
                        await press("Ready")
                    await press("Only 1 chair")
                    await press("Send bid")
                    while await _asked_again(page):
                        await press("Send bid", shoot=not shots)
                    await press("Ready", shoot=game == 2)
                await page.get_by_text("Your games").wait_for()
                await page.emulate_media(color_scheme="dark")
                shots.append(await page.screenshot())
    sheet = Image.new("RGB", (len(shots) * 402 - 12, 720), "#888")
    for number, shot in enumerate(shots):
        sheet.paste(Image.open(io.BytesIO(shot)), (402 * number, 0))
    sheet.quantize(128).save(IMAGES / "phones.png", optimize=True)


async def _asked_again(page: Page) -> bool:
    await page.locator("#hint.yours, #headline").wait_for()
    return not await page.locator("#headline").count()


if __name__ == "__main__":
    asyncio.run(phones())
    record(asyncio.run(play("spdt", {"auction": "bidding", "result": "result"})))
    asyncio.run(play("idt", {"scene": "payoffs"}))
    asyncio.run(watch())
