"""What bundles are worth to a bidder, and what the bidder therefore demands."""

from doubletrack.items import Items
from doubletrack.valuations.base import Valuation
from doubletrack.valuations.packages import Bundles, Pairs
from doubletrack.valuations.ranked import Additive, Kits
from doubletrack.valuations.spec import ValuationSpec

__all__ = ["Valuation", "ValuationSpec", "valuation"]

Valuation.kinds.update(additive=Additive, kits=Kits, pairs=Pairs, bundles=Bundles)


def valuation(spec: ValuationSpec, items: Items) -> Valuation:
    """The valuation that `spec` describes. Raises `InputError` if it does not fit the items."""
    return Valuation.kinds[spec.kind](spec, items)
