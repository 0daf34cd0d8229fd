"""How many people each matching group is planned for, and how many it gets if some stay away."""

import math
from collections import Counter
from typing import NamedTuple

from doubletrack.errors import InputError
from server.design.experiment import Experiment


class Planned(NamedTuple):
    """A matching group's treatments, in order, and its number of people."""

    treatments: list[int]
    size: int


def whole_groups(experiment: Experiment, treatments: list[int]) -> int:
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
        unit = whole_groups(experiment, treatments)
        usual = unit if experiment.matching == "partner" else math.ceil(total / len(arms))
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


class _Place(NamedTuple):
    """A place for one person. Places are taken in the order in which these sort."""

    wave: int
    """A wave has one matching group of each arm, and is full before the next begins."""
    deal: int
    """Within a wave, each matching group is dealt whole groups in turn."""
    matching_group: int


def shares(experiment: Experiment, people: int) -> list[int]:
    """How many of the `people` who came each planned matching group gets.

    Between subjects they are dealt a group at a time, so that no treatment is lost.
    """
    planned, places = matching_group_sizes(experiment), []
    for number, (treatments, size) in enumerate(planned):
        wave = number // len(experiment.arms)
        at_a_time = whole_groups(experiment, treatments) if experiment.design == "between" else size
        places += [_Place(wave, place // at_a_time, number) for place in range(size)]
    taken = Counter(place.matching_group for place in sorted(places)[:people])
    return [taken[number] for number in range(len(planned))]
