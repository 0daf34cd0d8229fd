"""Which seats a strategy takes, and who sits in the others."""

from collections.abc import Mapping
from itertools import cycle
from typing import NamedTuple

from doubletrack.auction.outcome import Outcome
from doubletrack.bots.groups import Cartel, ColludingLosers, GroupStrategy, Shills
from doubletrack.errors import InputError
from doubletrack.markets.market import Market
from doubletrack.research.contest import Contest
from doubletrack.research.entrants import Entrant
from doubletrack.strategy import Strategy


class Seating(NamedTuple):
    market: Market
    """With any seats that shills add."""
    owners: dict[str, str]
    """The strategy's seats, each with the bidder who gets what it wins."""
    rivals: dict[str, Entrant]


def seating(contest: Contest, entrant: Entrant, market: Market, sincere: Outcome) -> Seating:
    """For one of a tournament's strategies. `sincere` is the run in which everyone is."""
    strategy, bidders = entrant.make(), market.bidders
    size, first = _seats_of(strategy, contest), bidders[0]
    if isinstance(strategy, Shills):
        names = [f"{first}'s shill" + f" {n}" * (n > 1) for n in range(1, size)]
        shills = [market.spec.bidders[0].model_copy(update={"name": name}) for name in names]
        market = Market(market.spec.model_copy(update={"bidders": (*market.spec.bidders, *shills)}))
        owners = dict.fromkeys([first, *names], first)
    else:
        order = list(bidders)
        if isinstance(strategy, ColludingLosers):
            order.sort(key=lambda name: sincere.payoffs[name] or 0)
        owners = {name: name for name in order[:size]}
    others = [name for name in bidders if name not in owners]
    return Seating(market, owners, dict(zip(others, cycle(contest.rivals), strict=False)))


def _seats_of(strategy: Strategy, contest: Contest) -> int:
    if contest.seats:
        return contest.seats
    if isinstance(strategy, Shills | ColludingLosers):
        return 2
    if isinstance(strategy, Cartel) and not strategy.partners:
        return contest.draw.bidders
    return max(2, 1 + len(strategy.partners)) if isinstance(strategy, GroupStrategy) else 1


def check_seats(contest: Contest) -> None:
    """Refuses a tournament in which a strategy or a rival would have no seat."""
    bidders, rivals = contest.draw.bidders, len(contest.rivals)
    if contest.seats and contest.seats > bidders:
        raise InputError(f"seats is {contest.seats}, and bidders is only {bidders}")
    for entrant in contest.rivals:
        refuse_shills(entrant, "be a rival")
    for entrant in contest.strategies:
        strategy = entrant.make()
        taken = 1 if isinstance(strategy, Shills) else min(bidders, _seats_of(strategy, contest))
        if rivals > bidders - taken:
            raise InputError(
                f"{entrant.name} takes {taken} of the {bidders} seats, which leaves "
                f"{bidders - taken} for rivals, not {rivals}; give fewer rivals, or more bidders"
            )


def refuse_shills(entrant: Entrant, what: str) -> None:
    if isinstance(entrant.make(), Shills):
        raise InputError(f"{entrant.name} adds seats to the market, so it cannot {what}")


def bot_for(seat: str, lineup: Mapping[str, Entrant]) -> Strategy:
    """The seats of the `lineup` that play one group strategy are partners."""
    entrant = lineup[seat]
    strategy = entrant.make()
    if isinstance(strategy, GroupStrategy):
        alike = [other for other, each in lineup.items() if each.name == entrant.name]
        strategy.partners = tuple(other for other in alike if other != seat)
        if isinstance(strategy, Cartel) and not strategy.partners:
            return Strategy()  # It would take everyone for a partner.
    return strategy


def bots_for(lineup: Mapping[str, Entrant]) -> dict[str, Strategy]:
    return {seat: bot_for(seat, lineup) for seat in lineup}
