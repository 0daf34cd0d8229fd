"""`doubletrack room` as a real process, with phones, a terminal, bots, a projector and a host."""

import asyncio
import contextlib
import json
import subprocess
import zipfile

import pytest
from playwright.async_api import expect

from benchmarks.processes import alive, children, started
from bidder_client.bot import BotPlayer
from bidder_client.links import connection_to
from bidder_client.ui.app import JoinApp
from doubletrack.bots.catalogue import maker
from lab.hosting.local import COMMAND
from tests.support import ui
from tests.support.browser import (
    LAPTOP,
    browsing,
    button,
    is_accessible,
    my_move,
    needs_browser,
    send_to_the_end,
    shows,
)
from tests.support.live import until


@contextlib.contextmanager
def room(folder, *arguments):
    words = [*COMMAND, "room", *arguments, "--db", folder / "room.db", "--json"]
    with started(words, stdout=subprocess.PIPE) as process:
        yield process, json.loads(process.stdout.readline())


ANYWHERE = ("--port", 0, "--web-port", 0, "--pace", 0, "--deadline", 300)


def bot(link, name, strategy="sincere"):
    connection = connection_to(link, None, None, name)
    return asyncio.create_task(BotPlayer(connection, maker(strategy)).play())


@needs_browser
async def test_a_phone_a_terminal_and_a_bot_share_an_auction_through_a_crash(tmp_path):
    async with browsing() as browser:
        with room(tmp_path, "--start-at", 3, *ANYWHERE) as (process, line):
            link = line["join_url"]
            phone = await browser.guest(link, "<i>שרה")
            await shows(phone, "cannot begin with a punctuation mark")
            await phone.get_by_label("Name").fill("fox (BOT)")
            await button(phone, "Join").tap()
            await shows(phone, "Only a bot may have")
            await phone.get_by_label("Name").fill("שרה <i>")
            await button(phone, "Join").tap()
            await shows(phone, "1 of 3 are here")
            await is_accessible(phone)
            playing = bot(link, "ada (bot)")
            async with JoinApp(connection_to(link, None, None)).run_test() as pilot:
                await ui.sees(pilot.app, "Your name")
                await pilot.press(*"Tom", "enter")
                await ui.my_move(pilot.app)
                assert set(pilot.app.desk.seat.rivals) == {"שרה <i>", "ada (bot)", "fox (bot)"}
                await my_move(phone)
                pages = children(process)
                process.kill()
                await until(lambda: not any(map(alive, pages)))
                await shows(phone, "Connection lost")
                with room(tmp_path) as (_, again):
                    assert again["join_url"] == link
                    await asyncio.gather(send_to_the_end(phone), ui.press_enter_to_the_end(pilot))
                    await expect(phone.locator("#standings tbody tr")).to_have_count(3)
                    await ui.sees(pilot.app, "Standings")
                    await is_accessible(phone)
                    # The QR code is scanned again, which opens a new tab.
                    second = await phone.context.new_page()
                    await second.goto(link)
                    await button(second, "Carry on as שרה <i>").tap()
                    await button(second, "Ready").tap()
                    await ui.read_the_bill(pilot)
                    await shows(second, "Game 2 · you are שרה <i>")
            playing.cancel()


@needs_browser
async def test_a_teacher_runs_the_lesson_from_the_hosts_page(tmp_path):
    async with browsing() as browser:
        with room(tmp_path, "lesson", *ANYWHERE) as (_, line):
            link = line["join_url"]
            wall = await browser.open(line["projector_url"], LAPTOP)
            host = await browser.open(line["host_url"], LAPTOP)
            pupil, troll = [await browser.guest(link, name) for name in ("Ann", "troll")]
            playing = [bot(link, name) for name in ("Bo", "Cy")]
            await shows(wall, f"{line['join_code']} 4 here")
            assert "#" not in host.url
            await button(host, "Remove troll").click()
            await is_accessible(host)
            await button(host, "Yes").click()
            await shows(troll, "The host has removed you")
            await button(host, "Close the door").click()
            await shows(wall, "The door is closed")
            await troll.get_by_label("Name").fill("troll 2")
            await button(troll, "Join").tap()
            await shows(troll, "This room is closed")
            await is_accessible(wall)
            await host.get_by_label("Message").fill("Phones out")
            await button(host, "Send").click()
            await shows(pupil, "Phones out")
            await button(host, "Start").click()
            for game in range(1, 5):
                if game % 2:
                    await shows(pupil, "Five chairs" if game == 1 else "Now with a rebate")
                    await button(pupil, "Ready").tap()
                await shows(pupil, f"Game {game} of 4")
                await my_move(pupil)
                if game == 3:
                    await button(host, "Pause").click()
                    await shows(pupil, "Paused.")
                    await button(host, "Resume").click()
                await button(pupil, "Only 1 chair").tap()
                await expect(pupil.get_by_label("1 chair", exact=True)).to_be_checked()
                await send_to_the_end(pupil)
                if game in (1, 3):
                    await shows(wall, "The dashed line is VCG" if game == 3 else "Sold")
                    assert ("VCG" in await wall.inner_text("#main")) == (game == 3)
                if game == 3:
                    await button(host, "Watch 1").click()
                    await shows(host, "✗ regret")
                    await asyncio.gather(is_accessible(host), is_accessible(wall))
                    assert await wall.evaluate("document.documentElement.scrollHeight") <= 800
                await button(pupil, "Ready").tap()
            await asyncio.gather(*playing)
            for page in (pupil, wall, host):
                await shows(page, "People lied in 2 of their 6 games, and gained in 2.")
                await shows(page, "People lied in 2 of their 6 games, and gained in 0.")
                await is_accessible(page)
            await host.get_by_label("Game", exact=True).fill("1")
            await button(host, "Void").click()
            await button(host, "Yes").click()
            for page in (pupil, wall):
                await shows(page, "People lied in 1 of their 3 games, and gained in 1.")
            saved = {}
            for what in ("export", "report"):
                async with host.expect_download() as download:
                    await button(host, f"Download the {what}").click()
                saved[what] = await (await download.value).path()
            assert b",Ann," in zipfile.ZipFile(saved["export"]).read("outcomes.csv")
            assert "4 finished auctions" in saved["report"].read_text("utf-8")


def test_the_command_says_who_can_join_and_how_to_go_on(tmp_path):
    words = [*COMMAND, "room", "--port", 0, "--web-port", 0]
    with started(words, stdout=subprocess.PIPE, cwd=tmp_path, encoding="utf-8") as process:
        said = ""
        while "--host 0.0.0.0" not in said:
            said += process.stdout.readline() or pytest.fail(said)
        assert {
            each.laddr.ip
            for p in (process, *children(process))
            for each in p.net_connections()
            if each.status == "LISTEN"
        } == {"127.0.0.1"}
    (journal,) = tmp_path.glob("room-*.db")
    assert f"doubletrack room --db {journal.name}" in said
    assert "Join: http://127.0.0.1:" in said
    assert "█▄▄▄█" in said


def test_a_wrong_room_is_refused_with_its_cause(cli):
    assert "its own mechanisms" in cli("room", "lesson", "--mechanism", "idt")[2]
    assert "sells units of one item" in cli("room", "--mechanism", "clinch")[2]
    assert "200" in cli("room", "--start-at", 201)[2]
