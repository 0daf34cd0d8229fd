"""Draws a session's groups, markets and paid periods, once it is known who is there."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from doubletrack.errors import InputError, located
from doubletrack.markets.market import Market
from doubletrack.markets.spec import MarketSpec
from doubletrack.strategy import seat_seed
from doubletrack.validation import validate
from server.design.experiment import Experiment, Part
from server.design.matching import Grouping, groupings, groupings_by_role
from server.design.plan import (
    GroupPlan,
    ListedMarket,
    MatchingGroupPlan,
    PeriodPlan,
    Recipe,
    Schedule,
    Texts,
)
from server.design.sizes import Planned, matching_group_sizes, shares, whole_groups


def participant_name(number: int, among: int) -> str:
    return f"P{number:0{max(2, len(str(among)))}}"


class _Turn(NamedTuple):
    """A period, as the `nth` of its treatment, from 0."""

    treatment: int
    nth: int


@dataclass(frozen=True)
class Design:
    """An experiment with everything that its file refers to: its table of values and its texts.

    `load_design` reads one from a file, and `of` from a journal's `recipe`. Once it is known who
    has come, `schedule` draws who meets whom, and their markets; online, `next_group` does so for
    one matching group at a time. The same people and seed always give the same draws.
    """

    experiment: Experiment
    table: dict[tuple[int, int | None], Market] | None = None
    texts: Texts = field(default_factory=Texts)
    own_words: tuple[tuple[str | None, object], ...] = ()
    """For each treatment, the instructions and the quiz if the experimenter wrote them."""
    earlier: "Design | None" = None
    """A built-in design as it was first released."""

    @classmethod
    def of(cls, recipe: Recipe) -> "Design":
        table = {(row.period, row.group): Market(row.market) for row in recipe.table}
        return cls(validate(Experiment, recipe.experiment), table or None)

    def recipe(self) -> Recipe:
        listed = (self.table or {}).items()
        return Recipe(
            experiment=self.experiment.model_dump(mode="json", by_alias=True, exclude_unset=True),
            table=tuple(ListedMarket(period=p, group=g, market=m.spec) for (p, g), m in listed),
        )

    def full_schedule(self, seed: int = 0) -> Schedule:
        """For a full room, to find what the keys alone do not show."""
        count = self.experiment.participants
        return self.schedule([participant_name(n + 1, count) for n in range(count)], seed)

    def schedule(self, people: list[str], seed: int) -> Schedule:
        """Seat `people`. If they are too few, the last matching groups are short."""
        waiting = Random(f"{seed}/cohorts").sample(people, len(people))
        numbers, planned = _Numbering(), matching_group_sizes(self.experiment)
        matching_groups: list[MatchingGroupPlan] = []
        for each, count in zip(planned, shares(self.experiment, len(people)), strict=True):
            members, waiting = waiting[:count], waiting[count:]
            if members:
                matching_groups.append(
                    self._matching_group(len(matching_groups), members, each, seed, numbers)
                )
        return self._with_draws(matching_groups, seed)

    def next_group(
        self, formed: Sequence[MatchingGroupPlan], people: list[str], seed: int
    ) -> Schedule:
        """Online: seat `people` as the matching group that follows those already `formed`."""
        planned = matching_group_sizes(self.experiment)[len(formed)]
        matching_group = self._matching_group(
            len(formed), people, planned, seed, _Numbering(formed)
        )
        return self._with_draws([matching_group], seed)

    def _with_draws(self, matching_groups: list[MatchingGroupPlan], seed: int) -> Schedule:
        lottery, dice = {}, {}
        for matching_group in matching_groups:
            paid = [period.number for period in matching_group.periods if period.paid]
            for member in matching_group.members:
                lottery[member] = tuple(Random(f"{seed}/pay/{member}").sample(paid, len(paid)))
                if price_list := self.experiment.price_list:
                    rng = Random(f"{seed}/dice/{member}")
                    dice[member] = rng.randint(1, price_list.rows), rng.randint(1, price_list.rows)
        return Schedule(matching_groups=tuple(matching_groups), lottery=lottery, dice=dice)

    def _matching_group(
        self, index: int, members: list[str], planned: Planned, seed: int, numbers: "_Numbering"
    ) -> MatchingGroupPlan:
        parts, rng = self.experiment.parts, Random(f"{seed}/matching/{index}")
        turns = [_Turn(n, nth) for n in planned.treatments for nth in range(parts[n].periods)]
        # Places beyond the members are empty, and are matched like people.
        unit = whole_groups(self.experiment, planned.treatments)
        fewest_places = math.ceil(len(members) / unit) * unit
        try:
            matched = self._matched(fewest_places, turns, rng)
        except InputError:
            matched = self._matched(planned.size, turns, rng)
        in_place = dict(enumerate(members))
        periods = []
        for number, (turn, grouping) in enumerate(zip(turns, matched, strict=True), 1):
            seating = [[in_place.get(place) for place in places] for places in grouping]
            periods.append(self._period(number, turn, seating, seed, numbers))
        return MatchingGroupPlan(members=tuple(sorted(members)), periods=tuple(periods))

    def _period(
        self,
        number: int,
        turn: _Turn,
        seating: list[list[str | None]],
        seed: int,
        numbers: "_Numbering",
    ) -> PeriodPlan:
        experiment, groups = self.experiment, []
        part = experiment.parts[turn.treatment]
        for seated in filter(any, seating):
            group, rank = numbers.next(number, turn.treatment)
            if experiment.values.same_across_treatments:
                among = rank if experiment.design == "between" else group
                market = self._market(part, seed, turn.nth + 1, among)
            else:
                market = self._market(part, seed, number, group)
            bots_seed = seat_seed(seed, f"bots/{number}/{group}")
            groups.append(self._group(group, market, seated, part, bots_seed))
        paid = turn.nth >= part.practice_periods
        return PeriodPlan(number=number, treatment=turn.treatment, paid=paid, groups=tuple(groups))

    def _matched(self, places: int, turns: list[_Turn], rng: Random) -> list[Grouping]:
        experiment = self.experiment
        roles = [experiment.parts[treatment].people for treatment, _ in turns]
        if all(len(set(each)) == 1 for each in roles):
            return groupings(experiment.matching, places, list(map(len, roles)), rng)
        shifts = [nth * experiment.rotate_roles for _, nth in turns]
        return groupings_by_role(experiment.matching, places, roles, shifts, rng)

    def _market(self, part: Part, seed: int, period: int, group: int) -> MarketSpec:
        market = self._listed(part, period, group) or part.values.market(
            f"{seed}/{period}/{group}{self._stream(part)}", [seat.values for seat in part.seats]
        )
        # The usual name would tell participants the seed.
        unit = self.experiment.amounts
        shown = {"name": "", "unit": unit.step, "currency": unit.currency}
        return market.spec.model_copy(update=shown)

    def _stream(self, part: Part) -> str:
        """Parts with other distributions draw apart, or one's values would tell of another's."""
        draws = [[seat.values for seat in each.seats] for each in self.experiment.parts]
        first = draws.index([seat.values for seat in part.seats])
        return f"/{first}" if first else ""

    def _listed(self, part: Part, period: int, group: int) -> Market | None:
        if self.table is None:
            return None
        with located(f"{self.experiment.values.table}: period {period}, group {group}"):
            listed = self.table.get((period, group)) or self.table.get((period, None))
            if listed is None:
                raise InputError("the table has no values for this; add its rows")
            if len(listed.bidders) != len(part.seats):
                raise InputError(f"{len(listed.bidders)} bidders do not fill the group_size")
            if listed.strategies:
                raise InputError("bots are set by a treatment's 'bots', not in the table")
        return listed

    def _group(
        self, number: int, market: MarketSpec, seated: list[str | None], part: Part, seed: int
    ) -> GroupPlan:
        waiting, bidders, people, filled = iter(seated), [], {}, []
        roles: dict[str, str] = {}
        for seat, bidder in zip(part.seats, market.bidders, strict=True):
            strategy = seat.bot
            if strategy is None:
                if person := next(waiting):
                    people[bidder.name] = person
                elif self.experiment.short_group == "smaller":
                    continue
                else:
                    strategy = "sincere"
                    filled.append(bidder.name)
            bidders.append(bidder.model_copy(update={"strategy": strategy}))
            if seat.role:
                roles[bidder.name] = seat.role
        market = market.model_copy(update={"bidders": tuple(bidders)})
        return GroupPlan(
            number=number,
            market=market,
            people=people,
            seed=seed,
            roles=roles,
            filled=tuple(filled),
        )


class _Numbering:
    """Groups are numbered within a period, and also within a period's treatment."""

    def __init__(self, formed: Sequence[MatchingGroupPlan] = ()) -> None:
        self._counts = Counter[tuple[int, int | None]]()
        for period in (period for matching_group in formed for period in matching_group.periods):
            for _ in period.groups:
                self.next(period.number, period.treatment)

    def next(self, period: int, treatment: int) -> tuple[int, int]:
        self._counts.update([(period, None), (period, treatment)])
        return self._counts[period, None], self._counts[period, treatment]
