"""A mechanism is a step rule and a payment rule."""

from dataclasses import dataclass, replace
from functools import lru_cache

from doubletrack.auction import steps
from doubletrack.errors import InputError, suggestion
from doubletrack.items import Items, Move


@dataclass(frozen=True)
class Mechanism:
    name: str
    summary: str
    step: steps.StepRule | None
    """None for the sealed bid, which has no prices."""
    two_tracks: bool = False
    rebates: bool = False
    """Run the market without each bidder too, and pay VCG. Otherwise pay the final prices."""
    starts_high: bool = False
    by_paths: bool = False
    """Use augmenting paths even where enumeration would be quicker."""
    steepest: bool = True
    """Moves as many prices at once as gain from it, so that it ends sooner."""

    @property
    def sealed(self) -> bool:
        return self.step is None

    @property
    def pays_vcg(self) -> bool:
        return self.rebates or self.sealed

    def signs(self, items: Items) -> Move:
        return items.signs if self.two_tracks else (1,) * len(items)

    def applies(self, items: Items) -> bool:
        """The published DDA reads every bundle of a bid, which only a small market lists."""
        return items.small or self.step is not steps.as_published


MECHANISMS = {
    each.name: each
    for each in (
        Mechanism("spdt", "double-track clock, VCG payments", steps.in_phases, True, rebates=True),
        Mechanism("idt", "double-track clock, pay the final prices", steps.in_phases, True),
        Mechanism("vcg", "sealed bids, VCG payments", None),
        Mechanism("ascend", "raise the most overdemanded items", steps.ascend),
        Mechanism("descend", "lower the most underdemanded items", steps.descend, starts_high=True),
        Mechanism("two-phase", "ascend, then descend", steps.in_phases),
        Mechanism("greedy", "the better of raising and lowering", steps.greedy),
        Mechanism("dgs", "raise a minimal overdemanded set", steps.minimal_set, steepest=False),
        Mechanism("excess-demand", "raise an excess-demand set", steps.ascend, steepest=False),
        Mechanism("flow", "raise the left-most minimum cut", steps.ascend, by_paths=True),
        Mechanism("dda", "double-direction auction, repaired", steps.greedy, True, by_paths=True),
        Mechanism("dda-published", "double-direction auction as printed", steps.as_published, True),
    )
}
_SET_RULES = {"maximal": steps.ascend, "minimal": steps.minimal_set, "random": steps.random_set}


@lru_cache(maxsize=128)
def mechanism(name: str) -> Mechanism:
    """Look up a name such as `spdt`, `excess-demand:random` or `ascend+vcg`."""
    stem, plus, payments = name.partition("+")
    stem, colon, rule = stem.partition(":")
    if stem not in MECHANISMS:
        raise InputError(f"there is no mechanism {stem!r:.70}; {suggestion(stem, MECHANISMS)}")
    found = MECHANISMS[stem]
    if colon:
        if stem != "excess-demand":
            raise InputError(f"only excess-demand takes a set rule, not {stem}")
        if rule not in _SET_RULES:
            raise InputError(f"there is no set rule {rule!r:.70}; {suggestion(rule, _SET_RULES)}")
        found = replace(found, step=_SET_RULES[rule])
    if plus:
        if payments != "vcg":
            raise InputError(f"the one payment option is '+vcg', not '+{payments:.70}'")
        if found.step is steps.as_published:
            raise InputError(f"{stem} need not end at an equilibrium, so it cannot pay VCG")
        summary = found.summary if found.pays_vcg else f"{found.summary}, VCG payments"
        found = replace(found, rebates=not found.sealed, summary=summary)
    return replace(found, name=name)
