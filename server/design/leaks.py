"""Where a design lets people learn values that are meant to be private."""

from collections import defaultdict

from server.design.experiment import Experiment
from server.design.plan import GroupPlan, Schedule


def sheets(group: GroupPlan) -> dict[str, str]:
    """For each seat, its values in a form that is equal where they are the same."""
    bidders = group.market.bidders
    return {each.name: each.model_dump_json(exclude={"name", "strategy"}) for each in bidders}


def share_that_know_a_rival(experiment: Experiment, schedule: Schedule) -> float:
    """Of the seats in which a person could know a rival's values, the share in which they do.

    They know a sheet that they have held, or have watched being bid. Drawn sheets that merely
    happen to be alike tell them nothing, so there the whole market must be the same.
    """
    seen, later, exposed = defaultdict[str, set[object]](set), 0, 0
    for matching_group in schedule.matching_groups:
        first = matching_group.periods[0].treatment
        for period in matching_group.periods:
            watched = experiment.treatments[period.treatment].reveal != "nothing"
            for group in period.groups:
                held: dict[str, object] = dict(sheets(group))
                if not experiment.values.table:
                    held = {name: (name, *held.values()) for name in held}
                for seat, person in group.people.items():
                    rivals = {sheet for name, sheet in held.items() if name != seat}
                    knows = bool(rivals & seen[person])
                    later += knows or period.treatment != first
                    exposed += knows
                    seen[person] |= {held[seat]} | (rivals if watched else set())
    return exposed / later if later else 0


def repeats_values(schedule: Schedule) -> bool:
    periods = (
        period for matching_group in schedule.matching_groups for period in matching_group.periods
    )
    markets = [tuple(sheets(group).values()) for period in periods for group in period.groups]
    return len(set(markets)) < len(markets)
