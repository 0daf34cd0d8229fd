"""The markets of a sealed-bid auction: the items go where the sheets add up to the most."""

from collections.abc import Mapping
from functools import cache

from doubletrack.auction.payments import Ending, Endings, Party
from doubletrack.auction.rules import Terms
from doubletrack.items import Bundle, left_over
from doubletrack.solvers.welfare import efficient
from doubletrack.valuations import Valuation


def open_sheets(terms: Terms, sheets: Mapping[str, Valuation]) -> Endings:
    """Each market is an integer program, so it is solved only if it is asked for."""

    def share_out(without: str | None) -> dict[str, Bundle]:
        if without is not None and not any((main := ending(None).bundles)[without]):
            return {name: main[name] for name in terms.bidders if name != without}
        names = terms.lineup(without)
        _, bundles = efficient([*(sheets[name] for name in names), terms.seller])
        return dict(zip(names, bundles, strict=False))

    @cache
    def ending(without: str | None) -> Ending:
        won = share_out(without)
        unsold = left_over(terms.items.supply, won.values())
        bundles: dict[Party, Bundle] = {name: won[name] for name in terms.bidders if name in won}
        worth: dict[Party, int] = {name: sheets[name].value(x) for name, x in won.items()}
        return Ending(None, bundles | {None: unsold}, worth | {None: terms.seller.value(unsold)})

    return ending
