"""What participants read before they bid, generated from the design.

It must be complete, true and neutral: it states every rule, names no mechanism, and advises no bid.
"""

from doubletrack.auction.mechanisms import mechanism
from doubletrack.errors import InputError
from doubletrack.language import _
from doubletrack.markets.market import Market
from server.design.experiment import Experiment
from server.design.instructions import auction, bidding, consent, general, setting, worked
from server.design.instructions.example import example_like
from server.design.instructions.prose import page
from server.design.instructions.quiz import quiz_on
from server.design.plan import Plan, Schedule
from server.design.questions import QuizQuestion

GENERATED = "{{generated}}"
"""In a lab's own text, this stands for ours."""


def for_session(experiment: Experiment) -> str:
    """Empty where a lab has written every part's instructions, and has not asked for these."""
    texts = [each.instructions for each in experiment.treatments]
    if experiment.instructions is None and not any(map(_has_ours, texts)):
        return ""
    return _within(experiment.instructions, general.text(experiment))


def consent_page(experiment: Experiment) -> str | None:
    own = experiment.consent
    return _within(own.text, consent.text(experiment, own)) if own else None


def for_part(
    experiment: Experiment, number: int, schedule: Schedule
) -> tuple[str, tuple[QuizQuestion, ...]]:
    """The instructions and the quiz. `schedule` is any draw for a full room."""
    part = experiment.parts[number]
    treatment, chosen = part.treatment, mechanism(part.treatment.mechanism)
    if chosen.own:
        if treatment.instructions is None or _has_ours(treatment.instructions):
            raise InputError(
                "instructions cannot be generated for a mechanism of your own; write this "
                f"treatment's instructions, without {GENERATED}"
            )
        return treatment.instructions, treatment.quiz or ()
    periods = (
        period for matching_group in schedule.matching_groups for period in matching_group.periods
    )
    market = Market(next(p for p in periods if p.treatment == number).groups[0].market)
    example = example_like(market, chosen)
    told = worked.text(example)
    ours = page(
        setting.text(experiment, number, market, schedule),
        auction.text(part, market),
        bidding.text(experiment, part),
        told,
    )
    quiz = treatment.quiz
    if quiz is None:
        quiz = quiz_on(example, shown=_has_ours(treatment.instructions))
    return _within(treatment.instructions, ours), quiz


def as_first_read(plan: Plan, parts: list[int], treatment: int) -> str:
    """`parts` are a matching group's treatments. The general instructions precede the first."""
    return page(plan.texts.general * (treatment == parts[0]), _headed(plan, parts, treatment))


def as_read_again(plan: Plan, parts: list[int], treatment: int) -> str:
    return page(_headed(plan, parts, treatment), plan.texts.general)


def _headed(plan: Plan, parts: list[int], treatment: int) -> str:
    text = plan.treatments[treatment].instructions or ""
    if not plan.texts.general:
        return text
    heading = _("Part {number} of {count}") if len(parts) > 1 else _("The auctions")
    return page("# " + heading.format(number=parts.index(treatment) + 1, count=len(parts)), text)


def _has_ours(own: str | None) -> bool:
    return own is None or GENERATED in own


def _within(own: str | None, ours: str) -> str:
    return ours if own is None else own.replace(GENERATED, ours)
