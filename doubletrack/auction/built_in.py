"""The built-in mechanisms, and how a name such as `flow+vcg` becomes its `Parts`."""

from dataclasses import replace

from doubletrack.auction import steps
from doubletrack.auction.activity import Activity, Clinches
from doubletrack.auction.any_best import Drawn, Largest
from doubletrack.auction.guard import Guard
from doubletrack.auction.moves import Moves
from doubletrack.auction.own import run_by
from doubletrack.auction.parts import Parts
from doubletrack.auction.payments import AsBid, BoundedVcg, Clinching, Vcg
from doubletrack.auction.sealed import at_one_price
from doubletrack.errors import InputError, suggestion

_DOUBLE_TRACK = Moves(steps.in_phases, two_tracks=True)
_PUBLISHED = Moves(steps.as_published, two_tracks=True, sound=False, lists_bundles=True)
_ORDINARY = Moves(steps.each_overdemanded, steepest=False, sound=False)
MECHANISMS = {
    each.name: each
    for each in (
        Parts("spdt", "double-track clock, VCG payments", _DOUBLE_TRACK, Vcg()),
        Parts("idt", "double-track clock, pay the final prices", _DOUBLE_TRACK),
        Parts("vcg", "sealed bids, VCG payments", None, Vcg()),
        Parts("ascend", "raise the most overdemanded items", Moves(steps.ascend, rises_only=True)),
        Parts(
            "descend", "lower the most underdemanded items", Moves(steps.descend, starts_high=True)
        ),
        Parts("two-phase", "ascend, then descend", Moves(steps.in_phases)),
        Parts("greedy", "the better of raising and lowering", Moves(steps.greedy)),
        Parts(
            "dgs",
            "raise a minimal overdemanded set",
            Moves(steps.minimal_set, rises_only=True, steepest=False),
        ),
        Parts(
            "excess-demand",
            "raise an excess-demand set",
            Moves(steps.ascend, rises_only=True, steepest=False),
        ),
        Parts(
            "flow",
            "raise the left-most minimum cut",
            Moves(steps.ascend, rises_only=True, by_paths=True),
        ),
        Parts(
            "dda",
            "double-direction auction, repaired",
            Moves(steps.greedy, two_tracks=True, by_paths=True),
        ),
        Parts("dda-published", "double-direction auction as printed", _PUBLISHED),
        Parts("clock", "ordinary ascending clock, binding bids", _ORDINARY, trouble=Activity),
        Parts(
            "clinch", "Ausubel's clinching clock", _ORDINARY, Clinching(), Clinches, one_item=True
        ),
        Parts("pay-as-bid", "sealed bids, pay what you bid", None, AsBid()),
        Parts(
            "uniform",
            "sealed bids, pay the highest rejected bid",
            None,
            opening=at_one_price,
            one_item=True,
        ),
    )
}
_SET_RULES = {"maximal": steps.ascend, "minimal": steps.minimal_set, "random": steps.random_set}


_BEST_MOVES = {"largest": (Largest(), "the largest"), "random": (Drawn(), "a random")}
_TAKE_ANY_BEST = ("spdt", "idt", "ascend", "descend", "two-phase", "greedy", "dda")


def split_options(name: str) -> tuple[str, list[str]]:
    """`flow` and its options, from `flow+vcg+guard`. A path or a parameter may hold a + too."""
    stem, *options = name.strip().split("+")
    kept = len(options)
    while kept and options[kept - 1].lower() in _OPTIONS:
        kept -= 1
    return "+".join([stem, *options[:kept]]), [each.lower() for each in options[kept:]]


def built_in(name: str) -> Parts:
    """Look up a name such as `spdt`, `excess-demand:random` or `flow+vcg+guard`."""
    stem, *options = name.split("+")
    stem, colon, rule = stem.partition(":")
    if stem not in MECHANISMS:
        raise InputError(f"there is no mechanism {stem!r:.70}; {suggestion(stem, MECHANISMS)}")
    found = MECHANISMS[stem]
    for option in options:
        if option not in _OPTIONS or options.count(option) > 1:
            raise no_such_option(option)
    if colon:
        found = _with_set_rule(found, rule)
    for option, apply in _OPTIONS.items():
        found = apply(found) if option in options else found
    return replace(found, name=name)


def no_such_option(option: str) -> InputError:
    return InputError(f"the options are '+vcg' and '+guard', once each, not '+{option:.70}'")


def _with_set_rule(found: Parts, rule: str) -> Parts:
    if found.name == "excess-demand":
        if rule not in _SET_RULES:
            raise InputError(f"there is no set rule {rule!r:.70}; {suggestion(rule, _SET_RULES)}")
        return replace(found, moves=Moves(_SET_RULES[rule], rises_only=True, steepest=False))
    if rule not in _BEST_MOVES:
        if rule in _SET_RULES:
            raise InputError(f"only excess-demand takes the set rule {rule}, not {found.name}")
        raise InputError(f"there is no set rule {rule!r:.70}; {suggestion(rule, _BEST_MOVES)}")
    if found.name not in _TAKE_ANY_BEST:
        raise InputError(
            f"{found.name} takes no set rule; {rule} is for {', '.join(_TAKE_ANY_BEST)}"
        )
    code, which = _BEST_MOVES[rule]
    chosen = run_by(code, ["move"], found, journalled=False)
    return replace(chosen, summary=f"{found.summary}, by {which} best move")


def _paying_vcg(found: Parts) -> Parts:
    if isinstance(found.payments, Vcg):
        return found
    if found.payments.itemised:
        raise InputError(f"{found.name} pays VCG by itself; leave out '+vcg'")
    if found.moves is None:
        raise InputError(f"{found.name} has its own payments; for sealed VCG, use vcg")
    if not found.moves.sound:
        raise InputError(f"{found.name} need not end at an equilibrium, so it cannot pay VCG")
    return replace(found, payments=Vcg(), summary=f"{found.summary}, VCG payments")


def _guarded(found: Parts) -> Parts:
    if found.sealed:
        raise InputError(f"{found.name} takes sealed bids, which need no guard")
    if found.binding:
        raise InputError(f"{found.name} always ends in a sale, so it needs no guard")
    payments = BoundedVcg() if found.rebates else found.payments
    return replace(found, payments=payments, trouble=Guard, summary=f"{found.summary}, guarded")


_OPTIONS = {"vcg": _paying_vcg, "guard": _guarded}
