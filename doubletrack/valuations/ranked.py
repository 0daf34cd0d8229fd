"""The kinds `additive` and `kits`, which take the best few units of a group of items.

Demand has the form of Eickhoff et al., section 2: items taken in full, and items tied at the
margin with a count. Items that cost nothing may be added freely.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from operator import mul, sub

from doubletrack.bids.bid import Bid
from doubletrack.items import Bundle, Items, Prices, all_bundles
from doubletrack.valuations.base import Limit, Offer, Valuation
from doubletrack.valuations.networks import Choice, cheapest_items, independent, linked
from doubletrack.valuations.spec import ValuationSpec

_FIRST_LOOK = 8


Lead = tuple[list[tuple[int, int]], list[int]]
"""The best of a group at some prices, best first. A margin is a value less a price.

First (margin, item), as far as any that matters; then the margins of the best `cap` units.
"""


def _choice(lead: Lead, low: int, high: int) -> Choice:
    """To take `low` to `high` units: all that beats the last one's margin, and its ties."""
    if not high:
        return (), (), 0, 0
    ranked, best = lead
    last = best[high - 1]
    whole, tied = [], []
    for margin, item in ranked:
        if margin > last:
            whole.append(item)
        elif margin == last:
            tied.append(item)
        else:
            break
    taken = best.index(last)
    return tuple(whole), tuple(tied), low - taken, high - taken


class _Group:
    """Items of which the best `cap` units count."""

    def __init__(self, members: Sequence[int], worth: list[int], cap: int, supply: Bundle) -> None:
        self.members = sorted(members, key=worth.__getitem__, reverse=True)
        self.worth = [worth[item] for item in self.members]
        self.cap = cap
        self.supply = supply
        self._last: tuple[list[int] | None, Lead] = None, ([], [])

    def use(self, bundle: Bundle) -> tuple[int, int]:
        """How many units of the bundle count, and what they are worth."""
        room, value = self.cap, 0
        for item, worth in zip(self.members, self.worth, strict=True):
            if (units := bundle[item]) >= room:
                return self.cap, value + room * worth
            room -= units
            value += units * worth
        return self.cap - room, value

    def lead(self, prices: Prices, lowest: int, useful: float = -math.inf) -> Lead:
        """In a long list, items worth too little to lead, or to be `useful`, are skipped."""
        size, count = len(self.members), _FIRST_LOOK
        while count < size and size > 3 * _FIRST_LOOK:
            looked = zip(self.worth, self.members[:count], strict=False)
            _, best = lead = self._best([(worth - prices[item], item) for worth, item in looked])
            bar = max(useful, best[-1]) if best and len(best) == self.cap else useful
            if self.worth[count] - lowest < bar:
                return lead
            count *= 3
        return self._lead_of_all([prices[item] for item in self.members])

    def _lead_of_all(self, prices: list[int]) -> Lead:
        """One track often stands still while the other moves, so the last answer is kept."""
        then, lead = self._last
        if prices != then:
            margins = list(map(sub, self.worth, prices))
            # Numbers are quicker to sort than pairs, and most items can then be left out.
            bar = sorted(margins)[-self.cap] if self.cap < len(margins) else -math.inf
            pairs = zip(margins, self.members, strict=True)
            lead = self._best([pair for pair in pairs if pair[0] >= bar])
            self._last = prices, lead
        return lead

    def _best(self, ranked: list[tuple[int, int]]) -> Lead:
        ranked.sort(reverse=True)
        best: list[int] = []
        room = self.cap
        for margin, item in ranked:
            if (units := self.supply[item]) >= room:
                return ranked, best + [margin] * room
            best += [margin] * units
            room -= units
        return ranked, best


