"""Three short lessons: a clock, two tracks, and the rebate."""

from bidder_client.desk.desk import Desk
from doubletrack import Market, Outcome
from doubletrack.auction.clock import absent_from
from lab.game.challenges import challenge
from lab.game.stages import YOU, Stage

_PACE = 0.45


def _market(name: str, items: list[dict[str, object]], **bidders: dict[str, object]) -> Market:
    seats = [{"name": seat} | values for seat, values in bidders.items()]
    return Market({"name": name, "items": items, "bidders": seats})


def first_lesson() -> Stage:
    market = _market(
        "Lesson 1 of 3: the clock",
        [{"name": "oak"}, {"name": "pine"}],
        hare={"values": {"oak": 18, "pine": 13}, "cap": 1},
        fox={"values": {"oak": 16, "pine": 5}, "cap": 1},
        owl={"values": {"oak": 7, "pine": 7}, "cap": 1},
    )

    def coach(desk: Desk) -> str:
        if not desk.deciding:
            return "Too many want the same table, so its price climbs. Your bid stands meanwhile."
        if desk.stop == "first":
            return (
                "Profit = worth − cost. Oak makes you the most, so it is marked (●). "
                "Press Enter to bid for it."
            )
        if desk.stop == "changed" and desk.marks["main"] >= {(1, 0), (0, 1)}:
            return (
                "The clock stopped: pine now makes you as much as oak (=). Both are marked, "
                "meaning 'either will do'. Ties are how the auction ends. Press Enter."
            )
        return ""

    def judge(outcome: Outcome, sincere: Outcome) -> str:
        return "Prices rose just until everyone's wishes fitted together. Press n for lesson 2."

    intro = (
        "Two tables are for sale, oak and pine. You need one, and so do two bots.\n\n"
        "Prices start at 0. Each round you say what you would take, and prices rise while too "
        "many want the same thing."
    )
    return Stage(market.name, market, "idt", YOU, intro, coach, judge, _PACE, then=second_lesson)


def second_lesson() -> Stage:
    market = _market(
        "Lesson 2 of 3: two tracks",
        [{"name": "table"}, {"name": "chair", "track": 2}],
        hare={"kind": "kits", "values": {"table": 4, "chair": 2}, "bonus": 16},
        fox={"values": {"table": 9}},
        owl={"values": {"chair": 6}},
    )

    def coach(desk: Desk) -> str:
        if not desk.deciding:
            return "See the chart: the table's price climbs while the chair's falls to meet it."
        if desk.stop == "first":
            return (
                "The chair starts too dear for anyone, so for now the table alone is your best. "
                "Press Enter."
            )
        return ""

    def judge(outcome: Outcome, sincere: Outcome) -> str:
        return (
            "Two tracks let you win a set with no risk of being stuck with half. But you paid "
            "clock prices, and at those, lying can pay. Press n for the cure."
        )

    intro = (
        "Now a table and a chair. Alone they are worth little to you; together, 22.\n\n"
        "Things that go together are sold on two tracks: one price starts low and rises, and "
        "the other starts high and falls."
    )
    return Stage(market.name, market, "idt", YOU, intro, coach, judge, _PACE, then=third_lesson)


def third_lesson() -> Stage:
    market = _market(
        "Lesson 3 of 3: the rebate",
        [{"name": "chair", "supply": 2}],
        hare={"values": {"chair": 15}},
        fox={"values": {"chair": 10}, "cap": 1},
        owl={"values": {"chair": 3}, "cap": 1},
    )

    def coach(desk: Desk) -> str:
        if not desk.deciding:
            return "Watch 'Bill so far', just above. Your rebate grows as you push the price up."
        if rival := absent_from(desk.market or ""):
            return f"This what-if market finds {rival}'s rebate. Bid here as usual: press Enter."
        if desk.stop == "first":
            return (
                "You want both chairs. Wanting both drives up the price of both, but the rebate "
                "will hand that back. Press Enter."
            )
        return ""

    def judge(outcome: Outcome, sincere: Outcome) -> str:
        return (
            "Without you, fox (10) and owl (3) would have had the chairs: sincere bids pay exactly "
            "that 13, the VCG payment. Think you can do better? Press n for a challenge."
        )

    intro = (
        "Last, the full auction. Beside the real market runs a what-if market without each "
        "bidder. Nothing is sold there.\n\nIt shows what the others would have had without you. "
        "You then get a rebate, so that you pay only what you cost them."
    )
    return Stage(
        market.name, market, "spdt", YOU, intro, coach, judge, _PACE, then=lambda: challenge(0)
    )
