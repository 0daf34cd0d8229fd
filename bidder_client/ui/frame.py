"""What every app has: a title bar, a banner, pages, help, themes, and a way to the server."""

import asyncio
from collections.abc import Iterable
from contextlib import aclosing
from pathlib import Path
from typing import ClassVar

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.geometry import Size
from textual.widget import Widget
from textual.widgets import ContentSwitcher, Static

from bidder_client.connection import Connection, Lost
from bidder_client.desk.visit import LOST
from bidder_client.ui.dialogs import Help
from bidder_client.ui.footer import KeyFooter
from bidder_client.ui.session_pages import MessagePage
from doubletrack.language import N_, _, pgettext
from doubletrack.phrasing import sentences
from doubletrack.wire import messages as wire
from doubletrack.wire import requests

STYLES = Path(__file__).parent / "app.tcss"
_LEAST_WIDTH, _LEAST_HEIGHT = 80, 24


class Frame(App[None]):
    """The base of every terminal app. A subclass lists its `pages`, and overrides `receive`.

    `listen` runs a connection: its messages go to `receive`, and whatever is given to `send` goes
    back. `turn_to` shows one page at a time.
    """

    CSS_PATH = [STYLES]  # noqa: RUF012
    ENABLE_COMMAND_PALETTE = False
    AUTO_FOCUS = "*"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (110, "-wide")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("question_mark", "help", N_("Help")),
        Binding("d", "toggle_dark", show=False),
        Binding("ctrl+q", "quit", N_("Quit"), priority=True),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]
    help_text = ""

    def __init__(self) -> None:
        super().__init__()
        self.message_page = MessagePage()
        self.failure: Exception | None = None
        """What the command should report once the app has closed."""
        self._outbox = asyncio.Queue[requests.Request]()
        self._switcher = ContentSwitcher(initial="message")
        self._banner = Static(id="banner", markup=False)
        self._cramped = Static(id="cramped", markup=False)
        self._title, self._status = (
            Static(id="title", markup=False),
            Static(id="status", markup=False),
        )
        self._lost = False
        self._paused: str | None = None

    def pages(self) -> Iterable[Widget]:
        return ()

    def compose(self) -> ComposeResult:
        yield Horizontal(self._title, self._status, id="top")
        yield self._cramped
        yield self._banner
        with self._switcher:
            yield self.message_page
            yield from self.pages()
        yield KeyFooter()

    @property
    def page(self) -> str | None:
        return self._switcher.current

    def turn_to(self, page: Widget) -> None:
        if self.page != page.id:
            while len(self.screen_stack) > 1:
                self.pop_screen()
            self._switcher.current = page.id
            candidates = [page, *page.walk_children(Widget)]
            self.screen.set_focus(
                next((each for each in candidates if each.focusable and each.display), None)
            )
            self.refresh_bindings()

    def say(self, text: str) -> None:
        self.message_page.show(text)
        self.turn_to(self.message_page)

    def set_heading(self, title: str | None = None, status: str | None = None) -> None:
        for bar, text in ((self._title, title), (self._status, status)):
            if text is not None and text != bar.content:
                bar.update(text)

    def set_paused(self, why: str | None) -> None:
        self._paused = why
        self._banner.update(_(LOST) if self._lost else sentences(_("Paused."), why or ""))
        self._banner.display = self._lost or why is not None

    def show_link(self, lost: bool) -> None:
        self._lost = lost
        self.set_paused(self._paused if lost else None)

    def send(self, request: requests.Request) -> None:
        self._outbox.put_nowait(request)

    def receive(self, message: wire.Message) -> None:
        raise NotImplementedError

    async def listen(self, connection: Connection) -> None:
        """Pass on the server's messages, and send this app's requests in order."""

        async def drain() -> None:
            while True:
                await connection.send(await self._outbox.get())

        connection.face = "browser" if self.is_web else "terminal"
        self._outbox = asyncio.Queue()
        sender = asyncio.create_task(drain())
        try:
            async with aclosing(connection.events()) as events:
                async for event in events:
                    if not self.is_running:
                        return
                    if isinstance(event, Lost | wire.Welcome):
                        self.show_link(lost=isinstance(event, Lost))
                    if not isinstance(event, Lost):
                        self.receive(event)
                    if isinstance(event, wire.Welcome):  # It may have changed the language.
                        self._check_size(self.size)
                        self.refresh_bindings()
                    # After an experiment's last page the host can still change what is paid.
                    if isinstance(event, wire.Finished) and not event.text:
                        return
        finally:
            sender.cancel()

    def on_resize(self, event: events.Resize) -> None:
        self._check_size(event.size)

    def _check_size(self, size: Size) -> None:
        width, height = size
        self._cramped.display = width < _LEAST_WIDTH or height < _LEAST_HEIGHT
        # Translators: the sizes are as in 80×24, and ? is a key.
        told = _("Enlarge this window from {size} to {least}. ? lists the keys.")
        least = f"{_LEAST_WIDTH}×{_LEAST_HEIGHT}"
        self._cramped.update(told.format(size=f"{width}×{height}", least=least))

    def on_app_blur(self) -> None:
        """Stay awake: a blurred app stops updating its keys, and in a browser it starts so."""
        self.post_message(events.AppFocus())

    def get_key_display(self, binding: Binding) -> str:
        named = {
            # Translators: the names of keys, in the row of keys. Keep them short.
            "enter": pgettext("key", "enter"),
            "space": pgettext("key", "space"),
            "escape": pgettext("key", "esc"),
        }
        return named.get(binding.key) or super().get_key_display(binding)

    def action_help(self) -> None:
        if not isinstance(self.screen, Help):
            self.push_screen(Help(self.help_text))