class Additive(Valuation):
    """The sum of the bundle's `cap` most valuable units."""

    def __init__(self, spec: ValuationSpec, items: Items) -> None:
        super().__init__(spec, items)
        self._worth = self._unit_values()
        wanted = [item for item, value in enumerate(self._worth) if value]
        cap = sum(items.supply) if spec.cap is None else spec.cap
        self._group = _Group(wanted, self._worth, cap, items.supply)

    def value(self, bundle: Bundle) -> int:
        return self._group.use(bundle)[1]

    def program(self) -> tuple[list[Offer], list[Limit]]:
        return self._offers, [Limit(dict.fromkeys(range(len(self._offers)), 1), self._group.cap)]

    def _compact_peak(self, prices: Prices) -> tuple[int, Bid]:
        lowest, free = cheapest_items(prices)
        _, best = lead = self._group.lead(prices, lowest, useful=0)
        gainful = best if best and best[-1] > 0 else [margin for margin in best if margin > 0]
        choice = _choice(lead, len(gainful), len(gainful) + best.count(0))
        return sum(gainful), independent(self.items.supply, free, choice)


class Kits(Valuation):
    """The best `cap` units of each track, plus `bonus` for each complete pair among them."""

    def __init__(self, spec: ValuationSpec, items: Items) -> None:
        super().__init__(spec, items)
        self._worth = self._unit_values()
        self._cap = 1 if spec.cap is None else spec.cap
        self._groups = [
            _Group(
                [item for item, its in enumerate(items.tracks) if its == track],
                self._worth,
                self._cap,
                items.supply,
            )
            for track in (1, 2)
        ]

    def value(self, bundle: Bundle) -> int:
        first, second = self._groups
        (units_1, value_1), (units_2, value_2) = first.use(bundle), second.use(bundle)
        return value_1 + value_2 + self.spec.bonus * min(units_1, units_2)

    def _all_values(self) -> list[int]:
        parts, places = _by_track(self.items.supply, self.items.tracks)
        first, second = (list(map(self._groups[t].use, parts[t])) for t in (0, 1))
        bonus, values = self.spec.bonus, []
        for place_1, place_2 in places:
            (units_1, value_1), (units_2, value_2) = first[place_1], second[place_2]
            values.append(value_1 + value_2 + bonus * (units_1 if units_1 < units_2 else units_2))
        return values

    def program(self) -> tuple[list[Offer], list[Limit]]:
        offers = [Offer((item,), value) for item, value in enumerate(self._worth)]
        limits = []
        for group in self._groups:
            limits.append(Limit(dict.fromkeys(group.members, 1), self._cap))
            limits.append(Limit(dict.fromkeys(group.members, -1) | {len(offers): 1}, 0))
        return [*offers, Offer((), self.spec.bonus)], limits

    def _compact_peak(self, prices: Prices) -> tuple[int, Bid]:
        """The k-th best units of the two tracks make the k-th kit, which is decided alone."""
        lowest, free = cheapest_items(prices)
        first, second = self._groups[0].lead(prices, lowest), self._groups[1].lead(prices, lowest)
        bonus = self.spec.bonus
        surplus = low_1 = high_1 = low_2 = high_2 = low_gap = high_gap = 0
        for a, b in zip_longest(first[1], second[1], fillvalue=-bonus - 1):
            both = a + b + bonus
            top = max(0, a, b, both)
            surplus += top
            low_1 += top not in (0, b)
            low_2 += top not in (0, a)
            high_1 += top in (a, both)
            high_2 += top in (b, both)
            low_gap += -1 if top == b else top not in (0, both)
            high_gap += 1 if top == a else -(top not in (0, both))

        choices = _choice(first, low_1, high_1), _choice(second, low_2, high_2)
        supply = self.items.supply
        if (low_gap, high_gap) == (low_1 - high_2, high_1 - low_2):
            return surplus, independent(supply, free, *choices)
        # The gap is between the tracks' counts, of which the items taken whole settle a part.
        ahead = (high_1 - choices[0][3]) - (high_2 - choices[1][3])
        return surplus, linked(supply, free, *choices, low_gap - ahead, high_gap - ahead)


@lru_cache(maxsize=16)
def _by_track(
    supply: Bundle, tracks: tuple[int, ...]
) -> tuple[list[list[Bundle]], list[tuple[int, ...]]]:
    """Each track's own bundles, and for every bundle, the places of its two parts among those."""
    parts, places = [], []
    for track in (1, 2):
        mask = [its == track for its in tracks]
        own = {part: place for place, part in enumerate(all_bundles(tuple(map(mul, supply, mask))))}
        parts.append(list(own))
        places.append([own[tuple(map(mul, bundle, mask))] for bundle in all_bundles(supply)])
    return parts, list(zip(*places, strict=True))
