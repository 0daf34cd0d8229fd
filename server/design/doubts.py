"""What a design may do, but its author may not have meant."""

import re
from collections.abc import Iterator
from statistics import fmean

from doubletrack.audit.conditions import warnings_for
from doubletrack.bots.catalogue import load_strategy
from doubletrack.language import untranslated
from doubletrack.strategy import follows_one_valuation
from server.design import leaks
from server.design.instructions import GENERATED
from server.design.pictures import pictures_in
from server.design.schedule import Design

_SEATS_TO_SAMPLE = 200


def doubts(design: Design) -> list[str]:
    return [*_about_ethics(design), *_about_rules(design), *_about_secrets(design)]


def _about_ethics(design: Design) -> Iterator[str]:
    experiment, texts = design.experiment, design.texts
    if experiment.money.exchange_rate and "on_absence" not in experiment.money.model_fields_set:
        yield (
            "people are paid what a bot earns in their seat while they are away; "
            'in [money], set on_absence to "keep" or "forfeit"'
        )
    if not texts.general:
        yield (
            "your own instructions are shown as they are, and must say when a computer bids for "
            f'someone; to add our general ones, set instructions = "{GENERATED}" at the top'
        )
    if experiment.consent and not experiment.consent.contact and not experiment.consent.text:
        yield "the consent page names nobody to turn to; set 'contact' in [consent]"
    prose = [texts.consent, texts.general, *(each.instructions for each in experiment.treatments)]
    for text in prose:
        if text and re.fullmatch(r"\S+\.\w{2,4}", text):
            yield f"participants will read the words {text!r:.80}; only a .md file is read in"
    for name in pictures_in(prose) - texts.pictures.keys():
        yield f"the picture {name!r:.80} is no file in the experiment's folder, so it is not shown"
    if texts.language != "en" and (missing := untranslated(texts.language, texts.translations)):
        yield (
            f"{missing} texts have no translation into {texts.language}, and are shown in English; "
            f"see: doubletrack translation {texts.language}"
        )


def _about_rules(design: Design) -> Iterator[str]:
    experiment = design.experiment
    for part in experiment.parts:
        drawn = [] if design.table else [part.values.market(0, [s.values for s in part.seats])]
        markets = [*(design.table or {}).values(), *drawn]
        each = (w for market in markets for w in warnings_for(market, part.treatment.mechanism))
        if first := next(each, None):
            yield f"treatment {part.treatment.name!r}: {first}"
        seated = {seat.bot for seat in part.seats if seat.bot}
        by_round = sorted(bot for bot in seated if not follows_one_valuation(load_strategy(bot)))
        if by_round and not part.treatment.labelled:
            yield (
                f"treatment {part.treatment.name!r}: with labelled = false, "
                f"the bot {by_round[0]!r} cannot tell which market is which either"
            )
    fixed = [repr(each.name) for each in experiment.treatments if each.ties == "fixed"]
    if fixed and experiment.money.exchange_rate:
        yield (
            f"in treatment {', '.join(fixed)}, equal bids always go to the same seat, "
            'which then earns more; set ties = "random"'
        )


def _about_secrets(design: Design) -> Iterator[str]:
    experiment = design.experiment
    if experiment.seed is not None and abs(experiment.seed) < 10**12 and not design.table:
        yield "a participant who guesses the seed can work out all values; use 13 digits or more"
    # Who meets whom is a matter of chance, so a small design is drawn several times.
    draws = 1 + _SEATS_TO_SAMPLE // (experiment.participants * experiment.periods)
    schedules = list(map(design.full_schedule, range(draws)))
    if share := fmean(leaks.share_that_know_a_rival(experiment, each) for each in schedules):
        yield (
            f"in about {share:.0%} of later seats, a rival holds values that the participant "
            "has held or watched before; give each auction its own, as with "
            "same_across_treatments = false"
        )
    if experiment.projector and leaks.repeats_values(schedules[0]):
        yield "the projector shows no auction while its values are yet to be played again"
