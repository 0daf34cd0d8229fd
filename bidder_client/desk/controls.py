"""The few sentences that differ between a keyboard and a touch screen. Translate them on use."""

from typing import NamedTuple

from doubletrack.language import N_


class Controls(NamedTuple):
    mark_one: str
    mark_all: str
    mark_tiers: str
    losing: str
    not_best: str
    send: str
    send_and_run: str
    send_again: str
    next_market: str
    proxy: str
    stop: str
    give_up: str
    drop_out: str
    take_over: str
    go_on: str
    fill_in: str
    fill_in_steps: str
    confirm: str
    confirm_blanks: str


KEYS = Controls(
    mark_one=N_("Mark with Space the one bundle that you ask for."),
    mark_all=N_("Mark with Space all that you would take at these prices."),
    # Translators: a single letter, here t, is a key, and is the same in every language.
    mark_tiers=N_("Mark what you would take: t marks a row and its equals, Space one row."),
    losing=N_("These marks could make a loss (t on the top row marks the best)."),
    not_best=N_("These marks are not your best (t on the top row marks the best)."),
    send=N_("Enter sends the bid."),
    send_and_run=N_("Enter sends the bid and lets the clock run."),
    send_again=N_("Change your bid, then press Enter."),
    next_market=N_("Enter turns to the next market."),
    proxy=N_("Enter lets your proxy bid on; v changes its values."),
    # Translators: "it" is the running clock.
    stop=N_("Space stops it."),
    give_up=N_("The clock does not stop. Space gives up one unit."),
    drop_out=N_("The clock does not stop. Press Space to drop out."),
    take_over=N_("Press any key to take over."),
    # Translators: "them" is one person or several, who have left the game.
    go_on=N_("Wait for them, or press b to go on with a bot."),
    fill_in=N_("Type a number; Enter moves on. Press s when you are done."),
    fill_in_steps=N_(
        "Type an amount in steps of {step}; Enter moves on. Press s when you are done."
    ),
    # Translators: "it" is a sealed bid. The keys y and n are the same in every language.
    confirm=N_("Press y or Enter to send it, or n to go back."),
    confirm_blanks=N_("Press y to send it anyway, or Enter to go back to the blank."),
)
TOUCH = Controls(
    mark_one=N_("Choose the one bundle that you ask for."),
    mark_all=N_("Tick all that you would take at these prices."),
    mark_tiers=N_("Choose a row and its equals, or tick them one by one."),
    losing=N_("These marks could make a loss. The top row is your best."),
    not_best=N_("These marks are not your best. The top row is."),
    # Translators: "it" is the bid.
    send=N_("Send it when you are sure."),
    send_and_run=N_("Send it and the clock runs, or choose another row."),
    send_again=N_("Change your bid, and send it again."),
    next_market=N_("There is another market to answer first."),
    proxy=N_("Send, and your proxy bids on. You can change its values."),
    # Translators: "it" is the running clock.
    stop=N_("You can stop it."),
    give_up=N_("Your bid stands until you give up a unit."),
    drop_out=N_("Your bid stands until you drop out."),
    take_over=N_("You can take over."),
    # Translators: "them" is one person or several, who have left the game.
    go_on=N_("Wait for them, or go on with a bot."),
    fill_in=N_("Type whole numbers."),
    fill_in_steps=N_("Amounts go in steps of {step}."),
    # Translators: "it" is a sealed bid.
    confirm=N_("Send it?"),
    confirm_blanks=N_("Send it anyway?"),
)
