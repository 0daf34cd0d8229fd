"""What an entry touched: whom to tell, and whose timers to set again."""

from dataclasses import dataclass, field

from server.session.live_auction import LiveAuction
from server.session.matching_group import MatchingGroup, Participant


@dataclass
class Change:
    """What `Session.apply` returns."""

    auctions: list[LiveAuction] = field(default_factory=list)
    matching_groups: list[MatchingGroup] = field(default_factory=list)
    redraw: list[Participant] = field(default_factory=list)
    """Those whose whole screen is now out of date."""
    ended: list[LiveAuction] = field(default_factory=list)

    @classmethod
    def of(cls, matching_groups: list[MatchingGroup]) -> "Change":
        return cls(
            [auction for matching_group in matching_groups for auction in matching_group.auctions],
            list(matching_groups),
        )

    @classmethod
    def around(cls, person: Participant) -> "Change":
        return cls.of([person.matching_group] if person.matching_group else [])
