"""After an auction: the bill, and then what lying by each degree would have earned."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from doubletrack.deadline import Deadline
from doubletrack.errors import OutOfTime
from lab.game.face import Curve, Face, Played, Scene
from lab.game.rules import is_own, rewards_truth
from strategies.threads import in_thread

PERCENTS = range(0, 201, 10)
_SECONDS = 4


def scaling(percent: int) -> str:
    return f"{'shade' if percent <= 100 else 'inflate'}:{percent / 100}"


async def payoff_curve(played: Played) -> Curve:
    """A large market gets as many bars as there is time for, coarsest first."""
    game, profits = played.game, {100: played.sincere_profit}

    def fill() -> None:
        for percent in sorted(PERCENTS, key=lambda each: (each % 50 > 0, each % 20 > 0)):
            if percent not in profits:
                profits[percent] = game.profit(game.outcome_if(scaling(percent)))

    with suppress(OutOfTime):
        await in_thread(fill, Deadline(_SECONDS))
    own = _own_percent(played, profits)
    return Curve(dict(sorted(profits.items())), played.profit, own, game.market.unit)


def _own_percent(played: Played, profits: dict[int, int]) -> int | None:
    desk = played.desk
    alike = [percent for percent, profit in profits.items() if profit == played.profit]
    if desk.proxy:
        return next(
            (p for p in alike if desk.proxy.same_as(desk.seat.values.scaled(p / 100))), None
        )
    return 100 if 100 in alike and not any(desk.deviations.values()) else None


def caption(curve: Curve, mechanism: str) -> str:
    """It says what the bars show, which is not always what the theorem promises."""
    truth, top = curve.profits[100], max(curve.profits.values())
    if top > truth:
        peak = min((p for p, n in curve.profits.items() if n == top), key=lambda p: abs(p - 100))
        most, honest = curve.unit.show(top), curve.unit.show(truth)
        said = f"Lying pays here: {peak}% of your values earns {most}, and the truth {honest}."
        if rewards_truth(mechanism):
            said += " That takes a rival who reacts to you, or values that do not suit the rule."
    elif rewards_truth(mechanism):
        said = (
            "No bar is higher than the truth's. You pay what the others lose, so no lie can "
            "lower your own price."
        )
    elif is_own(mechanism):
        said = "No bar is higher than the truth's this time."
    else:
        said = "No bar is higher than the truth's this time, but under this rule one can be."
    return said + " Your own play beat every bar." * (curve.earned > top)


async def debrief(face: Face, played: Played, scene: Scene, verdict: str = "") -> str:
    """The scene follows the bill, with the chart. Returns the key of what was chosen."""
    if key := await face.review(played, verdict, scene.choices):
        return key
    curve = await payoff_curve(played)
    text = paragraphs([caption(curve, played.game.treatment.mechanism), scene.text])
    return scene.choices[await face.ask(replace(scene, text=text, curve=curve))].key


def paragraphs(texts: Sequence[str]) -> str:
    return "\n\n".join(filter(None, texts))
