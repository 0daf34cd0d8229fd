"""Draws a session's groups, markets and paid periods, once it is known who is there."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from doubletrack.errors import InputError, located
from doubletrack.files.validation import validate
from doubletrack.markets.market import Market
from doubletrack.markets.spec import MarketSpec
from doubletrack.strategy import seat_seed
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


def participant_name(number: int, among: int) -> str:
    return f"P{number:0{max(2, len(str(among)))}}"


@dataclass(frozen=True)
class Design:
    """An experiment with everything that its file refers to."""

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
        for each, count in zip(planned, self._shares(planned, len(people)), strict=True):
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

    def _shares(self, planned: list["Planned"], people: int) -> list[int]:
        """Between subjects, people are dealt a group at a time, so that no treatment is lost."""
        shares, between = [0] * len(planned), self.experiment.design == "between"
        turns = [
            (place // unit if between else 0, matching_group)
            for matching_group, (treatments, size) in enumerate(planned)
            for unit in [_whole_groups(self.experiment, treatments)]
            for place in range(size)
        ]
        # Matching groups are filled in waves: one for each arm, and then the next.
        wave = len(self.experiment.arms)
        for _, matching_group in sorted(turns, key=lambda turn: (turn[1] // wave, turn))[:people]:
            shares[matching_group] += 1
        return shares

    def _matching_group(
        self, index: int, members: list[str], planned: "Planned", seed: int, numbers: "_Numbering"
    ) -> MatchingGroupPlan:
        experiment, rng = self.experiment, Random(f"{seed}/matching/{index}")
        turns = [(n, nth) for n in planned.treatments for nth in range(experiment.parts[n].periods)]
        # Places beyond the members are empty, and are matched like people.
        unit = _whole_groups(experiment, planned.treatments)
        try:
            matched = self._matched(-(-len(members) // unit) * unit, turns, rng)
        except InputError:
            matched = self._matched(planned.size, turns, rng)
        periods = []
        for number, ((treatment, nth), grouping) in enumerate(zip(turns, matched, strict=True), 1):
            part, groups = experiment.parts[treatment], []
            for places in grouping:
                seated = [members[place] if place < len(members) else None for place in places]
                if any(seated):
                    group, rank = numbers.next(number, treatment)
                    if not experiment.values.same_across_treatments:
                        market = self._market(part, seed, number, group)
                    else:
                        among = rank if experiment.design == "between" else group
                        market = self._market(part, seed, nth + 1, among)
                    bots_seed = seat_seed(seed, f"bots/{number}/{group}")
                    groups.append(self._group(group, market, seated, part, bots_seed))
            paid = nth >= part.practice_periods
            periods.append(
                PeriodPlan(number=number, treatment=treatment, paid=paid, groups=tuple(groups))
            )
        return MatchingGroupPlan(members=tuple(sorted(members)), periods=tuple(periods))

    def _matched(self, places: int, turns: list[tuple[int, int]], rng: Random) -> list[Grouping]:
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
            if strategy is None and (person := next(waiting)):
                people[bidder.name] = person
            elif strategy is None and self.experiment.short_group == "smaller":
                continue
            elif strategy is None:
                strategy = "sincere"
                filled.append(bidder.name)
            bidders.append(bidder.model_copy(update={"strategy": strategy}))
            roles |= {bidder.name: seat.role} if seat.role else {}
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


class Planned(NamedTuple):
    """A matching group's treatments, in order, and its number of people."""

    treatments: list[int]
    size: int


def _whole_groups(experiment: Experiment, treatments: list[int]) -> int:
    """The fewest people who fill whole groups in each of these treatments."""
    return math.lcm(*(len(part.people) for part in experiment.parts_of(treatments)))


def matching_group_sizes(experiment: Experiment) -> list[Planned]:
    arms, total = experiment.arms, experiment.participants
    matching_groups: list[Planned] = []
    seated = 0
    while seated < total:
        lap, turn = divmod(len(matching_groups), len(arms))
        first = lap % len(arms[turn]) if experiment.rotate_order else 0
        treatments = arms[turn][first:] + arms[turn][:first]
        unit = _whole_groups(experiment, treatments)
        usual = unit if experiment.matching == "partner" else -(-total // len(arms))
        size = experiment.matching_group_size or usual
        if size % unit:
            raise InputError(
                f"a matching group of {size} people cannot be split into groups of {unit}; "
                "change 'participants', 'matching_group_size' or 'group_size'"
            )
        matching_groups.append(Planned(treatments, size))
        seated += size
    if seated != total:
        raise InputError(
            f"{total} participants do not fill whole matching groups of {size}; the next fit is "
            f"{seated}. Plan for that: a session can start with fewer"
        )
    if len(matching_groups) < len(arms):
        raise InputError(f"{len(arms)} arms between subjects need {len(arms)} matching groups")
    return matching_groups
