"""The two uses of a sheet: values for a proxy or a sealed bid, and price limits."""

from bidder_client.desk.desk import Desk
from bidder_client.ui.dialogs import Field, Sheet
from doubletrack import Valuation


def _keys(values: Valuation) -> list[str]:
    """Every line that the true values have, and for most kinds every item besides."""
    items = values.items
    written = {items.units(key): key for key in values.spec.values}
    singles = {(item,): name for item, name in enumerate(items.names)}
    return list((singles | written).values())


def value_sheet(desk: Desk) -> Sheet:
    true = desk.seat.values.spec
    # Below the aid "marked", filling in the truth would be a hint.
    blank = desk.proxy is None and desk.aid in ("values", "profits")
    own = (desk.proxy or desk.seat.values).spec
    fields = [
        Field(
            key.replace("+", " + "),
            true.values.get(key, 0),
            None if blank else own.values.get(key, 0),
        )
        for key in _keys(desk.seat.values)
    ]
    if true.kind == "kits":
        fields.append(
            Field("extra for a pair (one of each track)", true.bonus, None if blank else own.bonus)
        )
        usual, label = 1, "most units of each track"
    else:
        usual, label = None, "most units in all"
    if true.kind in ("kits", "additive"):
        caps = [usual if spec.cap is None else spec.cap for spec in (true, own)]
        fields.append(Field(label, caps[0], caps[1], scales=False))
    purpose = (
        "This sheet is your sealed bid."
        if desk.mechanism.sealed
        else "In every market, bid as if my values were these."
    )
    intro = f"{purpose} Move with ↑ ↓ and type a number."
    return Sheet(intro, ("", "True value", "Bid as if"), fields, of_values=True)


def values_from(desk: Desk, entries: list[int | None]) -> Valuation:
    true, keys = desk.seat.values, _keys(desk.seat.values)
    values = {key: entry or 0 for key, entry in zip(keys, entries, strict=False)}
    rest = entries[len(keys) :]
    options = {"bonus": rest[0] or 0} if true.spec.kind == "kits" else {}
    return true.replace(values=values, cap=rest[-1] if rest else None, **options)


def limit_sheet(desk: Desk) -> Sheet:
    prices = desk.prices.get(desk.market or "")
    fields = [
        Field(name, prices[item] if prices else None, desk.limits.get(item))
        for item, name in enumerate(desk.items.names)
    ]
    intro = "Stop the clock for me when a price reaches my limit. Move with ↑ ↓ and type a number."
    return Sheet(intro, ("Item", "Price now", "Stop at"), fields, of_values=False)
