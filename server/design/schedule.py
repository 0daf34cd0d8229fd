"""Draws a session's groups, markets and paid periods, once it is known who is there."""

import math
from collections import Counter
from dataclasses import dataclass
from random import Random
from statistics import fmean

from doubletrack.audit.conditions import warnings_for
from doubletrack.errors import InputError, located
from doubletrack.files.validation import validate
from doubletrack.markets.market import Market
from doubletrack.markets.spec import MarketSpec
from doubletrack.strategy import seat_seed
from server.design import leaks
from server.design.matching import groupings
from server.design.plan import CohortPlan, GroupPlan, ListedMarket, PeriodPlan, Recipe, Schedule
from server.design.spec import Experiment

_SEATS_TO_SAMPLE = 200


@dataclass(frozen=True)
class Design:
    """An experiment with everything that its file refers to."""

    experiment: Experiment
    table: dict[tuple[int, int | None], Market] | None = None
    own_words: tuple[object, ...] = ()
    """The instructions and quizzes that the experimenter wrote, apart from our defaults."""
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
        people = [str(n) for n in range(self.experiment.participants)]
        return self.schedule(people, seed)

    def warnings(self) -> list[str]:
        """What is allowed, but may not be meant."""
        experiment = self.experiment
        markets = list(self.table.values()) if self.table else [experiment.values.market(0)]
        found = []
        for treatment in experiment.treatments:
            each = (w for market in markets for w in warnings_for(market, treatment.mechanism))
            if first := next(each, None):
                found.append(f"treatment {treatment.name!r}: {first}")
        fixed = [repr(each.name) for each in experiment.treatments if each.ties == "fixed"]
        if fixed and experiment.money.exchange_rate:
            found.append(
                f"in treatment {', '.join(fixed)}, equal bids always go to the same seat, "
                'which then earns more; set ties = "random"'
            )
        if experiment.seed is not None and abs(experiment.seed) < 10**12 and not self.table:
            found.append(
                "a participant who guesses the seed can work out all values; use 13 digits or more"
            )
        # Who meets whom is a matter of chance, so a small design is drawn several times.
        draws = 1 + _SEATS_TO_SAMPLE // (experiment.participants * experiment.periods)
        schedules = list(map(self.full_schedule, range(draws)))
        if share := fmean(leaks.share_that_know_a_rival(experiment, each) for each in schedules):
            found.append(
                f"in about {share:.0%} of later seats, a rival holds values that the participant "
                "has held or watched before; give each auction its own, as with "
                "same_across_treatments = false"
            )
        if experiment.projector and leaks.repeats_values(schedules[0]):
            found.append(
                "the projector shows no auction while its values are yet to be played again"
            )
        return found

    def schedule(self, people: list[str], seed: int) -> Schedule:
        """Seat `people`. If they are too few, the last matching groups are short."""
        experiment = self.experiment
        waiting = Random(f"{seed}/cohorts").sample(people, len(people))
        numbers = _Numbering()
        cohorts: list[CohortPlan] = []
        planned = cohort_sizes(experiment)
        for (treatments, size), count in zip(
            planned, self._shares(planned, len(people)), strict=True
        ):
            members, waiting = waiting[:count], waiting[count:]
            if members:
                rng = Random(f"{seed}/matching/{len(cohorts)}")
                periods = self._periods(members, size, treatments, seed, rng, numbers)
                cohorts.append(CohortPlan(members=tuple(sorted(members)), periods=periods))
        lottery = {}
        for cohort in cohorts:
            paid = [period.number for period in cohort.periods if period.paid]
            for member in cohort.members:
                lottery[member] = tuple(Random(f"{seed}/pay/{member}").sample(paid, len(paid)))
        return Schedule(cohorts=tuple(cohorts), lottery=lottery)

    def _shares(self, planned: list[tuple[list[int], int]], people: int) -> list[int]:
        """Between subjects, people are dealt a group at a time, so that no treatment is lost."""
        shares, between = [0] * len(planned), self.experiment.design == "between"
        turns = [
            (place // unit if between else 0, cohort)
            for cohort, (treatments, size) in enumerate(planned)
            for unit in [people_per_group(self.experiment, treatments[0])]
            for place in range(size)
        ]
        # Matching groups are filled in waves: one for each treatment, and then the next.
        wave = len(self.experiment.treatments) if between else 1
        for _, cohort in sorted(turns, key=lambda turn: (turn[1] // wave, turn))[:people]:
            shares[cohort] += 1
        return shares

    def _periods(
        self,
        members: list[str],
        planned: int,
        treatments: list[int],
        seed: int,
        rng: Random,
        numbers: "_Numbering",
    ) -> tuple[PeriodPlan, ...]:
        experiment = self.experiment
        order = [treatment for treatment in treatments for _ in range(experiment.block)]
        sizes = [people_per_group(experiment, treatment) for treatment in order]
        # Places beyond the members are empty, and are matched like people.
        unit = math.lcm(*sizes)
        try:
            matched = groupings(experiment.matching, -(-len(members) // unit) * unit, sizes, rng)
        except InputError:
            matched = groupings(experiment.matching, planned, sizes, rng)
        periods = []
        for number, (treatment, grouping) in enumerate(zip(order, matched, strict=True), 1):
            groups = []
            for places in grouping:
                seated = [members[place] if place < len(members) else None for place in places]
                if any(seated):
                    group, rank = numbers.next(number, treatment)
                    market = self._market(seed, number, group, rank)
                    bots_seed = seat_seed(seed, f"bots/{number}/{group}")
                    groups.append(self._group(group, market, seated, treatment, bots_seed))
            paid = (number - 1) % experiment.block >= experiment.practice_periods
            periods.append(
                PeriodPlan(number=number, treatment=treatment, paid=paid, groups=tuple(groups))
            )
        return tuple(periods)

    def _market(self, seed: int, period: int, group: int, rank: int) -> MarketSpec:
        experiment = self.experiment
        if experiment.values.same_across_treatments:
            period = (period - 1) % experiment.block + 1
            group = rank if experiment.design == "between" else group
        if self.table is None:
            draw = experiment.values.model_copy(update={"bidders": experiment.group_size})
            # The usual name would tell participants the seed.
            market = draw.market(f"{seed}/{period}/{group}")
            return market.spec.model_copy(update={"name": ""})
        with located(f"{experiment.values.table}: period {period}, group {group}"):
            listed = self.table.get((period, group)) or self.table.get((period, None))
            if listed is None:
                raise InputError("the table has no values for this; add its rows")
            if len(listed.bidders) != experiment.group_size:
                raise InputError(f"{len(listed.bidders)} bidders do not fill the group_size")
            if listed.strategies:
                raise InputError("bots are set by a treatment's 'bots', not in the table")
        return listed.spec.model_copy(update={"name": ""})

    def _group(
        self, number: int, market: MarketSpec, seated: list[str | None], treatment: int, seed: int
    ) -> GroupPlan:
        bots = iter(self.experiment.treatments[treatment].bots)
        bidders, people = [], {}
        for place, bidder in enumerate(market.bidders):
            if place >= len(seated):
                bidders.append(bidder.model_copy(update={"strategy": next(bots)}))
            elif person := seated[place]:
                bidders.append(bidder)
                people[bidder.name] = person
            elif self.experiment.short_group == "bot":
                bidders.append(bidder.model_copy(update={"strategy": "sincere"}))
        market = market.model_copy(update={"bidders": tuple(bidders)})
        return GroupPlan(number=number, market=market, people=people, seed=seed)


class _Numbering:
    """Groups are numbered within a period, and also within a period's treatment."""

    def __init__(self) -> None:
        self._counts = Counter[tuple[int, int | None]]()

    def next(self, period: int, treatment: int) -> tuple[int, int]:
        self._counts.update([(period, None), (period, treatment)])
        return self._counts[period, None], self._counts[period, treatment]


def people_per_group(experiment: Experiment, treatment: int) -> int:
    return experiment.group_size - len(experiment.treatments[treatment].bots)


def cohort_sizes(experiment: Experiment) -> list[tuple[list[int], int]]:
    """Each matching group's treatments, in order, and its number of people."""
    count, total = len(experiment.treatments), experiment.participants
    between = experiment.design == "between"
    cohorts: list[tuple[list[int], int]] = []
    seated = 0
    while seated < total:
        turn = len(cohorts) % count if between or experiment.rotate_order else 0
        treatments = [(turn + n) % count for n in range(1 if between else count)]
        unit = math.lcm(*(people_per_group(experiment, each) for each in treatments))
        usual = unit if experiment.matching == "partner" else -(-total // (count if between else 1))
        size = experiment.matching_group_size or usual
        if size % unit:
            raise InputError(
                f"a matching group of {size} people cannot be split into groups of {unit}; "
                "change 'participants', 'matching_group_size' or 'group_size'"
            )
        cohorts.append((treatments, size))
        seated += size
    if seated != total:
        raise InputError(
            f"{total} participants do not fill whole matching groups; the next fit is {seated}. "
            "Plan for that: a session can start with fewer"
        )
    if between and len(cohorts) < count:
        raise InputError(f"{count} treatments between subjects need {count} matching groups")
    return cohorts
