"""Markets for tests, as plain data: drawn ones, and small ones with known answers."""

from random import Random

from doubletrack import Market
from tests.support.oracle import Oracle


def draw_values(rng, items, top, kinds=("additive", "kits", "pairs", "bundles")):
    """A GSC valuation of any kind."""
    names = {t: [item["name"] for item in items if item["track"] == t] for t in (1, 2)}
    singles = {item["name"]: rng.randint(0, top) for item in items if rng.random() < 0.85}
    kind = rng.choice(kinds)
    if kind == "additive":
        if rng.random() < 0.3:
            return {"kind": kind, "values": singles}
        track = rng.choice([group for group in names.values() if group])
        values = {name: value for name, value in singles.items() if name in track}
        return {"kind": kind, "values": values, "cap": rng.randint(1, 3)}
    if kind == "kits":
        bonus = rng.randint(0, top)
        return {"kind": kind, "values": singles, "cap": rng.randint(1, 3), "bonus": bonus}
    if kind == "pairs":
        pairs = [f"{a}+{b}" for a in names[1] for b in names[2] if rng.random() < 0.7]
        return {"kind": kind, "values": singles | {key: rng.randint(0, 3 * top) for key in pairs}}
    oracle = Oracle({"items": items, "bidders": []})
    table = oracle.table(draw_values(rng, items, top, ("additive", "kits", "pairs")))
    return {"kind": kind, "values": {key(oracle, x): v for x, v in table.items() if any(x)}}


def key(oracle, bundle):
    return "+".join(name for name, n in zip(oracle.names, bundle, strict=True) for _ in range(n))


def draw_any_values(rng, items, top):
    """A valuation that is usually not GSC."""
    oracle = Oracle({"items": items, "bidders": []})
    if rng.random() < 0.25:
        values = {name: rng.randint(0, top) for name in oracle.names}
        return {"kind": "additive", "values": values, "cap": rng.randint(1, 3)}
    chosen = rng.sample(oracle.bundles[1:], min(len(oracle.bundles) - 1, rng.randint(1, 4)))
    return {
        "kind": "bundles",
        "values": {key(oracle, x): rng.randint(0, top * sum(x)) for x in chosen},
    }


def draw(seed, *, tracks=2, most_items=4, top=8, starts=False, values=draw_values, least_bidders=1):
    rng = Random(seed)
    count = rng.randint(1, most_items)
    items = [
        {
            "name": f"i{n}",
            "track": rng.randint(1, tracks),
            "supply": rng.choice([1, 1, 2, 3][: 4 if count < 4 else 3]),
        }
        for n in range(count)
    ]
    if starts:
        items = [item | {"start_price": rng.randint(0, 2 * top)} for item in items]
    names = "ABCDE"[: rng.randint(least_bidders, 5)]
    data = {"items": items, "bidders": [{"name": n} | values(rng, items, top) for n in names]}
    if rng.random() < 0.4:
        data["seller"] = draw_values(rng, items, top // 2)
    return data


def as_large(data):
    """The market, treated as if it were too large to list: compact bids and polynomial solvers."""
    market = Market(data)
    vars(market.items)["small"] = False
    return market


def written(items, **bidders):
    """`items` is like "a b:2 /c": a number is a supply, and a slash means track 2."""
    specs = [
        {
            "name": word.lstrip("/").split(":")[0],
            "track": 1 + word.startswith("/"),
            "supply": int(word.partition(":")[2] or 1),
        }
        for word in items.split()
    ]
    return {"items": specs, "bidders": [{"name": name} | spec for name, spec in bidders.items()]}


def best(cap, **values):
    return {"kind": "additive", "cap": cap, "values": values}


def listing(values, kind="bundles"):
    return {"kind": kind, "values": values}


KNOWN = {
    "three_houses": written(
        "a b c", A=best(1, a=12, b=4, c=2), B=best(1, a=8, b=7, c=6), C=best(1, a=7, b=5, c=2)
    ),
    # Eickhoff et al., Examples 1, 18 and 23.
    "lone_buyer": written("a b", A=best(2, a=5, b=1)),
    "price_jump": written("a:2 b:2", A=best(3, a=10, b=10), B=best(2, a=10, b=10)),
    "prices_are_not_vcg": written(
        "a:3 b:2", A=best(2, a=3, b=1), B=best(2, a=2, b=0), C=best(1, a=0, b=1)
    ),
    "two_chairs": written("a:2", A=listing({"a": 5, "a+a": 7}), B=best(1, a=4)),
    "two_apples": written("a:2", A=best(1, a=5), B=best(1, a=2), C=listing({"a+a": 6})),
    "locals_and_global": written(
        "a /b", A=listing({"a": 150}), B=listing({"b": 150}), C=listing({"a+b": 200})
    ),
    # After Ausubel and Milgrom (2006).
    "zero_revenue": written(
        "a /b", A=listing({"a+b": 2}), B=listing({"a": 2}), C=listing({"b": 2})
    ),
    "honest_losers": written(
        "a /b", A=listing({"a+b": 4}), B=listing({"a": 1}), C=listing({"b": 1})
    ),
    # Blumrosen and Nisan, Algorithmic Game Theory, Example 11.14.
    "no_equilibrium": written("a b", A=best(1, a=2, b=2), B=listing({"a+b": 3})),
    "dda_cycle": written(
        "a /b", A=listing({"a": 3, "b": 2}, "pairs"), B=listing({"a": 2, "a+b": 5}, "pairs")
    ),
}


def known(name):
    return Market(KNOWN[name])
